#include "osm_map.h"

#include "base/map.h"
#include "geometry/polygon.h"
#include "import/planar.h"

#include <sightline/mesh.h>

#include <stdlib.h>

/// One XML element for each of "key=value|key=value".
static const char *expand(const char *pairs, const char *before, const char *between) {
    const char *text = "";
    while (*pairs) {
        int key = (int)strcspn(pairs, "=");
        int pair = (int)strcspn(pairs, "|");
        text = test_format("%s%s`%.*s` %s`%.*s`/>", text, before, key, pairs, between,
                           pair - key - 1, pairs + key + 1);
        pairs += pair + (pairs[pair] == '|');
    }
    return text;
}

const char *osm_way(int id, const char *points, const char *tags) {
    const char *nodes = "";
    const char *references = "";
    for (; *points; points += strcspn(points, " "), points += *points == ' ') {
        long long node = 0;
        if (*points != '?') {
            char *comma = NULL;
            double east = strtod(points, &comma);
            double north = strtod(comma + 1, NULL);
            node = llround(east * 10) * 1000000007 + llround(north * 10) + 1;
            nodes = test_format("%s<node id=`%lld` lat=`%.7f` lon=`%.7f`/>\n", nodes, node,
                                north / METRES_A_DEGREE_NORTH, east / METRES_A_DEGREE_EAST);
        }
        references = test_format("%s<nd ref=`%lld`/>", references, node);
    }
    return test_format("%s<way id=`%d`>%s%s</way>\n", nodes, id, references,
                       expand(tags, "<tag k=", "v="));
}

const char *osm_relation(int id, const char *members, const char *tags) {
    return test_format("<relation id=`%d`>%s%s</relation>\n", id,
                       expand(members, "<member type=`way` ref=", "role="),
                       expand(tags, "<tag k=", "v="));
}

const char *osm_document(const char *const *elements) {
    const char *text = "<?xml version=`1.0`?>\n<osm version=`0.6`>\n";
    for (; *elements; elements++) {
        text = test_format("%s%s", text, *elements);
    }
    return test_format("%s</osm>\n", text);
}

imported import_with_ground(const char *text) {
    return import_with(text, (sl_import_options)SL_IMPORT_OPTIONS_INIT);
}

typedef struct face {
    sl_vec3 corners[3];
    uint32_t color;
} face;

typedef SL_ARRAY(face) faces;

static faces load_faces(sl_kind kind) {
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(test_path("out.sight"), &scene, &error));
    const sl_scene_info *info = sl_scene_get_info(scene);
    sl_vec3 shift = sl_vec3_sub(info->origin, (sl_vec3){FALSE_ORIGIN_M, FALSE_ORIGIN_M, 0});
    sl_mesh *mesh = sl_mesh_create();
    faces all = {0};
    for (uint32_t object = 0; object < info->object_count; object++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
        TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
        size_t count =
            sl_scene_object_kind(scene, object) == kind ? sl_mesh_triangle_count(mesh) : 0;
        for (size_t t = 0; t < count; t++) {
            face own = {.color = sl_scene_material_color(scene, sl_mesh_materials(mesh)[t])};
            for (size_t i = 0; i < 3; i++) {
                own.corners[i] =
                    sl_vec3_add(sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[3 * t + i]], shift);
            }
            TEST_REQUIRE(SL_PUSH(&all, own), "out of memory");
        }
    }
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
    return all;
}

surface_hit look_down(sl_kind kind, double east_m, double north_m) {
    sl_vec2 off_any_edge = {east_m + 0.00123, north_m + 0.00071};
    faces all = load_faces(kind);
    surface_hit hit = {.top_z = -INFINITY};
    for (size_t i = 0; i < all.count; i++) {
        double z = 0;
        if (sl_triangle_height_at(all.items[i].corners, off_any_edge, &z)) {
            hit = z > hit.top_z ? (surface_hit){hit.count, z, all.items[i].color} : hit;
            hit.count++;
        }
    }
    SL_RELEASE(&all);
    return hit;
}

static uint64_t edge_key(sl_vec3 from, sl_vec3 to) {
    return sl_planar_step_key(from, to) ^
           sl_planar_step_key((sl_vec3){from.z, 0, 0}, (sl_vec3){to.z, 1, 0});
}

double open_edges_m(sl_kind kind) {
    faces all = load_faces(kind);
    sl_map uses = {0};
    for (size_t i = 0; i < 3 * all.count; i++) {
        const sl_vec3 *at = all.items[i / 3].corners;
        uint64_t *count = sl_map_find_or_add(&uses, edge_key(at[i % 3], at[(i + 1) % 3]), 0);
        TEST_REQUIRE(count, "out of memory");
        ++*count;
    }
    double length_m = 0;
    for (size_t i = 0; i < 3 * all.count; i++) {
        const sl_vec3 *at = all.items[i / 3].corners;
        uint64_t *back = sl_map_find(&uses, edge_key(at[(i + 1) % 3], at[i % 3]));
        if (back && *back > 0) {
            --*back;
        } else {
            length_m += sl_vec3_length(sl_vec3_sub(at[i % 3], at[(i + 1) % 3]));
        }
    }
    sl_map_release(&uses);
    SL_RELEASE(&all);
    return length_m;
}

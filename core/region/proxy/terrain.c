#include "region/proxy/terrain.h"

#include "geometry/polygon.h"
#include "region/proxy/borders.h"
#include "region/proxy/surface.h"

/// An edge is tested as a strip twice this wide, so that it has an area to clip.
static const double EDGE_HALF_WIDTH_M = 1e-4;

static sl_box object_box(const void *context, uint32_t place) {
    const sl_terrain *terrain = context;
    return sl_source_object(terrain->source, terrain->objects.items[place]).bounds;
}

static const sl_mesh *object_mesh(sl_terrain *terrain, uint32_t place) {
    size_t slot = place % SL_TERRAIN_CACHED_MESHES;
    if (terrain->mesh_keys[slot] != place + 1) {
        terrain->mesh_keys[slot] = 0;
        if (!sl_source_decode(terrain->source, terrain->objects.items[place],
                              &terrain->meshes[slot])) {
            return NULL;
        }
        terrain->mesh_keys[slot] = place + 1;
    }
    return &terrain->meshes[slot];
}

bool sl_terrain_build(sl_terrain *terrain, const sl_proxy_source *source) {
    terrain->source = source;
    for (uint32_t i = 0; i < sl_builder_object_count(source->builder); i++) {
        if (sl_source_object(source, i).kind == SL_KIND_GROUND && !SL_PUSH(&terrain->objects, i)) {
            return false;
        }
    }
    return sl_box_index_build(&terrain->object_index, terrain->objects.count, object_box,
                              terrain) &&
           sl_find_borders(terrain) &&
           sl_box_index_build(&terrain->border_index, terrain->borders.count, sl_rim_box,
                              &terrain->borders);
}

void sl_terrain_share(sl_terrain *terrain, const sl_terrain *built) {
    terrain->source = built->source;
    terrain->objects = built->objects;
    terrain->object_index = built->object_index;
    terrain->borders = built->borders;
    terrain->border_index = built->border_index;
    terrain->widest_crack_m = built->widest_crack_m;
    terrain->is_shared = true;
}

void sl_terrain_release(sl_terrain *terrain) {
    if (!terrain->is_shared) {
        SL_RELEASE(&terrain->objects);
        sl_box_index_release(&terrain->object_index);
        SL_RELEASE(&terrain->borders);
        sl_box_index_release(&terrain->border_index);
    }
    SL_RELEASE(&terrain->triangles);
    SL_RELEASE(&terrain->spans);
    SL_RELEASE(&terrain->near_borders);
    SL_RELEASE(&terrain->near_objects);
    for (int i = 0; i < SL_TERRAIN_CACHED_MESHES; i++) {
        sl_mesh_release(&terrain->meshes[i]);
    }
}

bool sl_terrain_bound_height(sl_terrain *terrain, sl_box area, double *height) {
    *height = -INFINITY;
    bool ok = sl_box_index_find(&terrain->object_index, area, &terrain->near_objects);
    for (size_t i = 0; ok && i < terrain->near_objects.count; i++) {
        *height = sl_max(*height, object_box(terrain, terrain->near_objects.items[i]).max.z);
    }
    return ok;
}

bool sl_terrain_gather(sl_terrain *terrain, sl_box area) {
    terrain->triangles.count = 0;
    terrain->spans.count = 0;
    bool ok = sl_box_index_find(&terrain->object_index, area, &terrain->near_objects) &&
              sl_box_index_find(&terrain->border_index, area, &terrain->near_borders);
    for (size_t i = 0; ok && i < terrain->near_objects.count; i++) {
        const sl_mesh *mesh = object_mesh(terrain, terrain->near_objects.items[i]);
        ok = mesh != NULL;
        for (size_t t = 0; ok && t < mesh->materials.count; t++) {
            const uint32_t *indices = &mesh->indices.items[3 * t];
            const sl_vec3 *vertices = mesh->vertices.items;
            sl_ground_triangle triangle = {
                {vertices[indices[0]], vertices[indices[1]], vertices[indices[2]]}};
            if (sl_box_meets_xy(sl_triangle_bounds(triangle.corners), area) &&
                sl_is_opaque(terrain->source->colors[mesh->materials.items[t]])) {
                ok = SL_PUSH(&terrain->triangles, triangle);
            }
        }
        ok = ok && SL_PUSH(&terrain->spans,
                           (sl_ground_span){object_box(terrain, terrain->near_objects.items[i]),
                                            terrain->triangles.count});
    }
    return ok;
}

/// Steps through the gathered triangles that may meet an area. Start it zeroed.
typedef struct cursor {
    size_t span;
    size_t triangle;
} cursor;

static const sl_vec3 *next_triangle(const sl_terrain *terrain, sl_box area, cursor *at) {
    for (; at->span < terrain->spans.count; at->span++) {
        const sl_ground_span *span = &terrain->spans.items[at->span];
        while (at->triangle < span->end && sl_box_meets_xy(span->bounds, area)) {
            const sl_vec3 *corners = terrain->triangles.items[at->triangle++].corners;
            if (sl_box_meets_xy(sl_triangle_bounds(corners), area)) {
                return corners;
            }
        }
        at->triangle = span->end;
    }
    return NULL;
}

double sl_terrain_solid_height(const sl_terrain *terrain, sl_vec2 point) {
    // An irrational offset keeps the line off the edges of regular meshes.
    sl_vec3 at = {point.x + SL_NOISE_M * M_SQRT2, point.y + SL_NOISE_M * M_LN2, 0};
    double lowest = INFINITY;
    bool is_odd = false;
    cursor next = {0};
    for (const sl_vec3 *corners = NULL;
         (corners = next_triangle(terrain, (sl_box){at, at}, &next));) {
        double height = 0;
        if (sl_triangle_height_at(corners, sl_vec3_xy(at), &height)) {
            lowest = sl_min(lowest, height);
            is_odd = !is_odd;
        }
    }
    return is_odd ? lowest : -INFINITY;
}

double sl_terrain_top(const sl_terrain *terrain, sl_box area) {
    double top = -INFINITY;
    cursor next = {0};
    for (const sl_vec3 *corners = NULL; (corners = next_triangle(terrain, area, &next));) {
        sl_polygon part;
        sl_polygon_set_corners(&part, corners);
        sl_polygon_clip_xy(&part, area);
        top = sl_max(top, sl_polygon_bounds(&part).max.z);
    }
    return top;
}

bool sl_terrain_ends_in(const sl_terrain *terrain, sl_box area) {
    for (size_t i = 0; i < terrain->near_borders.count; i++) {
        if (sl_box_meets_xy(sl_rim_box(&terrain->borders, terrain->near_borders.items[i]), area)) {
            return true;
        }
    }
    return false;
}

/// A convex patch of the map, under a plane: z = base + tilt . position.
typedef struct patch {
    sl_half_plane sides[4];
    int side_count;
    sl_box bounds;
    sl_vec2 middle;
    sl_vec2 tilt;
    double base;
} patch;

static bool meets_border(const sl_terrain *terrain, const patch *over) {
    for (size_t i = 0; i < terrain->near_borders.count; i++) {
        const sl_rim *border = &terrain->borders.items[terrain->near_borders.items[i]];
        sl_segment part = {sl_vec3_xy(border->from), sl_vec3_xy(border->to)};
        bool inside = true;
        for (int side = 0; inside && side < over->side_count; side++) {
            inside = sl_segment_clip(&part, over->sides[side], SL_NOISE_M);
        }
        if (inside) {
            return true;
        }
    }
    return false;
}

/// How the ground lies under and over a patch. Each is minus infinity if there is none.
typedef struct relief {
    double most_below_m;
    double most_above_m;
    double top;
} relief;

static relief relief_at(const sl_terrain *terrain, const patch *over) {
    relief found = {-INFINITY, -INFINITY, -INFINITY};
    cursor next = {0};
    for (const sl_vec3 *corners = NULL; (corners = next_triangle(terrain, over->bounds, &next));) {
        sl_polygon part;
        sl_polygon_set_corners(&part, corners);
        for (int side = 0; side < over->side_count; side++) {
            sl_half_plane plane = over->sides[side];
            sl_polygon_clip(&part, (sl_vec3){plane.normal.x, plane.normal.y, 0},
                            plane.limit - 2 * SL_NOISE_M);
        }
        for (int i = 0; i < part.count; i++) {
            double z = over->base + sl_vec2_dot(over->tilt, sl_vec3_xy(part.corners[i]));
            found.most_below_m = sl_max(found.most_below_m, z - part.corners[i].z);
            found.most_above_m = sl_max(found.most_above_m, part.corners[i].z - z);
            found.top = sl_max(found.top, part.corners[i].z);
        }
    }
    return found;
}

/// With no border inside it, a patch that has solid ground under its middle has it everywhere.
static double gap_below(const sl_terrain *terrain, const patch *over) {
    double to_floor = over->bounds.max.z - terrain->source->floor_z;
    if (to_floor <= 0 || meets_border(terrain, over) ||
        isinf(sl_terrain_solid_height(terrain, over->middle))) {
        return to_floor;
    }
    double widest = relief_at(terrain, over).most_below_m;
    return isinf(widest) ? to_floor : sl_clamp(widest, terrain->widest_crack_m, to_floor);
}

/// False if the triangle is upright, and then only `bounds` is set.
static bool patch_of_triangle(const sl_vec3 *corners, patch *over) {
    sl_vec3 normal =
        sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]), sl_vec3_sub(corners[2], corners[0]));
    *over = (patch){.side_count = 3, .bounds = sl_triangle_bounds(corners)};
    if (fabs(normal.z) <= SL_NOISE_M) {
        return false;
    }
    for (int i = 0; i < 3; i++) {
        sl_vec2 a = sl_vec3_xy(corners[i]);
        sl_vec2 b = sl_vec3_xy(corners[(i + 1) % 3]);
        over->sides[i] = normal.z > 0 ? sl_half_plane_left_of(a, b) : sl_half_plane_left_of(b, a);
    }
    over->middle = sl_vec3_xy(sl_triangle_middle(corners));
    over->tilt = sl_vec2_scale(sl_vec3_xy(normal), -1 / normal.z);
    over->base = corners[0].z - sl_vec2_dot(over->tilt, sl_vec3_xy(corners[0]));
    return true;
}

double sl_terrain_gap_below_triangle(const sl_terrain *terrain, const sl_vec3 *corners) {
    patch over;
    return patch_of_triangle(corners, &over) ? gap_below(terrain, &over)
                                             : over.bounds.max.z - terrain->source->floor_z;
}

double sl_terrain_depth_of(const sl_terrain *terrain, const sl_vec3 *corners, double *ground_z) {
    patch over;
    if (!patch_of_triangle(corners, &over)) {
        return -INFINITY;
    }
    relief found = relief_at(terrain, &over);
    *ground_z = found.top;
    return found.most_above_m;
}

double sl_terrain_gap_below_edge(const sl_terrain *terrain, sl_vec3 from, sl_vec3 to) {
    sl_vec2 run = sl_vec3_xy(sl_vec3_sub(to, from));
    double length = sl_vec2_length(run);
    sl_vec2 along = length > SL_NOISE_M ? sl_vec2_scale(run, 1 / length) : (sl_vec2){1, 0};
    patch over = {.side_count = 4, .bounds = sl_box_add_point((sl_box){from, from}, to)};
    over.middle = sl_vec3_xy(sl_vec3_lerp(from, to, 0.5));
    sl_vec2 normal = along;
    for (int i = 0; i < 4; i++) {
        double reach =
            sl_max(sl_vec2_dot(normal, sl_vec3_xy(from)), sl_vec2_dot(normal, sl_vec3_xy(to)));
        over.sides[i] = (sl_half_plane){normal, reach + EDGE_HALF_WIDTH_M};
        normal = (sl_vec2){-normal.y, normal.x};
    }
    over.tilt = sl_vec2_scale(along, length > SL_NOISE_M ? (to.z - from.z) / length : 0);
    over.base =
        length > SL_NOISE_M ? from.z - sl_vec2_dot(over.tilt, sl_vec3_xy(from)) : over.bounds.max.z;
    return gap_below(terrain, &over);
}

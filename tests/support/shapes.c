#include "support/shapes.h"

#include "import/ground/ground.h"
#include "support/files.h"

#include <string.h>

enum {
    STONE,
    GLASS,
    MOST_POINTS = 8
};

typedef struct profile {
    sl_vec2 points[MOST_POINTS]; ///< Counter-clockwise, in shares of the width and the height.
    int count;
    int triangles[MOST_POINTS - 2][3];
} profile;

static const profile PROFILES[] = {
    [TEST_BOX] = {{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, 4, {{0, 1, 2}, {0, 2, 3}}},
    [TEST_GABLE] = {{{0, 0}, {1, 0}, {1, 0.5}, {0.5, 1}, {0, 0.5}},
                    5,
                    {{0, 1, 2}, {0, 2, 4}, {2, 3, 4}}},
    [TEST_ARCADE] = {{{0, 0},
                      {1 / 3.0, 0},
                      {1 / 3.0, 0.5},
                      {2 / 3.0, 0.5},
                      {2 / 3.0, 0},
                      {1, 0},
                      {1, 1},
                      {0, 1}},
                     8,
                     {{0, 1, 2}, {0, 2, 7}, {2, 3, 7}, {3, 6, 7}, {3, 5, 6}, {3, 4, 5}}},
    [TEST_MUSHROOM] = {{{1 / 3.0, 0},
                        {2 / 3.0, 0},
                        {2 / 3.0, 0.5},
                        {1, 0.5},
                        {1, 1},
                        {0, 1},
                        {0, 0.5},
                        {1 / 3.0, 0.5}},
                       8,
                       {{0, 1, 2}, {0, 2, 7}, {2, 3, 4}, {2, 4, 7}, {4, 5, 7}, {5, 6, 7}}},
};

static void flush(test_draft *draft) {
    if (!draft->builder) {
        uint32_t material = 0;
        draft->builder = sl_builder_create();
        TEST_OK(sl_builder_add_material(draft->builder, 0xc0b8b0ff, &material, &error));
        TEST_OK(sl_builder_add_material(draft->builder, 0x80c0ff60, &material, &error));
    }
    if (draft->materials.count > 0) {
        uint32_t feature = 0;
        const sl_source_mesh mesh = {draft->vertices.items,
                                     draft->vertices.count,
                                     draft->indices.items,
                                     draft->materials.items,
                                     draft->materials.count,
                                     SL_DECIMALS_MILLIMETRE,
                                     NULL};
        TEST_OK(sl_builder_add_feature(draft->builder, draft->id, NULL, &feature, &error));
        TEST_OK(sl_builder_add_mesh(draft->builder, feature, draft->kind, &mesh, &error));
    }
    SL_RELEASE(&draft->vertices);
    SL_RELEASE(&draft->indices);
    SL_RELEASE(&draft->materials);
}

void test_begin_feature(test_draft *draft, const char *id, sl_kind kind) {
    flush(draft);
    draft->id = id;
    draft->kind = kind;
}

static void add_triangle(test_draft *draft, unsigned faults, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    bool flipped = faults & TEST_FLIPPED ||
                   (faults & TEST_SOME_FLIPPED && sl_mix(draft->materials.count) % 3 == 0);
    const sl_vec3 corners[] = {a, flipped ? c : b, flipped ? b : c};
    for (int i = 0; i < 3; i++) {
        TEST_REQUIRE(SL_PUSH(&draft->indices, (uint32_t)draft->vertices.count) &&
                         SL_PUSH(&draft->vertices, corners[i]),
                     "out of memory");
    }
    TEST_REQUIRE(SL_PUSH(&draft->materials, faults & TEST_GLASS ? GLASS : STONE), "out of memory");
}

void test_add_quad(test_draft *draft, const sl_vec3 *corners) {
    add_triangle(draft, 0, corners[0], corners[1], corners[2]);
    add_triangle(draft, 0, corners[0], corners[2], corners[3]);
}

static sl_vec3 place(const test_shape *shape, sl_vec2 point, double along) {
    sl_vec3 size = sl_box_size(shape->box);
    double x = point.x * size.x;
    double y = along * size.y;
    return sl_vec3_add(shape->box.min,
                       (sl_vec3){x * cos(shape->turn) - y * sin(shape->turn),
                                 x * sin(shape->turn) + y * cos(shape->turn), point.y * size.z});
}

static void add_band(test_draft *draft, const test_shape *shape, sl_vec2 from, sl_vec2 to,
                     double start, double end) {
    add_triangle(draft, shape->faults, place(shape, from, start), place(shape, from, end),
                 place(shape, to, end));
    add_triangle(draft, shape->faults, place(shape, from, start), place(shape, to, end),
                 place(shape, to, start));
}

void test_add_shape(test_draft *draft, test_shape shape) {
    if (shape.id) {
        test_begin_feature(draft, shape.id, SL_KIND_BUILDING);
    }
    const profile *p = &PROFILES[shape.profile];
    for (int i = 0; i < p->count; i++) {
        sl_vec2 from = p->points[i];
        sl_vec2 to = p->points[(i + 1) % p->count];
        bool is_floor = from.y == 0 && to.y == 0;
        bool is_roof = from.x > to.x;
        if ((is_floor && shape.faults & TEST_NO_FLOOR) ||
            (is_roof && shape.faults & TEST_NO_ROOF)) {
            continue;
        }
        bool is_split = i == 1 && shape.faults & TEST_T_JUNCTION;
        add_band(draft, &shape, from, to, 0, is_split ? 0.37 : 1);
        if (is_split) {
            add_band(draft, &shape, from, to, 0.37, 1);
        }
    }
    if (shape.faults & TEST_FLAP) {
        add_band(draft, &shape, p->points[2], sl_vec2_add(p->points[2], (sl_vec2){0.4, 0}), 0, 1);
    }
    unsigned faults = shape.faults | (shape.faults & TEST_GLASS_ENDS ? TEST_GLASS : 0);
    for (int i = 0; i < p->count - 2; i++) {
        const sl_vec2 at[] = {p->points[p->triangles[i][0]], p->points[p->triangles[i][1]],
                              p->points[p->triangles[i][2]]};
        add_triangle(draft, faults, place(&shape, at[2], 1), place(&shape, at[1], 1),
                     place(&shape, at[0], 1));
        if (!(shape.faults & TEST_NO_FRONT)) {
            add_triangle(draft, faults, place(&shape, at[0], 0), place(&shape, at[1], 0),
                         place(&shape, at[2], 0));
        }
    }
}

void test_add_ground(test_draft *draft, sl_box area, int steps,
                     double (*height)(const void *context, double x, double y),
                     const void *context) {
    test_begin_feature(draft, "ground", SL_KIND_GROUND);
    sl_vec3 size = sl_box_size(area);
    for (int square = 0; square < steps * steps; square++) {
        sl_vec3 corners[4];
        bool is_whole = true;
        for (int i = 0; i < 4; i++) {
            int column = square % steps + i % 2;
            int row = square / steps + i / 2;
            corners[i].x = area.min.x + size.x * column / steps;
            corners[i].y = area.min.y + size.y * row / steps;
            corners[i].z = height(context, corners[i].x, corners[i].y);
            is_whole &= !isnan(corners[i].z);
        }
        if (is_whole) {
            add_triangle(draft, 0, corners[0], corners[1], corners[3]);
            add_triangle(draft, 0, corners[0], corners[3], corners[2]);
        }
    }
}

static double level_height(const void *z, double x, double y) {
    (void)x;
    (void)y;
    return *(const double *)z;
}

void test_add_level_ground(test_draft *draft, sl_box area) {
    test_add_ground(draft, area, 1, level_height, &area.min.z);
}

void test_add_star(test_draft *draft, sl_vec2 middle, const sl_vec2 *corners, size_t count,
                   double base_z, double top_z) {
    flush(draft);
    SL_ARRAY(sl_vec2) vertices = {0};
    sl_u32s indices = {0};
    for (uint32_t i = 0; i <= count; i++) {
        TEST_REQUIRE(SL_PUSH(&vertices, i < count ? corners[i] : middle) &&
                         SL_PUSH(&indices, (uint32_t)count) && SL_PUSH(&indices, i) &&
                         SL_PUSH(&indices, i + 1 < count ? i + 1 : 0),
                     "out of memory");
    }
    const sl_source_extrusion star = {
        vertices.items, vertices.count, indices.items, count, base_z,
        top_z,          STONE,          STONE,         false, SL_DECIMALS_CENTIMETRE};
    uint32_t feature = 0;
    TEST_OK(sl_builder_add_feature(draft->builder, "star", NULL, &feature, &error));
    TEST_OK(sl_builder_add_extrusion(draft->builder, feature, SL_KIND_BUILDING, &star, &error));
    SL_RELEASE(&vertices);
    SL_RELEASE(&indices);
}

bool test_settle_ground(test_draft *draft, bool may_make_ground) {
    bool made = false;
    flush(draft);
    TEST_OK(sl_settle_ground(draft->builder, may_make_ground, &made, &error));
    return made;
}

const char *test_write_scene(test_draft *draft, double smallest_gap_m) {
    static int written;
    const char *path = test_path(test_format("shapes-%d.sight", ++written));
    flush(draft);
    const sl_scene_settings settings = {.smallest_gap_m = smallest_gap_m,
                                        .solver = draft->solver,
                                        .cubic_cells = draft->solver == SL_SOLVER_SOUP};
    TEST_OK(sl_builder_write(draft->builder, &settings, path, &error));
    sl_builder_destroy(draft->builder);
    *draft = (test_draft){0};
    return path;
}

uint32_t test_object_of(const sl_scene *scene, const char *id) {
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        if (strcmp(sl_scene_feature_id(scene, sl_scene_object_feature(scene, i)), id) == 0) {
            return i;
        }
    }
    test_abort("there is no feature %s", id);
}

#include "support/random_soup.h"

#include "base/array.h"
#include "base/random.h"
#include "scene/builder.h"
#include "support/files.h"

typedef struct kitchen {
    sl_builder *builder;
    sl_random random;
    sl_vec3 middle;
    double reach_m;
    SL_ARRAY(sl_vec3) corners; ///< Three for each triangle of the thing in hand.

    // Its frame.
    sl_vec3 origin;
    sl_vec3 axes[3];
} kitchen;

static double between(kitchen *self, double low, double high) {
    return sl_random_between(&self->random, low, high);
}

static bool one_in(kitchen *self, uint32_t count) {
    return sl_random_below(&self->random, count) == 0;
}

static sl_vec3 draw_vector(kitchen *self, double reach) {
    double x = between(self, -reach, reach);
    double y = between(self, -reach, reach);
    return (sl_vec3){x, y, between(self, -reach, reach)};
}

/// Half are on a grid, give or take a centimetre, so that edges nearly line up with each other.
static void draw_frame(kitchen *self) {
    static const sl_vec3 AXES[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 0}};
    sl_vec3 place = draw_vector(self, self->reach_m);
    uint32_t first = sl_random_below(&self->random, 3);
    sl_vec3 along = AXES[first];
    sl_vec3 across = AXES[first + 1];
    if (one_in(self, 2)) {
        place = (sl_vec3){round(place.x), round(place.y), round(place.z)};
        place = sl_vec3_add(place, draw_vector(self, one_in(self, 2) ? 0.01 : 0));
    } else {
        along = draw_vector(self, 1);
        across = sl_vec3_cross(along, draw_vector(self, 1));
    }
    self->origin = sl_vec3_add(self->middle, place);
    self->axes[0] = sl_vec3_scale(along, 1 / sl_vec3_length(along));
    self->axes[1] = sl_vec3_scale(across, 1 / sl_vec3_length(across));
    self->axes[2] = sl_vec3_cross(self->axes[0], self->axes[1]);
}

static void add_corner(kitchen *self, sl_vec3 local) {
    sl_vec3 offset = sl_vec3_add(
        sl_vec3_scale(self->axes[0], local.x),
        sl_vec3_add(sl_vec3_scale(self->axes[1], local.y), sl_vec3_scale(self->axes[2], local.z)));
    TEST_REQUIRE(SL_PUSH(&self->corners, sl_vec3_add(self->origin, offset)), "out of memory");
}

static void add_sheet(kitchen *self, sl_vec3 corner, sl_vec3 along, sl_vec3 across) {
    const sl_vec3 at[] = {corner, sl_vec3_add(corner, along), sl_vec3_add(corner, across),
                          sl_vec3_add(corner, sl_vec3_add(along, across))};
    const int *order =
        one_in(self, 2) ? (const int[]){0, 1, 3, 0, 3, 2} : (const int[]){3, 1, 0, 2, 3, 0};
    for (int i = 0; i < 6; i++) {
        add_corner(self, at[order[i]]);
    }
}

/// Two sheets with a crack, a slit or a door between them, and perhaps a lintel.
static void add_wall(kitchen *self) {
    static const double OPENINGS_M[] = {0, 0.001, 0.02, 0.06, 0.1, 1};
    double opening_m = OPENINGS_M[sl_random_below(&self->random, SL_LENGTH(OPENINGS_M))];
    sl_vec3 up = {0, round(between(self, 3, 8)), 0};
    add_sheet(self, (sl_vec3){0, 0, 0}, (sl_vec3){-round(between(self, 1, 5)), 0, 0}, up);
    add_sheet(self, (sl_vec3){opening_m, 0, 0}, (sl_vec3){round(between(self, 1, 5)), 0, 0}, up);
    if (one_in(self, 2)) {
        add_sheet(self, (sl_vec3){0, 2, 0}, (sl_vec3){opening_m, 0, 0}, (sl_vec3){0, up.y - 2, 0});
    }
}

/// It may lack faces.
static void add_box(kitchen *self, double size_m) {
    const sl_vec3 edges[] = {{size_m * between(self, 0.1, 1), 0, 0},
                             {0, size_m * between(self, 0.1, 1), 0},
                             {0, 0, size_m * between(self, 0.1, 1)}};
    for (int face = 0; face < 6; face++) {
        if (!one_in(self, 12)) {
            add_sheet(self, sl_vec3_scale(edges[face % 3], face >= 3), edges[(face + 1) % 3],
                      edges[(face + 2) % 3]);
        }
    }
}

static void add_splinters(kitchen *self) {
    for (int i = 0; i < 8; i++) {
        sl_vec3 tip = draw_vector(self, 2);
        add_corner(self, draw_vector(self, 2));
        add_corner(self, tip);
        add_corner(self, sl_vec3_add(tip, draw_vector(self, i % 2 ? 0.01 : 2)));
    }
}

static void add_thing(kitchen *self) {
    self->corners.count = 0;
    draw_frame(self);
    uint32_t kind = sl_random_below(&self->random, 10);
    if (kind < 4) {
        add_wall(self);
    } else if (kind < 9) {
        add_box(self, kind < 6 ? 4 : kind < 8 ? 0.3 : 0.03);
    } else {
        add_splinters(self);
    }
    uint32_t indices[64];
    uint32_t materials[SL_LENGTH(indices)];
    uint32_t material = 0;
    TEST_OK(sl_builder_add_material(self->builder, one_in(self, 10) ? 0x4080c080 : 0xc0c0c0ff,
                                    &material, &error));
    for (uint32_t i = 0; i < SL_LENGTH(indices); i++) {
        indices[i] = i;
        materials[i] = material;
    }
    const sl_source_mesh mesh = {.vertices = self->corners.items,
                                 .vertex_count = self->corners.count,
                                 .indices = indices,
                                 .materials = materials,
                                 .triangle_count = self->corners.count / 3,
                                 .decimals = SL_DECIMALS_MILLIMETRE};
    uint32_t feature = 0;
    TEST_OK(sl_builder_add_feature(self->builder, NULL, NULL, &feature, &error));
    TEST_OK(sl_builder_add_mesh(self->builder, feature, SL_KIND_OTHER, &mesh, &error));
}

const char *test_write_random_soup(uint64_t seed, size_t thing_count) {
    kitchen self = {.builder = sl_builder_create(),
                    .random = {seed},
                    .middle = {seed % 4 == 3 ? 3000 : 0, 0, 0},
                    .reach_m = 1.2 * cbrt((double)thing_count)};
    TEST_REQUIRE(self.builder, "out of memory");
    for (size_t i = 0; i < thing_count; i++) {
        add_thing(&self);
    }
    const char *path = test_path(test_format("soup-%llu.sight", (unsigned long long)seed));
    const sl_scene_settings settings = {
        .smallest_gap_m = seed % 3 == 2 ? 0 : SL_DEFAULT_SMALLEST_GAP_M, .solver = SL_SOLVER_SOUP};
    TEST_OK(sl_builder_write(self.builder, &settings, path, &error));
    sl_builder_destroy(self.builder);
    SL_RELEASE(&self.corners);
    return path;
}

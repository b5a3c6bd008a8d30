#include "property/layers_stage.h"

#include "geometry/affine.h"
#include "support/box_cloud.h"

enum {
    FEWEST_BODIES = 6,
    MOST_BODIES = 36,
    /// So few that ids come back.
    ID_COUNT = 2 * MOST_BODIES
};

typedef enum form {
    BOX,
    BALL,
    ELBOW,
    FRAME,
    CUP,
    SHEET,
    SHARDS,
    FORM_COUNT
} form;

static const double REACH_M = 7;
static const sl_vec3 FAR_MIDDLE = {4e6, -3e6, 5e6};

static bool one_in(test_layers_stage *s, uint32_t count) {
    return sl_random_below(&s->random, count) == 0;
}

static double between(test_layers_stage *s, double low, double high) {
    return sl_random_between(&s->random, low, high);
}

static sl_vec3 draw_offset(test_layers_stage *s, double reach_m) {
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        xyz[i] = between(s, -reach_m, reach_m);
        xyz[i] = s->layout == TEST_LATTICE ? round(xyz[i]) : xyz[i];
    }
    return sl_vec3_from(xyz);
}

static void push_shards(test_layers_stage *s, sl_points *corners) {
    for (uint32_t left = 1 + sl_random_below(&s->random, 12); left > 0; left--) {
        sl_vec3 a = draw_offset(s, 1);
        sl_vec3 b = sl_vec3_add(a, draw_offset(s, 0.7));
        sl_vec3 c = one_in(s, 8) ? b : sl_vec3_add(a, draw_offset(s, 0.7));
        test_push_triangle(corners, a, b, c);
    }
}

/// Each is about the origin, and reaches about a metre from it.
static void push_form(test_layers_stage *s, form kind, sl_points *corners) {
    static const sl_box BARS[] = {{{-1, -1, -1}, {1, -0.5, 0}},
                                  {{-1, -0.5, -1}, {-0.5, 1, 0}},
                                  {{-0.5, 0.5, -1}, {1, 1, 0}},
                                  {{0.5, -0.5, -1}, {1, 0.5, 0}}};
    if (kind == BOX || kind == CUP) {
        test_push_box(corners, (sl_box){{-1, -1, -1}, {1, 1, 1}});
        corners->count -= kind == CUP ? 6 : 0;
    } else if (kind == BALL) {
        int sides = 3 + (int)sl_random_below(&s->random, 4);
        test_push_ball(corners, sides, 1 + (int)sl_random_below(&s->random, 3));
    } else if (kind == ELBOW || kind == FRAME) {
        for (size_t i = 0; i < (kind == ELBOW ? 2 : SL_LENGTH(BARS)); i++) {
            test_push_box(corners, BARS[i]);
        }
    } else if (kind == SHEET) {
        const sl_vec3 square[] = {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}};
        test_push_triangle(corners, square[0], square[1], square[2]);
        test_push_triangle(corners, square[0], square[3], square[2]);
    } else {
        push_shards(s, corners);
    }
}

static sl_affine draw_lattice_placement(test_layers_stage *s) {
    sl_affine placement = sl_affine_identity();
    for (uint32_t turns = sl_random_below(&s->random, 3); turns > 0; turns--) {
        placement = (sl_affine){placement.y, placement.z, placement.x, placement.origin};
    }
    placement.x = sl_vec3_scale(placement.x, one_in(s, 2) ? -1 : 1);
    placement.origin = sl_vec3_scale(draw_offset(s, 2.4), 2);
    return placement;
}

static sl_affine draw_free_placement(test_layers_stage *s) {
    sl_vec3 radii = sl_vec3_add((sl_vec3){1, 1, 1}, draw_offset(s, 0.8));
    sl_vec3 place = draw_offset(s, REACH_M);
    if (s->layout == TEST_STICKS) {
        radii = (sl_vec3){radii.x / 30, radii.y / 30, 4 + 2 * radii.z};
        place = sl_vec3_scale(place, 0.6);
    } else if (s->layout == TEST_NESTED) {
        // Sizes differ so widely that many fit inside others without touching them.
        double size_m = exp2(between(s, -3, 12));
        radii = sl_vec3_scale(sl_vec3_lerp(radii, (sl_vec3){1, 1, 1}, 0.7), size_m);
        place = sl_vec3_scale(place, size_m / (one_in(s, 4) ? 40 : 2));
    }
    radii.x *= one_in(s, 3) ? -1 : 1;
    radii.y *= one_in(s, 8) ? 0 : 1;
    sl_affine placement = sl_affine_scaled(test_random_turn(&s->random), radii);
    if (one_in(s, 4)) {
        placement.z = sl_vec3_add(placement.z, placement.x);
    }
    placement.origin = place;
    return placement;
}

static void place_body(test_layers_stage *s, test_body *body) {
    body->placement =
        s->layout == TEST_LATTICE ? draw_lattice_placement(s) : draw_free_placement(s);
    body->placement.origin = sl_vec3_add(body->placement.origin, s->middle);
}

static uint64_t draw_free_id(test_layers_stage *s) {
    for (;;) {
        // Zero and the largest are among them, which a hash table might keep for itself.
        uint64_t id = (uint64_t)sl_random_below(&s->random, ID_COUNT) - ID_COUNT / 2;
        size_t at = 0;
        while (at < s->bodies.count && s->bodies.items[at].id != id) {
            at++;
        }
        if (at == s->bodies.count) {
            return id;
        }
    }
}

static void add_body(test_layers_stage *s, uint64_t id) {
    form kind = (form)sl_random_below(&s->random, s->layout == TEST_STICKS ? ELBOW : FORM_COUNT);
    sl_points corners = {0};
    push_form(s, kind, &corners);
    bool is_hull = (kind == BOX || kind == BALL) && one_in(s, 2);
    place_body(s, test_add_body(&s->bodies, id, &corners, is_hull));
}

static void place_eye(test_layers_stage *s) {
    sl_vec3 from = s->middle;
    double reach_m = one_in(s, 4) ? 10 * REACH_M : REACH_M;
    if (s->bodies.count > 0 && one_in(s, 5)) {
        from = s->bodies.items[0].placement.origin;
        reach_m = 0.6;
    }
    s->eye = sl_vec3_add(from, draw_offset(s, reach_m));
}

test_layers_stage test_set_layers_stage(test_layout layout, uint64_t seed) {
    test_layers_stage s = {.layout = layout, .random = {sl_mix(seed) + layout}};
    s.middle = seed % 3 == 2 ? FAR_MIDDLE : (sl_vec3){0, 0, 0};
    size_t count = FEWEST_BODIES + sl_random_below(&s.random, MOST_BODIES - FEWEST_BODIES);
    while (s.bodies.count < count) {
        add_body(&s, draw_free_id(&s));
    }
    place_eye(&s);
    return s;
}

static void nudge(test_layers_stage *s, sl_affine *placement) {
    sl_vec3 place = sl_vec3_add(placement->origin, draw_offset(s, 0.6));
    if (s->layout != TEST_LATTICE) {
        sl_vec3 axis = draw_offset(s, 0.05);
        sl_affine turn = sl_affine_from_parts(
            (double[]){0, 0, 0}, (double[]){axis.x, axis.y, axis.z, 1}, (double[]){1, 1, 1});
        *placement = sl_affine_compose(turn, *placement);
    }
    placement->origin = place;
}

static void change_cast(test_layers_stage *s) {
    size_t at = sl_random_below(&s->random, (uint32_t)s->bodies.count);
    const test_body gone = s->bodies.items[at];
    if (one_in(s, 3)) {
        // Only the shape tells the new body from the old, and it may even have the old address.
        test_remove_body(&s->bodies, at);
        add_body(s, gone.id);
        s->bodies.items[s->bodies.count - 1].placement = gone.placement;
    } else if (one_in(s, 2) && s->bodies.count > FEWEST_BODIES) {
        test_remove_body(&s->bodies, at);
    } else if (s->bodies.count < MOST_BODIES) {
        add_body(s, draw_free_id(s));
    }
}

void test_change_layers_stage(test_layers_stage *stage) {
    bool do_bodies_move = one_in(stage, 2);
    for (size_t i = 0; i < stage->bodies.count && do_bodies_move; i++) {
        if (one_in(stage, 20)) {
            place_body(stage, &stage->bodies.items[i]);
        } else if (one_in(stage, 2)) {
            nudge(stage, &stage->bodies.items[i].placement);
        }
    }
    while (one_in(stage, 2)) {
        change_cast(stage);
    }
    if (one_in(stage, 5)) {
        place_eye(stage);
    } else if (!one_in(stage, 4)) {
        stage->eye = sl_vec3_add(stage->eye, draw_offset(stage, 0.7));
    }
}

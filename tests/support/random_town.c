#include "support/random_town.h"

#include "support/shapes.h"

typedef enum land {
    NO_GROUND,
    LEVEL,
    HILLS,
    RAGGED_HILLS,
    LAND_KINDS
} land;

enum {
    GROUND_STEPS = 24,
    SITES = 70,
    MOST_STAR_CORNERS = 14
};

static const double HALF_WIDTH_M = 150;

typedef struct town {
    test_draft draft;
    sl_random random;
    land land;
    sl_vec3 middle;
    double hill_m;
    double phase;
} town;

static double between(town *t, double low, double high) {
    return sl_random_between(&t->random, low, high);
}

static bool one_in(town *t, uint32_t count) {
    return sl_random_below(&t->random, count) == 0;
}

static double land_height(const town *t, double x, double y) {
    double wave = sin((x - t->middle.x) / 47 + t->phase) * cos((y - t->middle.y) / 61 - t->phase);
    return t->middle.z + (t->land >= HILLS ? t->hill_m * wave : 0);
}

static double ground_height(const void *context, double x, double y) {
    const town *t = context;
    bool is_hole = t->land == RAGGED_HILLS && sin(x / 19 + t->phase) * sin(y / 23) > 0.9;
    return is_hole ? NAN : land_height(t, x, y);
}

/// Most buildings reach into the ground; some stand clear of it on one side, or altogether.
static double base_at(town *t, sl_vec2 place) {
    double depth = t->land >= HILLS ? between(t, -0.5, t->hill_m / 2 + 1) : 0;
    return land_height(t, place.x, place.y) - (one_in(t, 12) ? -between(t, 0.02, 3) : depth);
}

static test_shape random_shape(town *t, sl_vec2 place) {
    sl_vec3 corner = {place.x, place.y, base_at(t, place)};
    sl_vec3 size = {between(t, 0.3, 18), between(t, 4, 24), between(t, 1, one_in(t, 10) ? 80 : 20)};
    test_shape shape = {"house", {corner, sl_vec3_add(corner, size)}, TEST_BOX, 0, 0};
    shape.profile =
        one_in(t, 2) ? TEST_BOX : (test_profile)sl_random_below(&t->random, TEST_MUSHROOM + 1);
    shape.turn = one_in(t, 3) ? sl_random_below(&t->random, 8) * M_PI / 4 : between(t, 0, 2 * M_PI);
    for (unsigned fault = 1; fault <= TEST_FLAP; fault *= 2) {
        shape.faults |= one_in(t, 14) ? fault : 0;
    }
    return shape;
}

static void add_row(town *t, sl_vec2 place) {
    static const double GAPS_M[] = {0, 0, 0, -0.3, 0.004, 0.03, 0.07, 0.12, 0.5};
    double turn = between(t, 0, 2 * M_PI) * !one_in(t, 3);
    bool is_one_feature = one_in(t, 3);
    for (uint32_t i = 0, count = 2 + sl_random_below(&t->random, 5); i < count; i++) {
        test_shape house = random_shape(t, place);
        house.turn = turn;
        house.id = is_one_feature && i > 0 ? NULL : house.id;
        test_add_shape(&t->draft, house);
        double step =
            sl_box_size(house.box).x + GAPS_M[sl_random_below(&t->random, SL_LENGTH(GAPS_M))];
        place = sl_vec2_add(place, (sl_vec2){step * cos(turn), step * sin(turn)});
    }
}

static void add_stack(town *t, sl_vec2 place) {
    static const double GAPS_M[] = {0, 0, -1, 0.02, 0.3};
    test_shape lower = random_shape(t, place);
    test_shape upper = random_shape(t, place);
    double lift =
        lower.box.max.z - upper.box.min.z + GAPS_M[sl_random_below(&t->random, SL_LENGTH(GAPS_M))];
    upper.box.min.z += lift;
    upper.box.max.z += lift;
    upper.turn = lower.turn;
    upper.id = one_in(t, 2) ? NULL : upper.id;
    test_add_shape(&t->draft, lower);
    test_add_shape(&t->draft, upper);
}

static void add_star(town *t, sl_vec2 place) {
    sl_vec2 corners[MOST_STAR_CORNERS];
    uint32_t count = 4 + sl_random_below(&t->random, MOST_STAR_CORNERS - 3);
    for (uint32_t i = 0; i < count; i++) {
        double angle = 2 * M_PI * (i + between(t, 0, 0.7)) / count;
        corners[i] =
            sl_vec2_add(place, sl_vec2_scale((sl_vec2){cos(angle), sin(angle)}, between(t, 3, 16)));
    }
    double base = base_at(t, place);
    test_add_star(&t->draft, place, corners, count, base, base + between(t, 2, 30));
}

const char *test_random_town(uint64_t seed) {
    town t = {.random = {seed}, .land = (land)(seed / 2 % LAND_KINDS)};
    t.middle = one_in(&t, 3) ? (sl_vec3){7000, -9000, 900} : (sl_vec3){0, 0, 0};
    t.hill_m = between(&t, 1, 14);
    t.phase = between(&t, 0, 2 * M_PI);
    if (t.land != NO_GROUND) {
        test_add_ground(&t.draft, sl_box_grow((sl_box){t.middle, t.middle}, HALF_WIDTH_M),
                        GROUND_STEPS, ground_height, &t);
    }
    for (int i = 0; i < SITES; i++) {
        sl_vec2 place = {t.middle.x, t.middle.y};
        place.x += between(&t, -HALF_WIDTH_M, HALF_WIDTH_M);
        place.y += between(&t, -HALF_WIDTH_M, HALF_WIDTH_M);
        (one_in(&t, 4) ? add_star : one_in(&t, 4) ? add_stack : add_row)(&t, place);
    }
    return test_write_scene(&t.draft, seed % 2 ? 0 : SL_DEFAULT_SMALLEST_GAP_M);
}

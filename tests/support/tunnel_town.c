// A ridge with a cliff on each side runs along Y, and the passage crosses it along X. The whole
// town is then turned by a random angle.
#include "support/tunnel_town.h"

#include "support/shapes.h"

static const double HALF_WIDTH_M = 140;
static const double EYE_HEIGHT_M = 1.7;
static const double HUT_DISTANCE_M = 110;
static const double WALL_M = 0.4;

enum {
    HOUSES = 60,
    SEGMENTS = 5
};

typedef struct town {
    test_draft draft;
    sl_random random;
    test_passage kind;
    double turn;
    double ridge_m;  ///< Its height, or 0.
    double cliff_x;  ///< The passage runs from minus this to this.
    double side_y;   ///< Half its width.
    double height_m; ///< From its floor, which is at 0, to its ceiling.
} town;

static double between(town *t, double low, double high) {
    return sl_random_between(&t->random, low, high);
}

static sl_vec3 place(const town *t, double x, double y, double z) {
    return (sl_vec3){x * cos(t->turn) - y * sin(t->turn), x * sin(t->turn) + y * cos(t->turn), z};
}

/// `box` is flat along one axis.
static void add_sheet(town *t, sl_box box) {
    sl_vec3 a = box.min;
    sl_vec3 b = box.max;
    bool is_level = a.z == b.z;
    const sl_vec3 corners[] = {place(t, a.x, a.y, a.z), place(t, b.x, is_level ? a.y : b.y, a.z),
                               place(t, b.x, b.y, b.z), place(t, a.x, is_level ? b.y : a.y, b.z)};
    test_add_quad(&t->draft, corners);
}

static void add_box(town *t, const char *id, sl_kind kind, sl_box box) {
    sl_vec3 corner = place(t, box.min.x, box.min.y, box.min.z);
    test_add_shape(&t->draft, (test_shape){.id = id,
                                           .box = {corner, sl_vec3_add(corner, sl_box_size(box))},
                                           .turn = t->turn});
    t->draft.kind = kind;
}

/// A wall across X, in a grid of nine with the passage's section left out of the middle.
static void add_portal(town *t, double x, double half_width_m, double low_z, double high_z) {
    const double ys[] = {-half_width_m, -t->side_y, t->side_y, half_width_m};
    const double zs[] = {low_z, 0, t->height_m, high_z};
    for (int i = 0; i < 9; i++) {
        if (i != 4 && zs[i / 3] < zs[i / 3 + 1]) {
            add_sheet(t, (sl_box){{x, ys[i % 3], zs[i / 3]}, {x, ys[i % 3 + 1], zs[i / 3 + 1]}});
        }
    }
}

enum {
    FLOOR = 1,
    WALLS = 2,
    CEILING = 4,
    WHOLE = FLOOR | WALLS | CEILING
};

static void add_tube(town *t, sl_box box, unsigned sides) {
    for (int high = 0; high < 2; high++) {
        double y = high ? box.max.y : box.min.y;
        double z = high ? box.max.z : box.min.z;
        if (sides & WALLS) {
            add_sheet(t, (sl_box){{box.min.x, y, box.min.z}, {box.max.x, y, box.max.z}});
        }
        if (sides & (high ? CEILING : FLOOR)) {
            add_sheet(t, (sl_box){{box.min.x, box.min.y, z}, {box.max.x, box.max.y, z}});
        }
    }
}

static sl_box bore_of(const town *t) {
    return (sl_box){{-t->cliff_x, -t->side_y, 0}, {t->cliff_x, t->side_y, t->height_m}};
}

/// The outside of a block that the passage runs through.
static void add_block(town *t, double half_width_m, double low_z, double high_z) {
    add_portal(t, -t->cliff_x, half_width_m, low_z, high_z);
    add_portal(t, t->cliff_x, half_width_m, low_z, high_z);
    add_tube(t, (sl_box){{-t->cliff_x, -half_width_m, low_z}, {t->cliff_x, half_width_m, high_z}},
             WHOLE);
}

static void add_ground(town *t) {
    test_begin_feature(&t->draft, "ground", SL_KIND_GROUND);
    const double xs[] = {-HALF_WIDTH_M, -t->cliff_x, t->cliff_x, HALF_WIDTH_M};
    const double ys[] = {-HALF_WIDTH_M, -t->side_y, t->side_y, HALF_WIDTH_M};
    for (int i = 0; i < 9; i++) {
        double z = i % 3 == 1 ? t->ridge_m : 0;
        if (!(t->kind == TEST_FLUSH && i % 3 == 2) && !(t->kind == TEST_BASEMENT && i == 4)) {
            add_sheet(t, (sl_box){{xs[i % 3], ys[i / 3], z}, {xs[i % 3 + 1], ys[i / 3 + 1], z}});
        }
    }
    if (t->ridge_m > 0) {
        add_portal(t, -t->cliff_x, HALF_WIDTH_M, 0, t->ridge_m);
    }
    if (t->ridge_m > 0 && t->kind != TEST_FLUSH) {
        add_portal(t, t->cliff_x, HALF_WIDTH_M, 0, t->ridge_m);
    }
}

static void add_segments(town *t, unsigned sides) {
    sl_box part = bore_of(t);
    for (int i = 0; i < SEGMENTS; i++) {
        part.min.x = t->cliff_x * (2.0 * i / SEGMENTS - 1);
        part.max.x = t->cliff_x * (2.0 * (i + 1) / SEGMENTS - 1);
        test_begin_feature(&t->draft, "tunnel", SL_KIND_OTHER);
        add_tube(t, part, sides);
    }
}

static void add_passage(town *t) {
    sl_box bore = bore_of(t);
    bool is_building = t->kind >= TEST_BASEMENT;
    if (t->kind != TEST_CAVE) {
        test_begin_feature(&t->draft, "passage",
                           is_building            ? SL_KIND_BUILDING
                           : t->kind == TEST_ROAD ? SL_KIND_GROUND
                                                  : SL_KIND_OTHER);
    }
    switch (t->kind) {
    case TEST_LINING:
    case TEST_BORE:
        add_tube(t, bore, WHOLE);
        add_block(t, t->side_y + (is_building ? 30 : WALL_M), -WALL_M,
                  t->height_m + (is_building ? 20 : WALL_M));
        break;
    case TEST_CAVE:
        add_tube(t, bore, WHOLE);
        break;
    case TEST_ROAD:
        add_tube(t, bore, FLOOR);
        add_segments(t, WALLS | CEILING);
        break;
    case TEST_UNDERPASS:
        add_segments(t, FLOOR | WALLS);
        break;
    case TEST_BASEMENT:
        bore.max.z = t->ridge_m + 9;
        add_tube(t, bore, WHOLE);
        break;
    case TEST_HALL:
        add_block(t, t->side_y + 30, 0, t->height_m + 9);
        break;
    case TEST_SEALED_HALL:
        add_box(t, "hall", SL_KIND_BUILDING, bore);
        break;
    default:
        add_segments(t, WHOLE);
    }
}

static void add_houses(town *t) {
    for (int i = 0; i < HOUSES; i++) {
        sl_vec3 size = {between(t, 6, 16), between(t, 6, 24), between(t, 4, 20)};
        sl_vec3 at = {between(t, -HUT_DISTANCE_M, HUT_DISTANCE_M - size.x), 0, 0};
        at.y = between(t, -1, 1) * between(t, 0, HUT_DISTANCE_M);
        bool is_on_ridge = at.x > -t->cliff_x && at.x + size.x < t->cliff_x;
        bool is_by_ridge = at.x < t->cliff_x && at.x + size.x > -t->cliff_x;
        bool is_in_line = at.y < t->side_y + 1 && at.y + size.y > -t->side_y - 1;
        bool may_be_in_line = is_on_ridge && t->kind < TEST_BASEMENT;
        at.z = is_on_ridge ? t->ridge_m : 0;
        if (is_on_ridge == is_by_ridge && (!is_in_line || may_be_in_line)) {
            add_box(t, "house", SL_KIND_BUILDING, (sl_box){at, sl_vec3_add(at, size)});
        }
    }
}

test_tunnel_town test_make_tunnel_town(uint64_t seed, sl_solver_kind solver) {
    town t = {.draft.solver = solver,
              .random = {seed},
              .kind = (test_passage)(seed % TEST_PASSAGE_KINDS)};
    t.turn = sl_random_below(&t.random, 3) ? between(&t, 0, 2 * M_PI) : 0;
    t.cliff_x = between(&t, 40, 60);
    t.side_y = between(&t, 2, 5);
    t.height_m = between(&t, 2.5, 5);
    t.ridge_m = t.kind < TEST_BORE ? t.height_m + between(&t, 1, 12) : 0;
    if (t.kind != TEST_BARE_TUBE) {
        add_ground(&t);
    }
    add_passage(&t);
    add_houses(&t);
    add_box(&t, "west", SL_KIND_BUILDING,
            (sl_box){{-HUT_DISTANCE_M - 3, -1.5, 0}, {-HUT_DISTANCE_M, 1.5, 2.5}});
    add_box(&t, "east", SL_KIND_BUILDING,
            (sl_box){{HUT_DISTANCE_M, -1.5, 0}, {HUT_DISTANCE_M + 3, 1.5, 2.5}});
    double x = between(&t, 0, t.cliff_x / 2);
    add_box(&t, "crate", SL_KIND_OTHER, (sl_box){{x - 0.4, 0.8, 0.1}, {x + 0.4, 1.6, 1.9}});
    test_settle_ground(&t.draft, true);
    // Made ground is a guess, and may rise between a hut and the mouth.
    bool joins_huts = t.kind != TEST_SEALED_HALL && t.kind != TEST_BARE_TUBE;
    double end_x = joins_huts ? HUT_DISTANCE_M - 1 : t.cliff_x - 1;
    return (test_tunnel_town){
        test_write_scene(&t.draft, SL_DEFAULT_SMALLEST_GAP_M),
        {place(&t, -end_x, 0.1, EYE_HEIGHT_M), place(&t, end_x, 0.1, EYE_HEIGHT_M)},
        place(&t, x, 1.2, 1),
        joins_huts};
}

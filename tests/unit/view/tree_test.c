// A tree against a plain list of the same boxes. Only what a walk can see of it is looked at.
#include "base/random.h"
#include "geometry/vector.h"
#include "view/tree.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    ITEM_COUNT = 2000
};

typedef struct thing {
    bool is_in;
    uint32_t entry;
    sl_box box;
    sl_vec3 step;
} thing;

/// What a walk of the whole tree finds.
typedef struct survey {
    uint32_t visits[ITEM_COUNT];
    uint32_t depth;
    uint32_t nodes;
    double node_area; ///< With the items' below, what a ray has to test.
    double item_area;
} survey;

static sl_tree *tree;
static thing things[ITEM_COUNT];
static sl_random dice;

static void set_up(void) {
    tree = sl_tree_create();
    cr_assert(tree);
}

static void tear_down(void) {
    sl_tree_destroy(tree);
}

TestSuite(tree, .init = set_up, .fini = tear_down);

static sl_vec3 random_point(double reach) {
    double x = sl_random_between(&dice, -reach, reach);
    double y = sl_random_between(&dice, -reach, reach);
    return (sl_vec3){x, y, sl_random_between(&dice, -reach, reach)};
}

static sl_box cube(sl_vec3 center, double half_side) {
    return sl_box_grow((sl_box){center, center}, half_side);
}

static sl_box shifted(sl_box box, sl_vec3 step) {
    return (sl_box){sl_vec3_add(box.min, step), sl_vec3_add(box.max, step)};
}

static double area(sl_box box) {
    sl_vec3 size = sl_box_size(box);
    return size.x * size.y + size.y * size.z + size.z * size.x;
}

static void add(uint32_t item, sl_box box) {
    cr_assert(sl_tree_reserve(tree, 1));
    things[item].is_in = true;
    things[item].box = box;
    things[item].entry = sl_tree_add(tree, item, &box);
}

static void move(uint32_t item, sl_box box) {
    sl_tree_move(tree, things[item].entry, &things[item].box, &box);
    things[item].box = box;
}

static void take_out(uint32_t item) {
    sl_tree_remove(tree, things[item].entry);
    things[item].is_in = false;
}

/// `allowed` is the overlap of all the boxes above, about the tree's origin.
static void survey_under(uint32_t number, uint32_t depth, sl_box allowed, survey *found) {
    const sl_tree_node node = *sl_tree_open(tree, number);
    found->nodes++;
    found->depth = depth > found->depth ? depth : found->depth;
    cr_assert(node.count > 0 && node.item_lanes >> node.count == 0);
    for (uint32_t lane = 0; lane < node.count; lane++) {
        sl_box box = {{node.min[0][lane], node.min[1][lane], node.min[2][lane]},
                      {node.max[0][lane], node.max[1][lane], node.max[2][lane]}};
        uint32_t child = node.children[lane];
        bool is_sound = sl_box_holds(allowed, box);
        if (node.item_lanes >> lane & 1) {
            sl_vec3 back = sl_vec3_scale(sl_tree_origin(tree), -1);
            is_sound &= sl_box_holds(box, shifted(things[child].box, back));
            found->visits[child]++;
            found->item_area += area(box);
        } else {
            found->node_area += area(box);
            survey_under(child, depth + 1, box, found);
        }
        if (!is_sound) {
            cr_assert_fail("lane %u of node %u does not nest", lane, number);
        }
    }
}

/// Checks that the boxes nest, and that each item is there once.
static survey survey_tree(void) {
    survey found = {0};
    sl_tree_settle(tree);
    if (sl_tree_root(tree) != SL_NO_NODE) {
        survey_under(sl_tree_root(tree), 1, cube((sl_vec3){0, 0, 0}, INFINITY), &found);
    }
    uint32_t wrong = 0;
    for (uint32_t item = 0; item < ITEM_COUNT; item++) {
        wrong += found.visits[item] != things[item].is_in;
    }
    cr_assert_eq(wrong, 0);
    return found;
}

/// The same for a new tree of the same boxes, which then takes the old one's place.
static survey survey_fresh_tree(void) {
    sl_tree_clear(tree);
    for (uint32_t item = 0; item < ITEM_COUNT; item++) {
        if (things[item].is_in) {
            add(item, things[item].box);
        }
    }
    return survey_tree();
}

/// Returns how many were found that do not touch the box.
static size_t check_find(sl_box box) {
    sl_u32s items = {0};
    cr_assert(sl_tree_find(tree, box, &items));
    uint8_t visits[ITEM_COUNT] = {0};
    for (size_t i = 0; i < items.count; i++) {
        visits[items.items[i]]++;
    }
    size_t extra = items.count;
    uint32_t wrong = 0;
    for (uint32_t item = 0; item < ITEM_COUNT; item++) {
        bool touches = things[item].is_in && sl_boxes_touch(things[item].box, box);
        wrong += visits[item] < touches || visits[item] > things[item].is_in;
        extra -= touches;
    }
    cr_assert_eq(wrong, 0);
    SL_RELEASE(&items);
    return extra;
}

/// Points, a few giants, and all sizes between.
static sl_box random_box(sl_vec3 middle) {
    sl_vec3 center = sl_vec3_add(middle, random_point(50));
    double share = sl_random_between(&dice, 0, 1);
    return cube(center, share < 0.05 ? 0 : share > 0.99 ? 40 : 2 * share);
}

static void change_at_random(sl_vec3 middle, uint32_t adds_in_16) {
    uint32_t item = sl_random_below(&dice, ITEM_COUNT);
    uint32_t kind = sl_random_below(&dice, 16);
    if (!things[item].is_in) {
        if (kind < adds_in_16) {
            add(item, random_box(middle));
            things[item].step = random_point(0.3);
        }
    } else if (kind >= adds_in_16) {
        take_out(item);
    } else if (kind == 0) {
        move(item, random_box(middle));
    } else if (kind == 1) {
        sl_tree_expire(tree, things[item].entry, &things[item].box);
    } else {
        move(item, shifted(things[item].box, things[item].step));
    }
}

Test(tree, finds_what_a_list_does_as_it_fills_churns_and_drains) {
    static const uint32_t ADDS_IN_16[] = {16, 14, 8, 0, 0, 0, 0, 15, 2};
    for (uint64_t seed = 1; seed <= 4; seed++) {
        dice.state = seed;
        sl_vec3 middle = random_point(seed % 2 ? 0 : 6e6);
        for (uint32_t frame = 0; frame < 40 * SL_LENGTH(ADDS_IN_16); frame++) {
            for (uint32_t i = sl_random_below(&dice, 200); i > 0; i--) {
                change_at_random(middle, ADDS_IN_16[frame / 40]);
            }
            check_find(cube(sl_vec3_add(middle, random_point(50)), 8));
            if (frame % 37 == 0) {
                survey_tree();
            }
        }
    }
}

Test(tree, keeps_its_quality_while_its_items_mingle) {
    for (uint32_t item = 0; item < ITEM_COUNT; item++) {
        add(item, cube(random_point(50), 0.5));
        things[item].step = random_point(2);
    }
    for (int frame = 0; frame < 200; frame++) {
        for (uint32_t item = (uint32_t)frame % 2; item < ITEM_COUNT; item += 2) {
            thing *t = &things[item];
            bool leaves = !sl_box_holds(cube((sl_vec3){0, 0, 0}, 51), shifted(t->box, t->step));
            t->step = sl_vec3_scale(t->step, leaves ? -1 : 1);
            move(item, shifted(t->box, t->step));
        }
        check_find(cube(random_point(50), 25));
    }
    survey_tree();
    survey worn = survey_tree();
    survey fresh = survey_fresh_tree();
    cr_expect_lt(worn.node_area, 1.5 * fresh.node_area);
    cr_expect_lt(worn.nodes, 2 * fresh.nodes);
    cr_expect_lt(fresh.nodes, ITEM_COUNT / 8);
}

static sl_box awkward_box(int kind, uint32_t item) {
    switch (kind) {
    case 0:
        return cube((sl_vec3){1, 2, 3}, 1);
    case 1:
        return cube((sl_vec3){0, 0, 0}, 0);
    case 2:
        return cube((sl_vec3){item, 0, 0}, 0);
    case 3:
        return cube((sl_vec3){0, 0, 0}, pow(1.012, item));
    default:
        return cube((sl_vec3){pow(1.012, item), 0, 0}, 0.1);
    }
}

/// Three levels would hold them all.
Test(tree, stays_shallow_with_equal_nested_or_ordered_boxes) {
    for (int kind = 0; kind < 5; kind++) {
        sl_tree_clear(tree);
        memset(things, 0, sizeof things);
        sl_u32s items = {0};
        for (uint32_t item = 0; item < ITEM_COUNT; item++) {
            add(item, awkward_box(kind, item));
            items.count = 0;
            cr_assert(item % 4 > 0 || sl_tree_find(tree, things[item].box, &items));
        }
        SL_RELEASE(&items);
        uint32_t depth = survey_tree().depth;
        cr_expect_leq(depth, 7, "kind %d, one by one: %u", kind, depth);
        cr_expect_leq(survey_fresh_tree().depth, 6, "kind %d, at once", kind);
    }
}

Test(tree, tells_millimetres_apart_far_from_zero_and_despite_a_stray_item) {
    const sl_vec3 far = {4e6, -3e6, 5e6};
    add(0, cube((sl_vec3){0, 0, 0}, 1));
    survey_tree();
    for (uint32_t item = 1; item < 200; item++) {
        add(item, cube(sl_vec3_add(far, (sl_vec3){0.003 * item, 0, 0}), 0.001));
    }
    add(200, cube((sl_vec3){-1e11, 0, 0}, 1));
    cr_expect_eq(check_find(things[77].box), 0);
}

Test(tree, hears_of_a_steady_mover_once_in_many_steps) {
    add(0, cube((sl_vec3){0, 0, 0}, 1));
    int renewals = 0;
    for (int step = 0; step < 300; step++) {
        sl_box to = shifted(things[0].box, (sl_vec3){0.1, -0.05, 0});
        renewals += sl_tree_move(tree, things[0].entry, &things[0].box, &to);
        things[0].box = to;
    }
    cr_expect_leq(renewals, 10);
    cr_expect_gt(survey_tree().item_area, 2 * area(things[0].box));
    sl_tree_expire(tree, things[0].entry, &things[0].box);
    cr_expect_float_eq(survey_tree().item_area, area(things[0].box), 1e-3);
}

Test(tree, keeps_sheets_of_ground_out_of_the_boxes_of_houses) {
    for (uint32_t item = 16; item < ITEM_COUNT; item++) {
        sl_vec3 at = random_point(400);
        add(item, cube((sl_vec3){at.x, at.y, 5}, 5));
    }
    double houses_alone = survey_tree().node_area;
    for (uint32_t item = 0; item < 9; item++) {
        uint32_t row = item / 3;
        sl_vec3 corner = {-400 + 267.0 * (item % 3), -400 + 267.0 * row, 0};
        add(item, (sl_box){corner, sl_vec3_add(corner, (sl_vec3){267, 267, 0})});
    }
    cr_expect_lt(survey_fresh_tree().node_area, 1.1 * (houses_alone + 801 * 801));
}

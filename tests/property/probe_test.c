// Probes and interests against rays. Set SIGHTLINE_SEEDS to try more scenes than the usual few.
#include "geometry/vector.h"
#include "presence/interest.h"
#include "region/probe/enclosure.h"
#include "support/box_cloud.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_soup.h"
#include "support/random_town.h"
#include "support/seeds.h"
#include "support/tunnel_town.h"
#include "verify/eyes.h"
#include "verify/slits.h"

#include <criterion/criterion.h>
#include <sightline/probe.h>

enum {
    PLACES = 40,
    RAYS_A_PAIR = 24,
    TARGETS_AN_ENCLOSURE = 300,
    ACTORS = 24,
    TICKS = 60
};

static const double TICK_S = 0.05;
static const double LEAD_S = 0.1;

TestSuite(probe, .timeout = 3000);

typedef struct trial {
    const char *name;
    sl_scene *scene;
    sl_tracer *tracer;
    sl_random random;
    sl_points places;
    size_t pairs;
    size_t hidden; ///< By the code under test.
} trial;

static trial begin(const char *name, const char *path, uint64_t seed) {
    trial t = {.name = name, .scene = test_open_scene(path), .random = {seed}};
    TEST_OK(sl_tracer_create(t.scene, true, &t.tracer, &error));
    cr_assert(sl_draw_usual_eyes(t.tracer, PLACES, &t.random, &t.places));
    cr_assert_gt(t.places.count, 1, "%s", name);
    return t;
}

static void end(trial *t) {
    SL_RELEASE(&t->places);
    sl_tracer_destroy(t->tracer);
    sl_scene_close(t->scene);
}

static bool is_eye(const trial *t, sl_vec3 point) {
    bool ok = true;
    return sl_eye_counts(t->tracer, SL_EYES_OF_SCENE, point, &ok);
}

static bool sees(const trial *t, sl_vec3 from, sl_vec3 to) {
    const double distance_m = sl_vec3_length(sl_vec3_sub(to, from));
    const sl_ray ray = {from, sl_vec3_scale(sl_vec3_sub(to, from), 1 / distance_m)};
    return sl_trace_opaque(t->tracer, ray).distance_m > distance_m && is_eye(t, from) &&
           !sl_passes_slit(t->tracer, ray, distance_m, sl_scene_get_info(t->scene)->smallest_gap_m);
}

/// Mostly on its edges and corners, which see farthest round things.
static sl_vec3 point_in(sl_random *random, sl_box box) {
    for (int axis = 0; axis < 3; axis++) {
        const double share = sl_clamp(sl_random_between(random, -1, 2), 0, 1);
        box.min = sl_moved_along(
            box.min, axis, sl_along(box.min, axis) + share * sl_along(sl_box_size(box), axis));
    }
    return box.min;
}

static sl_box box_round(sl_random *random, sl_vec3 place) {
    static const double SIZES_M[] = {0, 0.3, 1, 3};
    const double size_m = SIZES_M[sl_random_below(random, SL_LENGTH(SIZES_M))];
    const sl_vec3 half = {size_m * sl_random_between(random, 0.2, 1), size_m,
                          size_m * sl_random_between(random, 0, 1)};
    return (sl_box){sl_vec3_sub(place, half), sl_vec3_add(place, half)};
}

static sl_box part_that_counts(const trial *t, sl_box box) {
    const sl_scene_info *info = sl_scene_get_info(t->scene);
    if (info->solver == SL_SOLVER_CITY && box.max.z >= info->bounds.min.z) {
        box.min.z = sl_max(box.min.z, sl_min(info->bounds.min.z + 1e-3, box.max.z));
    }
    return box;
}

/// Rays are aimed past the eyes' rim, where they see farthest round things.
static void check_enclosures(trial *t) {
    sl_probe *probe = NULL;
    TEST_OK(sl_probe_create(NULL, &probe, &error));
    sl_enclosure enclosure = {0};
    for (size_t i = 0; i < t->places.count; i++) {
        const sl_vec3 eye = t->places.items[i];
        const double radius_m = i % 3 ? sl_random_between(&t->random, 0, 5) : 0;
        TEST_OK(sl_enclosure_find(&enclosure, probe, t->scene, (sl_shaft_end){{eye, eye}, radius_m},
                                  &error));
        for (int j = 0; j < TARGETS_AN_ENCLOSURE; j++) {
            sl_vec3 way = test_random_direction(&t->random);
            way.z *= 0.05;
            const sl_vec3 place =
                sl_vec3_add(eye, sl_vec3_scale(way, sl_random_between(&t->random, 20, 400)));
            const sl_box box = box_round(&t->random, place);
            bool hides = false;
            TEST_OK(sl_enclosure_hides(&enclosure, probe, t->scene, box, &hides, &error));
            t->pairs++;
            t->hidden += hides;
            const sl_vec3 across = sl_vec3_unit((sl_vec3){-way.y, way.x, 0});
            for (int k = -2; k <= 2 && hides; k++) {
                const sl_vec3 from = sl_vec3_add(eye, sl_vec3_scale(across, k * radius_m / 2));
                const sl_vec3 to = point_in(&t->random, part_that_counts(t, box));
                cr_assert(!sees(t, from, to), "%s: %g,%g,%g sees %g,%g,%g", t->name, from.x, from.y,
                          from.z, to.x, to.y, to.z);
            }
        }
    }
    SL_RELEASE(&enclosure.pending);
    sl_probe_destroy(probe);
}

static void check_probes(trial *t) {
    sl_probe *probe = NULL;
    TEST_OK(sl_probe_create(NULL, &probe, &error));
    const sl_box all = sl_box_grow(sl_scene_get_info(t->scene)->bounds, 5);
    for (int i = 0; i < PLACES / 4; i++) {
        cr_assert(SL_PUSH(&t->places, point_in(&t->random, all)));
    }
    for (size_t a = 0; a < t->places.count; a++) {
        for (size_t b = 0; b < a; b++) {
            const sl_box boxes[] = {box_round(&t->random, t->places.items[a]),
                                    box_round(&t->random, t->places.items[b])};
            bool may_see = true;
            TEST_OK(sl_probe_test(probe, t->scene, boxes[0], boxes[1], &may_see, &error));
            t->pairs++;
            t->hidden += !may_see;
            for (int i = 0; i < RAYS_A_PAIR && !may_see; i++) {
                const sl_vec3 from = point_in(&t->random, part_that_counts(t, boxes[i % 2]));
                const sl_vec3 to = point_in(&t->random, part_that_counts(t, boxes[1 - i % 2]));
                cr_assert(!sees(t, from, to), "%s: %g,%g,%g sees %g,%g,%g", t->name, from.x, from.y,
                          from.z, to.x, to.y, to.z);
            }
        }
    }
    sl_probe_destroy(probe);
}

typedef struct crowd {
    sl_actor actors[ACTORS];
    bool is_shown[ACTORS][ACTORS];
} crowd;

/// Actors drift through walls and all, and now and then leave, come back or jump.
static void stir(trial *t, sl_actor *actor) {
    const uint32_t chance = sl_random_below(&t->random, 100);
    if (chance == 0 || (!actor->is_present && chance > 50)) {
        const sl_vec3 place =
            t->places.items[sl_random_below(&t->random, (uint32_t)t->places.count)];
        const float speed = (float)sl_random_between(&t->random, 0, 8);
        const sl_vec2 way = sl_vec3_xy(test_random_direction(&t->random));
        *actor = (sl_actor){.is_present = true,
                            .is_viewer = chance % 4 != 1,
                            .foot = {place.x, place.y, place.z - 1.6},
                            .radius_m = 0.3F,
                            .height_m = chance % 8 == 3 ? 9 : 1.8F,
                            .eye_height_m = chance % 3 ? 1.6F : 0,
                            .velocity = sl_vec2_scale(way, speed),
                            .speed_m_per_s = speed,
                            .climb_m_per_s = chance % 2 ? speed : 0};
    } else if (chance == 1) {
        actor->is_present = false;
    }
    actor->foot.x += actor->velocity.x * TICK_S;
    actor->foot.y += actor->velocity.y * TICK_S;
    actor->age_s = (float)sl_random_between(&t->random, 0, 0.1);
    actor->delay_s = actor->is_viewer ? (float)sl_random_between(&t->random, 0.05, 0.1) : 0;
}

/// A point of its body, if it has gone flat out in any direction.
static sl_vec3 point_of(trial *t, const sl_actor *actor, double delay_s) {
    const double time_s = actor->age_s + LEAD_S + delay_s;
    const double reach_m = actor->radius_m + actor->speed_m_per_s * time_s;
    const double turn = sl_random_between(&t->random, 0, 2 * M_PI);
    const double rise_m = (actor->height_m + actor->climb_m_per_s * time_s) *
                          sl_min(sl_random_between(&t->random, 0.1, 2), 1);
    return sl_vec3_add(actor->foot, (sl_vec3){reach_m * cos(turn), reach_m * sin(turn), rise_m});
}

static void check_crowd(trial *t, const crowd *c) {
    for (int i = 0; i < ACTORS * ACTORS; i++) {
        const sl_actor *viewer = &c->actors[i / ACTORS];
        const sl_actor *other = &c->actors[i % ACTORS];
        const bool is_shown = c->is_shown[i / ACTORS][i % ACTORS];
        cr_assert(!is_shown || (viewer->is_present && other->is_present));
        if (viewer != other && viewer->is_present && viewer->is_viewer && other->is_present) {
            t->pairs++;
            t->hidden += !is_shown;
            sl_vec3 from = point_of(t, viewer, viewer->delay_s);
            from.z = sl_max(from.z, viewer->foot.z + viewer->eye_height_m);
            const sl_vec3 to = point_of(t, other, viewer->delay_s);
            cr_assert(is_shown || !is_eye(t, to) || !sees(t, from, to),
                      "%s: %g,%g,%g sees %g,%g,%g", t->name, from.x, from.y, from.z, to.x, to.y,
                      to.z);
        }
    }
}

static void check_interest(trial *t) {
    sl_interest *interest = NULL;
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_interest_create(&(sl_interest_options){.lead_s = LEAD_S}, &interest, &error));
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    const bool is_city = sl_scene_get_info(t->scene)->solver == SL_SOLVER_CITY;
    crowd c = {0};
    for (int tick = 0; tick < TICKS; tick++) {
        for (int i = 0; i < ACTORS; i++) {
            stir(t, &c.actors[i]);
        }
        const sl_interest_news *news = NULL;
        TEST_OK(sl_interest_tick(interest, t->scene, c.actors, ACTORS, &news, &error));
        for (const sl_pair_change *change = news->changes;
             news->change_count > 0 && change < news->changes + news->change_count; change++) {
            const uint32_t *slots = change->slots;
            cr_assert_neq(c.is_shown[slots[0]][slots[1]], change->is_shown);
            c.is_shown[slots[0]][slots[1]] = c.is_shown[slots[1]][slots[0]] = change->is_shown;
        }
        check_crowd(t, &c);
        for (size_t i = 0; is_city && i < news->wanted_count; i++) {
            const sl_cell cell = news->wanted[i];
            TEST_OK(sl_solver_find_pvs(solver, t->scene, cell.bounds, pvs, &error));
            sl_interest_offer(interest, cell.id, pvs);
        }
    }
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    sl_interest_destroy(interest);
}

static const char *make_soup(uint64_t seed) {
    return test_write_random_soup(seed, 150);
}

/// At least `least_share` of all pairs must be hidden, or there was nothing to check.
static void try_seeds(const char *(*make)(uint64_t seed), void (*check)(trial *t), uint64_t usual,
                      double least_share) {
    size_t pairs = 0;
    size_t hidden = 0;
    for (uint64_t i = 0; i < test_seed_count(usual); i++) {
        const uint64_t seed = test_first_seed() + i;
        trial t = begin(test_format("seed %d", (int)seed), make(seed), seed);
        check(&t);
        pairs += t.pairs;
        hidden += t.hidden;
        end(&t);
    }
    cr_assert_gt((double)hidden, least_share * (double)pairs, "%zu of %zu", hidden, pairs);
}

Test(probe, no_ray_joins_boxes_that_are_hidden_in_a_town) {
    try_seeds(test_random_town, check_probes, 8, 0.1);
}

Test(probe, no_ray_joins_boxes_that_are_hidden_in_a_soup) {
    try_seeds(make_soup, check_probes, 3, 0.01);
}

Test(probe, no_ray_reaches_what_an_enclosure_hides_in_a_town) {
    try_seeds(test_random_town, check_enclosures, 8, 0.03);
}

Test(probe, nobody_is_shown_late_in_a_town) {
    try_seeds(test_random_town, check_interest, 3, 0.1);
}

Test(probe, nobody_is_shown_late_in_a_soup) {
    try_seeds(make_soup, check_interest, 2, 0.01);
}

Test(probe, both_ends_of_a_passage_see_each_other_and_what_is_in_it) {
    for (uint64_t seed = 0; seed < test_seed_count(TEST_PASSAGE_KINDS); seed++) {
        const test_tunnel_town town = test_make_tunnel_town(seed, SL_SOLVER_CITY);
        trial t = begin(test_format("seed %d", (int)seed), town.path, seed);
        t.places.count = 0;
        for (int i = 0; i <= 12; i++) {
            cr_assert(SL_PUSH(&t.places, sl_vec3_lerp(town.way[0], town.way[1], i / 12.0)));
        }
        check_probes(&t);
        end(&t);
    }
}

static void try_real(const char *name, double least_share) {
    const char *path = test_city_path(name);
    if (!path) {
        cr_skip_test("no data");
    }
    for (uint64_t i = 0; i < test_seed_count(1); i++) {
        trial t = begin(name, path, test_first_seed() + i);
        check_enclosures(&t);
        t.pairs = t.hidden = 0;
        check_interest(&t);
        check_probes(&t);
        cr_assert_gt((double)t.hidden, least_share * (double)t.pairs, "%zu of %zu", t.hidden,
                     t.pairs);
        end(&t);
    }
}

Test(probe, kanda_hides_most_pairs_and_no_visible_one) {
    try_real("kanda", 0.7);
}

Test(probe, den_haag_hides_most_pairs_and_no_visible_one) {
    try_real("den-haag", 0.5);
}

Test(probe, a_dungeon_hides_many_pairs_and_no_visible_one) {
    try_real("dungeon", 0.3);
}

#include "presence/bots.h"

#include "base/error.h"
#include "walker_wire.h"

#include <sightline/edit.h>

#include <stdio.h>

/// People do not all walk in step: each is up to this share slower or faster.
static const double SPEED_SPREAD = 0.2;
/// After a stall they go on from where they were, and do not lengthen it by catching up.
static const double LONGEST_STEP_S = 0.5;

typedef struct bot {
    sl_walker walker;
    sl_entity *entity; ///< NULL before its first tick.
} bot;

struct sl_bots {
    sl_scene *scene; ///< The revision that they walk in.
    sl_streets *streets;
    SL_ARRAY(bot) all;
    double walked_ms;
};

static sl_status place_bots(sl_bots *bots, const sl_scene *scene, uint32_t count, sl_error *error) {
    bots->scene = sl_scene_retain(scene);
    SL_TRY(sl_streets_of_scene(scene, &bots->streets, error));
    sl_random random = {0};
    for (uint32_t i = 0; i < count; i++) {
        bot next = {0};
        double speed_m_per_s =
            SL_WALKING_M_PER_S * sl_random_between(&random, 1 - SPEED_SPREAD, 1 + SPEED_SPREAD);
        SL_TRY(sl_walker_place(&next.walker, bots->streets, sl_random_bits(&random), speed_m_per_s,
                               error));
        if (!SL_PUSH(&bots->all, next)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_bots_create(const sl_scene *scene, uint32_t count, sl_bots **bots, sl_error *error) {
    sl_bots *made = calloc(1, sizeof *made);
    sl_status status = made ? place_bots(made, scene, count, error) : SL_FAIL_MEMORY(error);
    if (status != SL_OK) {
        sl_error_prefix(error, "--bots");
        sl_bots_destroy(made);
        return status;
    }
    *bots = made;
    return SL_OK;
}

void sl_bots_destroy(sl_bots *bots) {
    if (bots) {
        sl_streets_destroy(bots->streets);
        sl_scene_close(bots->scene);
        SL_RELEASE(&bots->all);
        free(bots);
    }
}

static sl_status enter(bot *newcomer, size_t number, sl_venue *venue, sl_error *error) {
    char name[SL_MOST_NAME_BYTES];
    snprintf(name, sizeof name, "Bot %zu", number + 1);
    const Sightline__Profile profile = sl_walker_profile(&newcomer->walker, name);
    SL_TRY(sl_venue_add(venue, "", &newcomer->entity, error));
    return sl_entity_set_profile(newcomer->entity, &profile, error);
}

/// Each plans its way afresh, and one that has been built over starts again elsewhere.
static sl_status follow_edit(sl_bots *bots, const sl_scene *revision, sl_error *error) {
    for (size_t i = 0; i < bots->all.count; i++) {
        sl_walker *walker = &bots->all.items[i].walker;
        bool was_clear = false;
        bool is_clear = false;
        sl_streets_revise(bots->streets, bots->scene);
        SL_TRY(sl_streets_is_clear(bots->streets, walker->foot, &was_clear, error));
        sl_streets_revise(bots->streets, revision);
        SL_TRY(sl_streets_is_clear(bots->streets, walker->foot, &is_clear, error));
        if (was_clear && !is_clear) {
            SL_TRY(sl_walker_place(walker, bots->streets, sl_random_bits(&walker->random),
                                   walker->speed_m_per_s, error));
        } else {
            SL_TRY(sl_walker_look_ahead(walker, bots->streets, error));
        }
    }
    sl_scene_close(bots->scene);
    bots->scene = sl_scene_retain(revision);
    return SL_OK;
}

static sl_status move_bots(sl_bots *bots, sl_venue *venue, double now_ms, sl_error *error) {
    double seconds = sl_min((now_ms - bots->walked_ms) / 1e3, LONGEST_STEP_S);
    bots->walked_ms = now_ms;
    for (size_t i = 0; i < bots->all.count; i++) {
        bot *one = &bots->all.items[i];
        if (!one->entity) {
            SL_TRY(enter(one, i, venue, error));
        }
        SL_TRY(sl_walker_advance(&one->walker, bots->streets, seconds, error));
        const Sightline__Pose pose = sl_walker_pose(&one->walker);
        SL_TRY(sl_entity_set_pose(one->entity, &pose, now_ms, error));
    }
    return SL_OK;
}

void sl_bots_tick(void *context, sl_venue *venue, const sl_scene *scene, double now_ms) {
    sl_bots *bots = context;
    sl_error error;
    sl_status status = scene == bots->scene ? SL_OK : follow_edit(bots, scene, &error);
    if (status == SL_OK && move_bots(bots, venue, now_ms, &error) == SL_OK) {
        return;
    }
    fprintf(stderr, "sightline: warning: the bots have left: %s\n", error.message);
    for (size_t i = 0; i < bots->all.count && bots->all.items[i].entity; i++) {
        sl_entity_remove(bots->all.items[i].entity);
    }
    bots->all.count = 0;
}

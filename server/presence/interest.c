#include "presence/interest_state.h"

#include "base/error.h"
#include "region/settings.h"

enum {
    COVER_SWEEP_TICKS = 256,
    COVER_LIFE_TICKS = 1200
};

/// Leashes allow for the longest delay in the room. That rises with this much to spare and falls
/// slowly, as a rise can renew them all at once.
static const double DELAY_HEADROOM = 1.25;
static const double DELAY_DECAY = 0.998;

sl_status sl_interest_create(const sl_interest_options *options, sl_interest **interest,
                             sl_error *error) {
    sl_interest *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->lead_s = options->lead_s;
    made->hearing_m = options->hearing_m;
    made->tree = sl_tree_create();
    sl_status status =
        made->tree ? sl_probe_create(options->region, &made->probe, error) : SL_FAIL_MEMORY(error);
    if (status != SL_OK) {
        sl_interest_destroy(made);
        return status;
    }
    made->region = made->probe->options;
    *interest = made;
    return SL_OK;
}

void sl_interest_destroy(sl_interest *interest) {
    if (interest) {
        sl_probe_destroy(interest->probe);
        sl_tree_destroy(interest->tree);
        sl_covers_release(&interest->covers);
        sl_map_release(&interest->number_of_pair);
        SL_RELEASE(&interest->leashes);
        SL_RELEASE(&interest->pairs);
        SL_RELEASE(&interest->enclosure.pending);
        SL_RELEASE(&interest->nodes);
        SL_RELEASE(&interest->changes);
        free(interest);
    }
}

static void follow_delays(sl_interest *interest) {
    double longest_s = 0;
    for (size_t i = 0; i < interest->actor_count; i++) {
        const sl_actor *actor = &interest->actors[i];
        longest_s = sl_max(longest_s, actor->is_present ? actor->delay_s : 0);
    }
    interest->longest_delay_s *= DELAY_DECAY;
    if (longest_s > interest->longest_delay_s) {
        interest->longest_delay_s = DELAY_HEADROOM * longest_s;
    }
}

sl_status sl_interest_tick(sl_interest *interest, const sl_scene *scene, const sl_actor *actors,
                           size_t count, const sl_interest_news **news, sl_error *error) {
    sl_region_options settled;
    SL_TRY(sl_region_options_settle(scene, &interest->region, &settled, error));
    interest->tick++;
    interest->scene = scene;
    interest->floor_m = sl_scene_get_info(scene)->bounds.min.z;
    interest->actors = actors;
    interest->actor_count = count;
    interest->news = (sl_interest_news){0};
    interest->changes.count = interest->covers.wanted.count = 0;
    if (interest->tick % COVER_SWEEP_TICKS == 0 && interest->tick > COVER_LIFE_TICKS) {
        sl_covers_forget(&interest->covers, interest->tick - COVER_LIFE_TICKS);
    }
    follow_delays(interest);
    SL_TRY(sl_interest_survey(interest, error));
    SL_TRY(sl_interest_watch(interest, error));
    interest->news.changes = interest->changes.items;
    interest->news.change_count = interest->changes.count;
    interest->news.wanted = interest->covers.wanted.items;
    interest->news.wanted_count = interest->covers.wanted.count;
    interest->news.pairs_watched = interest->pairs.count;
    *news = &interest->news;
    return SL_OK;
}

void sl_interest_offer(sl_interest *interest, uint64_t cell_id, const sl_pvs *pvs) {
    sl_covers_learn(&interest->covers, cell_id, pvs);
}

/// The share of sightlines that meet a box goes with its girth on the map.
static double girth_m(sl_box box) {
    const sl_vec3 size = sl_box_size(box);
    return size.x + size.y;
}

/// Joins `box` to the one that this widens least, or keeps it apart if that is less and it can.
static void add_reopened(sl_reopened *all, sl_box box) {
    size_t best = all->count < SL_MOST_REOPENED_BOXES ? all->count : 0;
    double least_m = best == all->count ? girth_m(box) : INFINITY;
    for (size_t i = 0; i < all->count; i++) {
        const double growth_m = girth_m(sl_box_union(all->boxes[i], box)) - girth_m(all->boxes[i]);
        best = growth_m < least_m ? i : best;
        least_m = sl_min(growth_m, least_m);
    }
    all->boxes[best] = best < all->count ? sl_box_union(all->boxes[best], box) : box;
    all->count += best == all->count;
}

void sl_interest_reopen(sl_interest *interest, sl_box box) {
    add_reopened(&interest->reopened, box);
    sl_covers_forget(&interest->covers, UINT64_MAX);
}

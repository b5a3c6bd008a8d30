// Koltun's greedy choice: take the wall that hides the most of what is not hidden yet, until none
// hides anything more. What a wall hides is counted on a sample of the scene that thins out with
// distance. A wall is counted only when a cheap upper bound says that it might be the best.
#include "region/occluder_choice.h"

#include "base/error.h"
#include "geometry/convex.h"
#include "region/walk.h"

/// A branch becomes one sample once it is no wider than this share of its distance.
static const double SAMPLE_WIDTH_SHARE = 0.5;

enum {
    MOST_WALLS = 16,
    /// A wall is taken when no other can beat it by more than one part in this many.
    CLOSE_ENOUGH = 32,
    LARGE_BRANCH = 4096,
    SHARED_SAMPLES = 128,
};

typedef struct sampling {
    sl_occluder_chooser *chooser;
    const sl_scene *scene;
    const sl_horizon *horizon;
    sl_vec2 middle;
} sampling;

/// The top of an object in the middle. Large branches, which are far away, share a few objects
/// between them: reading one from each would bring in pages from all over the file.
static double usual_top(const sl_scene *scene, uint32_t first, uint32_t count) {
    uint32_t stride =
        count < LARGE_BRANCH ? 1 : sl_scene_get_info(scene)->object_count / SHARED_SAMPLES;
    return sl_scene_object_bounds(scene, (first + count / 2) / stride * stride).max.z;
}

static sl_walk_step sample_branch(void *context, const sl_branch *branch) {
    const sampling *s = context;
    sl_box box = branch->box;
    sl_vec2 place = {(box.min.x + box.max.x) / 2, (box.min.y + box.max.y) / 2};
    sl_vec2 offset = sl_vec2_sub(place, s->middle);
    double distance = sl_vec2_length(offset);
    uint32_t weight = branch->end - branch->first;
    if (weight > 1 && sl_max(box.max.x - box.min.x, box.max.y - box.min.y) >
                          SAMPLE_WIDTH_SHARE * sl_max(distance, s->horizon->radii[3])) {
        return SL_WALK_ENTER;
    }
    if (!isfinite(distance)) {
        return SL_WALK_SKIP;
    }
    double top = weight > 1 ? usual_top(s->scene, branch->first, weight) : box.max.z;
    sl_sample sample = {
        {place.x, place.y, top}, weight, (uint16_t)((int)sl_wedge_position(offset) % SL_WEDGES), 0};
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        sample.rings_passed =
            s->horizon->radii[ring] < distance ? (uint16_t)(ring + 1) : sample.rings_passed;
    }
    return SL_PUSH(&s->chooser->found, sample) ? SL_WALK_SKIP : SL_WALK_OUT_OF_MEMORY;
}

static bool sort_by_wedge(sl_occluder_chooser *chooser) {
    if (!SL_RESIZE(&chooser->samples, chooser->found.count)) {
        return false;
    }
    uint32_t next[SL_WEDGES + 1] = {0};
    for (size_t i = 0; i < chooser->found.count; i++) {
        next[chooser->found.items[i].wedge + 1]++;
    }
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        next[wedge + 1] += next[wedge];
    }
    for (size_t i = 0; i < chooser->found.count; i++) {
        chooser->samples.items[next[chooser->found.items[i].wedge]++] = chooser->found.items[i];
    }
    return true;
}

static void tally_samples(sl_occluder_chooser *chooser) {
    uint32_t by_rings_passed[SL_HORIZON_RINGS + 1] = {0};
    uint32_t at = 0;
    for (int wedge = 0; wedge <= SL_WEDGES; wedge++) {
        chooser->wedge_starts[wedge] = at;
        uint32_t outside = 0;
        for (int ring = SL_HORIZON_RINGS; ring-- > 0;) {
            outside += by_rings_passed[ring + 1];
            chooser->weight_before[wedge][ring] = outside;
        }
        for (; at < chooser->samples.count && chooser->samples.items[at].wedge == wedge; at++) {
            const sl_sample *sample = &chooser->samples.items[at];
            by_rings_passed[sample->rings_passed] += sample->weight;
        }
    }
}

static uint32_t weight_behind(const sl_occluder_chooser *chooser, const sl_candidate *candidate) {
    int end = candidate->first_wedge + candidate->wedge_count;
    int ring = candidate->ring;
    return chooser->weight_before[end % SL_WEDGES][ring] -
           chooser->weight_before[candidate->first_wedge][ring] +
           (end >= SL_WEDGES ? chooser->weight_before[SL_WEDGES][ring] : 0);
}

/// A wall's `sl_umbra`, in the form that is quickest to make and to test.
typedef struct wall_umbra {
    sl_half_plane sides[3];
    sl_vec2 roof_tilt; ///< The roof is z = `roof_base` + `roof_tilt` . position.
    double roof_base;
} wall_umbra;

static wall_umbra umbra_of(sl_wall wall, sl_box cell) {
    sl_vec2 from = {wall.from[0], wall.from[1]};
    sl_vec2 to = {wall.to[0], wall.to[1]};
    sl_half_plane behind = sl_half_plane_left_of(to, from);
    sl_convex eyes;
    sl_convex_set_box(&eyes, cell);
    sl_vec2 right_eye = eyes.corners[0];
    sl_vec2 left_eye = eyes.corners[0];
    double nearest = INFINITY;
    double farthest = 0;
    for (int i = 0; i < eyes.count; i++) {
        sl_vec2 eye = eyes.corners[i];
        nearest = sl_min(nearest, sl_half_plane_excess(behind, eye));
        farthest = sl_max(farthest, sl_half_plane_excess(behind, eye));
        if (sl_vec2_cross(sl_vec2_sub(from, right_eye), sl_vec2_sub(from, eye)) > 0) {
            right_eye = eye;
        }
        if (sl_vec2_cross(sl_vec2_sub(to, left_eye), sl_vec2_sub(to, eye)) < 0) {
            left_eye = eye;
        }
    }
    if (!(nearest > 0)) {
        return (wall_umbra){.roof_base = -INFINITY};
    }
    // The farthest eye sees best over a wall that is above it, and the nearest over one below.
    double rise = wall.top - cell.max.z;
    double slope = rise / (rise > 0 ? farthest : nearest);
    return (wall_umbra){
        {behind, sl_half_plane_left_of(right_eye, from), sl_half_plane_left_of(to, left_eye)},
        sl_vec2_scale(behind.normal, -slope),
        wall.top + slope * behind.limit};
}

static bool hides(const wall_umbra *umbra, const sl_sample *sample) {
    sl_vec2 place = sl_vec3_xy(sample->top);
    return (sl_half_plane_excess(umbra->sides[0], place) < 0) &
           (sl_half_plane_excess(umbra->sides[1], place) < 0) &
           (sl_half_plane_excess(umbra->sides[2], place) < 0) &
           (sample->top.z < umbra->roof_base + sl_vec2_dot(umbra->roof_tilt, place));
}

static uint32_t weight_hidden(const sl_occluder_chooser *chooser, const sl_candidate *candidate,
                              sl_box cell) {
    wall_umbra umbra = umbra_of(candidate->wall, cell);
    int end = candidate->first_wedge + candidate->wedge_count;
    const int spans[2][2] = {{candidate->first_wedge, end < SL_WEDGES ? end : SL_WEDGES},
                             {0, end < SL_WEDGES ? 0 : end - SL_WEDGES}};
    uint32_t weight = 0;
    for (int span = 0; span < 2; span++) {
        for (uint32_t i = chooser->wedge_starts[spans[span][0]];
             i < chooser->wedge_starts[spans[span][1]]; i++) {
            weight += hides(&umbra, &chooser->samples.items[i]) * chooser->samples.items[i].weight;
        }
    }
    return weight;
}

/// Tightens every bound, drops the walls that have nothing left to hide, and finds the likeliest.
static size_t update_bounds(sl_occluder_chooser *chooser) {
    sl_candidate *candidates = chooser->candidates.items;
    size_t kept = 0;
    size_t likeliest = 0;
    uint32_t most = 0;
    for (size_t i = 0; i < chooser->candidates.count; i++) {
        sl_candidate candidate = candidates[i];
        uint32_t behind = weight_behind(chooser, &candidate);
        candidate.most_hidden = behind < candidate.most_hidden ? behind : candidate.most_hidden;
        likeliest = candidate.most_hidden > most ? kept : likeliest;
        most = candidate.most_hidden > most ? candidate.most_hidden : most;
        candidates[kept] = candidate;
        kept += candidate.most_hidden > 0;
    }
    chooser->candidates.count = kept;
    return likeliest;
}

static const sl_candidate *find_best(sl_occluder_chooser *chooser, sl_box cell) {
    size_t likeliest = update_bounds(chooser);
    const sl_candidate *best = NULL;
    uint32_t to_beat = 0;
    for (size_t i = 0; i < chooser->candidates.count; i++) {
        sl_candidate *next = &chooser->candidates.items[i == 0           ? likeliest
                                                        : i == likeliest ? 0
                                                                         : i];
        if (next->most_hidden > to_beat) {
            next->most_hidden = weight_hidden(chooser, next, cell);
            if (next->most_hidden > (best ? best->most_hidden : 0)) {
                best = next;
                to_beat = best->most_hidden + best->most_hidden / CLOSE_ENOUGH;
            }
        }
    }
    return best;
}

static void remove_hidden(sl_occluder_chooser *chooser, sl_wall wall, sl_box cell) {
    wall_umbra umbra = umbra_of(wall, cell);
    size_t kept = 0;
    for (size_t i = 0; i < chooser->samples.count; i++) {
        sl_sample sample = chooser->samples.items[i];
        chooser->samples.items[kept] = sample;
        kept += !hides(&umbra, &sample);
    }
    chooser->samples.count = kept;
}

static sl_occluder occluder_of(sl_wall wall) {
    return (sl_occluder){{{wall.from[0], wall.from[1], wall.top},
                          {wall.to[0], wall.to[1], wall.top},
                          {wall.to[0], wall.to[1], -SL_ENDLESS_M},
                          {wall.from[0], wall.from[1], -SL_ENDLESS_M}}};
}

sl_status sl_choose_occluders(sl_occluder_chooser *chooser, const sl_scene *scene,
                              const sl_horizon *horizon, sl_occluder *occluders, size_t *count,
                              sl_error *error) {
    sampling s = {chooser, scene, horizon, sl_vec3_xy(sl_box_center(horizon->cell))};
    chooser->found.count = 0;
    SL_TRY(sl_walk_scene(scene, sample_branch, &s, error));
    if (!sort_by_wedge(chooser) || !sl_find_candidates(horizon, &chooser->candidates)) {
        return SL_FAIL_MEMORY(error);
    }
    for (*count = 0; *count < MOST_WALLS; ++*count) {
        tally_samples(chooser);
        const sl_candidate *best = find_best(chooser, horizon->cell);
        if (!best) {
            break;
        }
        occluders[*count] = occluder_of(best->wall);
        remove_hidden(chooser, best->wall, horizon->cell);
    }
    return SL_OK;
}

void sl_occluder_chooser_release(sl_occluder_chooser *chooser) {
    SL_RELEASE(&chooser->candidates);
    SL_RELEASE(&chooser->found);
    SL_RELEASE(&chooser->samples);
}

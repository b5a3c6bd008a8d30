#include "sampled/search.h"

#include "verify/eyes.h"
#include "verify/levels.h"
#include "verify/slits.h"

#include <string.h>
#include <xxhash.h>

/// A moved eye keeps this far from surfaces, beyond rounding.
static const double CLEARANCE_M = 0.005;
static const double FACE_MARGIN_M = 0.001;
/// Eyes are drawn from this share of the cell's size beyond each face.
static const double OVERSHOOT = 0.25;

enum {
    EYES_AN_OCTANT = 128,
    /// Enough in all to find the open corner of a cell that is almost all solid.
    TRIES_FOR_AN_EYE = 6,
    LEADS_COMPARED = 4,
};

/// The nearest eye to `point`. One on the cell's face would be in any wall or floor that lies
/// there, so it keeps just inside.
static sl_vec3 clamp_to_cell(const sl_search *search, sl_vec3 point) {
    sl_vec3 size = sl_box_size(search->query.bounds);
    sl_vec3 margin = {sl_min(FACE_MARGIN_M, size.x / 2), sl_min(FACE_MARGIN_M, size.y / 2),
                      sl_min(FACE_MARGIN_M, size.z / 2)};
    sl_box box = {sl_vec3_add(search->query.bounds.min, margin),
                  sl_vec3_sub(search->query.bounds.max, margin)};
    return sl_round_to_floats((sl_vec3){sl_clamp(point.x, box.min.x, box.max.x),
                                        sl_clamp(point.y, box.min.y, box.max.y),
                                        sl_clamp(point.z, box.min.z, box.max.z)});
}

/// A corner of the cell that a wall cuts off may see quite other things than the rest, however
/// small it is. Drawing from a larger box gathers eyes on faces, edges and corners.
static sl_vec3 draw_eye(sl_search *search) {
    sl_box cell = search->query.bounds;
    sl_box larger = {sl_vec3_lerp(cell.min, cell.max, -OVERSHOOT),
                     sl_vec3_lerp(cell.min, cell.max, 1 + OVERSHOOT)};
    return clamp_to_cell(search, sl_draw_point(larger, &search->random));
}

/// For when no eye is in the open.
static bool counts_every_eye(const sl_search *search, sl_eye_rule rule) {
    if (rule == SL_EYES_IN_FREE_SPACE) {
        // Outside a level there are only backs of faces to see, as in rock.
        return sl_sees_sky(search->tracer, sl_box_center(search->query.bounds));
    }
    // A whole cell inside a building shows what is there. A mere face of one shows nothing, or the
    // cells that share it would get the building's inside.
    sl_vec3 size = sl_box_size(search->query.bounds);
    return rule == SL_EYES_ANYWHERE || size.x * size.y * size.z > 0;
}

/// Says whether the search has any eye.
static bool find_eyes(sl_search *search) {
    sl_eye_rule rule = sl_eye_rule_for(search->tracer, SL_EYES_OF_SCENE);
    size_t wanted = EYES_AN_OCTANT * (size_t)__builtin_popcount(search->query.octants);
    size_t tries = rule == SL_EYES_ANYWHERE ? 0 : wanted * TRIES_FOR_AN_EYE;
    search->open_eyes.count = 0;
    for (; search->ok && tries > 0 && search->open_eyes.count < wanted; tries--) {
        sl_vec3 eye = draw_eye(search);
        if (sl_eye_counts(search->tracer, rule, eye, &search->ok)) {
            search->ok &= SL_PUSH(&search->open_eyes, eye);
        }
    }
    return search->open_eyes.count > 0 || counts_every_eye(search, rule);
}

static bool clear_leads(sl_search *search) {
    for (size_t i = 0; i < search->leads.count; i++) {
        search->lead_numbers.items[search->leads.items[i].object] = 0;
    }
    search->leads.count = 0;
    bool ok = true;
    size_t object_count = sl_scene_get_info(sl_tracer_scene(search->tracer))->object_count;
    while (ok && search->lead_numbers.count < object_count) {
        ok = SL_PUSH(&search->lead_numbers, 0);
    }
    return ok;
}

bool sl_search_begin(sl_search *search, const sl_tracer *tracer, const sl_query *query,
                     double smallest_gap_m, sl_marks *visible) {
    search->tracer = tracer;
    search->query = *query;
    search->smallest_gap_m = smallest_gap_m;
    search->visible = visible;
    search->random.state =
        XXH3_64bits_withSeed(&query->bounds, sizeof query->bounds, query->octants);
    search->rays = 0;
    search->finds = 0;
    search->candidates.count = 0;
    search->ok = clear_leads(search) &&
                 (!query->candidates || sl_marks_list(query->candidates, &search->candidates));
    return find_eyes(search);
}

void sl_search_release(sl_search *search) {
    SL_RELEASE(&search->open_eyes);
    SL_RELEASE(&search->candidates);
    SL_RELEASE(&search->leads);
    SL_RELEASE(&search->lead_numbers);
}

/// An object that shows only through a slit is not marked. It still gets a lead, since the slit
/// may widen.
static void note_hit(sl_search *search, sl_ray ray, double pivot_m, sl_hit hit) {
    sl_lead latest = {ray, hit.distance_m, pivot_m, hit.object, 0};
    uint32_t *number = &search->lead_numbers.items[hit.object];
    if (*number) {
        latest.wear = search->leads.items[*number - 1].wear + 1;
        search->leads.items[*number - 1] = latest;
    } else if (SL_PUSH(&search->leads, latest)) {
        *number = (uint32_t)search->leads.count;
    } else {
        search->ok = false;
    }
    if (!sl_is_marked(search->visible, hit.object) &&
        !sl_passes_slit(search->tracer, ray, hit.distance_m, search->smallest_gap_m)) {
        sl_mark(search->visible, hit.object);
        search->finds++;
    }
}

sl_hit sl_search_cast(sl_search *search, sl_ray ray, double pivot_m) {
    search->rays++;
    int octant = (ray.direction.x < 0) + 2 * (ray.direction.y < 0) + 4 * (ray.direction.z < 0);
    if (!(search->query.octants >> octant & 1)) {
        return (sl_hit){0};
    }
    sl_hit glass = sl_trace(search->tracer, ray, 0);
    sl_hit end = glass.is_opaque ? glass : sl_trace_opaque(search->tracer, ray);
    while (!glass.is_opaque && glass.distance_m <= end.distance_m) {
        note_hit(search, ray, pivot_m, glass);
        glass = sl_trace(search->tracer, ray, sl_beyond(glass));
    }
    if (isfinite(end.distance_m)) {
        note_hit(search, ray, pivot_m, end);
    }
    return end;
}

sl_vec3 sl_search_move_eye(sl_search *search, sl_vec3 eye, sl_vec3 goal) {
    sl_vec3 step = sl_vec3_sub(clamp_to_cell(search, goal), eye);
    sl_ray path = {eye, sl_unit(step)};
    double room_m = sl_room_along(search->tracer, path, sl_vec3_length(step), CLEARANCE_M);
    return sl_round_to_floats(sl_point_along(path, room_m));
}

sl_vec3 sl_search_any_eye(sl_search *search) {
    const sl_points *open = &search->open_eyes;
    return open->count > 0 ? open->items[sl_random_below(&search->random, (uint32_t)open->count)]
                           : draw_eye(search);
}

sl_lead sl_search_pick_lead(sl_search *search) {
    sl_lead *best = NULL;
    for (int i = 0; i < LEADS_COMPARED; i++) {
        sl_lead *lead =
            &search->leads.items[sl_random_below(&search->random, (uint32_t)search->leads.count)];
        best = !best || lead->wear < best->wear ? lead : best;
    }
    best->wear++;
    return *best;
}

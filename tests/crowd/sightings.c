#include "crowd/sightings.h"

#include "geometry/vector.h"
#include "scene/survey.h"
#include "support/files.h"
#include "verify/slits.h"

/// On the body's outline as the viewer sees it: across in radii, and up in heights.
static const sl_vec2 BODY_POINTS[] = {{0, 1},   {-1, 1},    {1, 1},   {-1, 0.5},
                                      {1, 0.5}, {-1, 0.03}, {1, 0.03}};

static bool reaches_body(const sl_tracer *tracer, sl_vec3 eye, sl_vec3 peer_eye, double slit_m) {
    sl_vec2 toward = sl_vec3_xy(sl_vec3_sub(peer_eye, eye));
    double apart_m = sl_vec2_length(toward);
    if (apart_m <= SL_WALKER_RADIUS_M) {
        return fabs(eye.z - peer_eye.z) < SL_WALKER_HEIGHT_M;
    }
    sl_vec2 across = sl_vec2_scale((sl_vec2){-toward.y, toward.x}, SL_WALKER_RADIUS_M / apart_m);
    for (size_t i = 0; i < SL_LENGTH(BODY_POINTS); i++) {
        sl_vec3 offset = {across.x * BODY_POINTS[i].x, across.y * BODY_POINTS[i].x,
                          SL_WALKER_HEIGHT_M * BODY_POINTS[i].y - SL_EYE_HEIGHT_M};
        sl_vec3 line = sl_vec3_sub(sl_vec3_add(peer_eye, offset), eye);
        double length_m = sl_vec3_length(line);
        sl_ray ray = {eye, sl_vec3_unit(line)};
        if (sl_trace_opaque(tracer, ray).distance_m > length_m &&
            !(slit_m > 0 && sl_passes_slit(tracer, ray, length_m, slit_m))) {
            return true;
        }
    }
    return false;
}

/// `was_shown` has a flag for each peer, from the viewer's last frame.
static void check_frame(const test_film *film, const sl_tracer *tracer, size_t frame, size_t viewer,
                        bool *was_shown, test_sightings *sum) {
    const sl_vec3 *eyes = film->eyes + frame * film->walkers;
    double slit_m = sl_scene_get_info(sl_tracer_scene(tracer))->smallest_gap_m;
    uint64_t missed_before = sum->missed_pairs;
    for (size_t peer = 0; peer < film->walkers; peer++) {
        if (peer == viewer) {
            continue;
        }
        bool is_told = test_film_knows(film, frame, viewer, peer);
        bool is_shown = reaches_body(tracer, eyes[viewer], eyes[peer], 0);
        if (is_shown && !is_told && !reaches_body(tracer, eyes[viewer], eyes[peer], slit_m)) {
            is_shown = false;
            sum->slit_pairs++;
        }
        sum->pairs++;
        sum->near_pairs += sl_vec3_length(sl_vec3_sub(eyes[peer], eyes[viewer])) <= TEST_RADIUS_M;
        sum->told_pairs += is_told;
        sum->shown_pairs += is_shown;
        sum->appearances += frame > 0 && is_shown && !was_shown[peer];
        sum->missed_pairs += is_shown && !is_told;
        was_shown[peer] = is_shown;
    }
    sum->frames++;
    sum->missed_frames += sum->missed_pairs > missed_before;
}

test_sightings test_check_film(const test_film *film, const sl_tracer *tracer, size_t viewers,
                               size_t frame_step) {
    test_sightings sum = {0};
    bool *was_shown = calloc(film->walkers, sizeof *was_shown);
    TEST_REQUIRE(was_shown, "out of memory");
    for (size_t viewer = 0; viewer < viewers && viewer < film->walkers; viewer++) {
        for (size_t frame = 0; frame < film->frames; frame += frame_step) {
            check_frame(film, tracer, frame, viewer, was_shown, &sum);
        }
    }
    free(was_shown);
    return sum;
}

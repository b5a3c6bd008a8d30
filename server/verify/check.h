/// Tests a cell's set and virtual occluders against rays.
#ifndef SL_SERVER_CHECK_H
#define SL_SERVER_CHECK_H

#include "verify/eyes.h"

#include <sightline/region.h>

/// What a solver claims of a cell.
typedef struct sl_claim {
    sl_box bounds;
    const uint32_t *objects;
    size_t object_count;
    const sl_occluder *occluders;
    size_t occluder_count;
    double smallest_gap_m;
    sl_eye_rule eyes; ///< Those that the claim is about.
} sl_claim;

typedef struct sl_check_options {
    uint64_t seed;
    uint64_t blind_rays; ///< From `sl_draw_ray` in a city, else `sl_draw_level_ray`.
    /// Half are aimed at objects that the set lacks. Half are small changes to rays that found
    /// something, which feel their way into the narrowest views.
    uint64_t guided_rays;
} sl_check_options;

typedef struct sl_verdict {
    uint64_t blind_misses; ///< Blind rays that met an object that the set lacks.
    size_t found_blind;    ///< Objects that blind rays found.
    size_t found;          ///< Objects that any ray found.
    sl_u32s missed;        ///< Those that the set lacks.
    size_t
        behind_slits; ///< Objects that the set lacks, found only through slits that may be closed.
    size_t occluder_faults; ///< Rays that reached a virtual occluder.
    sl_ray witness;         ///< The first ray that showed a fault.
    bool has_eyes;          ///< False if no eye in the cell counts.
} sl_verdict;

sl_claim sl_claim_of(const sl_pvs *pvs, double smallest_gap_m);

/// The ray baseline: from one of `eyes`, three times in four near the horizon, otherwise anywhere.
sl_ray sl_draw_ray(const sl_vec3 *eyes, size_t eye_count, sl_random *random);

/// The same where floors lie over floors: half near the horizon, and half anywhere.
sl_ray sl_draw_level_ray(const sl_vec3 *eyes, size_t eye_count, sl_random *random);

/// Release `verdict->missed` afterwards, whatever the status.
sl_status sl_check_claim(const sl_tracer *tracer, const sl_claim *claim,
                         const sl_check_options *options, sl_verdict *verdict, sl_error *error);

#endif

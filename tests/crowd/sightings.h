/// Checks a film against rays from each eye to seven points of each body.
#ifndef SL_TESTS_CROWD_SIGHTINGS_H
#define SL_TESTS_CROWD_SIGHTINGS_H

#include "crowd/film.h"
#include "verify/tracer.h"

/// A pair is one viewer and one peer in one frame.
typedef struct test_sightings {
    uint64_t frames; ///< Of one viewer each.
    uint64_t pairs;
    uint64_t near_pairs;  ///< Within `TEST_RADIUS_M`.
    uint64_t told_pairs;  ///< The viewer knew of the peer.
    uint64_t shown_pairs; ///< A ray reached the peer.
    uint64_t appearances; ///< Shown pairs that were hidden in the last frame checked.
    uint64_t missed_pairs;
    uint64_t missed_frames;
    /// Not told, and reached only through slits that the scene counts as closed. In no other count.
    uint64_t slit_pairs;
} test_sightings;

/// What a server with no visibility might use.
#define TEST_RADIUS_M 300.0

/// Checks the first `viewers` walkers, in one frame of every `frame_step`.
test_sightings test_check_film(const test_film *film, const sl_tracer *tracer, size_t viewers,
                               size_t frame_step);

#endif

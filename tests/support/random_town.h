#ifndef SL_TESTS_RANDOM_TOWN_H
#define SL_TESTS_RANDOM_TOWN_H

#include <stdint.h>

/// Writes a small town that is meant to catch a solver out, and returns the scene's path. By seed,
/// it has no ground, level ground, hills, or hills with holes and a ragged edge; row houses that
/// touch or nearly do; towers on podiums; and buildings that float, overlap, overhang, are made of
/// glass or lack a face. Odd seeds close no slits.
const char *test_random_town(uint64_t seed);

#endif

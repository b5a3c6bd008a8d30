/// Seeded scenes with none of the order that a solver might lean on.
#ifndef SL_TESTS_RANDOM_SOUP_H
#define SL_TESTS_RANDOM_SOUP_H

#include <stddef.h>
#include <stdint.h>

/// Writes a scene for the soup solver, and returns its path. It has walls with doors and slits, on
/// a grid and at any angle, boxes that run into each other, glass, slivers and loose triangles, all
/// in any winding. The seed also chooses the smallest gap, and how far it lies from the origin.
const char *test_write_random_soup(uint64_t seed, size_t thing_count);

#endif

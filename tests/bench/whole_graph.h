/// What an incremental sort is measured against: test every pair, by the sorter's own extents and
/// then by its own exact test, and find the components of that graph. Nothing is remembered.
#ifndef SL_TESTS_WHOLE_GRAPH_H
#define SL_TESTS_WHOLE_GRAPH_H

#include <sightline/layers.h>

typedef struct test_graph_sort {
    size_t pairs_tested; ///< Those that their extents did not rule out.
    size_t in_cycles;    ///< The objects in components of more than one.
} test_graph_sort;

test_graph_sort test_sort_whole_graph(sl_vec3 eye, const sl_placed_shape *objects, size_t count);

#endif

/// Holds a sorter's order against rays, and against the whole occlusion graph.
#ifndef SL_TESTS_ORDER_CHECK_H
#define SL_TESTS_ORDER_CHECK_H

#include "support/occlusion.h"

/// An order, body by body.
typedef struct test_ranking {
    const sl_order *order;
    sl_u32s sprites;
    sl_u32s layers;
} test_ranking;

/// Ends the test unless `order` has the form that sightline/layers.h promises.
test_ranking test_rank(const sl_order *order, const test_bodies *bodies);
void test_release_ranking(test_ranking *ranking);

/// Whether the order draws body `front` over body `back`, or leaves that to their sprite.
bool test_ranking_allows(const test_ranking *ranking, size_t front, size_t back);

/// Whether two labellings of the same bodies make the same groups.
bool test_same_groups(const sl_u32s *a, const sl_u32s *b);

typedef struct test_ray_tally {
    size_t rays;
    size_t telling; ///< They met two sprites, one clearly behind the other.
    size_t wrong;
} test_ray_tally;

/// One ray in four is blind, and the rest are aimed at each body in turn. Adds to `tally`.
void test_cast_at_order(const test_ranking *ranking, const test_outlines *outlines,
                        double contact_m, size_t ray_count, sl_random *random,
                        test_ray_tally *tally);

typedef struct test_graph_verdict {
    const char *fault; ///< NULL if there is none. It names bodies by their index.
    /// The sure arcs and the possible ones make the same groups, so the order's must equal them.
    /// Otherwise they must lie between the two.
    bool is_exact;
} test_graph_verdict;

/// Layers must be the graph's strongly connected components, in its order. Sprites must be what
/// comes of merging mutual pairs until none is left, and overlaps the arcs between them.
test_graph_verdict test_check_graph(const test_ranking *ranking, const test_outlines *outlines,
                                    double contact_m);

#endif

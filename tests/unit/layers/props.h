/// Hand-made bodies whose order can be worked out on paper. Ids count from 0.
#ifndef SL_TESTS_LAYERS_PROPS_H
#define SL_TESTS_LAYERS_PROPS_H

#include "support/bodies.h"

/// One body, of one box or several.
test_body *test_add_boxes(test_bodies *bodies, const sl_box *boxes, size_t count);
test_body *test_add_block(test_bodies *bodies, sl_box box);

/// A thin stick.
test_body *test_add_stick(test_bodies *bodies, sl_vec3 from, sl_vec3 to);

/// Three sticks about `middle`. From far above, each lies over the next and the last over the
/// first.
void test_add_ring(test_bodies *bodies, sl_vec3 middle);

#endif

/// Compares the picture of a cut with that of the whole scene, by depth.
#ifndef SL_TESTS_DEPTHS_H
#define SL_TESTS_DEPTHS_H

#include "support/item_buffer.h"

/// Each is a share of the pixels. A depth *matches* another if they differ by no more than
/// `error_px` pixels are wide at that depth.
typedef struct test_depth_faults {
    double unmatched;    ///< No pixel within `error_px` of it has a matching depth at full detail.
    double out_of_range; ///< Nor does its depth lie between any two of theirs.
    double changed;      ///< It does not match the same pixel, as when an edge has moved at all.
    double holes;        ///< It shows sky, and none of those pixels does.
    double stand_ins;    ///< It shows one.
} test_depth_faults;

test_depth_faults test_compare_depths(const sl_scene *scene, const sl_camera *camera,
                                      const uint32_t *cut, size_t count, int error_px);

#endif

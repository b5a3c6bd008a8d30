/// Kernels work on sixteen lanes at a time. Each is written once, against the operations in this
/// folder, and compiled for each instruction set.
#ifndef SL_LANES_LANES_H
#define SL_LANES_LANES_H

#include <stdint.h>

enum {
    SL_LANES = 16,
    SL_ALL_LANES = (1 << SL_LANES) - 1
};

typedef struct sl_lane_values {
    float lane[SL_LANES];
} sl_lane_values;

#endif

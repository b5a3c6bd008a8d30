/// The step that builds both of the sorter's trees: a kd split at a given count.
#ifndef SL_LAYERS_HALVE_H
#define SL_LAYERS_HALVE_H

#include <sightline/base.h>

typedef struct sl_kd_item {
    float middle[3];
    float size[3];
    uint32_t number;
} sl_kd_item;

/// The box's place is taken from `origin`, which keeps floats precise.
sl_kd_item sl_kd_item_of(sl_box box, sl_vec3 origin, uint32_t number);

/// Brings the `lower_count` items that are lowest along one axis to the front. The axis is the one
/// along which they lie farthest apart for their size, so that the two sides overlap least.
void sl_halve(sl_kd_item *items, size_t count, size_t lower_count);

#endif

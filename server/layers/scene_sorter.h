/// Sorts some of a scene's objects, and boxes among them.
#ifndef SL_SERVER_SCENE_SORTER_H
#define SL_SERVER_SCENE_SORTER_H

#include "base/array.h"
#include "layers/shapes.h"

typedef struct sl_numbered_box {
    uint32_t number; ///< Its id in the order. No object has it.
    sl_affine box;   ///< Where the unit cube goes.
} sl_numbered_box;

typedef SL_ARRAY(sl_numbered_box) sl_numbered_boxes;

/// Set the first two fields and zero the rest. One thread at a time may use it.
typedef struct sl_scene_sorter {
    const sl_scene *scene;
    sl_shape_cache *shapes;
    // What to sort.
    sl_u32s objects;
    sl_numbered_boxes boxes;

    sl_sorter *sorter;
    double contact_m; ///< That of `sorter`.
    sl_shape *cube;
    double shapes_ms; ///< The part of the last sort that went on finding and making shapes.
} sl_scene_sorter;

/// The order lasts until the next sort.
sl_status sl_scene_sorter_sort(sl_scene_sorter *sorter, sl_vec3 eye, double contact_m,
                               const sl_order **order, sl_error *error);
void sl_scene_sorter_release(sl_scene_sorter *sorter);

#endif

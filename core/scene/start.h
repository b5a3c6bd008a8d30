#ifndef SL_SCENE_START_H
#define SL_SCENE_START_H

#include "scene/builder.h"

enum {
    SL_START_HEADINGS = 48
};

/// Evenly spaced round a square. No trigonometry, whose last digit differs between C libraries.
sl_vec2 sl_start_heading(int number);

/// Picks where a visitor begins: in a street near the middle of the buildings, facing along it.
/// Where there is no street, outside the scene and facing it. `bounds` holds every object.
sl_status sl_find_start(const sl_builder *builder, sl_box bounds, sl_vec3 *eye, sl_vec3 *look,
                        sl_error *error);

#endif

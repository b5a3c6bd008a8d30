/// Tells what kind of place a scene is, and from that picks its solver and cells.
#ifndef SL_IMPORT_CHOICE_H
#define SL_IMPORT_CHOICE_H

#include "scene/builder.h"

typedef struct sl_scene_nature {
    bool is_city;       ///< What hides things in it stands solidly on the ground.
    bool is_indoors;    ///< It has floors of its own, and wants no ground.
    const char *reason; ///< Completes "chosen because".
} sl_scene_nature;

/// Call this before any ground is made. `is_map` says that an input is in a format for cities.
sl_status sl_find_nature(const sl_builder *builder, bool is_map, sl_scene_nature *nature,
                         sl_error *error);

/// Call this once ground is made. It is level under a model's lowest point if the bases of
/// buildings are not known, so one tunnel or cellar can leave them all in the air, where they hide
/// nothing from the city solver. Such a scene stops being a city.
void sl_review_nature(const sl_builder *builder, sl_scene_nature *nature);

/// The smallest cubes that the soup solver can afford for so much surface.
sl_status sl_choose_cube_size(const sl_builder *builder, bool is_indoors, double *size_m,
                              sl_error *error);

#endif

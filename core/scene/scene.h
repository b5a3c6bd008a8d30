/// The inside of an open scene, for the library's own use. Counts are checked when the file is
/// opened; indices and offsets inside records are not, so whoever follows one checks it first.
#ifndef SL_SCENE_SCENE_H
#define SL_SCENE_SCENE_H

#include "scene/file.h"
#include "scene/ground_grid.h"

#include <sightline/scene.h>

struct sl_scene {
    sl_mapped_file file;
    sl_scene_info info;
    const sl_summary_record *summary;
    const sl_object_record *objects;
    const sl_node *nodes;
    size_t node_count;
    char *path;
};

/// A sound tree over four billion objects is nine deep.
enum {
    SL_DEEPEST_NODE = 16
};

/// The node with this number, or NULL if it is not sound. A sound node's children come after it
/// and share out a range of the scene's objects.
const sl_node *sl_scene_node(const sl_scene *scene, uint32_t number);

/// A range that holds all the scene's ground over `area`.
sl_ground_range sl_scene_ground_over(const sl_scene *scene, sl_box area);

/// Reports a record that points outside its section.
sl_status sl_scene_fail_damaged(const sl_scene *scene, sl_error *error);

#endif

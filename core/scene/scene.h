/// The inside of an open scene, for the library's own use. Counts are checked when the file is
/// opened; indices and offsets inside records are not, so whoever follows one checks it first.
#ifndef SL_SCENE_SCENE_H
#define SL_SCENE_SCENE_H

#include "scene/file.h"
#include "scene/ground_grid.h"
#include "scene/overlay.h"

#include <sightline/scene.h>

struct sl_scene {
    sl_mapped_file file;
    sl_scene_info info;
    const sl_summary_record *summary;
    const sl_object_record *objects; ///< With the next, only the file's.
    const sl_node *nodes;
    size_t node_count; ///< The overlay's included.
    char *path;

    sl_scene *base;      ///< Owns the file and the path. Itself, or else referenced.
    sl_overlay *overlay; ///< NULL unless it is a revision.
    atomic_size_t references;
    atomic_bool is_checked; ///< In the base: the file has passed a check.
};

/// NULL unless an edit added the object. It may have been removed since.
static inline const sl_added_object *sl_scene_added_object(const sl_scene *scene, uint32_t object) {
    uint32_t first = scene->base->info.object_count;
    return object >= first && object < scene->info.object_count
               ? scene->overlay->objects.items[object - first]
               : NULL;
}

/// NULL unless `id` is that of a stand-in. Its fields are unchecked.
static inline const sl_stand_in_record *sl_scene_stand_in(const sl_scene *scene, uint32_t id) {
    const sl_stand_in_record *records = scene->file.sections[SL_SECTION_STAND_INS].records;
    uint32_t index = id - SL_FIRST_STAND_IN;
    return index < scene->info.stand_in_count ? &records[index] : NULL;
}

/// The record of any stand-in, or of any object below the count, even a removed one.
static inline const sl_object_record *sl_scene_record(const sl_scene *scene, uint32_t object) {
    if (object >= SL_FIRST_STAND_IN) {
        return &sl_scene_stand_in(scene, object)->object;
    }
    const sl_added_object *added = sl_scene_added_object(scene, object);
    return added ? &added->record : &scene->objects[object];
}

/// Any node below the count, unchecked. If there are more than the file's, the first of those is
/// the root of a second tree: see `sl_overlay`.
static inline const sl_node *sl_scene_node_at(const sl_scene *scene, uint32_t number) {
    size_t first = scene->base->node_count;
    return number < first ? &scene->nodes[number] : &scene->overlay->nodes.items[number - first];
}

/// A sound tree over four billion objects is nine deep.
enum {
    SL_DEEPEST_NODE = 16
};

/// The node with this number, or NULL if it is not sound. A sound node's children come after it
/// and share out a range of the scene's objects.
const sl_node *sl_scene_node(const sl_scene *scene, uint32_t number);

/// A range that holds all the scene's ground over `area`.
sl_ground_range sl_scene_ground_over(const sl_scene *scene, sl_box area);

/// Like `sl_scene_check`, but at once if the file has passed a check since it was opened. Fails
/// with `SL_ERROR_CANCELLED` once `interrupt`, which may be NULL, is true.
sl_status sl_scene_check_once(const sl_scene *scene, const atomic_bool *interrupt, sl_error *error);

/// Reports a record that points outside its section.
sl_status sl_scene_fail_damaged(const sl_scene *scene, sl_error *error);

#endif

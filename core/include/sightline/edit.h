/// Edits: add a model, move or remove a feature, undo.
///
/// An edit leaves its scene as it is and gives a **revision**: another `sl_scene`, which shares the
/// file's mapping and which every call takes. Close it with `sl_scene_close`, in any order. Any
/// thread may edit a scene that others are reading.
///
/// New objects, features, materials and textures are numbered on from the old ones, and a number
/// never changes its meaning. So the counts in `sl_scene_info` include what has been removed, and
/// a removed object reads like an unknown one. The bounds, the ground and the viewcells stay those
/// of the file.
///
/// The same edits of the same file give the same numbers, geometry and `id`, on any machine and in
/// any later version.
#ifndef SIGHTLINE_EDIT_H
#define SIGHTLINE_EDIT_H

#include <sightline/region.h>

/// Later versions may add values.
typedef enum sl_edit_kind {
    SL_EDIT_NONE = 0, ///< The scene is its file's.
    SL_EDIT_ADD = 1,
    SL_EDIT_MOVE = 2,
    SL_EDIT_REMOVE = 3,
    SL_EDIT_UNDO = 4,
} sl_edit_kind;

/// The edit that made a revision. Owned by the scene. Later versions may add fields at the end.
typedef struct sl_edit_info {
    uint32_t revision; ///< 0 for the file, and one more with each edit, an undo included.
    sl_edit_kind kind;
    uint32_t feature;  ///< The one that came, went or moved, or `SL_NO_FEATURE`.
    uint32_t undone;   ///< For an undo, the revision whose edit it took back. Otherwise 0.
    uint32_t undoable; ///< The revision whose edit an undo would take back now, or 0.
    sl_box cleared;    ///< Round what went. Its `min` is above its `max` if nothing did.
    sl_box filled;     ///< Likewise round what came.
} sl_edit_info;

/// Adds all of `model` as one new feature, with its colours and textures. `placement` takes the
/// model's scene coordinates to those of `scene`. `id` and `attributes`, the text of a JSON object,
/// may be NULL. All is copied, so `model` may be closed. Its ground, if any, comes as plain
/// objects.
///
/// Like the calls below, it sets `revision` to NULL on failure. It fails with `SL_ERROR_ARGUMENT`
/// on a map that is not finite or that flattens space, and with `SL_ERROR_LIMIT` if anything would
/// be over 1,000 km from the origin.
SL_API sl_status sl_scene_add_model(const sl_scene *scene, const sl_scene *model,
                                    sl_affine placement, const char *id, const char *attributes,
                                    sl_scene **revision, sl_error *error);

/// Applies `motion` to a feature where it stands. It keeps its number, and gets new objects.
/// Fails with `SL_ERROR_ARGUMENT` if the feature is unknown, has no objects, or holds ground.
SL_API sl_status sl_scene_move_feature(const sl_scene *scene, uint32_t feature, sl_affine motion,
                                       sl_scene **revision, sl_error *error);

/// Removes a feature's objects. Its id and attributes can still be read. Fails as a move does.
SL_API sl_status sl_scene_remove_feature(const sl_scene *scene, uint32_t feature,
                                         sl_scene **revision, sl_error *error);

/// Takes back the latest edit that still stands. What it removed returns under its old numbers.
/// Fails with `SL_ERROR_ARGUMENT` if there is none.
SL_API sl_status sl_scene_undo(const sl_scene *scene, sl_scene **revision, sl_error *error);

SL_API const sl_edit_info *sl_scene_get_edit(const sl_scene *scene);

/// Takes one more reference to any scene, for `sl_scene_close` to give back.
SL_API sl_scene *sl_scene_retain(const sl_scene *scene);

/// The scene as its file has it. It lasts as long as `scene`.
SL_API const sl_scene *sl_scene_base(const sl_scene *scene);

/// False for an object that is unknown or removed.
SL_API bool sl_scene_has_object(const sl_scene *scene, uint32_t object);

/// Finds the box round a feature's objects, by a look at every object. False if it has none.
SL_API bool sl_scene_feature_bounds(const sl_scene *scene, uint32_t feature, sl_box *bounds);

/// Whether `id`, from `sl_scene_info`, is that of `scene` or of one that edits turned into it.
SL_API bool sl_scene_descends_from(const sl_scene *scene, uint64_t id);

/// Whether a set and its occluders, found on the scene whose id is `found_on`, keep the guarantee
/// on `scene`. False unless `scene` descends from that one. It takes microseconds for each edit.
SL_API bool sl_pvs_holds_on(const sl_pvs *pvs, uint64_t found_on, const sl_scene *scene);

#endif

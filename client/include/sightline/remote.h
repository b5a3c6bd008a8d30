/// Queries and edits a server's scene through its HTTP API. It needs no `sl_client`.
///
/// Every call blocks until it is answered. One thread at a time may use a remote. What a call gives
/// is the remote's own and lasts until its next call, and later versions may add fields at the ends
/// of those structs. Text is UTF-8.
#ifndef SIGHTLINE_REMOTE_H
#define SIGHTLINE_REMOTE_H

#include <sightline/edit.h>

typedef struct sl_remote sl_remote;

typedef struct sl_remote_options {
    uint32_t size;
    double timeout_s; ///< For one try of one call. Zero means 600.
} sl_remote_options;

#define SL_REMOTE_OPTIONS_INIT                                                                     \
    { sizeof(sl_remote_options), 0.0 }

/// `url` is the server's `http://HOST:PORT`, or that of its websocket. `options` may be NULL.
/// Connecting begins with the first call.
SL_API sl_status sl_remote_create(const char *url, const sl_remote_options *options,
                                  sl_remote **remote, sl_error *error);
SL_API void sl_remote_destroy(sl_remote *remote);

/// The revision of which the last answer spoke, even if it was a refusal.
SL_API uint32_t sl_remote_revision(const sl_remote *remote);
/// Why the server refused the last call, such as "stale_revision". Empty if it did not.
SL_API const char *sl_remote_refusal(const sl_remote *remote);
/// The last answer, as JSON. Empty if none came.
SL_API const char *sl_remote_answer(const sl_remote *remote);

SL_API sl_status sl_remote_get_info(sl_remote *remote, const sl_scene_info **info, sl_error *error);

/// The objects that may be seen from the cell that holds `eye`, ascending. `cell` may be NULL.
SL_API sl_status sl_remote_find_pvs(sl_remote *remote, sl_vec3 eye, const uint32_t **objects,
                                    size_t *count, sl_box *cell, sl_error *error);

/// As `sl_probe_test`, for up to 4,096 pairs. After a failure, all of `may_see` is true.
SL_API sl_status sl_remote_test_sight(sl_remote *remote, const sl_box *from, const sl_box *to,
                                      size_t count, bool *may_see, sl_error *error);

typedef struct sl_remote_feature {
    uint32_t number;
    const char *id;
    const char *attributes; ///< The text of a JSON object.
    sl_box bounds;          ///< Zero if it has no objects.
    const uint32_t *objects;
    size_t object_count; ///< Zero once it has been removed.
} sl_remote_feature;

SL_API sl_status sl_remote_get_feature(sl_remote *remote, uint32_t number,
                                       const sl_remote_feature **feature, sl_error *error);
/// Gives `SL_NO_FEATURE` for an object that has none.
SL_API sl_status sl_remote_get_object_feature(sl_remote *remote, uint32_t object, uint32_t *number,
                                              sl_error *error);
/// Finds those that have a source id. `features` is an array of pointers.
SL_API sl_status sl_remote_find_id(sl_remote *remote, const char *id,
                                   const sl_remote_feature *const **features, size_t *count,
                                   sl_error *error);
/// Finds those whose bounds have their middle in `area`, seen from above, but no ground.
SL_API sl_status sl_remote_find_area(sl_remote *remote, sl_box area,
                                     const sl_remote_feature *const **features, size_t *count,
                                     sl_error *error);

/// An edit that the server has stored.
typedef struct sl_remote_edit {
    uint32_t revision;
    sl_edit_kind kind; ///< `SL_EDIT_NONE` for one that this version does not know.
    double time_s;     ///< Since the Unix epoch.
    const uint32_t *features;
    size_t feature_count;
    sl_box bounds;   ///< Round all that came or went.
    uint32_t undoes; ///< For an undo, the revision of the edit that it took back.
    /// These two are only for an edit that has just been asked for.
    const char *warnings; ///< Lines, on what was guessed, repaired or left out of a model.
    bool is_repeat;       ///< An earlier request with the key had made it.
} sl_remote_edit;

/// The first thousand edits with revisions above `after`. `edits` is an array of pointers.
SL_API sl_status sl_remote_list_edits(sl_remote *remote, uint32_t after,
                                      const sl_remote_edit *const **edits, size_t *count,
                                      sl_error *error);

/// The terms of any edit.
typedef struct sl_edit_terms {
    uint32_t size;
    const uint32_t *if_revision; ///< Unless it is NULL, edit only a scene at this revision.
    /// The same call with the same key edits only once. NULL takes a random one, which still makes
    /// the remote's own retries safe.
    const char *key;
} sl_edit_terms;

#define SL_EDIT_TERMS_INIT                                                                         \
    { sizeof(sl_edit_terms), NULL, NULL }

/// A model, and where it goes. Text and `at` may be NULL.
typedef struct sl_addition {
    uint32_t size;
    const void *file; ///< In any format that import reads, or a zip with the files that it names.
    size_t file_size;
    const sl_vec3 *at; ///< Where its foot goes. NULL leaves it where its coordinates say.
    bool by_origin;    ///< Its own 0, 0, 0 stands in for its foot: the middle of its underside.
    double heading_degrees; ///< Clockwise about its foot, seen from above.
    double scale;           ///< Metres in one unit. Zero takes the model's own.
    const char *up;         ///< "y" or "z". NULL takes the format's.
    const char *id;
    const char *attributes; ///< The text of a JSON object.
} sl_addition;

#define SL_ADDITION_INIT                                                                           \
    { sizeof(sl_addition), NULL, 0, NULL, false, 0.0, 0.0, NULL, NULL, NULL }

/// The features that an edit is of: all that any of the three ways finds.
typedef struct sl_targets {
    uint32_t size;
    const uint32_t *numbers;
    size_t number_count;
    const char *const *ids;
    size_t id_count;
    const sl_box *area; ///< As for `sl_remote_find_area`. May be NULL.
} sl_targets;

#define SL_TARGETS_INIT                                                                            \
    { sizeof(sl_targets), NULL, 0, NULL, 0, NULL }

/// Each of these returns once the edit is on the server's disk. `terms` and `edit` may be NULL.
/// A broken connection is tried again a few times. If a call fails with no refusal, the edit may
/// have been made all the same: repeat it with its key, or look at the list.
SL_API sl_status sl_remote_add(sl_remote *remote, const sl_addition *addition,
                               const sl_edit_terms *terms, const sl_remote_edit **edit,
                               sl_error *error);
/// Turns the targets clockwise about their foot, and moves them by `offset`.
SL_API sl_status sl_remote_move_by(sl_remote *remote, const sl_targets *targets, sl_vec3 offset,
                                   double turn_degrees, const sl_edit_terms *terms,
                                   const sl_remote_edit **edit, sl_error *error);
/// Likewise, but puts their foot at `foot`.
SL_API sl_status sl_remote_move_to(sl_remote *remote, const sl_targets *targets, sl_vec3 foot,
                                   double turn_degrees, const sl_edit_terms *terms,
                                   const sl_remote_edit **edit, sl_error *error);
SL_API sl_status sl_remote_remove(sl_remote *remote, const sl_targets *targets,
                                  const sl_edit_terms *terms, const sl_remote_edit **edit,
                                  sl_error *error);
/// Takes back the latest edit that still stands, whoever made it.
SL_API sl_status sl_remote_undo(sl_remote *remote, const sl_edit_terms *terms,
                                const sl_remote_edit **edit, sl_error *error);

#endif

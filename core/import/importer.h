/// What a format implements, and what it is given to work with.
#ifndef SL_IMPORT_IMPORTER_H
#define SL_IMPORT_IMPORTER_H

#include "import/crop.h"
#include "import/ground/cover.h"
#include "import/input/source.h"
#include "import/projection.h"
#include "import/triangulate.h"
#include "scene/builder.h"

/// One call of `sl_import`.
typedef struct sl_import_job {
    sl_import_options options;
    sl_report report;
    sl_builder *builder;
    sl_projection *projection;
    sl_triangulator *triangulator;
    struct sl_images *images; ///< NULL until there is one.
    sl_box bounds;            ///< Of the features so far.
    sl_bytes name;            ///< Text with a final NUL, or empty. So is `credit`.
    sl_bytes credit;
    sl_crop crop;
    sl_land_cover cover;
    bool has_map; ///< Whether an input is in a format that is only for cities.

    // The feature in hand. The builder learns of it with its first triangle.
    const char *feature_id;
    const char *feature_attributes;
    uint32_t feature;
    uint32_t objects_before;
    bool was_cropped;
} sl_import_job;

/// The start of an input, after any gzip.
typedef struct sl_head {
    const char *bytes;
    size_t size;
    uint64_t stored_size; ///< Of the whole input, before any gzip is undone.
    const char *text;     ///< The same, decoded. It ends at the first NUL.
    const char *json;     ///< The same, repaired as if it were JSON.
    bool is_whole;        ///< The input has no more than this.
} sl_head;

/// What a file is to the others in its folder or zip.
typedef enum sl_folder_role {
    SL_ROLE_ALONE,
    SL_ROLE_TILESET, ///< It stands for the tiles beside it, and for the tiles and tilesets below.
    SL_ROLE_TILE,
} sl_folder_role;

typedef struct sl_importer {
    const char *name;
    bool (*recognises)(const sl_head *head);
    /// Adds the input's features to the builder. An error names the place, but not the input.
    sl_status (*read)(sl_import_job *job, sl_source *source, sl_error *error);
    /// For a tileset: opens and closes the tilesets that it names, so that its home knows of them.
    sl_status (*touch_nested)(sl_source *source, sl_error *error);
    bool is_model; ///< Whether `--up` applies.
    sl_folder_role role;
} sl_importer;

extern const sl_importer sl_geojson_importer;
extern const sl_importer sl_cityjson_importer;
extern const sl_importer sl_gltf_importer;
extern const sl_importer sl_tileset_importer;
extern const sl_importer sl_tile_importer;
extern const sl_importer sl_citygml_importer;
extern const sl_importer sl_obj_importer;
extern const sl_importer sl_osm_xml_importer;
extern const sl_importer sl_osm_pbf_importer;
extern const sl_importer sl_fbx_importer;
extern const sl_importer sl_collada_importer;
extern const sl_importer sl_ifc_importer;
extern const sl_importer sl_ply_importer;
extern const sl_importer sl_stl_importer;

/// If no importer reads the input, fails with `SL_ERROR_UNSUPPORTED` and says what it is. `name` is
/// for the advice.
sl_status sl_find_importer(sl_source *source, const char *name, const sl_importer **importer,
                           sl_error *error);

/// Release the job whether or not this succeeds. It must not move.
sl_status sl_job_start(sl_import_job *job, const sl_import_options *options, sl_error *error);
void sl_job_release(sl_import_job *job);

/// Records an input's own name and credit line. Either may be NULL. The first name stands, and
/// different credits are joined.
sl_status sl_job_describe(sl_import_job *job, const char *name, const char *credit,
                          sl_error *error);

/// Whether anything in `bounds`, which `sl_project` has converted, may be inside `--bbox`.
static inline bool sl_job_wants(const sl_import_job *job, sl_box bounds) {
    return sl_crop_may_keep(&job->crop, bounds);
}

/// `attributes` is a JSON object. It and `id` may be NULL, and must last until the feature ends.
sl_status sl_job_begin_feature(sl_import_job *job, const char *id, const char *attributes,
                               sl_error *error);

/// Each crops its geometry to `--bbox` and gives it to the builder. A building's solids are found
/// call by call, so pass all its surfaces in one. Once part of a building is kept, the rest is.
sl_status sl_job_add_part(sl_import_job *job, sl_kind kind, const sl_source_mesh *mesh,
                          sl_error *error);
sl_status sl_job_add_extrusion(sl_import_job *job, sl_kind kind,
                               const sl_source_extrusion *extrusion, sl_error *error);

/// Counts the feature as read, cropped or skipped. Fails if it lies too far from the others to be
/// in one scene with them.
sl_status sl_job_end_feature(sl_import_job *job, sl_error *error);

/// Adds the triangulator's mesh as one feature, and counts it.
sl_status sl_job_add_mesh(sl_import_job *job, const char *id, const char *attributes, sl_kind kind,
                          int decimals, sl_error *error);

#endif

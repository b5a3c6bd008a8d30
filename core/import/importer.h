/// What a format implements, and what it is given to work with.
#ifndef SL_IMPORT_IMPORTER_H
#define SL_IMPORT_IMPORTER_H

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
} sl_import_job;

/// The start of an input, after any gzip.
typedef struct sl_head {
    const char *bytes;
    size_t size;
    const char *text; ///< The same, decoded. It ends at the first NUL.
    const char *json; ///< The same, repaired as if it were JSON.
} sl_head;

typedef struct sl_importer {
    const char *name;
    bool (*recognises)(const sl_head *head);
    /// Adds the input's features to the builder. An error names the place, but not the input.
    sl_status (*read)(sl_import_job *job, sl_source *source, sl_error *error);
} sl_importer;

extern const sl_importer sl_geojson_importer;
extern const sl_importer sl_cityjson_importer;
extern const sl_importer sl_obj_importer;

/// Fails with a message that says what the input is, if no importer reads it.
sl_status sl_find_importer(sl_source *source, const sl_importer **importer, sl_error *error);

/// Records an input's own name and credit line. Either may be NULL. The first name stands, and
/// different credits are joined.
sl_status sl_job_describe(sl_import_job *job, const char *name, const char *credit,
                          sl_error *error);

/// Counts a feature as read if the builder has gained objects, and otherwise as skipped.
/// Fails if it lies too far from the others to be in one scene with them.
sl_status sl_job_count_feature(sl_import_job *job, uint32_t objects_before, sl_error *error);

/// Adds the triangulator's mesh as one feature, and counts it.
sl_status sl_job_add_mesh(sl_import_job *job, const char *id, const char *attributes, sl_kind kind,
                          int decimals, sl_error *error);

#endif

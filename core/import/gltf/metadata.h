/// Which feature a vertex or an instance belongs to, and that feature's attributes:
/// EXT_mesh_features, EXT_instance_features and the property tables of EXT_structural_metadata.
#ifndef SL_IMPORT_GLTF_METADATA_H
#define SL_IMPORT_GLTF_METADATA_H

#include "import/gltf/document.h"

/// One set of feature ids.
typedef struct sl_gltf_id_set {
    char attribute[32]; ///< The attribute that holds them. Empty if they count up from 0.
    uint32_t null_id;   ///< Stands for no feature.
    uint32_t table;     ///< The property table in which they are rows, or `SL_GLTF_NONE`.
} sl_gltf_id_set;

/// Picks from an extension's sets the first that has a table, or else the first, of those that no
/// texture holds. Returns false if there is none.
bool sl_gltf_choose_ids(const sl_json *extension, sl_gltf_id_set *set);

typedef struct sl_gltf_column sl_gltf_column;

/// A zeroed one holds no tables.
typedef struct sl_gltf_metadata {
    sl_bytes schema_tape;
    SL_ARRAY(sl_gltf_column) columns;
    sl_u32s table_ends; ///< In `columns`.
    sl_map enum_names;  ///< From an enum and a value to its name.
} sl_gltf_metadata;

sl_status sl_gltf_read_metadata(sl_gltf *gltf, sl_gltf_metadata *metadata, sl_error *error);
void sl_gltf_metadata_release(sl_gltf_metadata *metadata);

/// Appends a row's values to the JSON object that `out` has begun.
sl_status sl_gltf_write_row(const sl_gltf_metadata *metadata, uint32_t table, uint32_t row,
                            sl_budget *budget, sl_bytes *out, sl_error *error);

/// Appends a key and its colon to the JSON object that `out` has begun, after any comma.
bool sl_write_key(sl_bytes *out, const char *key);

#endif

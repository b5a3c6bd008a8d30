/// A batch table as the attributes of features, with those that they inherit through
/// 3DTILES_batch_table_hierarchy.
#ifndef SL_IMPORT_TILES_BATCH_TABLE_H
#define SL_IMPORT_TILES_BATCH_TABLE_H

#include "import/tiles/tables.h"

typedef struct sl_batch_column sl_batch_column;
typedef struct sl_batch_class sl_batch_class;
typedef struct sl_batch_instance sl_batch_instance;

typedef struct sl_batch_table {
    const sl_tile_table *table;
    sl_budget *budget;
    SL_ARRAY(const sl_json *) cells; ///< Of the columns that are JSON arrays.
    SL_ARRAY(sl_batch_column) columns;
    SL_ARRAY(sl_batch_class) classes; ///< The table's own columns, then the hierarchy's classes.
    SL_ARRAY(sl_batch_instance) instances;
    sl_u32s parents;

    // Scratch for one feature.
    sl_u32s ancestors;
    sl_map seen_ancestors;
    sl_map seen_names;
} sl_batch_table;

/// Set `table` and `budget` first, and zero the rest. Release it whether or not this succeeds.
sl_status sl_batch_table_read(sl_batch_table *batch, uint32_t feature_count, sl_error *error);
void sl_batch_table_release(sl_batch_table *batch);

/// Appends a feature's values to the JSON object that `out` has begun. `batch` is an
/// `sl_batch_table`.
sl_status sl_batch_table_write(void *batch, uint32_t id, sl_bytes *out, sl_error *error);

#endif

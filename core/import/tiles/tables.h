/// The feature table and the batch table of a 3D Tiles 1.0 tile. Each is JSON and a binary body.
#ifndef SL_IMPORT_TILES_TABLES_H
#define SL_IMPORT_TILES_TABLES_H

#include "import/gltf/budget.h"
#include "import/gltf/values.h"

typedef struct sl_tile_table {
    sl_span text;
    sl_span body;
    sl_bytes tape;
    const sl_json *json; ///< NULL if the table is empty.
} sl_tile_table;

/// Parses `text`. Release `tape` whether or not this succeeds.
sl_status sl_table_parse(sl_tile_table *table, sl_error *error);

/// Binds the binary property `json`. `elements` comes with the count, and with the type that holds
/// where the property states none. It becomes absent if `json` is NULL.
sl_status sl_table_bind(const sl_tile_table *table, const sl_json *json, sl_elements *elements,
                        sl_error *error);

/// Reads a property of the whole tile, from JSON or binary. Leaves `numbers` if it is absent.
sl_status sl_table_global(const sl_tile_table *table, const char *name, sl_component component,
                          uint32_t width, double *numbers, sl_error *error);

#endif

/// The container of a scene file: a header, a table and checksummed sections.
#ifndef SL_SCENE_FILE_H
#define SL_SCENE_FILE_H

#include "scene/format.h"

#include <stdatomic.h>

typedef struct sl_section {
    const void *records;
    size_t record_size;
    size_t count;
} sl_section;

/// The items of an `SL_ARRAY`.
#define SL_SECTION_OF(array) ((sl_section){(array).items, sizeof *(array).items, (array).count})

typedef struct sl_mapped_file {
    const uint8_t *bytes;
    size_t size;
    int descriptor;                              ///< Open while `bytes` is mapped.
    sl_section sections[SL_SECTION_KNOWN_COUNT]; ///< Zeroed where the file has none.
} sl_mapped_file;

/// What a header holds as its `checksum`.
uint64_t sl_file_table_checksum(const sl_file_header *header, const sl_section_record *table);

/// Checks the header and that every section lies inside the file. Errors do not name the path.
sl_status sl_file_map(const char *path, sl_mapped_file *file, sl_error *error);
void sl_file_unmap(sl_mapped_file *file);

/// Tests every section's checksum. It reads past the mapping, so that the pages do not become the
/// process's. Fails with `SL_ERROR_CANCELLED` once `interrupt`, which may be NULL, is true.
sl_status sl_file_check(const sl_mapped_file *file, const atomic_bool *interrupt, sl_error *error);

#endif

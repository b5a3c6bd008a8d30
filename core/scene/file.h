/// The container of a scene file: a header, a table and checksummed sections.
#ifndef SL_SCENE_FILE_H
#define SL_SCENE_FILE_H

#include "base/spool.h"
#include "scene/format.h"

typedef struct sl_section {
    const void *records;
    size_t record_size;
    size_t count;
} sl_section;

typedef struct sl_mapped_file {
    const uint8_t *bytes;
    size_t size;
    sl_section sections[SL_SECTION_KNOWN_COUNT]; ///< Zeroed where the file has none.
} sl_mapped_file;

/// Writes one section of each known type, whole or not at all. The bytes of `SL_SECTION_IMAGES`,
/// which may not fit in memory, come from `images`.
sl_status sl_file_write(const char *path, const sl_section *sections, const sl_spool *images,
                        sl_error *error);

/// Checks the header and that every section lies inside the file. Errors do not name the path.
sl_status sl_file_map(const char *path, sl_mapped_file *file, sl_error *error);
void sl_file_unmap(sl_mapped_file *file);

/// Tests every section's checksum.
sl_status sl_file_check(const sl_mapped_file *file, sl_error *error);

#endif

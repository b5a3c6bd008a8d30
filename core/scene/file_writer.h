/// Writes a scene file a section at a time, so that a large one is never in memory whole.
#ifndef SL_SCENE_FILE_WRITER_H
#define SL_SCENE_FILE_WRITER_H

#include "base/output_file.h"
#include "base/spool.h"
#include "scene/file.h"

typedef struct sl_file_writer {
    sl_output_file file;
    sl_spool held; ///< All but the table, if the file is a pipe, which cannot be gone back in.
    sl_section_record table[SL_SECTION_KNOWN_COUNT]; ///< Zeroed for those not begun.
    sl_section_record *current;
    void *checksum_state;
    uint64_t size;
} sl_file_writer;

/// Discard the writer afterwards, whether or not any call fails.
sl_status sl_file_writer_open(sl_file_writer *writer, const char *path, sl_error *error);

/// Adds records to a section. Once another has begun, it can take no more.
sl_status sl_file_writer_append(sl_file_writer *writer, sl_section_type type, sl_section records,
                                sl_error *error);

/// Adds the bytes of a spool to a section.
sl_status sl_file_writer_pour(sl_file_writer *writer, sl_section_type type, const sl_spool *spool,
                              sl_error *error);

/// Takes from `sections` each known type that was not begun, and gives the file its name.
sl_status sl_file_writer_commit(sl_file_writer *writer, const sl_section *sections,
                                sl_error *error);

/// Leaves no trace of a file that was not committed. Safe on a zeroed struct.
void sl_file_writer_discard(sl_file_writer *writer);

#endif

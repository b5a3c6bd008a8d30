/// A PLY file's header, and its values one by one, whether text or binary.
#ifndef SL_IMPORT_PLY_FILE_H
#define SL_IMPORT_PLY_FILE_H

#include "import/input/text.h"

enum {
    SL_PLY_NAME_SIZE = 32
};

typedef struct sl_ply_type {
    uint8_t size; ///< In bytes.
    bool is_signed;
    bool is_real;
} sl_ply_type;

typedef struct sl_ply_property {
    char name[SL_PLY_NAME_SIZE];
    sl_ply_type type;
    sl_ply_type count_type; ///< Its size is 0 unless this is a list.
} sl_ply_property;

typedef struct sl_ply_element {
    char name[SL_PLY_NAME_SIZE];
    uint64_t count;
    size_t first_property;
    size_t property_count;
} sl_ply_element;

typedef struct sl_ply_file {
    SL_ARRAY(sl_ply_element) elements;
    SL_ARRAY(sl_ply_property) properties;
    SL_ARRAY(char *) images; ///< Named by "comment TextureFile".
    bool is_binary;
    bool big_endian;
    sl_text_reader text;
    char *words; ///< What is left of the line in hand.
    sl_bytes chunk;
    size_t chunk_used;
} sl_ply_file;

/// Reads the header into a zeroed file. Close it whether or not this succeeds.
sl_status sl_ply_open(sl_ply_file *file, sl_source *source, sl_error *error);
void sl_ply_close(sl_ply_file *file);

/// The value may be NaN.
sl_status sl_ply_read(sl_ply_file *file, sl_ply_type type, double *value, sl_error *error);

/// In text, fails if the record's line has values left over.
sl_status sl_ply_end_record(const sl_ply_file *file, sl_error *error);

/// Warns if text goes on after the records that the header counts.
sl_status sl_ply_finish(sl_ply_file *file, sl_error *error);

#endif

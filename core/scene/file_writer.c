#include "scene/file_writer.h"

#include "base/error.h"

#include <errno.h>
#include <string.h>
#include <xxhash.h>

static const size_t BLOCK_BYTES = 1 << 20;
static const size_t HEAD_BYTES =
    sizeof(sl_file_header) + SL_SECTION_KNOWN_COUNT * sizeof(sl_section_record);

static sl_status fail_to_write(const sl_file_writer *writer, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "%s: cannot write: %s", writer->file.path, strerror(errno));
}

static sl_status write_out(sl_file_writer *writer, const void *bytes, size_t size,
                           sl_error *error) {
    return size == 0 || fwrite(bytes, 1, size, writer->file.stream) == size
               ? SL_OK
               : fail_to_write(writer, error);
}

static sl_status extend(sl_file_writer *writer, const void *bytes, size_t size, sl_error *error) {
    writer->size += size;
    return writer->file.direct ? sl_spool_append(&writer->held, bytes, size, error)
                               : write_out(writer, bytes, size, error);
}

static sl_status seek(sl_file_writer *writer, size_t offset, sl_error *error) {
    return writer->file.direct || fseeko(writer->file.stream, (off_t)offset, SEEK_SET) == 0
               ? SL_OK
               : fail_to_write(writer, error);
}

sl_status sl_file_writer_open(sl_file_writer *writer, const char *path, sl_error *error) {
    *writer = (sl_file_writer){.checksum_state = XXH3_createState(), .size = HEAD_BYTES};
    if (!writer->checksum_state) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_output_file_open(&writer->file, path, error));
    return seek(writer, HEAD_BYTES, error);
}

static void end_section(sl_file_writer *writer) {
    if (writer->current) {
        writer->current->checksum = XXH3_64bits_digest(writer->checksum_state);
    }
}

static sl_status begin_section(sl_file_writer *writer, sl_section_type type, size_t record_size,
                               sl_error *error) {
    static const uint8_t PADDING[SL_SECTION_ALIGNMENT];
    end_section(writer);
    SL_TRY(extend(writer, PADDING, -writer->size % SL_SECTION_ALIGNMENT, error));
    writer->current = &writer->table[type];
    *writer->current = (sl_section_record){.type = (uint16_t)type,
                                           .flags = SL_SECTION_ESSENTIAL,
                                           .record_size = (uint32_t)record_size,
                                           .offset = writer->size};
    XXH3_64bits_reset(writer->checksum_state);
    return SL_OK;
}

sl_status sl_file_writer_append(sl_file_writer *writer, sl_section_type type, sl_section records,
                                sl_error *error) {
    if (writer->current != &writer->table[type]) {
        SL_TRY(begin_section(writer, type, records.record_size, error));
    }
    size_t size = records.record_size * records.count;
    writer->table[type].record_count += records.count;
    XXH3_64bits_update(writer->checksum_state, records.records, size);
    return extend(writer, records.records, size, error);
}

static sl_status read_block(const sl_spool *spool, uint64_t at, sl_bytes *block, sl_error *error) {
    size_t size = spool->size - at < BLOCK_BYTES ? spool->size - at : BLOCK_BYTES;
    return sl_spool_read(spool, at, size, block, error);
}

sl_status sl_file_writer_pour(sl_file_writer *writer, sl_section_type type, const sl_spool *spool,
                              sl_error *error) {
    sl_bytes block = {0};
    sl_status status = sl_file_writer_append(writer, type, (sl_section){NULL, 1, 0}, error);
    for (uint64_t at = 0; status == SL_OK && at < spool->size; at += block.count) {
        status = read_block(spool, at, &block, error);
        if (status == SL_OK) {
            status = sl_file_writer_append(writer, type, SL_SECTION_OF(block), error);
        }
    }
    SL_RELEASE(&block);
    return status;
}

static sl_status write_held(sl_file_writer *writer, sl_error *error) {
    sl_bytes block = {0};
    sl_status status = SL_OK;
    for (uint64_t at = 0; status == SL_OK && at < writer->held.size; at += block.count) {
        status = read_block(&writer->held, at, &block, error);
        status = status == SL_OK ? write_out(writer, block.items, block.count, error) : status;
    }
    SL_RELEASE(&block);
    return status;
}

sl_status sl_file_writer_commit(sl_file_writer *writer, const sl_section *sections,
                                sl_error *error) {
    for (int i = 0; i < SL_SECTION_KNOWN_COUNT; i++) {
        if (writer->table[i].record_size == 0) {
            SL_TRY(sl_file_writer_append(writer, (sl_section_type)i, sections[i], error));
        }
    }
    end_section(writer);
    sl_file_header header = {.version = SL_FILE_VERSION,
                             .section_count = SL_SECTION_KNOWN_COUNT,
                             .file_size = writer->size};
    memcpy(header.magic, SL_FILE_MAGIC, sizeof header.magic);
    header.checksum = sl_file_table_checksum(&header, writer->table);
    SL_TRY(seek(writer, 0, error));
    SL_TRY(write_out(writer, &header, sizeof header, error));
    SL_TRY(write_out(writer, writer->table, sizeof writer->table, error));
    SL_TRY(write_held(writer, error));
    return sl_output_file_commit(&writer->file, error);
}

void sl_file_writer_discard(sl_file_writer *writer) {
    sl_output_file_discard(&writer->file);
    sl_spool_release(&writer->held);
    XXH3_freeState(writer->checksum_state);
    writer->checksum_state = NULL;
}

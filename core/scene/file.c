#include "scene/file.h"

#include "base/error.h"
#include "base/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const size_t BLOCK_BYTES = 1 << 20;

static uint64_t align_up(uint64_t offset) {
    return (offset + SL_SECTION_ALIGNMENT - 1) / SL_SECTION_ALIGNMENT * SL_SECTION_ALIGNMENT;
}

static uint64_t table_checksum(const sl_file_header *header, const sl_section_record *table) {
    return XXH3_64bits_withSeed(table, header->section_count * sizeof *table, header->file_size);
}

/// Reads a spool through, for its checksum. Copies it to `out` too, unless that is NULL.
static sl_status pour(const sl_spool *spool, FILE *out, uint64_t *checksum, sl_error *error) {
    XXH3_state_t *state = XXH3_createState();
    sl_status status = state && XXH3_64bits_reset(state) == XXH_OK ? SL_OK : SL_FAIL_MEMORY(error);
    sl_bytes block = {0};
    for (uint64_t at = 0; status == SL_OK && at < spool->size; at += block.count) {
        size_t size = spool->size - at < BLOCK_BYTES ? spool->size - at : BLOCK_BYTES;
        status = sl_spool_read(spool, at, size, &block, error);
        if (status == SL_OK) {
            XXH3_64bits_update(state, block.items, size);
        }
        if (status == SL_OK && out) {
            fwrite(block.items, 1, size, out);
        }
    }
    *checksum = status == SL_OK ? XXH3_64bits_digest(state) : 0;
    XXH3_freeState(state);
    SL_RELEASE(&block);
    return status;
}

static sl_status write_bodies(FILE *out, const sl_section_record *table, const sl_section *sections,
                              const sl_spool *images, sl_error *error) {
    uint64_t written = sizeof(sl_file_header) + SL_SECTION_KNOWN_COUNT * sizeof *table;
    for (int i = 0; i < SL_SECTION_KNOWN_COUNT; i++) {
        static const uint8_t PADDING[SL_SECTION_ALIGNMENT];
        fwrite(PADDING, 1, table[i].offset - written, out);
        if (i == SL_SECTION_IMAGES) {
            SL_TRY(pour(images, out, &(uint64_t){0}, error));
        } else if (sections[i].count > 0) {
            fwrite(sections[i].records, sections[i].record_size, sections[i].count, out);
        }
        written = table[i].offset + sections[i].record_size * sections[i].count;
    }
    return SL_OK;
}

sl_status sl_file_write(const char *path, const sl_section *sections, const sl_spool *images,
                        sl_error *error) {
    sl_section_record table[SL_SECTION_KNOWN_COUNT];
    sl_file_header header = {.version = SL_FILE_VERSION,
                             .section_count = SL_SECTION_KNOWN_COUNT,
                             .file_size = sizeof header + sizeof table};
    memcpy(header.magic, SL_FILE_MAGIC, sizeof header.magic);
    for (int i = 0; i < SL_SECTION_KNOWN_COUNT; i++) {
        size_t size = sections[i].record_size * sections[i].count;
        table[i] = (sl_section_record){.type = (uint16_t)i,
                                       .flags = SL_SECTION_ESSENTIAL,
                                       .record_size = (uint32_t)sections[i].record_size,
                                       .offset = align_up(header.file_size),
                                       .record_count = sections[i].count};
        if (i == SL_SECTION_IMAGES) {
            SL_TRY(pour(images, NULL, &table[i].checksum, error));
        } else {
            table[i].checksum = XXH3_64bits(sections[i].records, size);
        }
        header.file_size = table[i].offset + size;
    }
    header.checksum = table_checksum(&header, table);

    sl_output_file file;
    SL_TRY(sl_output_file_open(&file, path, error));
    fwrite(&header, sizeof header, 1, file.stream);
    fwrite(table, sizeof table, 1, file.stream);
    sl_status status = write_bodies(file.stream, table, sections, images, error);
    if (status == SL_OK) {
        status = sl_output_file_commit(&file, error);
    }
    sl_output_file_discard(&file);
    return status;
}

static sl_status fail_not_a_scene(sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "this is not a Sightline scene; make one with 'sightline import'");
}

static sl_status map_bytes(int descriptor, sl_mapped_file *file, sl_error *error) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
        (size_t)status.st_size < sizeof(sl_file_header)) {
        return fail_not_a_scene(error);
    }
    void *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot map: %s", strerror(errno));
    }
    file->bytes = bytes;
    file->size = (size_t)status.st_size;
    return SL_OK;
}

static sl_status check_header(const sl_mapped_file *file, sl_error *error) {
    const sl_file_header *header = (const sl_file_header *)file->bytes;
    if (memcmp(header->magic, SL_FILE_MAGIC, sizeof header->magic) != 0) {
        return fail_not_a_scene(error);
    }
    if (header->version != SL_FILE_VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "the scene has format version %u and this Sightline reads %d; upgrade it",
                       header->version, SL_FILE_VERSION);
    }
    if (header->file_size != file->size) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the file has %zu bytes and should have %llu; copy or import it again",
                       file->size, (unsigned long long)header->file_size);
    }
    if (header->section_count > (file->size - sizeof *header) / sizeof(sl_section_record) ||
        header->checksum != table_checksum(header, (const sl_section_record *)(header + 1))) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the header is damaged; copy or import it again");
    }
    return SL_OK;
}

static sl_status find_sections(sl_mapped_file *file, sl_error *error) {
    const sl_file_header *header = (const sl_file_header *)file->bytes;
    const sl_section_record *table = (const sl_section_record *)(header + 1);
    for (uint32_t i = 0; i < header->section_count; i++) {
        const sl_section_record *entry = &table[i];
        if (entry->offset > file->size || entry->offset % SL_SECTION_ALIGNMENT != 0 ||
            entry->record_size == 0 ||
            entry->record_count > (file->size - entry->offset) / entry->record_size) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "section %u lies outside the file", entry->type);
        }
        if (entry->type < SL_SECTION_KNOWN_COUNT) {
            file->sections[entry->type] =
                (sl_section){file->bytes + entry->offset, entry->record_size, entry->record_count};
        } else if (entry->flags & SL_SECTION_ESSENTIAL) {
            return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "section %u needs a newer Sightline",
                           entry->type);
        }
    }
    return SL_OK;
}

sl_status sl_file_map(const char *path, sl_mapped_file *file, sl_error *error) {
    *file = (sl_mapped_file){0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot open: %s", strerror(errno));
    }
    sl_status status = map_bytes(descriptor, file, error);
    close(descriptor);
    if (status == SL_OK) {
        status = check_header(file, error);
    }
    if (status == SL_OK) {
        status = find_sections(file, error);
    }
    if (status != SL_OK) {
        sl_file_unmap(file);
    }
    return status;
}

void sl_file_unmap(sl_mapped_file *file) {
    if (file->bytes) {
        munmap((void *)file->bytes, file->size);
    }
    *file = (sl_mapped_file){0};
}

sl_status sl_file_check(const sl_mapped_file *file, sl_error *error) {
    const sl_file_header *header = (const sl_file_header *)file->bytes;
    const sl_section_record *table = (const sl_section_record *)(header + 1);
    for (uint32_t i = 0; i < header->section_count; i++) {
        const sl_section_record *entry = &table[i];
        size_t size = entry->record_size * entry->record_count;
        if (XXH3_64bits(file->bytes + entry->offset, size) != entry->checksum) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "section %u, at byte %llu, is damaged; copy or import the file again",
                           entry->type, (unsigned long long)entry->offset);
        }
    }
    return SL_OK;
}

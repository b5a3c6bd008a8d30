#include "scene/file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

/// Stays in the processor's cache between being read and being hashed.
static const size_t CHECKED_BLOCK_BYTES = 256 << 10;

uint64_t sl_file_table_checksum(const sl_file_header *header, const sl_section_record *table) {
    return XXH3_64bits_withSeed(table, header->section_count * sizeof *table, header->file_size);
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
    file->descriptor = descriptor;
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
        header->checksum !=
            sl_file_table_checksum(header, (const sl_section_record *)(header + 1))) {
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
    if (status != SL_OK) {
        close(descriptor);
        return status;
    }
    status = check_header(file, error);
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
        close(file->descriptor);
    }
    *file = (sl_mapped_file){0};
}

typedef struct checker {
    int descriptor;
    const atomic_bool *interrupt;
    XXH3_state_t *state;
    uint8_t *block;
} checker;

static sl_status check_section(const checker *c, const sl_section_record *entry, sl_error *error) {
    XXH3_64bits_reset(c->state);
    uint64_t end = entry->offset + entry->record_size * entry->record_count;
    ssize_t got = 1;
    for (uint64_t at = entry->offset; at < end && got > 0; at += (uint64_t)got) {
        if (c->interrupt && *c->interrupt) {
            return SL_FAIL(error, SL_ERROR_CANCELLED, "the check was stopped");
        }
        size_t size = end - at < CHECKED_BLOCK_BYTES ? end - at : CHECKED_BLOCK_BYTES;
        got = TEMP_FAILURE_RETRY(pread(c->descriptor, c->block, size, (off_t)at));
        if (got < 0) {
            return SL_FAIL(error, SL_ERROR_IO, "cannot read: %s", strerror(errno));
        }
        XXH3_64bits_update(c->state, c->block, (size_t)got);
    }
    if (XXH3_64bits_digest(c->state) != entry->checksum) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "section %u, at byte %llu, is damaged; copy or import the file again",
                       entry->type, (unsigned long long)entry->offset);
    }
    return SL_OK;
}

sl_status sl_file_check(const sl_mapped_file *file, const atomic_bool *interrupt, sl_error *error) {
    const sl_file_header *header = (const sl_file_header *)file->bytes;
    const sl_section_record *table = (const sl_section_record *)(header + 1);
    const checker c = {file->descriptor, interrupt, XXH3_createState(),
                       malloc(CHECKED_BLOCK_BYTES)};
    sl_status status = c.state && c.block ? SL_OK : SL_FAIL_MEMORY(error);
    for (uint32_t i = 0; status == SL_OK && i < header->section_count; i++) {
        status = check_section(&c, &table[i], error);
    }
    XXH3_freeState(c.state);
    free(c.block);
    return status;
}

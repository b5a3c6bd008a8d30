#include "import/input/archive.h"

#include "import/input/files.h"

#include <limits.h>
#include <unistd.h>
#include <zip.h>

enum {
    BUFFER_SIZE = 64 * 1024
};

bool sl_is_archive(const void *head, size_t size) {
    return size >= 4 && (memcmp(head, "PK\x03\x04", 4) == 0 || memcmp(head, "PK\x05\x06", 4) == 0);
}

static sl_status fail_zip(zip_error_t *fault, sl_error *error) {
    switch (zip_error_code_zip(fault)) {
    case ZIP_ER_MEMORY:
        return SL_FAIL_MEMORY(error);
    case ZIP_ER_NOPASSWD:
    case ZIP_ER_ENCRNOTSUPP:
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "the zip has a password; unpack it first");
    case ZIP_ER_COMPNOTSUPP:
    case ZIP_ER_MULTIDISK:
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "the zip is split, or not packed with deflate; unpack it first");
    default:
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the zip is damaged or cut short (%s); get the file again",
                       zip_error_strerror(fault));
    }
}

static sl_status list_members(sl_archive *archive, sl_error *error) {
    zip_uint64_t count = (zip_uint64_t)zip_get_num_entries(archive->zip, 0);
    for (zip_uint64_t i = 0; i < count; i++) {
        zip_stat_t facts;
        if (zip_stat_index(archive->zip, i, 0, &facts) != 0) {
            return fail_zip(zip_get_error(archive->zip), error);
        }
        // Windows tools write backslashes, and some others start every name with "./".
        char path[PATH_MAX];
        snprintf(path, sizeof path, "/%s", facts.name + (strncmp(facts.name, "./", 2) ? 0 : 2));
        for (char *slash = path; (slash = strchr(slash, '\\'));) {
            *slash = '/';
        }
        if (!sl_listing_add(&archive->members, path + (path[1] == '/'))) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_check_expansion(archive->packed_size, facts.size, error));
        archive->unpacked_size += facts.size;
        SL_TRY(sl_check_expansion(archive->packed_size, archive->unpacked_size, error));
    }
    return SL_OK;
}

sl_status sl_archive_open(sl_archive *archive, sl_source *source, sl_error *error) {
    *archive = (sl_archive){.packed_size = source->stored_size};
    int descriptor = -1;
    SL_TRY(sl_source_open_unpacked(source, &descriptor, error));
    int code = 0;
    archive->zip = zip_fdopen(descriptor, 0, &code);
    if (archive->zip) {
        return list_members(archive, error);
    }
    close(descriptor);
    zip_error_t fault;
    zip_error_init_with_code(&fault, code);
    sl_status status = fail_zip(&fault, error);
    zip_error_fini(&fault);
    return status;
}

void sl_archive_close(sl_archive *archive) {
    if (archive->zip) {
        zip_discard(archive->zip);
    }
    sl_listing_release(&archive->members);
    *archive = (sl_archive){0};
}

/// Reading on to the end is what makes libzip test the checksum.
static sl_status copy_member(zip_file_t *file, uint64_t size, FILE *out, sl_report *report,
                             sl_error *error) {
    char buffer[BUFFER_SIZE];
    for (uint64_t copied = 0;;) {
        zip_int64_t got = zip_fread(file, buffer, sizeof buffer);
        if (got <= 0) {
            return got == 0 ? SL_OK : fail_zip(zip_file_get_error(file), error);
        }
        copied += (uint64_t)got;
        if (copied > size) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "it is larger than the zip says");
        }
        SL_TRY(sl_write_temporary(out, buffer, (size_t)got, error));
        SL_TRY(sl_report_progress(report, copied, size, error));
    }
    return SL_OK;
}

sl_status sl_archive_extract(sl_archive *archive, size_t member, FILE *out, sl_report *report,
                             sl_error *error) {
    zip_stat_t facts;
    zip_file_t *file = zip_stat_index(archive->zip, member, 0, &facts) == 0
                           ? zip_fopen_index(archive->zip, member, 0)
                           : NULL;
    if (!file) {
        return fail_zip(zip_get_error(archive->zip), error);
    }
    sl_status status = copy_member(file, facts.size, out, report, error);
    zip_fclose(file);
    return status;
}

#include "import/input/source.h"

#include "import/input/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    BUFFER_SIZE = 64 * 1024,
    GZIP_MARK_SIZE = 4,
    /// City data packs about 20 to 1, and deflate can reach 1,000 to 1.
    MOST_EXPANSION = 250,
    /// Below this, anything is harmless.
    FREE_EXPANSION_MB = 64,
};

sl_source sl_source_in_memory(const void *bytes, size_t size) {
    return (sl_source){.memory = bytes, .stored_size = size};
}

/// The caller closes `file` unless it is NULL.
static sl_status unpack(sl_source *source, FILE **file, sl_error *error) {
    SL_TRY(sl_source_rewind(source, error));
    SL_TRY(sl_open_temporary(file, error));
    uint8_t buffer[BUFFER_SIZE];
    for (size_t got = sizeof buffer; got == sizeof buffer;) {
        SL_TRY(sl_source_read(source, buffer, sizeof buffer, &got, error));
        SL_TRY(sl_write_temporary(*file, buffer, got, error));
    }
    return SL_OK;
}

/// A buffer of numbers can start with gzip's two bytes, so its method and flags must fit too.
static bool is_gzip(const uint8_t head[GZIP_MARK_SIZE]) {
    return head[0] == 0x1f && head[1] == 0x8b && head[2] == Z_DEFLATED && head[3] < 0x20;
}

static sl_status attach_once(sl_source *source, FILE *file, sl_error *error) {
    struct stat facts;
    uint8_t head[GZIP_MARK_SIZE] = {0};
    if (fflush(file) != 0 || lseek(fileno(file), 0, SEEK_SET) != 0 ||
        fstat(fileno(file), &facts) != 0 || pread(fileno(file), head, sizeof head, 0) < 0) {
        return sl_fail_system("read it", error);
    }
    source->stored_size = (uint64_t)facts.st_size;
    source->position = 0;
    source->descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    source->has_descriptor = source->descriptor >= 0;
    if (!source->has_descriptor || !is_gzip(head)) {
        return source->has_descriptor ? SL_OK : sl_fail_system("open it", error);
    }
    source->gzip = gzdopen(source->descriptor, "rb");
    return source->gzip && gzbuffer(source->gzip, BUFFER_SIZE) == 0 ? SL_OK : SL_FAIL_MEMORY(error);
}

static void detach(sl_source *source) {
    if (source->gzip) {
        gzclose_r(source->gzip);
    } else if (source->has_descriptor) {
        close(source->descriptor);
    }
    source->gzip = NULL;
    source->has_descriptor = false;
}

sl_status sl_source_attach(sl_source *source, FILE *file, sl_error *error) {
    SL_TRY(attach_once(source, file, error));
    uint8_t head[GZIP_MARK_SIZE];
    if (!source->gzip || gzread(source->gzip, head, sizeof head) != sizeof head || !is_gzip(head)) {
        return sl_source_rewind(source, error);
    }
    // A server has compressed what was compressed already.
    uint64_t stored_size = source->stored_size;
    FILE *inner = NULL;
    sl_status status = unpack(source, &inner, error);
    detach(source);
    if (status == SL_OK) {
        status = attach_once(source, inner, error);
        source->stored_size = stored_size;
    }
    if (inner) {
        fclose(inner);
    }
    return status;
}

void sl_source_close(sl_source *source) {
    detach(source);
    free(source->location);
    SL_RELEASE(&source->owned_memory);
    *source = (sl_source){0};
}

sl_status sl_source_rewind(sl_source *source, sl_error *error) {
    source->position = 0;
    if (!source->gzip) {
        return SL_OK;
    }
    gzclearerr(source->gzip);
    return gzrewind(source->gzip) == 0 ? SL_OK : sl_fail_system("read it", error);
}

sl_status sl_check_expansion(uint64_t packed, uint64_t unpacked, sl_error *error) {
    if (unpacked > (uint64_t)FREE_EXPANSION_MB << 20 && unpacked / MOST_EXPANSION > packed) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "it unpacks to over %d times its size; if you trust it, unpack it first",
                       MOST_EXPANSION);
    }
    return SL_OK;
}

static size_t read_memory(sl_source *source, uint8_t *bytes, size_t wanted) {
    size_t left = source->stored_size - source->position;
    size_t count = wanted < left ? wanted : left;
    if (count > 0) {
        memcpy(bytes, source->memory + source->position, count);
    }
    source->position += count;
    return count;
}

static sl_status read_plain(sl_source *source, uint8_t *bytes, size_t wanted, size_t *got,
                            sl_error *error) {
    *got = 0;
    for (ssize_t count = 1; count != 0 && *got < wanted;) {
        count = pread(source->descriptor, bytes + *got, wanted - *got, (off_t)source->position);
        if (count < 0) {
            return sl_fail_system("read it", error);
        }
        *got += (size_t)count;
        source->position += (uint64_t)count;
    }
    return sl_report_progress(source->report, source->position, source->stored_size, error);
}

static sl_status read_gzip(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                           sl_error *error) {
    int count = gzread(source->gzip, bytes, wanted);
    int fault = Z_OK;
    gzerror(source->gzip, &fault);
    if (fault == Z_ERRNO) {
        return sl_fail_system("read it", error);
    }
    if (fault == Z_MEM_ERROR) {
        return SL_FAIL_MEMORY(error);
    }
    uint64_t offset = (uint64_t)gzoffset(source->gzip);
    if (fault != Z_OK || count < 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "byte %llu: the gzip data %s; get the file again",
                       (unsigned long long)offset,
                       fault == Z_BUF_ERROR ? "ends too soon" : "is damaged");
    }
    *got = (size_t)count;
    source->position += *got;
    offset = offset < source->stored_size ? offset : source->stored_size;
    SL_TRY(sl_check_expansion(offset, source->position, error));
    return sl_report_progress(source->report, offset, source->stored_size, error);
}

sl_status sl_source_read(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                         sl_error *error) {
    if (!source->has_descriptor) {
        *got = read_memory(source, bytes, wanted);
        return SL_OK;
    }
    return source->gzip ? read_gzip(source, bytes, wanted, got, error)
                        : read_plain(source, bytes, wanted, got, error);
}

sl_status sl_source_read_all(sl_source *source, sl_bytes *bytes, sl_error *error) {
    SL_TRY(sl_source_rewind(source, error));
    bytes->count = 0;
    for (size_t got = BUFFER_SIZE; got == BUFFER_SIZE; bytes->count += got) {
        if (bytes->count > UINT32_MAX || source->stored_size > UINT32_MAX) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "a file in this format may be 4 GB at most");
        }
        if (!SL_RESERVE(bytes, bytes->count + BUFFER_SIZE)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_source_read(source, bytes->items + bytes->count, BUFFER_SIZE, &got, error));
    }
    bytes->items[bytes->count] = 0;
    return SL_OK;
}

sl_status sl_source_open_unpacked(sl_source *source, int *descriptor, sl_error *error) {
    FILE *copy = NULL;
    sl_status status =
        source->has_descriptor && !source->gzip ? SL_OK : unpack(source, &copy, error);
    if (status == SL_OK) {
        bool flushed = !copy || fflush(copy) == 0;
        *descriptor =
            flushed ? fcntl(copy ? fileno(copy) : source->descriptor, F_DUPFD_CLOEXEC, 0) : -1;
        status = *descriptor < 0 ? sl_fail_system("open it", error) : SL_OK;
    }
    if (copy) {
        fclose(copy);
    }
    return status;
}

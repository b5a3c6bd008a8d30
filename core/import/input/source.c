#include "import/input/source.h"

#include "import/input/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    BUFFER_SIZE = 64 * 1024,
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

/// zlib passes on what is not gzip unchanged.
static sl_status attach_once(sl_source *source, FILE *file, sl_error *error) {
    struct stat facts;
    if (fflush(file) != 0 || lseek(fileno(file), 0, SEEK_SET) != 0 ||
        fstat(fileno(file), &facts) != 0) {
        return sl_fail_system("read it", error);
    }
    source->stored_size = (uint64_t)facts.st_size;
    int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        return sl_fail_system("open it", error);
    }
    source->file = gzdopen(descriptor, "rb");
    if (!source->file) {
        close(descriptor);
        return SL_FAIL_MEMORY(error);
    }
    source->descriptor = descriptor;
    gzbuffer(source->file, BUFFER_SIZE);
    return SL_OK;
}

sl_status sl_source_attach(sl_source *source, FILE *file, sl_error *error) {
    static const uint8_t GZIP[] = {0x1f, 0x8b, 0x08};
    SL_TRY(attach_once(source, file, error));
    uint8_t head[sizeof GZIP];
    if (gzdirect(source->file) || gzread(source->file, head, sizeof head) != sizeof head ||
        memcmp(head, GZIP, sizeof head) != 0) {
        return sl_source_rewind(source, error);
    }
    // A server has compressed what was compressed already.
    uint64_t stored_size = source->stored_size;
    FILE *inner = NULL;
    sl_status status = unpack(source, &inner, error);
    gzclose_r(source->file);
    source->file = NULL;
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
    if (source->file) {
        gzclose_r(source->file);
    }
    free(source->location);
    SL_RELEASE(&source->owned_memory);
    *source = (sl_source){0};
}

sl_status sl_source_rewind(sl_source *source, sl_error *error) {
    source->position = 0;
    if (!source->file) {
        return SL_OK;
    }
    gzclearerr(source->file);
    return gzrewind(source->file) == 0 ? SL_OK : sl_fail_system("read it", error);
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

sl_status sl_source_read(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                         sl_error *error) {
    if (!source->file) {
        *got = read_memory(source, bytes, wanted);
        return SL_OK;
    }
    int count = gzread(source->file, bytes, wanted);
    int fault = Z_OK;
    gzerror(source->file, &fault);
    if (fault == Z_ERRNO) {
        return sl_fail_system("read it", error);
    }
    if (fault == Z_MEM_ERROR) {
        return SL_FAIL_MEMORY(error);
    }
    uint64_t offset = (uint64_t)gzoffset(source->file);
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
        source->file && gzdirect(source->file) ? SL_OK : unpack(source, &copy, error);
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

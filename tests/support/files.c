#include "support/files.h"

#include "base/array.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    OPEN_FOLDER_LIMIT = 16
};

static SL_ARRAY(void *) kept;
static const char *scratch_folder;
static pid_t scratch_owner;

void test_abort(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

static void *keep(void *memory) {
    TEST_REQUIRE(memory && SL_PUSH(&kept, memory), "out of memory");
    return memory;
}

const char *test_format(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return keep(length < 0 ? NULL : text);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

static void remove_scratch_folder(void) {
    if (getpid() == scratch_owner) {
        nftw(scratch_folder, remove_entry, OPEN_FOLDER_LIMIT, FTW_DEPTH | FTW_PHYS);
    }
}

const char *test_path(const char *name) {
    if (!scratch_folder) {
        const char *parent = getenv("TMPDIR");
        scratch_folder =
            mkdtemp((char *)test_format("%s/sightline-XXXXXX", parent ? parent : "/tmp"));
        TEST_REQUIRE(scratch_folder, "cannot make a scratch folder");
        scratch_owner = getpid();
        atexit(remove_scratch_folder);
    }
    return test_format("%s/%s", scratch_folder, name);
}

const char *test_write_file(const char *name, const void *bytes, size_t size) {
    const char *path = test_path(name);
    FILE *file = fopen(path, "wb");
    TEST_REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0,
                 "cannot write %s", path);
    return path;
}

const char *test_write_text(const char *name, const char *text) {
    return test_write_file(name, text, strlen(text));
}

char *test_read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    TEST_REQUIRE(file, "cannot open %s", path);
    sl_bytes bytes = {0};
    char block[BUFSIZ];
    for (size_t got = 0; (got = fread(block, 1, sizeof block, file)) > 0;) {
        TEST_REQUIRE(sl_bytes_append(&bytes, block, got), "out of memory");
    }
    fclose(file);
    if (size) {
        *size = bytes.count;
    }
    TEST_REQUIRE(SL_PUSH(&bytes, 0), "out of memory");
    return keep(bytes.items);
}

const char *test_data_path(const char *name) {
    const char *folder = getenv("SIGHTLINE_DATA");
    const char *path =
        test_format("%s/%s", folder ? folder : SL_SOURCE_DIR "/../shared/data", name);
    return access(path, R_OK) == 0 ? path : NULL;
}

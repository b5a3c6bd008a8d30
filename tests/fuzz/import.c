/// A libFuzzer target for one importer. It reads each input as `sightline import` would, up to the
/// point of writing. An input may be a bundle: files after the first each start with a line
/// "--- NAME", and lie beside it under that name, for it to refer to.
#include "import/input/files.h"
#include "import/inputs.h"
#include "import/texture/images.h"

#include <ftw.h>
#include <limits.h>
#include <unistd.h>

static const char SEPARATOR[] = "\n--- ";
static const char NAME_LETTERS[] = "abcdefghijklmnopqrstuvwxyz0123456789._-";

static char folder[PATH_MAX];

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type;
    return place->level > 0 ? remove(path) : 0;
}

static void remove_folder(void) {
    nftw(folder, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
    rmdir(folder);
}

static void write_file(const char *name, const uint8_t *bytes, size_t size) {
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "wbe");
    if (file) {
        fwrite(bytes, 1, size, file);
        fclose(file);
    }
}

static void write_bundle(const uint8_t *bytes, const uint8_t *end) {
    for (char name[64] = "input";;) {
        const uint8_t *next = memmem(bytes, (size_t)(end - bytes), SEPARATOR, strlen(SEPARATOR));
        write_file(name, bytes, (size_t)((next ? next : end) - bytes));
        if (!next) {
            return;
        }
        bytes = next + strlen(SEPARATOR);
        size_t length = 0;
        while (bytes < end && *bytes && strchr(NAME_LETTERS, *bytes) && length + 1 < sizeof name) {
            name[length++] = (char)*bytes++;
        }
        name[length] = 0;
        bytes += bytes < end;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (!folder[0]) {
        snprintf(folder, sizeof folder, "%s/sightline-fuzz-XXXXXX", P_tmpdir);
        if (!mkdtemp(folder) || atexit(remove_folder) != 0) {
            abort();
        }
    }
    nftw(folder, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
    write_bundle(bytes, bytes + size);
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/input", folder);
    // Finding a transformation takes PROJ milliseconds, so only some inputs get one.
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.crs = size % 64 == 0 ? NULL : "local";
    sl_import_job job;
    sl_error error;
    if (sl_job_start(&job, &options, &error) == SL_OK &&
        sl_read_input(&job, path, true, &error) == SL_OK) {
        sl_job_settle_images(&job, &error);
    }
    sl_job_release(&job);
    return 0;
}

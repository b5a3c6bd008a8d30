#include "import/input/home.h"

#include "import/input/files.h"
#include "import/input/url.h"

#include <dirent.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BUFFER_SIZE = 64 * 1024
};

void sl_home_release(sl_home *home) {
    free(home->folder);
    free(home->url);
    sl_archive_close(&home->archive);
    sl_map_release(&home->opened);
    sl_downloader_release(&home->downloader);
    sl_listing_release(&home->entries);
    sl_map_release(&home->listed);
}

/// Makes a source of a file that `status` says was filled, and closes the file.
static sl_status adopt(sl_source *source, FILE *file, sl_status status, sl_error *error) {
    if (status == SL_OK) {
        status = source->location ? sl_source_attach(source, file, error) : SL_FAIL_MEMORY(error);
    }
    if (file) {
        fclose(file);
    }
    return status;
}

static sl_status copy_pipe(FILE *pipe, FILE **copy, sl_report *report, sl_error *error) {
    SL_TRY(sl_open_temporary(copy, error));
    char buffer[BUFFER_SIZE];
    uint64_t copied = 0;
    for (size_t got = 0; (got = fread(buffer, 1, sizeof buffer, pipe)) > 0; copied += got) {
        SL_TRY(sl_write_temporary(*copy, buffer, got, error));
        SL_TRY(sl_report_progress(report, copied, 0, error));
    }
    return ferror(pipe) ? sl_fail_system("read it", error) : SL_OK;
}

sl_status sl_home_enter_folder(sl_home *home, const char *path, sl_error *error) {
    home->folder = realpath(path, NULL);
    return home->folder ? SL_OK : sl_fail_system("open it", error);
}

/// What arrives through a pipe has no folder, so it can name no files.
static sl_status open_local_input(sl_home *home, const char *path, FILE *file, sl_source *source,
                                  sl_error *error) {
    struct stat facts;
    if (fstat(fileno(file), &facts) != 0) {
        return sl_fail_system("read it", error);
    }
    if (!S_ISREG(facts.st_mode)) {
        FILE *copy = NULL;
        sl_status status = copy_pipe(file, &copy, home->report, error);
        source->location = strdup(path);
        return adopt(source, copy, status, error);
    }
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(sl_file_name(path) - path), path);
    bool is_descriptor = strcmp(path, "/dev/stdin") == 0 || strcmp(folder, "/dev/fd/.") == 0;
    SL_TRY(is_descriptor ? SL_OK : sl_home_enter_folder(home, folder, error));
    if (asprintf(&source->location, "%s/%s", is_descriptor ? "" : home->folder,
                 sl_file_name(path)) < 0) {
        source->location = NULL;
        return SL_FAIL_MEMORY(error);
    }
    return sl_source_attach(source, file, error);
}

sl_status sl_home_open_input(sl_home *home, const char *input, sl_source *source, sl_error *error) {
    *source = (sl_source){.report = home->report, .home = home};
    if (sl_is_url(input)) {
        sl_download download;
        sl_status status =
            sl_download_input(&home->downloader, input, home->report, &download, error);
        home->url = download.url;
        source->location = download.url ? strdup(download.url) : NULL;
        return adopt(source, download.body, status, error);
    }
    FILE *file = fopen(input, "rbe");
    if (!file) {
        return strstr(input, "://")
                   ? SL_FAIL(error, SL_ERROR_UNSUPPORTED, "only http and https URLs can be read")
                   : sl_fail_system("open it", error);
    }
    sl_status status = open_local_input(home, input, file, source, error);
    fclose(file);
    return status;
}

sl_status sl_home_open_url(sl_home *home, const char *url, sl_source *source, sl_error *error) {
    *source = (sl_source){.report = home->report, .home = home};
    sl_download download;
    sl_status status =
        sl_download_link(&home->downloader, url, home->url, home->report, &download, error);
    source->location = download.url;
    source->is_absent = download.is_absent;
    return adopt(source, download.body, status, error);
}

static sl_status open_member(sl_home *home, const char *path, sl_source *source, sl_error *error) {
    size_t member = 0;
    if (!sl_listing_find(&home->archive.members, path, &member)) {
        source->is_absent = true;
        return SL_FAIL(error, SL_ERROR_IO, "cannot open it: the zip has no such file");
    }
    source->location = strdup(sl_listing_path(&home->archive.members, member));
    FILE *copy = NULL;
    SL_TRY(sl_open_temporary(&copy, error));
    return adopt(source, copy,
                 sl_archive_extract(&home->archive, member, copy, home->report, error), error);
}

static bool lies_in(const char *path, const char *folder) {
    size_t length = folder ? strlen(folder) : 0;
    return folder && strncmp(path, folder, length) == 0 &&
           (path[length] == '/' || !path[length] || length == 1);
}

static bool is_allowed(const sl_home *home, const char *path) {
    const char *extra = home->report->options->allowed_folder;
    char real[PATH_MAX];
    return lies_in(path, home->folder) ||
           (home->folder && extra && lies_in(path, realpath(extra, real)));
}

/// Once a folder, so that many missing files do not each cost a reading of it.
static void list_once(sl_home *home, const char *path) {
    uint64_t *listed = sl_map_find_or_add(&home->listed, sl_path_key(path), false);
    DIR *folder = listed && !*listed ? opendir(path) : NULL;
    if (!folder) {
        return;
    }
    *listed = true;
    char full[PATH_MAX + NAME_MAX + 2];
    for (const struct dirent *entry = NULL; (entry = readdir(folder));) {
        snprintf(full, sizeof full, "%s/%s", path, entry->d_name);
        if (!sl_listing_add(&home->entries, full)) {
            break;
        }
    }
    closedir(folder);
}

/// Respells each part of `path` that does not exist in the case that the disk has.
static void correct_case(sl_home *home, char *path) {
    for (char *part = path; *part;) {
        char *end = strchrnul(part + 1, '/');
        char after = *end;
        *end = 0;
        size_t number = 0;
        if (access(path, F_OK) != 0) {
            *part = 0;
            list_once(home, path);
            *part = '/';
            if (sl_listing_find(&home->entries, path, &number)) {
                memcpy(path, sl_listing_path(&home->entries, number), (size_t)(end - path));
            }
        }
        *end = after;
        part = end;
    }
}

static sl_status open_on_disk(sl_home *home, const char *path, sl_source *source, sl_error *error) {
    char spelled[PATH_MAX];
    char real[PATH_MAX];
    snprintf(spelled, sizeof spelled, "%s", path);
    // Both as written and with links followed, so that nothing is learnt of what lies outside.
    bool allowed = is_allowed(home, spelled);
    if (allowed && access(spelled, F_OK) != 0) {
        correct_case(home, spelled);
    }
    struct stat facts;
    if (allowed && (!realpath(spelled, real) || stat(real, &facts) != 0)) {
        source->is_absent = errno == ENOENT;
        return sl_fail_system("open it", error);
    }
    if (!allowed || !is_allowed(home, real)) {
        return SL_FAIL(error, SL_ERROR_IO,
                       home->folder
                           ? "it is not inside the input's folder; --allow-folder allows another"
                           : "the input came alone; zip it with the files that it names");
    }
    if (!S_ISREG(facts.st_mode)) {
        return SL_FAIL(error, SL_ERROR_IO, "it is not an ordinary file");
    }
    source->location = strdup(spelled);
    FILE *file = fopen(real, "rbe");
    return adopt(source, file, file ? SL_OK : sl_fail_system("open it", error), error);
}

sl_status sl_home_open_path(sl_home *home, const char *path, sl_source *source, sl_error *error) {
    *source = (sl_source){.report = home->report, .home = home};
    return (home->archive.zip ? open_member : open_on_disk)(home, path, source, error);
}

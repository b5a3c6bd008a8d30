#include "import/inputs.h"

#include "import/input/files.h"
#include "import/input/folder.h"
#include "import/input/url.h"

#include <inttypes.h>
#include <limits.h>
#include <sys/stat.h>

enum {
    /// A download of tiles is often a zip of zips.
    DEEPEST_ZIP = 3,
    /// Past this, the files that were passed over are only counted.
    MOST_NAMED_FILES = 5,
};

/// One input that the user named, with all that is in it.
typedef struct input {
    sl_import_job *job;
    char name[PATH_MAX];   ///< Of the file in hand. It grows and shrinks with the walk.
    size_t patches_before; ///< Of land cover, which is drawn and has no features.
    int zip_depth;
    uint64_t packed_size; ///< Of the outermost zip that is open.
    uint64_t unpacked_size;
    uint64_t passed_count;
    uint64_t unused_count;
    sl_error advice; ///< On the first file that was passed over and can be converted.
} input;

/// A folder or a zip.
typedef struct collection {
    sl_home *home;
    sl_listing found;
    sl_paths paths;
    sl_map nested;          ///< The tilesets that another names.
    sl_map tileset_folders; ///< 1 once a tileset in it has been read as an input, and 0 before.
} collection;

static sl_status read_zip(input *self, sl_source *source, sl_error *error);

static sl_status read_as(sl_import_job *job, const sl_importer *importer, sl_source *source,
                         sl_error *error) {
    if (job->options.up == SL_UP_Y && !importer->is_model) {
        sl_report_warning(&job->report, "--up has no effect: this format is always Z up");
    }
    job->report.progress.stage = SL_IMPORT_READING;
    job->report.summary.file_count++;
    job->has_map = job->has_map || !importer->is_model;
    SL_TRY(sl_projection_set_source(job->projection, NULL, false, error));
    SL_TRY(importer->read(job, source, error));
    if (source->guessed_encoding) {
        sl_report_warning(&job->report, "the text is not UTF-8, and was read as Windows-1252 "
                                        "(Latin-1); if names look wrong, save it as UTF-8");
    }
    return SL_OK;
}

/// Leaves `importer` NULL for a zip.
static sl_status identify(input *self, sl_source *source, const sl_importer **importer,
                          sl_error *error) {
    uint8_t head[4];
    size_t got = 0;
    self->job->report.progress.stage = SL_IMPORT_SURVEYING;
    SL_TRY(sl_source_read(source, head, sizeof head, &got, error));
    return sl_is_archive(head, got) ? SL_OK : sl_find_importer(source, self->name, importer, error);
}

static uint64_t folder_key(const char *path, const char *end) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s", (int)(end - path), path);
    return sl_path_key(folder);
}

/// A tile gives way to any tileset in its folder or above, and a tileset to an input above.
static bool is_under_tileset(const collection *files, const char *path, bool is_tile) {
    for (const char *slash = path; (slash = strchr(slash, '/')); slash++) {
        const uint64_t *was_read = sl_map_find(&files->tileset_folders, folder_key(path, slash));
        if (was_read && (is_tile || (*was_read && strchr(slash + 1, '/')))) {
            return true;
        }
    }
    return false;
}

static void pass_over(input *self, const char *why) {
    self->job->report.summary.skipped_file_count++;
    bool has_advice = strstr(why, "; convert it") && !self->advice.message[0];
    if (has_advice) {
        sl_error_set(&self->advice, SL_ERROR_UNSUPPORTED, "%s: %s", sl_file_name(self->name), why);
    }
    if (++self->passed_count <= MOST_NAMED_FILES || has_advice) {
        sl_report_warning(&self->job->report, "passed over: %s", why);
    }
}

/// A file that is in no format that is read is passed over. A fault in one that is, is a fault.
static sl_status read_member(input *self, collection *files, sl_source *source, sl_error *error) {
    const sl_importer *importer = NULL;
    sl_error cause;
    sl_status status = identify(self, source, &importer, &cause);
    if (status == SL_ERROR_UNSUPPORTED) {
        pass_over(self, cause.message);
        return SL_OK;
    }
    if (status != SL_OK) {
        return SL_FAIL(error, status, "%s", cause.message);
    }
    if (!importer) {
        return read_zip(self, source, error);
    }
    const char *path = source->location;
    if (importer->role != SL_ROLE_ALONE &&
        is_under_tileset(files, path, importer->role == SL_ROLE_TILE)) {
        self->unused_count++;
        return SL_OK;
    }
    if (importer->role == SL_ROLE_TILESET &&
        !sl_map_put(&files->tileset_folders, folder_key(path, sl_file_name(path) - 1), true)) {
        return SL_FAIL_MEMORY(error);
    }
    return read_as(self->job, importer, source, error);
}

static sl_status open_member(input *self, collection *files, const char *path, sl_error *error) {
    struct stat facts;
    bool is_odd = files->home->folder && lstat(path, &facts) == 0 && !S_ISREG(facts.st_mode);
    sl_source source;
    sl_error cause;
    sl_status status = sl_home_open_path(files->home, path, &source, &cause);
    if (status == SL_OK) {
        status = read_member(self, files, &source, error);
    } else if (is_odd) {
        pass_over(self, cause.message);
        status = SL_OK;
    } else {
        sl_error_set(error, status, "%s", cause.message);
    }
    sl_source_close(&source);
    return status;
}

/// Names do not tell a root from the tilesets in it, which lack its transform if read alone. A
/// fault is left for when the file is read.
static sl_status survey_tileset(input *self, collection *files, const char *path, sl_error *error) {
    sl_source source;
    const sl_importer *importer = NULL;
    sl_error cause;
    sl_status status = sl_home_open_path(files->home, path, &source, &cause);
    if (status == SL_OK) {
        status = identify(self, &source, &importer, &cause);
    }
    if (status == SL_OK && importer && importer->touch_nested) {
        uint64_t folder = folder_key(path, sl_file_name(path) - 1);
        status = sl_map_find_or_add(&files->tileset_folders, folder, false)
                     ? importer->touch_nested(&source, &cause)
                     : SL_FAIL_MEMORY(&cause);
    }
    sl_source_close(&source);
    return status == SL_ERROR_CANCELLED || status == SL_ERROR_MEMORY
               ? SL_FAIL(error, status, "%s", cause.message)
               : SL_OK;
}

static sl_status survey_collection(input *self, collection *files, sl_error *error) {
    SL_TRY(sl_list_inputs(files->home, &files->found, &files->paths, error));
    if (files->paths.count < 2) {
        return SL_OK;
    }
    sl_projection_expect_several(self->job->projection);
    for (size_t i = 0; i < files->paths.count; i++) {
        const char *path = files->paths.items[i];
        SL_TRY(sl_has_extension(path, "json") ? survey_tileset(self, files, path, error) : SL_OK);
    }
    files->nested = files->home->opened;
    files->home->opened = (sl_map){0};
    return SL_OK;
}

/// After a failure, `self->name` is that of the file at fault.
static sl_status read_collection(input *self, sl_home *home, sl_error *error) {
    collection files = {.home = home};
    sl_status status = survey_collection(self, &files, error);
    size_t used = strlen(self->name);
    size_t top = (home->folder ? strlen(home->folder) : 0) + (self->name[used - 1] == '/');
    sl_report *report = &self->job->report;
    if (!report->member) {
        report->member = self->name + used + (self->name[used - 1] != '/');
    }
    for (size_t i = 0; status == SL_OK && i < files.paths.count; i++) {
        const char *path = files.paths.items[i];
        uint64_t key = sl_path_key(path);
        if (sl_map_find(&home->opened, key) || sl_map_find(&files.nested, key)) {
            continue;
        }
        snprintf(self->name + used, sizeof self->name - used, "%s", path + top);
        status = open_member(self, &files, path, error);
        if (status == SL_OK) {
            self->name[used] = 0;
        }
    }
    for (size_t i = 0; i < files.paths.count; i++) {
        uint64_t key = sl_path_key(files.paths.items[i]);
        self->unused_count += sl_map_find(&files.nested, key) && !sl_map_find(&home->opened, key);
    }
    sl_map_release(&files.nested);
    sl_listing_release(&files.found);
    SL_RELEASE(&files.paths);
    sl_map_release(&files.tileset_folders);
    return status;
}

static sl_status read_zip(input *self, sl_source *source, sl_error *error) {
    if (self->zip_depth == DEEPEST_ZIP) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "zips nest over %d deep; unpack them", DEEPEST_ZIP);
    }
    if (self->zip_depth++ == 0) {
        self->packed_size = source->stored_size;
        self->unpacked_size = 0;
    }
    sl_home home = {.report = &self->job->report};
    sl_status status = sl_archive_open(&home.archive, source, error);
    self->unpacked_size += home.archive.unpacked_size;
    if (status == SL_OK) {
        status = sl_check_expansion(self->packed_size, self->unpacked_size, error);
    }
    if (status == SL_OK) {
        status = read_collection(self, &home, error);
    }
    sl_home_release(&home);
    self->zip_depth--;
    return status;
}

static sl_status read_named(input *self, sl_home *home, const char *location, sl_error *error) {
    struct stat facts;
    if (!sl_is_url(location) && stat(location, &facts) == 0 && S_ISDIR(facts.st_mode)) {
        SL_TRY(sl_home_enter_folder(home, location, error));
        return read_collection(self, home, error);
    }
    self->job->report.progress.stage = SL_IMPORT_DOWNLOADING;
    sl_source source;
    const sl_importer *importer = NULL;
    sl_status status = sl_home_open_input(home, location, &source, error);
    if (status == SL_OK) {
        status = identify(self, &source, &importer, error);
    }
    if (status == SL_OK) {
        status = importer ? read_as(self->job, importer, &source, error)
                          : read_zip(self, &source, error);
    }
    sl_source_close(&source);
    return status;
}

/// Names the scene after an input, less its folder and extensions. A tileset's name is its
/// folder's.
static sl_status name_after(sl_import_job *job, const char *location, sl_error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", location);
    for (char *slash = NULL;
         (slash = strrchr(path, '/')) && (!slash[1] || strcasecmp(slash, "/tileset.json") == 0);) {
        *slash = 0;
    }
    char *name = path + (sl_file_name(path) - path);
    for (char *dot = strrchr(name, '.'); dot && dot > name; dot = strrchr(name, '.')) {
        bool stacked = strcasecmp(dot, ".gz") == 0 || strcasecmp(dot, ".pbf") == 0 ||
                       strncasecmp(dot, ".json", 5) == 0;
        *dot = 0;
        if (!stacked) {
            break;
        }
    }
    return sl_job_describe(job, strcmp(name, ".") == 0 ? NULL : name, NULL, error);
}

static sl_status conclude(input *self, const sl_import_summary *before, bool alone,
                          sl_error *error) {
    sl_report *report = &self->job->report;
    sl_report_flush(report);
    if (self->passed_count > MOST_NAMED_FILES) {
        sl_report_warning(report, "files passed over in all: %" PRIu64, self->passed_count);
    }
    if (self->unused_count > 0) {
        sl_report_warning(report,
                          "files left out because their tileset did not need them: %" PRIu64,
                          self->unused_count);
    }
    if (report->summary.feature_count > before->feature_count ||
        (!alone && self->job->cover.patches.count > self->patches_before)) {
        return name_after(self->job, self->name, error);
    }
    // With a box, finding nothing may be the box's doing, which the whole import reports.
    if (self->job->options.bbox && report->summary.file_count > before->file_count) {
        return SL_OK;
    }
    const char *nothing = report->summary.file_count > before->file_count
                              ? "it holds no surfaces or footprints"
                              : "it holds no file in a format that Sightline reads";
    if (alone && self->advice.message[0]) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "%s", self->advice.message);
    }
    if (alone) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "%s, so there is nothing to import", nothing);
    }
    sl_report_warning(report, "%s", nothing);
    return SL_OK;
}

sl_status sl_read_input(sl_import_job *job, const char *location, bool alone, sl_error *error) {
    input self = {.job = job, .patches_before = job->cover.patches.count};
    sl_display_name(location, self.name, sizeof self.name);
    job->report.progress.input = self.name;
    sl_import_summary before = job->report.summary;
    if (!alone) {
        sl_projection_expect_several(job->projection);
    }
    sl_home home = {.report = &job->report};
    sl_status status = read_named(&self, &home, location, error);
    job->report.member = NULL;
    if (status == SL_OK) {
        status = conclude(&self, &before, alone, error);
    }
    sl_home_release(&home);
    sl_map_release(&job->report.warned);
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", self.name);
    }
    job->report.progress.input = NULL;
    return status;
}

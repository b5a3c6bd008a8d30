#include "edits/log.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    APPLICATION_ID = 0x534c6531, ///< "SLe1"
    VERSION = 1,
    /// Long enough for the largest model to be written or read on a slow disk.
    BUSY_TIMEOUT_MS = 30000,
};

typedef enum column {
    REVISION,
    KIND,
    UNDOES,
    TIME,
    SCENE_BEFORE,
    SCENE_AFTER,
    REQUEST,
    FEATURES, ///< The first that is no integer.
    MAP,
    MODEL,
    ID, ///< The first text.
    ATTRIBUTES,
    KEY,
    CHECKSUM,
} column;

#define COLUMNS                                                                                    \
    "revision, kind, undoes, time, scene_before, scene_after, request, features, map, model, id, " \
    "attributes, key, checksum"

static const char SCHEMA[] =
    "BEGIN IMMEDIATE;"
    "PRAGMA application_id = %d;"
    "PRAGMA user_version = %d;"
    "CREATE TABLE edits (revision INTEGER PRIMARY KEY, kind INTEGER, undoes INTEGER, time INTEGER,"
    " scene_before INTEGER, scene_after INTEGER, request INTEGER, features BLOB, map BLOB,"
    " model BLOB, id TEXT, attributes TEXT, key TEXT, checksum INTEGER);"
    "COMMIT";

struct sl_edit_log {
    char *path;
    /// Holds the writer's lock, or is -1. Closing it drops SQLite's own locks, so it goes last.
    int claim;
    sqlite3 *database;
    bool has_table;
};

/// An edit's columns, but for the checksum.
typedef struct row {
    int64_t numbers[FEATURES];
    struct {
        const void *bytes;
        size_t size;
    } strings[CHECKSUM - FEATURES];
} row;

static size_t length_of(const char *text) {
    return text ? strlen(text) : 0;
}

static row row_of(const sl_edit *edit) {
    return (row){{edit->revision, edit->kind, edit->undoes, edit->time_ms,
                  (int64_t)edit->scene_before, (int64_t)edit->scene_after,
                  (int64_t)edit->request_hash},
                 {{edit->features.items, edit->features.count * sizeof(uint32_t)},
                  {&edit->map, sizeof edit->map},
                  {edit->model.items, edit->model.count},
                  {edit->id, length_of(edit->id)},
                  {edit->attributes, length_of(edit->attributes)},
                  {edit->key, length_of(edit->key)}}};
}

static int64_t checksum_of(const row *values) {
    uint64_t hash = XXH3_64bits(values->numbers, sizeof values->numbers);
    for (size_t i = 0; i < SL_LENGTH(values->strings); i++) {
        hash = XXH3_64bits_withSeed(values->strings[i].bytes, values->strings[i].size, hash);
    }
    return (int64_t)hash;
}

static sl_status fail_damaged(const sl_edit_log *log, const char *cause, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "%s: the edit log is damaged: %s; restore it from a copy, or pass --original "
                   "for the scene without its edits",
                   log->path, cause);
}

/// `action` completes "cannot".
static sl_status fail_sqlite(const sl_edit_log *log, const char *action, sl_error *error) {
    int result = sqlite3_errcode(log->database);
    if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR) {
        return fail_damaged(log, sqlite3_errmsg(log->database), error);
    }
    int number = sqlite3_system_errno(log->database);
    bool is_systems = (result == SQLITE_IOERR || result == SQLITE_CANTOPEN) && number != 0;
    return SL_FAIL(error, SL_ERROR_IO, "%s: cannot %s: %s", log->path, action,
                   is_systems ? strerror(number) : sqlite3_errmsg(log->database));
}

static sl_status check_header(sl_edit_log *log, sqlite3_stmt *header, sl_error *error) {
    int id = sqlite3_column_int(header, 0);
    int version = sqlite3_column_int(header, 1);
    log->has_table = id != 0 || sqlite3_column_int(header, 2) > 0;
    if (log->has_table && id != APPLICATION_ID) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "%s: it is some other database, not an edit log; move it away", log->path);
    }
    if (version > VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "%s: the edit log has version %d, and this Sightline reads up to %d; use a "
                       "newer one, or pass --original for the scene without its edits",
                       log->path, version, VERSION);
    }
    // A row has its own checksum, but a damaged tree could hide the last rows.
    return sqlite3_column_int(header, 3) ? SL_OK : fail_damaged(log, "its pages do not fit", error);
}

static sl_status check_file(sl_edit_log *log, sl_error *error) {
    static const char HEADER[] =
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema),"
        " (SELECT quick_check = 'ok' FROM pragma_quick_check(1))"
        " FROM pragma_application_id, pragma_user_version";
    sqlite3_stmt *header = NULL;
    bool found = sqlite3_prepare_v2(log->database, HEADER, -1, &header, NULL) == SQLITE_OK &&
                 sqlite3_step(header) == SQLITE_ROW;
    sl_status status =
        found ? check_header(log, header, error) : fail_sqlite(log, "read the edits", error);
    sqlite3_finalize(header);
    return status;
}

static sl_status become_writer(sl_edit_log *log, sl_error *error) {
    log->claim = open(log->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (log->claim >= 0 && flock(log->claim, LOCK_EX | LOCK_NB) == 0) {
        return SL_OK;
    }
    if (errno == EWOULDBLOCK) {
        return SL_FAIL(error, SL_ERROR_IO,
                       "%s: another server is editing this scene; stop that one first", log->path);
    }
    return SL_FAIL(error, SL_ERROR_IO, "%s: cannot keep edits here: %s", log->path,
                   strerror(errno));
}

static sl_status prepare_to_write(sl_edit_log *log, sl_error *error) {
    char schema[sizeof SCHEMA + 32];
    snprintf(schema, sizeof schema, SCHEMA, APPLICATION_ID, VERSION);
    // With a rollback journal, the one file has every edit, and is all that a copy needs. Deleting
    // the journal is what commits, so EXTRA syncs the folder too.
    if (sqlite3_exec(log->database, "PRAGMA synchronous = EXTRA", NULL, NULL, NULL) != SQLITE_OK ||
        (!log->has_table && sqlite3_exec(log->database, schema, NULL, NULL, NULL) != SQLITE_OK)) {
        return fail_sqlite(log, "keep edits here", error);
    }
    log->has_table = true;
    return SL_OK;
}

static sl_status open_file(sl_edit_log *log, bool to_write, sl_error *error) {
    SL_TRY(to_write ? become_writer(log, error) : SL_OK);
    // A reader too may have to roll back what a killed writer began.
    if (sqlite3_open_v2(log->path, &log->database, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK) {
        return fail_sqlite(log, "open the edit log", error);
    }
    sqlite3_busy_timeout(log->database, BUSY_TIMEOUT_MS);
    SL_TRY(check_file(log, error));
    return to_write ? prepare_to_write(log, error) : SL_OK;
}

sl_status sl_edit_log_open(const char *scene_path, bool to_write, sl_edit_log **log,
                           sl_error *error) {
    *log = NULL;
    // Links are followed, so that every name of a scene has the same edits.
    char real[PATH_MAX];
    if (!realpath(scene_path, real)) {
        return to_write ? SL_FAIL(error, SL_ERROR_IO, "%s: cannot keep edits beside it: %s",
                                  scene_path, strerror(errno))
                        : SL_OK;
    }
    sl_edit_log *made = calloc(1, sizeof *made);
    if (!made || asprintf(&made->path, "%s.edits", real) < 0) {
        free(made);
        return SL_FAIL_MEMORY(error);
    }
    made->claim = -1;
    bool is_absent =
        !to_write && access(made->path, F_OK) != 0 && (errno == ENOENT || errno == ENAMETOOLONG);
    sl_status status = is_absent ? SL_OK : open_file(made, to_write, error);
    if (is_absent || status != SL_OK) {
        sl_edit_log_close(made);
        return status;
    }
    *log = made;
    return SL_OK;
}

void sl_edit_log_close(sl_edit_log *log) {
    if (!log) {
        return;
    }
    sqlite3_close(log->database);
    if (log->claim >= 0) {
        close(log->claim);
    }
    free(log->path);
    free(log);
}

const char *sl_edit_log_path(const sl_edit_log *log) {
    return log->path;
}

static bool copy_text(sqlite3_stmt *select, column which, char **text) {
    const char *stored = (const char *)sqlite3_column_text(select, (int)which);
    *text = stored ? strdup(stored) : NULL;
    return !stored || *text;
}

static bool copy_row(sqlite3_stmt *select, sl_edit *edit) {
    edit->revision = (uint32_t)sqlite3_column_int64(select, REVISION);
    edit->kind = (sl_edit_kind)sqlite3_column_int(select, KIND);
    edit->undoes = (uint32_t)sqlite3_column_int64(select, UNDOES);
    edit->time_ms = sqlite3_column_int64(select, TIME);
    edit->scene_before = (uint64_t)sqlite3_column_int64(select, SCENE_BEFORE);
    edit->scene_after = (uint64_t)sqlite3_column_int64(select, SCENE_AFTER);
    edit->request_hash = (uint64_t)sqlite3_column_int64(select, REQUEST);
    const void *map = sqlite3_column_blob(select, MAP);
    if (map && sqlite3_column_bytes(select, MAP) == sizeof edit->map) {
        memcpy(&edit->map, map, sizeof edit->map);
    }
    const void *features = sqlite3_column_blob(select, FEATURES);
    size_t count = (size_t)sqlite3_column_bytes(select, FEATURES) / sizeof(uint32_t);
    if (!SL_RESIZE(&edit->features, count)) {
        return false;
    }
    if (count > 0) {
        memcpy(edit->features.items, features, count * sizeof(uint32_t));
    }
    const void *model = sqlite3_column_blob(select, MODEL);
    return sl_bytes_append(&edit->model, model, (size_t)sqlite3_column_bytes(select, MODEL)) &&
           copy_text(select, ID, &edit->id) && copy_text(select, ATTRIBUTES, &edit->attributes) &&
           copy_text(select, KEY, &edit->key);
}

static sl_status read_row(const sl_edit_log *log, sqlite3_stmt *select, sl_edit *edit,
                          sl_error *error) {
    if (!copy_row(select, edit)) {
        return SL_FAIL_MEMORY(error);
    }
    const row values = row_of(edit);
    if (checksum_of(&values) != sqlite3_column_int64(select, CHECKSUM) ||
        edit->kind < SL_EDIT_ADD || edit->kind > SL_EDIT_UNDO) {
        char cause[64];
        snprintf(cause, sizeof cause, "revision %u fails its checksum", edit->revision);
        return fail_damaged(log, cause, error);
    }
    return SL_OK;
}

/// A row at a time, so that a long replay does not keep the writer waiting.
sl_status sl_edit_log_read(sl_edit_log *log, uint32_t revision, sl_edit *edit, sl_error *error) {
    static const char SELECT[] =
        "SELECT " COLUMNS " FROM edits WHERE revision > ? ORDER BY revision LIMIT 1";
    if (!log->has_table) {
        return SL_OK;
    }
    sqlite3_stmt *select = NULL;
    int result = sqlite3_prepare_v2(log->database, SELECT, -1, &select, NULL);
    result = result == SQLITE_OK ? sqlite3_bind_int64(select, 1, revision) : result;
    result = result == SQLITE_OK ? sqlite3_step(select) : result;
    sl_status status = SL_OK;
    if (result == SQLITE_ROW) {
        status = read_row(log, select, edit, error);
    } else if (result != SQLITE_DONE) {
        status = fail_sqlite(log, "read the edits", error);
    }
    sqlite3_finalize(select);
    return status;
}

static bool bind_row(sqlite3_stmt *insert, const row *values) {
    int failures = sqlite3_bind_int64(insert, CHECKSUM + 1, checksum_of(values));
    for (int i = 0; i < FEATURES; i++) {
        failures |= sqlite3_bind_int64(insert, i + 1, values->numbers[i]);
    }
    for (int i = FEATURES; i < CHECKSUM; i++) {
        const void *bytes = values->strings[i - FEATURES].bytes;
        size_t size = values->strings[i - FEATURES].size;
        failures |=
            i < ID ? sqlite3_bind_blob64(insert, i + 1, bytes, size, SQLITE_STATIC)
                   : sqlite3_bind_text64(insert, i + 1, bytes, size, SQLITE_STATIC, SQLITE_UTF8);
    }
    return failures == SQLITE_OK;
}

sl_status sl_edit_log_append(sl_edit_log *log, const sl_edit *edit, sl_error *error) {
    static const char INSERT[] =
        "INSERT INTO edits (" COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    const row values = row_of(edit);
    sqlite3_stmt *insert = NULL;
    bool stored = sqlite3_prepare_v2(log->database, INSERT, -1, &insert, NULL) == SQLITE_OK &&
                  bind_row(insert, &values) && sqlite3_step(insert) == SQLITE_DONE;
    sl_status status = stored ? SL_OK : fail_sqlite(log, "store the edit", error);
    sqlite3_finalize(insert);
    return status;
}

sl_status sl_check_scene_unedited(const char *scene_path, sl_error *error) {
    sl_edit_log *log = NULL;
    SL_TRY(sl_edit_log_open(scene_path, false, &log, error));
    if (!log) {
        return SL_OK;
    }
    sl_edit first = {0};
    sl_status status = sl_edit_log_read(log, 0, &first, error);
    if (status == SL_OK && first.kind != SL_EDIT_NONE) {
        status = SL_FAIL(error, SL_ERROR_ARGUMENT,
                         "%s has edits, which would not fit a new scene; write to another name, "
                         "or delete %s to give them up",
                         scene_path, log->path);
    }
    status = status == SL_OK ? become_writer(log, error) : status;
    sl_edit_release(&first);
    sl_edit_log_close(log);
    return status;
}

#include "bake/file.h"

#include "base/error.h"
#include "region/settings.h"

#include <errno.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    APPLICATION_ID = 0x534c6231, ///< "SLb1"
    /// Rises only for a change that earlier releases must not read past. All stay readable.
    FORMAT_VERSION = 1,
    /// Raise this only on mending a fault that left visible objects out of sets: it is the one
    /// thing that retires the bakes that people have.
    SOUNDNESS_VERSION = 1,
    /// Writes take milliseconds, but many shards may be waiting for a slow disk.
    BUSY_TIMEOUT_MS = 60000,
    BLOCKS_MERGED_AT_ONCE = 256,
};

// There is no write-ahead log, so a bake is one file and can be read from a read-only folder.
// Blocks are a few kilobytes, so small pages waste less.
static const char SCHEMA[] =
    "PRAGMA page_size = 1024;"
    "BEGIN IMMEDIATE;"
    "PRAGMA application_id = %d;"
    "PRAGMA user_version = %d;"
    "CREATE TABLE IF NOT EXISTS blocks (block INTEGER PRIMARY KEY, checksum INTEGER, bytes BLOB);"
    "CREATE TABLE IF NOT EXISTS cells (bake INTEGER, cell INTEGER, block INTEGER,"
    "                                  PRIMARY KEY (bake, cell)) WITHOUT ROWID;"
    "COMMIT;";

typedef enum statement {
    COUNT_CELLS,
    FIND_CELL,
    LIST_BLOCKS,
    ADD_BLOCK,
    ADD_CELL,
    STATEMENTS
} statement;

/// The first parameter is the key, and the second a cell.
static const char *const SQL[STATEMENTS] = {
    "SELECT count(*) FROM cells WHERE bake = ?1",
    "SELECT checksum, bytes FROM cells LEFT JOIN blocks USING (block) WHERE bake=?1 AND cell=?2",
    "SELECT checksum, bytes FROM blocks WHERE block IN (SELECT block FROM cells WHERE bake = ?1)",
    "INSERT INTO blocks (checksum, bytes) VALUES (?3, ?4)",
    "INSERT OR REPLACE INTO cells VALUES (?1, ?2, last_insert_rowid())",
};

struct sl_bake_file {
    char *path;
    uint64_t key;
    pthread_mutex_t lock; ///< Guards all below.
    sqlite3 *database;
    sqlite3_stmt *statements[STATEMENTS];
};

uint64_t sl_bake_key(const sl_scene *scene, const sl_region_options *options) {
    sl_region_options own;
    sl_region_options_read(options, &own, NULL);
    own = sl_region_options_for(scene, own);
    const double settings[] = {SOUNDNESS_VERSION, own.solver, own.cell_size_m, own.smallest_gap_m,
                               own.effort};
    return XXH3_64bits_withSeed(settings, sizeof settings, sl_scene_get_info(scene)->id);
}

char *sl_bake_path(const char *scene_path) {
    char *path = NULL;
    return asprintf(&path, "%s.bake", scene_path) < 0 ? NULL : path;
}

static sl_status check(const sl_bake_file *file, int result, sl_error *error) {
    if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) {
        return SL_OK;
    }
    if (result == SQLITE_NOTADB || result == SQLITE_CORRUPT || result == SQLITE_ERROR) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "%s: this is not a bake, or is damaged; move it away and bake again",
                       file->path);
    }
    int cause = result == SQLITE_CANTOPEN ? sqlite3_system_errno(file->database) : 0;
    return SL_FAIL(error, SL_ERROR_IO, "%s: %s", file->path,
                   cause ? strerror(cause) : sqlite3_errstr(result));
}

static sl_status execute(sl_bake_file *file, const char *sql, sl_error *error) {
    return check(file, sqlite3_exec(file->database, sql, NULL, NULL, NULL), error);
}

/// Anything but a bake or an empty file is someone's data, to be left alone.
static sl_status identify(sl_bake_file *file, bool *is_empty, sl_error *error) {
    sqlite3_stmt *query = NULL;
    int result = sqlite3_prepare_v2(
        file->database,
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)"
        " FROM pragma_application_id, pragma_user_version",
        -1, &query, NULL);
    result = result == SQLITE_OK ? sqlite3_step(query) : result;
    int id = result == SQLITE_ROW ? sqlite3_column_int(query, 0) : 0;
    int version = result == SQLITE_ROW ? sqlite3_column_int(query, 1) : 0;
    *is_empty = result == SQLITE_ROW && id == 0 && sqlite3_column_int(query, 2) == 0;
    sqlite3_finalize(query);
    SL_TRY(check(file, result, error));
    SL_TRY(check(file, *is_empty || id == APPLICATION_ID ? SQLITE_OK : SQLITE_NOTADB, error));
    if (version > FORMAT_VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "%s: this bake needs a newer Sightline",
                       file->path);
    }
    return SL_OK;
}

static sl_status connect_to(sl_bake_file *file, bool create, bool *is_empty, sl_error *error) {
    // The "./" keeps SQLite from reading a name such as "file:a" or ":memory:" as anything else.
    char *name = sqlite3_mprintf("%s%s", file->path[0] == '/' ? "" : "./", file->path);
    // A reader too asks to write, to undo what a killed writer began. It may be refused.
    int flags = SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0);
    int result = name ? sqlite3_open_v2(name, &file->database, flags, NULL) : SQLITE_NOMEM;
    sqlite3_free(name);
    SL_TRY(check(file, result, error));
    sqlite3_busy_timeout(file->database, BUSY_TIMEOUT_MS);
    SL_TRY(identify(file, is_empty, error));
    if (*is_empty && create) {
        char schema[sizeof SCHEMA + 32];
        snprintf(schema, sizeof schema, SCHEMA, APPLICATION_ID, FORMAT_VERSION);
        SL_TRY(execute(file, schema, error));
        *is_empty = false;
    }
    for (int i = 0; i < STATEMENTS && !*is_empty; i++) {
        sqlite3_stmt **made = &file->statements[i];
        SL_TRY(check(file, sqlite3_prepare_v2(file->database, SQL[i], -1, made, NULL), error));
        sqlite3_bind_int64(*made, 1, (int64_t)file->key);
    }
    return SL_OK;
}

sl_status sl_bake_file_open(const char *path, uint64_t key, bool create, sl_bake_file **file,
                            sl_error *error) {
    *file = NULL;
    if (!create && access(path, F_OK) != 0 && errno == ENOENT) {
        return SL_OK;
    }
    sl_bake_file *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->key = key;
    made->path = strdup(path);
    pthread_mutex_init(&made->lock, NULL);
    bool is_empty = false;
    sl_status status =
        made->path ? connect_to(made, create, &is_empty, error) : SL_FAIL_MEMORY(error);
    if (status == SL_OK && !is_empty) {
        *file = made;
    } else {
        sl_bake_file_close(made);
    }
    return status;
}

void sl_bake_file_close(sl_bake_file *file) {
    if (!file) {
        return;
    }
    for (int i = 0; i < STATEMENTS; i++) {
        sqlite3_finalize(file->statements[i]);
    }
    sqlite3_close(file->database);
    pthread_mutex_destroy(&file->lock);
    free(file->path);
    free(file);
}

sl_status sl_bake_file_count(sl_bake_file *file, uint64_t *cells, sl_error *error) {
    pthread_mutex_lock(&file->lock);
    sqlite3_stmt *query = file->statements[COUNT_CELLS];
    *cells = sqlite3_step(query) == SQLITE_ROW ? (uint64_t)sqlite3_column_int64(query, 0) : 0;
    sl_status status = check(file, sqlite3_reset(query), error);
    pthread_mutex_unlock(&file->lock);
    return status;
}

/// Covers the key as well, so that a damaged index cannot pass one bake off as another.
static int64_t checksum_of(const sl_bake_file *file, const sl_bytes *bytes) {
    return (int64_t)XXH3_64bits_withSeed(bytes->items, bytes->count, file->key);
}

/// Steps a query for blocks. `*found` is false after its last row.
static sl_status next_block(const sl_bake_file *file, sqlite3_stmt *query, sl_bytes *bytes,
                            bool *found, sl_error *error) {
    int result = sqlite3_step(query);
    *found = result == SQLITE_ROW;
    if (!*found) {
        return check(file, result, error);
    }
    const void *blob = sqlite3_column_blob(query, 1);
    bytes->count = 0;
    if (blob && !sl_bytes_append(bytes, blob, (size_t)sqlite3_column_bytes(query, 1))) {
        return SL_FAIL_MEMORY(error);
    }
    if (checksum_of(file, bytes) != sqlite3_column_int64(query, 0)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "%s: some cells are damaged; bake again to mend them", file->path);
    }
    return SL_OK;
}

static sl_status find_block(sl_bake_file *file, uint64_t cell, sl_bytes *bytes, bool *found,
                            sl_error *error) {
    pthread_mutex_lock(&file->lock);
    sqlite3_stmt *query = file->statements[FIND_CELL];
    sqlite3_bind_int64(query, 2, (int64_t)cell);
    sl_status status = next_block(file, query, bytes, found, error);
    sqlite3_reset(query);
    pthread_mutex_unlock(&file->lock);
    return status;
}

sl_status sl_bake_file_load(sl_bake_file *file, const sl_scene *scene, sl_cell cell, sl_pvs *out,
                            bool *found, sl_error *error) {
    sl_bytes bytes = {0};
    sl_status status = find_block(file, cell.id, &bytes, found, error);
    if (status == SL_OK && *found) {
        status = sl_block_unpack(&bytes, scene, cell, out, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s", file->path);
        }
    }
    *found = *found && status == SL_OK;
    SL_RELEASE(&bytes);
    return status;
}

static sl_status run(sl_bake_file *file, sqlite3_stmt *change, sl_error *error) {
    sqlite3_step(change);
    return check(file, sqlite3_reset(change), error);
}

static sl_status write_blocks(sl_bake_file *file, const sl_block *blocks, size_t count,
                              sl_error *error) {
    sqlite3_stmt *add_block = file->statements[ADD_BLOCK];
    sqlite3_stmt *add_cell = file->statements[ADD_CELL];
    SL_TRY(execute(file, "BEGIN IMMEDIATE", error));
    for (size_t i = 0; i < count; i++) {
        const sl_bytes *bytes = &blocks[i].bytes;
        sqlite3_bind_int64(add_block, 3, checksum_of(file, bytes));
        sqlite3_bind_blob64(add_block, 4, bytes->items, bytes->count, SQLITE_STATIC);
        SL_TRY(run(file, add_block, error));
        for (size_t cell = 0; cell < blocks[i].count; cell++) {
            sqlite3_bind_int64(add_cell, 2, (int64_t)blocks[i].ids[cell]);
            SL_TRY(run(file, add_cell, error));
        }
    }
    return execute(file, "COMMIT", error);
}

sl_status sl_bake_file_add(sl_bake_file *file, const sl_block *blocks, size_t count,
                           sl_error *error) {
    pthread_mutex_lock(&file->lock);
    sl_status status = count > 0 ? write_blocks(file, blocks, count, error) : SL_OK;
    if (status != SL_OK) {
        execute(file, "ROLLBACK", NULL);
    }
    pthread_mutex_unlock(&file->lock);
    return status;
}

/// A cell that is damaged counts as lacking.
static bool lacks_any(sl_bake_file *file, const sl_block *block) {
    sl_bytes bytes = {0};
    bool found = true;
    for (size_t i = 0; found && i < block->count; i++) {
        found = find_block(file, block->ids[i], &bytes, &found, NULL) == SL_OK && found;
    }
    SL_RELEASE(&bytes);
    return !found;
}

static sl_status copy_blocks(sl_bake_file *file, sl_bake_file *from, sl_block *batch,
                             sl_error *error) {
    size_t count = 0;
    for (bool found = true; found;) {
        SL_TRY(next_block(from, from->statements[LIST_BLOCKS], &batch[count].bytes, &found, error));
        if (found) {
            SL_TRY(sl_block_read_ids(&batch[count], error));
            count += lacks_any(file, &batch[count]);
        }
        if (!found || count == BLOCKS_MERGED_AT_ONCE) {
            SL_TRY(sl_bake_file_add(file, batch, count, error));
            count = 0;
        }
    }
    return SL_OK;
}

sl_status sl_bake_file_merge(sl_bake_file *file, sl_bake_file *from, sl_error *error) {
    sl_block *batch = calloc(BLOCKS_MERGED_AT_ONCE, sizeof *batch);
    if (!batch) {
        return SL_FAIL_MEMORY(error);
    }
    pthread_mutex_lock(&from->lock);
    sl_status status = copy_blocks(file, from, batch, error);
    sqlite3_reset(from->statements[LIST_BLOCKS]);
    pthread_mutex_unlock(&from->lock);
    for (size_t i = 0; i < BLOCKS_MERGED_AT_ONCE; i++) {
        SL_RELEASE(&batch[i].bytes);
    }
    free(batch);
    return status;
}

sl_status sl_count_baked_cells(const char *scene_path, const sl_scene *scene,
                               const sl_region_options *options, uint64_t *cells, bool *has_file,
                               sl_error *error) {
    *cells = 0;
    char *path = sl_bake_path(scene_path);
    sl_bake_file *file = NULL;
    sl_status status =
        path ? sl_bake_file_open(path, sl_bake_key(scene, options), false, &file, error)
             : SL_FAIL_MEMORY(error);
    *has_file = file != NULL;
    status = file ? sl_bake_file_count(file, cells, error) : status;
    sl_bake_file_close(file);
    free(path);
    return status;
}

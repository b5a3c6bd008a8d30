#include "cells/store.h"

#include "bake/file.h"
#include "base/array.h"
#include "base/error.h"
#include "base/random.h"
#include "cli/print.h"
#include "geometry/vector.h"
#include "region/bake/packing.h"

#include <inttypes.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <string.h>
#include <xxhash.h>

enum {
    APPLICATION_ID = 0x534c6331, ///< "SLc1". A new layout takes a new number.
    PAGE_BYTES = 4096,
    /// Another process's write takes well under this. Past it, solving is quicker than waiting.
    BUSY_TIMEOUT_MS = 50,
    /// Processes that start together race to create the file, and SQLite does not always wait.
    OPEN_ATTEMPTS = 10,
    OPEN_PAUSE_MS = 10,
};

static const uint64_t DEFAULT_MOST_BYTES = (uint64_t)4 << 30;

// A region is one scene, settings and solver version. The four last opened keep their cells.
static const char SCHEMA[] =
    "BEGIN IMMEDIATE;"
    "PRAGMA application_id = %d;"
    "CREATE TABLE IF NOT EXISTS regions (opened INTEGER PRIMARY KEY, region INTEGER UNIQUE);"
    "CREATE TABLE IF NOT EXISTS cells (region INTEGER, cell INTEGER, checksum INTEGER, pvs BLOB,"
    "                                  UNIQUE (region, cell));"
    "INSERT OR REPLACE INTO regions (region) VALUES (%" PRId64 ");"
    "DELETE FROM regions WHERE opened NOT IN"
    "  (SELECT opened FROM regions ORDER BY opened DESC LIMIT 4);"
    "COMMIT;"
    "PRAGMA max_page_count = %" PRIu64 ";";

// Hops from one region to the next along the index, so the cost does not grow with the file.
static const char DROP_RETIRED[] =
    "WITH RECURSIVE stored (region) AS ("
    "  SELECT min(region) FROM cells UNION ALL"
    "  SELECT (SELECT min(region) FROM cells WHERE region > stored.region)"
    "  FROM stored WHERE region IS NOT NULL)"
    "DELETE FROM cells WHERE rowid IN (SELECT rowid FROM cells WHERE region IN"
    "  (SELECT region FROM stored EXCEPT SELECT region FROM regions) LIMIT 256)";

static const char DROP_OLDEST[] =
    "DELETE FROM cells WHERE rowid IN (SELECT rowid FROM cells ORDER BY rowid LIMIT 32)";

struct sl_cell_store {
    sl_cell_store_options options;
    char *path;
    atomic_bool may_write;
    char *bake_path;
    atomic_bool warned_of_bake;
    pthread_mutex_t bake_lock;
    sl_bake_file *bake;   ///< NULL until there is one. `bake_lock` guards the pointer.
    pthread_mutex_t lock; ///< Guards all below.
    bool tried_opening;
    bool warned;
    bool may_hold_retired;
    sqlite3 *database;
    sqlite3_stmt *select; ///< NULL if the file cannot be read.
    sqlite3_stmt *insert; ///< NULL if it cannot be written.
};

static void tell(const sl_cell_store *store, const char *warning) {
    if (store->options.warn) {
        store->options.warn(store->options.context, warning);
    } else {
        fputs("sightline: warning: ", stderr);
        sl_print_plain_text(stderr, warning);
        fputc('\n', stderr);
    }
}

static void warn(sl_cell_store *store, const char *cause) {
    if (store->warned) {
        return;
    }
    store->warned = true;
    sl_error warning;
    sl_error_set(&warning, SL_ERROR_IO,
                 "%s: cannot keep cells here: %s. They will be solved again each time; delete a "
                 "damaged cache, name another with --cache, or pass --no-cache",
                 store->path, cause);
    tell(store, warning.message);
}

/// A busy file is no fault: another process is using it.
static void report(sl_cell_store *store, int result) {
    if (result != SQLITE_OK && result != SQLITE_DONE && result != SQLITE_ROW &&
        result != SQLITE_BUSY) {
        warn(store, sqlite3_errstr(result));
    }
}

static int execute(sl_cell_store *store, const char *sql) {
    return sqlite3_exec(store->database, sql, NULL, NULL, NULL);
}

/// Whether the file is empty or a cell cache. Anything else is someone's data, to be left alone.
static int check_ownership(sl_cell_store *store, bool *ours) {
    sqlite3_stmt *query = NULL;
    int result = sqlite3_prepare_v2(store->database,
                                    "SELECT application_id, (SELECT count(*) FROM sqlite_schema)"
                                    " FROM pragma_application_id",
                                    -1, &query, NULL);
    if (result == SQLITE_OK && sqlite3_step(query) == SQLITE_ROW) {
        int id = sqlite3_column_int(query, 0);
        *ours = id == APPLICATION_ID || (id == 0 && sqlite3_column_int(query, 1) == 0);
    }
    return result == SQLITE_OK ? sqlite3_finalize(query) : result;
}

static int prepare_to_write(sl_cell_store *store) {
    char schema[sizeof SCHEMA + 64];
    snprintf(schema, sizeof schema, SCHEMA, APPLICATION_ID, (int64_t)store->options.region_key,
             store->options.most_bytes / PAGE_BYTES);
    // Every row has a checksum, so what a power cut tears is solved again: no need to sync.
    int result = execute(store, "PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL");
    result = result == SQLITE_OK ? execute(store, schema) : result;
    if (result != SQLITE_OK) {
        execute(store, "ROLLBACK");
        return result;
    }
    return sqlite3_prepare_v2(store->database, "INSERT OR REPLACE INTO cells VALUES (?, ?, ?, ?)",
                              -1, &store->insert, NULL);
}

static void open_file(sl_cell_store *store) {
    store->tried_opening = true;
    int result = sqlite3_open_v2(store->path, &store->database,
                                 SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
    bool ours = false;
    for (int attempt = 0; result == SQLITE_OK && attempt < OPEN_ATTEMPTS; attempt++) {
        sqlite3_busy_timeout(store->database, BUSY_TIMEOUT_MS);
        result = check_ownership(store, &ours);
        result = result == SQLITE_OK && ours ? prepare_to_write(store) : result;
        if (result != SQLITE_BUSY || attempt + 1 == OPEN_ATTEMPTS) {
            break;
        }
        sqlite3_sleep(OPEN_PAUSE_MS);
        result = SQLITE_OK;
    }
    if (!store->insert) {
        warn(store, result == SQLITE_OK ? "it is some other database" : sqlite3_errstr(result));
    }
    if (ours) {
        sqlite3_prepare_v2(store->database,
                           "SELECT checksum, pvs FROM cells WHERE region = ? AND cell = ?", -1,
                           &store->select, NULL);
    }
}

/// Covers the key as well, so that a damaged index cannot pass one cell off as another.
static int64_t checksum_of(const sl_cell_store *store, uint64_t cell, const sl_bytes *bytes) {
    return (int64_t)XXH3_64bits_withSeed(bytes->items, bytes->count,
                                         store->options.region_key ^ sl_mix(cell));
}

static void bind_key(const sl_cell_store *store, sqlite3_stmt *statement, uint64_t cell) {
    sqlite3_bind_int64(statement, 1, (int64_t)store->options.region_key);
    sqlite3_bind_int64(statement, 2, (int64_t)cell);
}

static bool read_row(sl_cell_store *store, uint64_t cell, sl_bytes *bytes) {
    bind_key(store, store->select, cell);
    int result = sqlite3_step(store->select);
    report(store, result);
    bool found = false;
    if (result == SQLITE_ROW) {
        const void *blob = sqlite3_column_blob(store->select, 1);
        found = sl_bytes_append(bytes, blob, (size_t)sqlite3_column_bytes(store->select, 1)) &&
                checksum_of(store, cell, bytes) == sqlite3_column_int64(store->select, 0);
    }
    sqlite3_reset(store->select);
    return found;
}

static void write_row(sl_cell_store *store, uint64_t cell, const sl_bytes *bytes) {
    // Each write clears away more than it adds, a little at a time so that no request waits long.
    if (store->may_hold_retired && execute(store, DROP_RETIRED) == SQLITE_OK) {
        store->may_hold_retired = sqlite3_changes(store->database) > 0;
    }
    bind_key(store, store->insert, cell);
    sqlite3_bind_int64(store->insert, 3, checksum_of(store, cell, bytes));
    sqlite3_bind_blob64(store->insert, 4, bytes->items, bytes->count, SQLITE_STATIC);
    int result = sqlite3_step(store->insert);
    sqlite3_reset(store->insert);
    if (result == SQLITE_FULL && execute(store, DROP_OLDEST) == SQLITE_OK &&
        sqlite3_changes(store->database) > 0) {
        sqlite3_step(store->insert);
        sqlite3_reset(store->insert);
    } else {
        report(store, result);
    }
}

/// A cell has a second row for its latest set on an edited scene, which ends with the id of that
/// revision. The first row is kept, as an undo may make it good again.
static uint64_t row_of(const sl_scene *scene, sl_cell cell) {
    return scene == sl_scene_base(scene) ? cell.id : ~cell.id;
}

/// Reads the row that a set found on `like` would be in, and tests it against `scene`.
static bool load(sl_cell_store *store, const sl_scene *like, const sl_scene *scene, sl_cell cell,
                 sl_pvs *out) {
    sl_bytes bytes = {0};
    pthread_mutex_lock(&store->lock);
    if (!store->tried_opening) {
        open_file(store);
    }
    bool found = store->select && read_row(store, row_of(like, cell), &bytes);
    pthread_mutex_unlock(&store->lock);
    uint64_t found_on = sl_scene_get_info(like)->id;
    if (found && like != sl_scene_base(like) && bytes.count >= sizeof found_on) {
        bytes.count -= sizeof found_on;
        memcpy(&found_on, bytes.items + bytes.count, sizeof found_on);
    }
    found = found && sl_pvs_decode(out, scene, bytes.items, bytes.count, NULL) == SL_OK &&
            sl_box_holds(sl_pvs_bounds(out), cell.bounds) && sl_pvs_holds_on(out, found_on, scene);
    SL_RELEASE(&bytes);
    return found;
}

static void save(sl_cell_store *store, const sl_scene *scene, sl_cell cell, const sl_pvs *pvs) {
    sl_bytes bytes = {0};
    const uint64_t *id = &sl_scene_get_info(scene)->id;
    if (sl_append_pvs(&bytes, pvs) &&
        (scene == sl_scene_base(scene) || sl_bytes_append(&bytes, id, sizeof *id))) {
        pthread_mutex_lock(&store->lock);
        if (store->insert) {
            write_row(store, row_of(scene, cell), &bytes);
        }
        pthread_mutex_unlock(&store->lock);
    }
    SL_RELEASE(&bytes);
}

/// A bake is looked for until there is one, so a running server takes up a bake that is begun
/// later.
static bool load_baked(sl_cell_store *store, const sl_scene *scene, sl_cell cell, sl_pvs *out) {
    sl_error error;
    sl_status status = SL_OK;
    pthread_mutex_lock(&store->bake_lock);
    if (!store->bake && store->bake_path) {
        status = sl_bake_file_open(store->bake_path, store->options.bake_key, false, &store->bake,
                                   &error);
    }
    sl_bake_file *bake = store->bake;
    pthread_mutex_unlock(&store->bake_lock);
    bool found = false;
    status = bake ? sl_bake_file_load(bake, scene, cell, out, &found, &error) : status;
    if (status != SL_OK && !atomic_exchange(&store->warned_of_bake, true)) {
        tell(store, error.message);
    }
    return found;
}

sl_status sl_cell_store_find(sl_cell_store *store, sl_any_solver *solver, const sl_scene *scene,
                             sl_cell cell, sl_pvs *out, bool *loaded, sl_error *error) {
    const sl_scene *base = sl_scene_base(scene);
    bool found = store && ((load_baked(store, base, cell, out) &&
                            sl_pvs_holds_on(out, sl_scene_get_info(base)->id, scene)) ||
                           load(store, base, scene, cell, out) ||
                           (scene != base && load(store, scene, scene, cell, out)));
    if (loaded) {
        *loaded = found;
    }
    if (found) {
        return SL_OK;
    }
    SL_TRY(sl_any_solver_find_pvs(solver, scene, cell.bounds, out, error));
    if (store && store->may_write) {
        save(store, scene, cell, out);
    }
    return SL_OK;
}

sl_status sl_cell_store_create(const sl_cell_store_options *options, sl_cell_store **store,
                               sl_error *error) {
    const char *name = options->path ? options->path : options->scene_path;
    sl_cell_store *made = calloc(1, sizeof *made);
    // The "./" keeps SQLite from reading a name such as "file:a" or ":memory:" as anything else.
    if (!made || asprintf(&made->path, "%s%s%s", name[0] == '/' ? "" : "./", name,
                          options->path ? "" : ".cells") < 0) {
        free(made);
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    made->options.most_bytes = options->most_bytes ? options->most_bytes : DEFAULT_MOST_BYTES;
    made->may_write = !options->hold_writes;
    made->may_hold_retired = true;
    pthread_mutex_init(&made->lock, NULL);
    pthread_mutex_init(&made->bake_lock, NULL);
    made->bake_path = options->bake_key ? sl_bake_path(options->scene_path) : NULL;
    if (options->bake_key && !made->bake_path) {
        sl_cell_store_destroy(made);
        return SL_FAIL_MEMORY(error);
    }
    *store = made;
    return SL_OK;
}

void sl_cell_store_allow_writes(sl_cell_store *store) {
    store->may_write = true;
}

void sl_cell_store_destroy(sl_cell_store *store) {
    if (!store) {
        return;
    }
    sqlite3_finalize(store->select);
    sqlite3_finalize(store->insert);
    sqlite3_close(store->database);
    pthread_mutex_destroy(&store->lock);
    sl_bake_file_close(store->bake);
    pthread_mutex_destroy(&store->bake_lock);
    free(store->bake_path);
    free(store->path);
    free(store);
}

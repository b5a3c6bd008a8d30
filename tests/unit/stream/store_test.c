#include "cells/store.h"
#include "streaming/scenes.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <sqlite3.h>
#include <string.h>
#include <sys/stat.h>

static sl_scene *scene;
static sl_any_solver *solver;
static const char *path;
static int warnings;

static void set_up(void) {
    scene = test_open_scene(test_tiles_path(400, 1));
    path = test_path("tiles.cells");
    cr_assert_eq(sl_any_solver_create(NULL, NULL, &solver, NULL), SL_OK);
}

static void tear_down(void) {
    sl_any_solver_destroy(solver);
    sl_scene_close(scene);
}

TestSuite(store, .init = set_up, .fini = tear_down);

static void count_warning(void *context, const char *message) {
    (void)context;
    cr_expect(strstr(message, path), "the warning does not name the file: %s", message);
    warnings++;
}

static sl_cell_store *open_store(sl_cell_store_options options) {
    options.path = path;
    options.warn = count_warning;
    sl_cell_store *store = NULL;
    cr_assert_eq(sl_cell_store_create(&options, &store, NULL), SL_OK);
    return store;
}

/// Checks the answer for the nth cell of a row, and returns whether it was loaded.
static bool find(sl_cell_store *store, int nth) {
    sl_vec3 eye = {nth * 100.0, 0, -1};
    sl_cell cell;
    sl_pvs *found = sl_pvs_create();
    bool loaded = false;
    cr_assert_eq(sl_cell_at(scene, NULL, eye, &cell, NULL), SL_OK);
    cr_assert_eq(sl_cell_store_find(store, solver, scene, cell, found, &loaded, NULL), SL_OK);
    size_t count = 0;
    const uint32_t *ids = sl_pvs_objects(found, &count);
    sl_pvs *expected = test_solve_at(scene, eye);
    cr_assert(test_set_is(expected, ids, count));
    cr_assert_eq(sl_pvs_bounds(found).min.x, sl_pvs_bounds(expected).min.x);
    sl_pvs_destroy(expected);
    sl_pvs_destroy(found);
    return loaded;
}

static bool find_once(uint64_t region_key, int nth) {
    sl_cell_store *store = open_store((sl_cell_store_options){.region_key = region_key});
    bool loaded = find(store, nth);
    sl_cell_store_destroy(store);
    return loaded;
}

/// Runs SQL on the file, and returns the first number that it yields, or 0.
static int query(const char *sql) {
    sqlite3 *database = NULL;
    sqlite3_stmt *statement = NULL;
    cr_assert_eq(sqlite3_open(path, &database), SQLITE_OK);
    cr_assert_eq(sqlite3_prepare_v2(database, sql, -1, &statement, NULL), SQLITE_OK);
    int number = sqlite3_step(statement) == SQLITE_ROW ? sqlite3_column_int(statement, 0) : 0;
    cr_assert_eq(sqlite3_finalize(statement), SQLITE_OK);
    sqlite3_close(database);
    return number;
}

Test(store, keeps_cells_between_runs_for_the_same_region_only) {
    cr_expect_not(find_once(1, 0));
    cr_expect(find_once(1, 0));
    cr_expect_not(find_once(1, 1));
    cr_expect_not(find_once(UINT64_MAX, 0));
    cr_expect(find_once(UINT64_MAX, 0));
    cr_expect_not(find(NULL, 0));
    cr_expect_eq(warnings, 0);
}

Test(store, stores_nothing_until_allowed) {
    sl_cell_store *store = open_store((sl_cell_store_options){.hold_writes = true});
    find(store, 0);
    sl_cell_store_allow_writes(store);
    cr_expect_not(find(store, 0));
    cr_expect(find(store, 0));
    sl_cell_store_destroy(store);
}

Test(store, replaces_a_row_that_is_damaged_or_belongs_to_another_cell) {
    find_once(1, 0);
    find_once(1, 1);
    query("UPDATE cells SET (checksum, pvs) = (SELECT checksum, pvs FROM cells WHERE rowid = 1)");
    cr_expect_not(find_once(1, 1));
    cr_expect(find_once(1, 1));
    query("UPDATE cells SET pvs = substr(pvs, 2)");
    cr_expect_not(find_once(1, 0));
}

Test(store, answers_rightly_from_a_damaged_file) {
    find_once(1, 0);
    size_t size = 0;
    char *bytes = test_read_file(path, &size);
    memset(bytes + 4096, 0x55, size - 4096);
    test_write_file("tiles.cells", bytes, size);
    cr_expect_not(find_once(1, 0));
    cr_expect_eq(warnings, 1);
}

Test(store, warns_once_and_goes_on_when_the_file_cannot_be_made) {
    path = test_path("no/such/folder.cells");
    sl_cell_store *store = open_store((sl_cell_store_options){0});
    cr_expect_not(find(store, 0) || find(store, 0));
    sl_cell_store_destroy(store);
    cr_expect_eq(warnings, 1);
}

Test(store, leaves_other_files_as_they_are) {
    query("CREATE TABLE accounts (balance)");
    const char *const paths[] = {path, test_write_text("notes.txt", "Not a database, but mine.")};
    for (int i = 0; i < 2; i++) {
        path = paths[i];
        size_t size_before = 0;
        size_t size_after = 0;
        const char *before = test_read_file(path, &size_before);
        cr_expect_not(find_once(1, 0));
        const char *after = test_read_file(path, &size_after);
        cr_expect(size_after == size_before && memcmp(before, after, size_before) == 0);
        cr_expect_eq(warnings, i + 1);
    }
}

Test(store, retires_all_but_the_four_regions_last_used) {
    for (uint64_t key = 1; key <= 10; key++) {
        find_once(key, 0);
        cr_expect_eq(find_once(99, 0), key > 1);
    }
    cr_expect_eq(query("SELECT count(*) FROM cells"), 4);
}

Test(store, stays_within_its_size_by_dropping_the_oldest_cells) {
    enum {
        MOST_BYTES = 24 << 10,
        CELLS = 300
    };
    sl_cell_store *store = open_store((sl_cell_store_options){.most_bytes = MOST_BYTES});
    for (int i = 0; i < CELLS; i++) {
        find(store, i);
    }
    cr_expect(find(store, CELLS - 1));
    cr_expect_not(find(store, 0));
    sl_cell_store_destroy(store);
    struct stat file;
    cr_expect(stat(path, &file) == 0 && file.st_size <= MOST_BYTES);
    cr_expect_eq(warnings, 0);
}

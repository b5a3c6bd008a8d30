#include "bake/file.h"
#include "base/random.h"
#include "base/varint.h"
#include "region/bake/packing.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"

#include <criterion/criterion.h>
#include <sqlite3.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

enum {
    KEY = 7
};

static sl_scene *scene;
static sl_pvs *sets[SL_BLOCK_CELLS];
static sl_pvs *loaded;
static sl_block block;

static sl_cell cell_of(size_t i) {
    return (sl_cell){UINT64_MAX - i, {{(double)i, 0, 0}, {(double)i + 1, 1, 1}}};
}

/// Set i has each object with a chance of i in 31, so the first is empty and the last is full.
static void set_up(void) {
    scene = test_open_scene(test_random_town(1));
    loaded = sl_pvs_create();
    sl_random random = {1};
    for (size_t i = 0; i < SL_BLOCK_CELLS; i++) {
        sets[i] = sl_pvs_create();
        sets[i]->bounds = cell_of(i).bounds;
        sets[i]->occluder_count = 1;
        sets[i]->occluders[0].corners[1][2] = (float)i;
        for (uint32_t object = 0; object < sl_scene_get_info(scene)->object_count; object++) {
            cr_assert(sl_random_below(&random, SL_BLOCK_CELLS - 1) >= i ||
                      SL_PUSH(&sets[i]->objects, object));
        }
        block.ids[block.count++] = cell_of(i).id;
    }
    TEST_OK(sl_block_pack(&block, scene, sets, &error));
}

static void tear_down(void) {
    for (size_t i = 0; i < SL_BLOCK_CELLS; i++) {
        sl_pvs_destroy(sets[i]);
    }
    sl_pvs_destroy(loaded);
    SL_RELEASE(&block.bytes);
    sl_scene_close(scene);
}

TestSuite(bake_file, .init = set_up, .fini = tear_down);

static sl_bake_file *open_file(const char *path, uint64_t key) {
    sl_bake_file *file = NULL;
    TEST_OK(sl_bake_file_open(path, key, true, &file, &error));
    return file;
}

static void run_sql(const char *path, const char *sql) {
    sqlite3 *database = NULL;
    cr_assert_eq(sqlite3_open(path, &database), SQLITE_OK);
    cr_assert_eq(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK, "%s",
                 sqlite3_errmsg(database));
    sqlite3_close(database);
}

static bool is_loaded(const sl_u32s *objects) {
    return loaded->objects.count == objects->count &&
           (objects->count == 0 ||
            memcmp(loaded->objects.items, objects->items, objects->count * sizeof(uint32_t)) == 0);
}

Test(bake_file, gives_back_each_set_to_its_own_key_and_bounds_only) {
    const char *path = test_path("a.bake");
    sl_bake_file *file = open_file(path, KEY);
    sl_bake_file *other = open_file(path, KEY + 1);
    TEST_OK(sl_bake_file_add(file, &block, 1, &error));
    bool found = false;
    for (size_t i = 0; i < SL_BLOCK_CELLS; i++) {
        TEST_OK(sl_bake_file_load(file, scene, cell_of(i), loaded, &found, &error));
        cr_expect(found && is_loaded(&sets[i]->objects), "cell %zu", i);
        cr_expect(loaded->occluder_count == 1 && loaded->occluders[0].corners[1][2] == (float)i);
        TEST_OK(sl_bake_file_load(other, scene, cell_of(i), loaded, &found, &error));
        cr_expect_not(found);
    }
    const sl_cell moved = {cell_of(0).id, cell_of(1).bounds};
    cr_expect_eq(sl_bake_file_load(file, scene, moved, loaded, &found, NULL), SL_ERROR_FORMAT);
    cr_expect_not(found);
    sl_bake_file_close(file);
    sl_bake_file_close(other);
}

static void append_sized(sl_bytes *bytes, const sl_pvs *pvs) {
    cr_assert(sl_write_varint(bytes, sl_pvs_encode(pvs, NULL, 0)) && sl_append_pvs(bytes, pvs));
}

// People keep bakes. If this test must change, theirs no longer open.
Test(bake_file, reads_one_that_is_written_as_the_docs_say) {
    sl_bytes plain = {0};
    cr_assert(sl_bytes_append(&plain, "\2\5", 2));
    append_sized(&plain, &(sl_pvs){.bounds = cell_of(0).bounds});
    cr_assert(sl_bytes_append(&plain, "\6", 1));
    append_sized(&plain, &(sl_pvs){.bounds = cell_of(1).bounds});
    append_sized(&plain, &(sl_pvs){.objects = {(uint32_t[]){1, 4, 9}, 3, 3}});
    cr_assert(sl_bytes_append(&plain, "\3\0\0\0\1\0\0\0\2\0\0\0later", 17));
    uint8_t frame[512];
    size_t size = ZSTD_compress(frame, sizeof frame, plain.items, plain.count, 1);
    const char *hex = "";
    for (size_t i = 0; i < size; i++) {
        hex = test_format("%s%02x", hex, frame[i]);
    }
    const sl_scene_info *info = sl_scene_get_info(scene);
    const double settings[] = {1, SL_SOLVER_CITY, 16, info->smallest_gap_m, 1};
    uint64_t key = XXH3_64bits_withSeed(settings, sizeof settings, info->id);
    const char *path = test_path("kept.bake");
    run_sql(path,
            test_format("PRAGMA application_id = 0x534c6231; PRAGMA user_version = 1;"
                        "CREATE TABLE blocks (block INTEGER PRIMARY KEY, checksum, bytes);"
                        "CREATE TABLE cells (bake, cell, block);"
                        "INSERT INTO blocks VALUES (3, %lld, x'%s');"
                        "INSERT INTO cells VALUES (%lld, 6, 3)",
                        (long long)XXH3_64bits_withSeed(frame, size, key), hex, (long long)key));
    sl_bake_file *file = open_file(path, sl_bake_key(scene, NULL));
    bool found = false;
    TEST_OK(
        sl_bake_file_load(file, scene, (sl_cell){6, cell_of(1).bounds}, loaded, &found, &error));
    cr_expect(found && is_loaded(&(sl_u32s){(uint32_t[]){1, 9}, 2, 2}));
    sl_bake_file_close(file);
    SL_RELEASE(&plain);
}

Test(bake_file, survives_any_damage_inside_a_block) {
    uint8_t plain[1 << 14];
    size_t size = ZSTD_decompress(plain, sizeof plain, block.bytes.items, block.bytes.count);
    cr_assert_not(ZSTD_isError(size));
    cr_assert(SL_RESERVE(&block.bytes, ZSTD_compressBound(size)));
    for (size_t at = 0; at < size; at += 3) {
        block.bytes.count = ZSTD_compress(block.bytes.items, block.bytes.capacity, plain, at, 1);
        cr_expect_neq(sl_block_unpack(&block.bytes, scene, cell_of(3), loaded, NULL), SL_OK);
        plain[at] ^= 0xff;
        block.bytes.count = ZSTD_compress(block.bytes.items, block.bytes.capacity, plain, size, 1);
        sl_status status = sl_block_unpack(&block.bytes, scene, cell_of(3), loaded, NULL);
        cr_expect(status == SL_OK || status == SL_ERROR_FORMAT);
        plain[at] ^= 0xff;
    }
}

Test(bake_file, leaves_alone_what_is_not_a_bake_or_is_a_newer_one) {
    const char *paths[] = {test_write_text("notes", "Some notes, which are not a database at all"),
                           test_path("other"), test_path("newer")};
    run_sql(paths[1], "CREATE TABLE friends (name)");
    sl_bake_file_close(open_file(paths[2], KEY));
    run_sql(paths[2], "PRAGMA user_version = 2");
    for (size_t i = 0; i < SL_LENGTH(paths); i++) {
        size_t sizes[2];
        const char *before = test_read_file(paths[i], &sizes[0]);
        sl_bake_file *file = NULL;
        sl_error error;
        cr_expect_eq(sl_bake_file_open(paths[i], KEY, true, &file, &error), SL_ERROR_UNSUPPORTED);
        cr_expect(strstr(error.message, i == 2 ? "newer Sightline" : "not a bake"), "%s",
                  error.message);
        const char *after = test_read_file(paths[i], &sizes[1]);
        cr_expect(sizes[0] == sizes[1] && memcmp(before, after, sizes[0]) == 0);
    }
}

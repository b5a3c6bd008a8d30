#include "base/random.h"
#include "scene/format.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"

#include <criterion/criterion.h>
#include <sightline/mesh.h>
#include <sightline/region.h>
#include <string.h>
#include <xxhash.h>

typedef struct file {
    char *bytes;
    size_t size;
    sl_file_header *header;
    sl_section_record *table;
} file;

static file read_town(void) {
    file f;
    f.bytes = test_read_file(test_random_town(6), &f.size);
    f.header = (sl_file_header *)f.bytes;
    f.table = (sl_section_record *)(f.header + 1);
    return f;
}

static sl_status open_bytes(file f, sl_error *error) {
    sl_scene *scene = NULL;
    sl_status status = sl_scene_open(test_write_file("copy.sight", f.bytes, f.size), &scene, error);
    status = status == SL_OK ? sl_scene_check(scene, error) : status;
    sl_scene_close(scene);
    return status;
}

Test(scene_file, is_the_same_for_the_same_input) {
    file first = read_town();
    file second = read_town();
    cr_assert_eq(first.size, second.size);
    cr_assert_arr_eq(first.bytes, second.bytes, first.size);
}

Test(scene_file, of_another_kind_or_a_later_version_is_refused_with_the_way_out) {
    sl_scene *scene = NULL;
    sl_error error;
    const char *path =
        test_write_text("city.geojson", "{\"type\": \"FeatureCollection\", \"features\": []}");
    cr_assert_eq(sl_scene_open(path, &scene, &error), SL_ERROR_FORMAT);
    cr_assert(strstr(error.message, "city.geojson") && strstr(error.message, "sightline import"));
    file f = read_town();
    f.header->version++;
    cr_assert_eq(open_bytes(f, &error), SL_ERROR_UNSUPPORTED);
    cr_assert(strstr(error.message, "upgrade"));
}

Test(scene_file, that_is_cut_short_is_refused) {
    file f = read_town();
    for (f.size--; f.size > 0; f.size /= 2) {
        cr_assert_eq(open_bytes(f, NULL), SL_ERROR_FORMAT);
    }
}

Test(scene_file, with_a_changed_bit_in_any_section_fails_its_check) {
    file f = read_town();
    cr_assert_eq(open_bytes(f, NULL), SL_OK);
    for (uint32_t i = 0; i <= f.header->section_count; i++) {
        if (i < f.header->section_count && f.table[i].record_count == 0) {
            continue;
        }
        size_t at = i == f.header->section_count
                        ? sizeof *f.header + 20
                        : f.table[i].offset + f.table[i].record_count * f.table[i].record_size / 2;
        f.bytes[at] ^= 1;
        cr_assert_eq(open_bytes(f, NULL), SL_ERROR_FORMAT, "section %u", i);
        f.bytes[at] ^= 1;
    }
}

/// As a later version would write it: one more entry in the table, and all sections moved down.
static file with_new_section(file old, uint16_t flags) {
    file f = {calloc(1, old.size + SL_SECTION_ALIGNMENT), old.size + SL_SECTION_ALIGNMENT, NULL,
              NULL};
    size_t table_end = sizeof *old.header + old.header->section_count * sizeof *old.table;
    memcpy(f.bytes, old.bytes, table_end);
    memcpy(f.bytes + table_end + SL_SECTION_ALIGNMENT, old.bytes + table_end, old.size - table_end);
    f.header = (sl_file_header *)f.bytes;
    f.table = (sl_section_record *)(f.header + 1);
    for (uint32_t i = 0; i < f.header->section_count; i++) {
        f.table[i].offset += SL_SECTION_ALIGNMENT;
    }
    f.table[f.header->section_count++] =
        (sl_section_record){999, flags, 1, 0, 0, XXH3_64bits("", 0)};
    f.header->file_size = f.size;
    f.header->checksum =
        XXH3_64bits_withSeed(f.table, f.header->section_count * sizeof *f.table, f.size);
    return f;
}

Test(scene_file, with_an_unknown_section_opens_unless_that_is_essential) {
    file optional = with_new_section(read_town(), 0);
    file essential = with_new_section(read_town(), SL_SECTION_ESSENTIAL);
    cr_assert_eq(open_bytes(optional, NULL), SL_OK);
    cr_assert_eq(open_bytes(essential, NULL), SL_ERROR_UNSUPPORTED);
    free(optional.bytes);
    free(essential.bytes);
}

static bool use_everything(const sl_scene *scene, sl_solver *solver, sl_vec3 eye) {
    sl_mesh *mesh = sl_mesh_create();
    sl_pvs *pvs = sl_pvs_create();
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, i, &size);
        sl_mesh_decode(mesh, bytes, size, NULL);
        cr_assert_lt(strlen(sl_scene_feature_id(scene, sl_scene_object_feature(scene, i))), 100000);
    }
    sl_cell cell;
    bool solved = sl_cell_at(scene, NULL, eye, &cell, NULL) == SL_OK &&
                  sl_solver_find_pvs(solver, scene, cell.bounds, pvs, NULL) == SL_OK;
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    cr_assert(count == 0 || objects[count - 1] < sl_scene_get_info(scene)->object_count);
    sl_pvs_destroy(pvs);
    sl_mesh_destroy(mesh);
    return solved;
}

// A server answers from a scene while the check is still running.
Test(scene_file, that_is_damaged_and_unchecked_is_safe_to_use, .timeout = 120) {
    static const uint32_t WORDS[] = {0,          1,          UINT32_MAX, 0x7f800000,
                                     0xff800000, 0x7f7fffff, 0x7fffffff, 100000};
    file f = read_town();
    sl_scene *scene = test_open_scene(test_write_file("copy.sight", f.bytes, f.size));
    sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
    sl_scene_close(scene);
    sl_solver *solver = NULL;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    sl_random random = {1};
    char *damaged = malloc(f.size);
    int solved = 0;
    for (uint32_t round = 0; round < 8 * f.header->section_count; round++) {
        const sl_section_record *section = &f.table[round % f.header->section_count];
        uint32_t words = (uint32_t)(section->record_count * section->record_size / sizeof *WORDS);
        memcpy(damaged, f.bytes, f.size);
        for (uint32_t i = 0; words > 0 && i <= words / 50; i++) {
            memcpy(damaged + section->offset + sizeof *WORDS * sl_random_below(&random, words),
                   &WORDS[sl_random_below(&random, 8)], sizeof *WORDS);
        }
        if (sl_scene_open(test_write_file("copy.sight", damaged, f.size), &scene, NULL) == SL_OK) {
            solved += use_everything(scene, solver, eye);
            sl_scene_close(scene);
        }
    }
    cr_assert_gt(solved, 20);
    free(damaged);
    sl_solver_destroy(solver);
}

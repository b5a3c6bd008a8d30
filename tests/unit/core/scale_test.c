// What lets a large scene be built in parts, and checked while it is served.
#include "base/error.h"
#include "base/parallel.h"
#include "base/spool.h"
#include "region/proxy/reader.h"
#include "region/proxy/solids.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"

#include <criterion/criterion.h>
#include <string.h>
#include <unistd.h>

enum {
    TASKS = 200,
    THREADS = 4
};

typedef struct tally {
    size_t first_failure;
    size_t held[THREADS];
    size_t collected[TASKS];
    size_t count;
} tally;

/// The first failure takes longer than those after it.
static sl_status hold_index(void *context, size_t index, uint32_t worker, sl_error *error) {
    tally *self = context;
    self->held[worker] = index;
    usleep(index == self->first_failure ? 5000 : (useconds_t)(index % 3 * 20));
    return index < self->first_failure ? SL_OK : SL_FAIL(error, SL_ERROR_LIMIT, "task %zu", index);
}

static sl_status collect_index(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)index;
    (void)error;
    tally *self = context;
    self->collected[self->count++] = self->held[worker];
    return SL_OK;
}

Test(tasks, are_collected_in_order_up_to_the_lowest_that_fails) {
    for (size_t failure = TASKS / 2; failure <= TASKS; failure *= 2) {
        tally seen = {.first_failure = failure};
        sl_error error = {0};
        sl_status status =
            sl_run_tasks_in_order(TASKS, THREADS, hold_index, collect_index, &seen, &error);
        cr_assert_eq(status, failure < TASKS ? SL_ERROR_LIMIT : SL_OK);
        cr_assert_str_eq(error.message, failure < TASKS ? "task 100" : "");
        cr_assert_eq(seen.count, failure);
        for (size_t i = 0; i < seen.count; i++) {
            cr_assert_eq(seen.collected[i], i);
        }
    }
}

Test(spool, gives_back_bytes_from_its_file_and_its_memory_alike) {
    enum {
        PART_WORDS = 100000,
        PARTS = 25
    };
    static uint32_t words[PARTS * PART_WORDS];
    for (uint32_t i = 0; i < SL_LENGTH(words); i++) {
        words[i] = i;
    }
    sl_spool spool = {0};
    for (size_t i = 0; i < PARTS; i++) {
        TEST_OK(sl_spool_append(&spool, words + i * PART_WORDS, sizeof words / PARTS, &error));
    }
    cr_assert(spool.file && spool.tail.count > 0);
    sl_bytes read = {0};
    for (size_t offset = 0; offset < sizeof words; offset += sizeof words / 7) {
        TEST_OK(sl_spool_read(&spool, offset, sizeof words - offset, &read, &error));
        cr_assert_eq(memcmp(read.items, (const uint8_t *)words + offset, read.count), 0);
    }
    SL_RELEASE(&read);
    sl_spool_release(&spool);
}

/// One straight terrace.
static const char *write_terrace(int house_count) {
    sl_builder *builder = sl_builder_create();
    uint32_t material = 0;
    TEST_OK(sl_builder_add_material(builder, 0x808080ff, &material, &error));
    for (int i = 0; i < house_count; i++) {
        const sl_vec2 corners[] = {{4 * i, 0}, {4 * i + 4, 0}, {4 * i + 4, 9}, {4 * i, 9}};
        const sl_source_extrusion house = {.vertices = corners,
                                           .vertex_count = 4,
                                           .indices = (const uint32_t[]){0, 1, 2, 0, 2, 3},
                                           .triangle_count = 2,
                                           .top_z = i % 40 == 0 ? 50 : 6 + i % 3 / 2.0,
                                           .decimals = SL_DECIMALS_CENTIMETRE};
        TEST_OK(sl_builder_add_extrusion(builder, SL_NO_FEATURE, SL_KIND_BUILDING, &house, &error));
    }
    const char *path = test_path("terrace.sight");
    const sl_scene_settings settings = {.smallest_gap_m = SL_DEFAULT_SMALLEST_GAP_M};
    TEST_OK(sl_builder_write(builder, &settings, path, &error));
    sl_builder_destroy(builder);
    return path;
}

// The towers are a family of their own, and so in another batch than the houses that they touch.
Test(proxies, have_one_splice_for_each_party_wall_across_batches) {
    const int house_count = 2 * SL_PROXY_BATCH_OBJECTS + 100;
    sl_scene *scene = test_open_scene(write_terrace(house_count));
    int splices = 0;
    for (uint32_t i = 0; i < scene->info.object_count; i++) {
        sl_proxy proxy;
        TEST_REQUIRE(sl_proxy_open(scene, i, &proxy), "object %u has no proxy", i);
        for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
            splices += prism->shape == SL_SHAPE_SPLICE;
        }
    }
    cr_expect_eq(splices, house_count - 1);
    sl_scene_close(scene);
}

Test(scene_check, that_was_interrupted_does_not_count_as_passed) {
    size_t size = 0;
    char *bytes = test_read_file(test_random_town(6), &size);
    const sl_section_record *table = (const sl_section_record *)(bytes + sizeof(sl_file_header));
    bytes[table[SL_SECTION_GEOMETRY].offset] ^= 1;
    sl_scene *scene = test_open_scene(test_write_file("damaged.sight", bytes, size));
    atomic_bool interrupt = true;
    cr_expect_eq(sl_scene_check_once(scene, &interrupt, NULL), SL_ERROR_CANCELLED);
    cr_expect_eq(sl_scene_check_once(scene, NULL, NULL), SL_ERROR_FORMAT);
    cr_expect_eq(sl_scene_check_once(scene, NULL, NULL), SL_ERROR_FORMAT);
    sl_scene_close(scene);
}

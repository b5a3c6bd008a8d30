#include "base/map.h"
#include "base/output_file.h"
#include "base/random.h"
#include "base/varint.h"
#include "cli/points.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <string.h>

Test(map, agrees_with_a_plain_table_through_random_changes) {
    enum {
        KEYS = 500
    };
    uint64_t table[KEYS] = {0};
    sl_map map = {0};
    sl_random random = {1};
    for (uint64_t step = 1; step < 20000; step++) {
        uint32_t key = sl_random_below(&random, KEYS);
        if (sl_random_below(&random, 2)) {
            cr_assert(sl_map_put(&map, key, step));
            table[key] = step;
        } else {
            sl_map_remove(&map, key);
            table[key] = 0;
        }
        key = sl_random_below(&random, KEYS);
        const uint64_t *found = sl_map_find(&map, key);
        cr_assert_eq(found ? *found : 0, table[key]);
    }
    sl_map_release(&map);
}

Test(varint, matches_the_protobuf_encoding) {
    sl_bytes bytes = {0};
    cr_assert(sl_write_varint(&bytes, 150) && sl_write_signed(&bytes, -2));
    cr_assert_arr_eq(bytes.items, "\x96\x01\x03", 3);
    cr_assert(sl_write_signed(&bytes, INT64_MIN));
    sl_reader reader = {bytes.items, bytes.count, false};
    cr_assert_eq(sl_read_varint(&reader), 150);
    cr_assert_eq(sl_read_signed(&reader), -2);
    cr_assert_eq(sl_read_signed(&reader), INT64_MIN);
    cr_assert_not(reader.failed);
    sl_read_varint(&reader);
    cr_assert(reader.failed);
    SL_RELEASE(&bytes);
}

Test(output_file, keeps_the_old_contents_until_the_commit) {
    const char *path = test_write_text("file", "old");
    sl_output_file file;
    cr_assert_eq(sl_output_file_open(&file, path, NULL), SL_OK);
    fputs("abandoned", file.stream);
    sl_output_file_discard(&file);
    cr_assert_str_eq(test_read_file(path, NULL), "old");

    cr_assert_eq(sl_output_file_open(&file, path, NULL), SL_OK);
    fputs("new", file.stream);
    cr_assert_eq(sl_output_file_commit(&file, NULL), SL_OK);
    cr_assert_str_eq(test_read_file(path, NULL), "new");
    glob_t leftovers;
    cr_assert_eq(glob(test_path("file?*"), 0, NULL, &leftovers), GLOB_NOMATCH);
}

Test(output_file, reports_a_full_disk) {
    sl_output_file file;
    sl_error error;
    cr_assert_eq(sl_output_file_open(&file, "/dev/full", NULL), SL_OK);
    fputs("text", file.stream);
    cr_assert_eq(sl_output_file_commit(&file, &error), SL_ERROR_IO);
    cr_assert(strstr(error.message, "No space"));
}

Test(points, are_read_however_the_file_was_saved) {
    const char *path = test_write_text("points", "\xef\xbb\xbfX,Y,Z\r\n1, -2.5, 3\r\n\r\n4;5;6");
    sl_points points = {0};
    cr_assert_eq(sl_read_points(path, &points, NULL), SL_OK);
    cr_assert_eq(points.count, 2);
    cr_assert_eq(points.items[0].y, -2.5);
    cr_assert_eq(points.items[1].z, 6);
    SL_RELEASE(&points);
}

Test(points, a_bad_line_is_named) {
    const char *bad_lines[] = {"1,2", "1,2,3,4", "1,,2,3", "1,2,nan", "1-2-3", "1,5;2,5;3"};
    for (size_t i = 0; i < SL_LENGTH(bad_lines); i++) {
        const char *path = test_write_text("points", test_format("0,0,0\n%s\n", bad_lines[i]));
        sl_points points = {0};
        sl_error error;
        cr_assert_eq(sl_read_points(path, &points, &error), SL_ERROR_FORMAT, "%s", bad_lines[i]);
        cr_assert(strstr(error.message, "points: line 2"));
        SL_RELEASE(&points);
    }
}

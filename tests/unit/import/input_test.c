#include "base/array.h"
#include "base/random.h"
#include "fixtures.h"
#include "import/input/text.h"
#include "imported.h"

#include <iconv.h>
#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

#define CAFE COLLECTION(FOOTPRINT("`id`:`Café – €`,\r\n`height`:5", PLOT))

static const char *write_encoded(const char *path, const char *encoding) {
    size_t size = 0;
    char *text = test_read_file(path, &size);
    size_t room = 4 * size + 4;
    char *encoded = malloc(room);
    char *end = encoded;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    cr_assert_eq(iconv(converter, &text, &size, &end, &room), 0, "%s", encoding);
    iconv_close(converter);
    const char *written = test_write_file(encoding, encoded, (size_t)(end - encoded));
    free(encoded);
    return written;
}

static const char *write_gzipped(const char *path) {
    const char *gzipped = test_path("city.GeoJSON.GZ");
    gzFile file = gzopen(gzipped, "wb");
    cr_assert_gt(gzputs(file, test_read_file(path, NULL)), 0);
    cr_assert_eq(gzclose(file), Z_OK);
    return gzipped;
}

Test(input, every_encoding_gives_the_same_text) {
    static const char *const ENCODINGS[] = {"UTF-16", "UTF-16LE", "UTF-16BE",
                                            "UTF-32", "UTF-32BE", "CP1252"};
    const char *clean = write_fixture("clean", CAFE);
    for (size_t i = 0; i < SL_LENGTH(ENCODINGS); i++) {
        imported scene = import_path(write_encoded(clean, ENCODINGS[i]));
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        cr_assert_str_eq(scene.features[0].id, "Café – €");
        cr_assert_eq(strstr(scene.warnings, "not UTF-8") != NULL, i == SL_LENGTH(ENCODINGS) - 1);
    }
    cr_assert_str_eq(import_text("\ufeff" CAFE "\x1a").features[0].id, "Café – €");
    cr_assert_str_eq(import_text("o a\rv 0 0 0\rv 1 0 0\rv 0 1 0\rf 1 2 3\r").features[0].id, "a");
}

Test(input, characters_survive_the_ends_of_chunks) {
    sl_bytes name = {0};
    for (int i = 0; i < 120000; i++) {
        cr_assert(sl_bytes_append(&name, "é東🏠", strlen("é東🏠")));
    }
    cr_assert(SL_PUSH(&name, 0));
    const char *path =
        write_fixture("long", test_format(OBJ_VERTICES "o %s\n" OBJ_FACES, name.items));
    cr_assert_eq(strcmp(import_path(path).features[0].id, (char *)name.items), 0);
    cr_assert_eq(
        strcmp(import_path(write_encoded(path, "UTF-16")).features[0].id, (char *)name.items), 0);
    SL_RELEASE(&name);
}

Test(input, half_a_surrogate_pair_does_not_reach_the_scene) {
    imported scene = import_text(COLLECTION(FOOTPRINT("`id`:`a\\udc00`", PLOT)));
    cr_assert_str_eq(scene.features[0].id, "a\ufffd\ufffd\ufffd");
}

Test(input, numbers_round_exactly_as_the_c_library_does) {
    sl_random random = {3};
    for (int i = 0; i < 20000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*f", i % 18, sl_random_between(&random, -1e6, 1e6));
        double value = 0;
        cr_assert(sl_parse_number(text, &value) && value == strtod(text, NULL), "%s", text);
    }
}

Test(input, gzip_is_unpacked_and_a_cut_or_damaged_one_is_refused) {
    const char *path = write_gzipped(write_fixture("clean", CAFE));
    imported scene = import_path(path);
    cr_assert_str_eq(scene.features[0].id, "Café – €");
    cr_assert_str_eq(scene.info.name, "city");
    size_t size = 0;
    char *bytes = test_read_file(path, &size);
    ASSERT_CONTAINS(import_path(test_write_file("cut", bytes, size - 1)).message, "ends too soon");
    bytes[size - 6] ^= 1;
    ASSERT_CONTAINS(import_path(test_write_file("bad", bytes, size)).message, "damaged");
}

Test(input, a_pipe_is_read) {
    size_t size = 0;
    const char *text = test_read_file(write_fixture("clean", CAFE), &size);
    int ends[2];
    cr_assert(pipe(ends) == 0 && write(ends[1], text, size) == (ssize_t)size);
    close(ends[1]);
    cr_assert_eq(import_path(test_format("/dev/fd/%d", ends[0])).info.feature_count, 1);
}

Test(input, other_formats_are_named) {
    assert_refused("<!DOCTYPE html><html>", "a web page");
    assert_refused("{`geometryType`:`esriGeometryPolygon`,`features`:[]}", "ogr2ogr");
    assert_refused("PK\x03\x04", "the zip is damaged or cut short");
    assert_refused("{`a`:{`features`:[]},`b`:`features`}", "JSON that is cut short or in no known");
    assert_refused("Dear reader", "no known format");
    assert_refused(" \n", "empty");
    ASSERT_CONTAINS(import_path(test_path("absent")).message, "No such file");
}

Test(input, markup_that_a_file_quotes_does_not_hide_its_format) {
    imported scene = import_text(
        "<osm><note><![CDATA[<html><kml>]]></note><node id=`1` lat=`0` lon=`0`/>"
        "<node id=`2` lat=`0` lon=`0.001`/><node id=`3` lat=`0.001` lon=`0`/><way id=`1`>"
        "<nd ref=`1`/><nd ref=`2`/><nd ref=`3`/><nd ref=`1`/><tag k=`building` "
        "v=`yes`/></way></osm>");
    cr_assert_eq(scene.info.feature_count, 1);
}

Test(input, endless_nesting_is_refused) {
    char brackets[1000] = "";
    memset(brackets, '[', sizeof brackets - 1);
    assert_refused(test_format("{`features`:%s", brackets),
                   "line 1, column 140: the JSON nests over");
}

/// Imports each proper prefix of a file. `may_import` if some are whole files themselves.
static void import_every_prefix(const char *path, bool may_import) {
    size_t size = 0;
    const char *bytes = test_read_file(path, &size);
    for (size_t length = 0; length < size; length++) {
        const char *cut = test_write_file("cut", bytes, length);
        imported scene = import_path(cut);
        cr_assert(scene.status == SL_OK ? may_import : strstr(scene.message, cut) != NULL,
                  "%zu bytes: %s", length, scene.message);
    }
}

Test(input, a_file_cut_at_any_length_is_refused_or_read_but_never_crashes) {
    import_every_prefix(write_fixture("whole", CAFE), false);
    import_every_prefix(write_gzipped(write_fixture("whole", CAFE)), false);
    import_every_prefix(write_fixture("whole", CITY(BOX_BUILDING, "")), false);
    import_every_prefix(
        write_fixture("whole", "{`type`:`CityJSON`,`vertices`:[]}\n{`type`:`CityJSONFeature`,"
                               "`CityObjects`:{" BOX_BUILDING "},`vertices`:[" BOX_VERTICES "]}"),
        false);
    import_every_prefix(write_encoded(write_fixture("whole", "mtllib m\ng 🏠\n" OBJ_BOX), "UTF-16"),
                        true);
}

static bool count_down(void *context, const sl_import_progress *progress) {
    cr_assert_leq(progress->bytes_read, progress->bytes_total);
    return --*(int *)context > 0;
}

Test(input, cancelling_at_any_point_leaves_the_earlier_scene) {
    const char *inputs[] = {write_fixture("a", CAFE), write_fixture("b", CITY(BOX_BUILDING, "")),
                            write_fixture("c", "mtllib d\n" OBJ_BOX)};
    write_fixture("d", "newmtl m\n");
    const char *output = test_write_text("scene.sight", "earlier");
    sl_import_options options = plain_options();
    options.on_progress = count_down;
    sl_status status = SL_ERROR_CANCELLED;
    int calls = 0;
    while (status == SL_ERROR_CANCELLED) {
        cr_assert_str_eq(test_read_file(output, NULL), "earlier");
        int left = ++calls;
        options.context = &left;
        status = sl_import(inputs, SL_LENGTH(inputs), output, &options, NULL);
        cr_assert_eq(status, left == 0 ? SL_ERROR_CANCELLED : SL_OK);
    }
    cr_assert_gt(calls, 6);
}

Test(input, numbers_that_start_like_gzip_are_not_unpacked) {
    FILE *file = tmpfile();
    fputs("\x1f\x8b\x08\x42", file);
    sl_import_options options = plain_options();
    sl_source source = {.report = &(sl_report){.options = &options}};
    sl_bytes bytes = {0};
    cr_assert(sl_source_attach(&source, file, NULL) == SL_OK &&
              sl_source_read_all(&source, &bytes, NULL) == SL_OK);
    cr_assert_str_eq((char *)bytes.items, "\x1f\x8b\x08\x42");
    sl_source_close(&source);
    SL_RELEASE(&bytes);
    fclose(file);
}

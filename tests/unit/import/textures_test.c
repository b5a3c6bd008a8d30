// Drives the calls that importers make, so that these hold for every format.
#include "image_files.h"
#include "import/texture/codec.h"
#include "import/texture/images.h"
#include "imported.h"
#include "support/cities.h"

#include <turbojpeg.h>

static const uint32_t WHITE = 0xffffffff;
/// Half the light of white, in sRGB.
static const uint32_t HALF_LIGHT = 0xbcbcbcff;

static sl_import_job job;
static const char *warnings = "";
static sl_scene *scene;
static sl_pixels pixels;

static void keep_warning(void *context, const char *message) {
    (void)context;
    warnings = test_format("%s%s\n", warnings, message);
}

static void set_up(void) {
    sl_import_options options = plain_options();
    options.on_warning = keep_warning;
    TEST_OK(sl_job_start(&job, &options, &error));
}

static void tear_down(void) {
    sl_job_release(&job);
    sl_scene_close(scene);
    SL_RELEASE(&pixels.rgba);
}

TestSuite(texture, .init = set_up, .fini = tear_down);

static uint32_t add_image(image_file file) {
    uint32_t image = 0;
    TEST_OK(sl_job_add_image(&job, file.bytes, file.size, "wall.img", &image, &error));
    return image;
}

/// Returns the material of a new triangle.
static uint32_t add_triangle(sl_look look, const sl_vec2 *uvs) {
    uint32_t material = 0;
    TEST_OK(sl_job_add_material(&job, &look, &material, &error));
    const sl_source_mesh mesh = {(sl_vec3[]){{0, 0, 0}, {1, 0, 0}, {0, 0, 1}},
                                 3,
                                 (uint32_t[]){0, 1, 2},
                                 &material,
                                 1,
                                 0,
                                 uvs};
    TEST_OK(sl_builder_add_mesh(job.builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, &error));
    return material;
}

static uint32_t show(image_file file, sl_alpha alpha) {
    const sl_look look = {.color = WHITE, .image = add_image(file), .alpha = alpha, .cutoff = 0.5};
    return add_triangle(look, (sl_vec2[]){{0, 1}, {1, 1}, {0, 0}});
}

static void finish(void) {
    sl_report_flush(&job.report);
    TEST_OK(sl_job_settle_images(&job, &error));
    TEST_OK(sl_builder_write(job.builder, &(sl_scene_settings){0}, test_path("out.sight"), &error));
    scene = test_open_scene(test_path("out.sight"));
    TEST_OK(sl_scene_check(scene, &error));
}

static sl_texture texture_of(uint32_t material) {
    return sl_scene_texture(scene, sl_scene_material_texturing(scene, material).texture);
}

static bool is_kept(uint32_t material, image_file file) {
    sl_texture texture = texture_of(material);
    return texture.size == file.size && memcmp(texture.bytes, file.bytes, file.size) == 0;
}

static uint32_t pixel_of(uint32_t material, size_t x, size_t y) {
    sl_texture texture = texture_of(material);
    const sl_image_codec *codec = texture.format == SL_IMAGE_PNG ? &sl_png_codec : &sl_jpeg_codec;
    sl_image_state state = SL_IMAGE_UNUSUAL;
    TEST_OK(codec->decode(texture, UINT32_MAX, &pixels, &state, &error));
    cr_assert(state == SL_IMAGE_PLAIN && pixels.width == texture.width &&
              pixels.height == texture.height);
    const uint8_t *part = &pixels.rgba.items[4 * (y * pixels.width + x)];
    return (uint32_t)part[0] << 24 | (uint32_t)(part[1] << 16 | part[2] << 8 | part[3]);
}

static void assert_color(uint32_t actual, uint32_t expected, int tolerance) {
    for (int shift = 0; shift < 32; shift += 8) {
        cr_assert_leq(abs((int)(actual >> shift & 0xff) - (int)(expected >> shift & 0xff)),
                      tolerance, "%08x is not %08x", actual, expected);
    }
}

static bool occludes(uint32_t material) {
    return (sl_scene_material_color(scene, material) & 0xff) == 0xff;
}

static image_file make_rgba(const char two_pixels[8]) {
    return make_png((png_recipe){64, 64, 8, PNG_RGBA, .pattern = two_pixels, .pattern_size = 8});
}

Test(texture, every_kind_of_png_gives_its_mean_colour_in_linear_light) {
    const struct {
        png_recipe recipe;
        uint32_t mean;
    } cases[] = {
        {{8, 8, 1, PNG_GREY, PATTERN("\x55")}, HALF_LIGHT},
        {{8, 8, 4, PNG_GREY, PATTERN("\x33")}, 0x333333ff},
        {{8, 8, 16, PNG_GREY, PATTERN("\x40\x40")}, 0x404040ff},
        {{8, 8, 8, PNG_GREY, PATTERN("\x10\x60"), .clear = "\0\x10"}, 0x60606080},
        {{8, 8, 8, PNG_GREY_ALPHA, PATTERN("\x20\x80")}, 0x20202080},
        {{8, 8, 2, PNG_PALETTE, PATTERN("\x11"), .palette = "\xff\0\0\0\0\xff"}, 0xbc00bcff},
        {{8, 8, 8, PNG_PALETTE, PATTERN("\0\1"), .palette = "\xff\0\0\0\0\xff", .clear = "\xff\0"},
         0xff000080},
        {{8, 8, 8, PNG_RGB, PATTERN("\x10\x20\x30")}, 0x102030ff},
        {{1, 1, 8, PNG_RGB, PATTERN("\x10\x20\x30"), .is_interlaced = true}, 0x102030ff},
        {{8, 8, 16, PNG_RGBA, PATTERN("\x10\x10\x20\x20\x30\x30\x40\x40")}, 0x10203040},
    };
    for (uint32_t i = 0; i < SL_LENGTH(cases); i++) {
        cr_assert_eq(show(make_png(cases[i].recipe), SL_ALPHA_FROM_IMAGE), i);
    }
    finish();
    cr_assert_str_empty(warnings);
    for (uint32_t i = 0; i < SL_LENGTH(cases); i++) {
        assert_color(sl_scene_material_color(scene, i), cases[i].mean, 0);
        cr_assert_eq(is_kept(i, make_png(cases[i].recipe)), cases[i].recipe.depth <= 8);
    }
}

Test(texture, every_kind_of_jpeg_is_read_and_cmyk_is_converted) {
    const image_file files[] = {
        make_jpeg(100, TJPF_RGBX, "\xc0\x40\x20", TJSAMP_420, 0),
        make_jpeg(100, TJPF_RGBX, "\xc0\x40\x20", TJSAMP_444, TJFLAG_PROGRESSIVE),
        make_jpeg(100, TJPF_RGBX, "\x70\x70\x70", TJSAMP_GRAY, 0),
        make_jpeg(200, TJPF_CMYK, "\xff\x80\x00\x80", TJSAMP_444, 0),
    };
    const uint32_t colors[] = {0xc04020ff, 0xc04020ff, 0x707070ff, 0x804000ff};
    for (uint32_t i = 0; i < SL_LENGTH(files); i++) {
        show(files[i], SL_ALPHA_FROM_IMAGE);
    }
    finish();
    for (uint32_t i = 0; i < SL_LENGTH(files); i++) {
        assert_color(sl_scene_material_color(scene, i), colors[i], 3);
        assert_color(pixel_of(i, 50, 50), colors[i], 3);
        cr_assert(occludes(i) && is_kept(i, files[i]) == (i < 3));
    }
    cr_assert_eq(texture_of(3).width, 200);
}

Test(texture, a_jpeg_loses_its_exif_block_and_nothing_else) {
    static const uint8_t START[] = {0xff, 0xd8, 0xff, 0xe1, 0, 8, 'E', 'x', 'i', 'f', 0, 0};
    image_file plain = make_jpeg(16, TJPF_RGBX, "\xc0\x40\x20", TJSAMP_420, 0);
    sl_bytes file = {0};
    cr_assert(sl_bytes_append(&file, START, sizeof START) &&
              sl_bytes_append(&file, plain.bytes + 2, plain.size - 2));
    uint32_t material = show((image_file){file.items, file.count}, SL_ALPHA_OPAQUE);
    finish();
    cr_assert(is_kept(material, plain));
    SL_RELEASE(&file);
}

Test(texture, a_large_image_is_reduced_in_proportion_and_in_linear_light) {
    job.options.texture_size = 50;
    uint32_t stripes =
        show(make_png((png_recipe){400, 160, 8, PNG_GREY, PATTERN("\0\xff")}), SL_ALPHA_OPAQUE);
    uint32_t halves =
        show(make_png((png_recipe){64, 640, 1, PNG_GREY, PATTERN("\0\0\0\0\xff\xff\xff\xff")}),
             SL_ALPHA_OPAQUE);
    uint32_t line =
        show(make_png((png_recipe){1000, 1, 8, PNG_GREY, PATTERN("\x33")}), SL_ALPHA_OPAQUE);
    uint32_t photo =
        show(make_jpeg(333, TJPF_RGBX, "\xc0\x40\x20", TJSAMP_420, 0), SL_ALPHA_OPAQUE);
    uint32_t noise =
        show(make_png((png_recipe){200, 200, 8, PNG_RGB, .is_noise = true}), SL_ALPHA_OPAQUE);
    finish();
    cr_assert(texture_of(stripes).width == 50 && texture_of(stripes).height == 20);
    assert_color(pixel_of(stripes, 25, 19), HALF_LIGHT, 1);
    assert_color(pixel_of(halves, 0, 0), 0x000000ff, 0);
    assert_color(pixel_of(halves, 2, 25), HALF_LIGHT, 1);
    assert_color(pixel_of(halves, 4, 49), WHITE, 0);
    assert_color(pixel_of(line, 49, 0), 0x333333ff, 0);
    cr_assert(texture_of(photo).width == 50 && texture_of(photo).format == SL_IMAGE_JPEG);
    assert_color(pixel_of(photo, 49, 49), 0xc04020ff, 3);
    cr_assert_eq(texture_of(noise).format, SL_IMAGE_JPEG);
    cr_assert(job.report.summary.texture_count == 5 && job.report.summary.reduced_count == 5);
}

Test(texture, reducing_keeps_an_even_colour_at_every_ratio) {
    sl_pixels from = {0};
    for (uint32_t side = 1; side <= 40; side++) {
        cr_assert(sl_pixels_resize(&from, side, side));
        memset(from.rgba.items, 0x77, from.rgba.count);
        for (uint32_t to = 1; to <= side; to++) {
            cr_assert(sl_pixels_resize(&pixels, to, to));
            memset(pixels.rgba.items, 0, pixels.rgba.count);
            cr_assert(sl_pixels_reduce(&from, &pixels));
            cr_assert_arr_eq(pixels.rgba.items, from.rgba.items, pixels.rgba.count, "%u to %u",
                             side, to);
        }
    }
    SL_RELEASE(&from.rgba);
}

Test(texture, the_colour_of_clear_pixels_shows_only_in_an_opaque_material) {
    job.options.texture_size = 8;
    image_file file = make_rgba("\xff\0\0\xff\0\0\xff\0");
    uint32_t blended = show(file, SL_ALPHA_BLEND);
    uint32_t opaque = show(file, SL_ALPHA_OPAQUE);
    finish();
    assert_color(pixel_of(blended, 4, 4), 0xff000080, 4);
    assert_color(pixel_of(opaque, 4, 4), 0xbc00bcff, 1);
    assert_color(sl_scene_material_color(scene, opaque), 0xbc00bcff, 0);
}

Test(texture, only_what_is_certainly_opaque_occludes) {
    image_file solid = make_rgba("\xff\0\0\xff\xff\0\0\xff");
    uint32_t masked = show(solid, SL_ALPHA_MASK);
    uint32_t blended = show(solid, SL_ALPHA_BLEND);
    uint32_t whole = show(solid, SL_ALPHA_FROM_IMAGE);
    uint32_t railing = show(make_rgba("\xff\0\0\xff\0\0\0\0"), SL_ALPHA_FROM_IMAGE);
    uint32_t nearly = show(make_rgba("\xff\0\0\xff\xff\0\0\xfe"), SL_ALPHA_FROM_IMAGE);
    uint32_t bare_mask = add_triangle((sl_look){.color = WHITE, .alpha = SL_ALPHA_MASK}, NULL);
    uint32_t bare_opaque = add_triangle((sl_look){.color = 0xffffff10}, NULL);
    finish();
    cr_assert(occludes(whole) && occludes(bare_opaque));
    cr_assert(!occludes(masked) && !occludes(blended) && !occludes(railing) && !occludes(nearly) &&
              !occludes(bare_mask));
    cr_assert_eq(sl_scene_material_texturing(scene, whole).alpha, SL_ALPHA_OPAQUE);
    cr_assert_eq(sl_scene_material_texturing(scene, railing).alpha, SL_ALPHA_MASK);
    cr_assert_eq(sl_scene_material_texturing(scene, nearly).alpha, SL_ALPHA_BLEND);
}

Test(texture, is_stored_once_and_only_if_a_triangle_shows_it) {
    image_file file = make_rgba("\xff\xff\xff\xff\0\0\0\xff");
    cr_assert_eq(show(file, SL_ALPHA_OPAQUE), show(file, SL_ALPHA_OPAQUE));
    show(file, SL_ALPHA_BLEND);
    uint32_t unmapped = add_triangle(
        (sl_look){.color = 0xff0000ff, .image = add_image(make_rgba("\0\0\0\xff\xff\xff\xff\xff"))},
        NULL);
    // Decoding this one would give a warning.
    const sl_look unused = {
        .image = add_image(make_png((png_recipe){9, 9, 8, PNG_RGB, .has_no_pixels = true}))};
    TEST_OK(sl_job_add_material(&job, &unused, &(uint32_t){0}, &error));
    finish();
    cr_assert_str_empty(warnings);
    cr_assert_eq(sl_scene_get_info(scene)->texture_bytes, file.size);
    cr_assert_eq(sl_scene_material_color(scene, unmapped), 0xbc0000ff);
}

Test(texture, a_size_of_zero_keeps_the_mean_colour_and_no_coordinates) {
    job.options.texture_size = 0;
    uint32_t material = show(make_rgba("\xff\0\0\xff\0\0\0\0"), SL_ALPHA_FROM_IMAGE);
    finish();
    cr_assert_eq(sl_scene_get_info(scene)->texture_count, 0);
    cr_assert_eq(sl_scene_material_color(scene, material), 0xff000080);
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, 0, &size);
    sl_mesh *mesh = sl_mesh_create();
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    cr_assert_null(sl_mesh_uvs(mesh));
    sl_mesh_destroy(mesh);
}

Test(texture, other_formats_and_bombs_are_warnings_that_say_which) {
    const image_file files[] = {
        {(const uint8_t *)"GIF89a", 6},
        {(const uint8_t *)"RIFF....WEBPVP8 ", 16},
        {(const uint8_t *)"\xabKTX 20\xbb", 8},
        {(const uint8_t *)"<html>", 6},
        {NULL, 0},
        make_png((png_recipe){50000, 50000, 1, PNG_GREY, .has_no_pixels = true}),
        make_png((png_recipe){16000, 16000, 1, PNG_GREY, .has_no_pixels = true}),
    };
    for (size_t i = 0; i < SL_LENGTH(files); i++) {
        cr_assert_eq(add_image(files[i]), SL_NO_IMAGE);
    }
    sl_report_flush(&job.report);
    ASSERT_CONTAINS(warnings, "being GIF; convert them to PNG or JPEG: 1 (wall.img)");
    ASSERT_CONTAINS(warnings, "being WebP");
    ASSERT_CONTAINS(warnings, "being KTX2");
    ASSERT_CONTAINS(warnings, "unknown format; convert them to PNG or JPEG: 2");
    ASSERT_CONTAINS(warnings, "make them smaller: 2 (the first is wall.img: 50000 by 50000");
}

Test(texture, a_file_cut_short_anywhere_is_a_warning_and_the_surface_stays) {
    const image_file files[] = {make_png((png_recipe){6, 6, 8, PNG_RGB, .is_noise = true}),
                                make_jpeg(32, TJPF_RGBX, "\xc0\x40\x20", TJSAMP_420, 0)};
    uint64_t count = 0;
    for (size_t i = 0; i < SL_LENGTH(files); i++) {
        for (size_t size = 1; size < files[i].size; size++, count++) {
            show((image_file){files[i].bytes, size}, SL_ALPHA_OPAQUE);
        }
    }
    finish();
    ASSERT_CONTAINS(warnings, "images left out because they cannot be decoded");
    ASSERT_CONTAINS(warnings, "damaged images kept as far as they could be read");
    cr_assert_eq(sl_scene_get_info(scene)->triangle_count, count);
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->material_count; i++) {
        cr_assert(occludes(i) && (texture_of(i).size == 0 || (pixel_of(i, 0, 0) & 0xff) == 0xff));
    }
}

Test(texture, coordinates_are_interpolated_where_a_polygon_crosses_itself) {
    sl_vec3 points[] = {{0, 0, 0}, {0, 0, 0}, {4, 0, 2}, {4, 0, 0}, {0, 0, 2}};
    sl_vec2 uvs[] = {{0, 1}, {0, 1}, {1, 0}, {1, 1}, {0, 0}};
    const sl_rings bow_tie = {{points, 5, 5}, {(uint32_t[]){5}, 1, 1}, {uvs, 5, 5}};
    TEST_OK(sl_triangulate_surface(job.triangulator, &bow_tie, 0, &error));
    sl_source_mesh mesh = sl_triangulator_mesh(job.triangulator, 3);
    cr_assert_eq(mesh.vertex_count, 5);
    for (size_t i = 0; i < mesh.vertex_count; i++) {
        ASSERT_NEAR(mesh.uvs[i].x, mesh.vertices[i].x / 4, 1e-6);
        ASSERT_NEAR(mesh.uvs[i].y, 1 - mesh.vertices[i].z / 2, 1e-6);
    }
}

#include "import/texture/store.h"

#include "base/error.h"
#include "import/color.h"

#include <string.h>
#include <xxhash.h>

/// The largest texture that graphics cards take is 16,384 square, and JPEG ends at this side.
static const uint64_t MOST_PIXELS = (uint64_t)16384 * 16384;
static const uint32_t LONGEST_SIDE = 65500;

/// Against files made to decompress without end. Photographs hold some 10 pixels a byte, and a
/// blank true-colour PNG 340. The allowance is for the odd blank image with a palette.
static const uint64_t MOST_PIXELS_PER_BYTE = 512;
static const uint64_t PIXEL_ALLOWANCE = (uint64_t)1 << 26;

enum {
    LONGEST_NAME = 80
};

static sl_status open_store(sl_import_job *job, sl_error *error) {
    if (!job->images) {
        job->images = calloc(1, sizeof *job->images);
    }
    return job->images ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_images_destroy(sl_images *images) {
    if (!images) {
        return;
    }
    SL_RELEASE(&images->images);
    SL_RELEASE(&images->looks);
    sl_spool_release(&images->files);
    SL_RELEASE(&images->names);
    sl_map_release(&images->image_of_contents);
    sl_map_release(&images->image_of_link);
    sl_map_release(&images->material_of_look);
    free(images);
}

/// The end of a long path says more than its start.
static const char *short_name(const char *name) {
    if (!name || !name[0] || strncasecmp(name, "data:", strlen("data:")) == 0) {
        return "an embedded image";
    }
    size_t length = strlen(name);
    return length > LONGEST_NAME ? name + length - LONGEST_NAME : name;
}

void sl_tally_image(sl_report *report, const char *what, const char *name, const char *why) {
    char place[SL_PLACE_SIZE];
    memcpy(place, report->place, sizeof place);
    sl_report_place(report, "%s%s%s", short_name(name), why ? ": " : "", why ? why : "");
    sl_report_tally(report, "%s", what);
    memcpy(report->place, place, sizeof place);
}

static void refuse_format(sl_report *report, const char *format, const char *name) {
    char what[SL_PLACE_SIZE];
    snprintf(what, sizeof what, "images left out for being %s; convert them to PNG or JPEG",
             format ? format : "in an unknown format");
    sl_tally_image(report, what, name, NULL);
}

static bool is_too_large(const sl_images *images, sl_texture file) {
    uint64_t pixels = (uint64_t)file.width * file.height;
    return pixels > MOST_PIXELS || file.width > LONGEST_SIDE || file.height > LONGEST_SIDE ||
           images->pixel_count + pixels >
               PIXEL_ALLOWANCE + MOST_PIXELS_PER_BYTE * (images->files.size + file.size);
}

static sl_status store(sl_images *images, const sl_image_codec *codec, sl_texture file,
                       const char *name, uint32_t *image, sl_error *error) {
    const sl_image_view unused = {SL_MATERIAL_UNUSED, SL_BLANK_IMAGE, SL_NO_TEXTURE};
    const sl_stored_image stored = {.codec = codec,
                                    .offset = images->files.size,
                                    .size = file.size,
                                    .width = file.width,
                                    .height = file.height,
                                    .name = images->names.count,
                                    .with_alpha = unused,
                                    .opaque = unused};
    SL_TRY(sl_spool_append(&images->files, file.bytes, file.size, error));
    if (!sl_bytes_append(&images->names, name, strlen(name) + 1) ||
        !SL_PUSH(&images->images, stored)) {
        return SL_FAIL_MEMORY(error);
    }
    images->pixel_count += (uint64_t)file.width * file.height;
    *image = (uint32_t)images->images.count;
    return SL_OK;
}

/// Stores a new image if its header is acceptable, and otherwise says why not.
static sl_status admit(sl_import_job *job, sl_texture file, const char *name, uint32_t *image,
                       sl_error *error) {
    const char *format = NULL;
    const sl_image_codec *codec = sl_find_image_codec(file.bytes, file.size, &format);
    if (!codec) {
        refuse_format(&job->report, format, name);
        return SL_OK;
    }
    sl_error fault;
    sl_status status = codec->measure(&file, &fault);
    if (status == SL_ERROR_MEMORY) {
        return SL_FAIL_MEMORY(error);
    }
    if (status != SL_OK) {
        sl_tally_image(&job->report, SL_UNDECODED_IMAGES, name, fault.message);
        return SL_OK;
    }
    if (is_too_large(job->images, file)) {
        char size[64];
        snprintf(size, sizeof size, "%u by %u in %zu bytes", file.width, file.height, file.size);
        sl_tally_image(&job->report,
                       "images left out for having too many pixels; make them smaller", name, size);
        return SL_OK;
    }
    return store(job->images, codec, file, short_name(name), image, error);
}

sl_status sl_job_add_image(sl_import_job *job, const uint8_t *bytes, size_t size, const char *name,
                           uint32_t *image, sl_error *error) {
    *image = SL_NO_IMAGE;
    SL_TRY(open_store(job, error));
    uint64_t key = XXH3_64bits(bytes, size);
    const uint64_t *known = sl_map_find(&job->images->image_of_contents, key);
    if (known) {
        *image = (uint32_t)*known;
        return SL_OK;
    }
    SL_TRY(admit(job, (sl_texture){.bytes = bytes, .size = size}, name, image, error));
    return sl_map_put(&job->images->image_of_contents, key, *image) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_link(const sl_source *owner, const char *name, bool is_uri, sl_bytes *bytes,
                           sl_error *error) {
    sl_source source;
    sl_status status = is_uri ? sl_source_open_uri(&source, owner, name, error)
                              : sl_source_open_companion(&source, owner, name, error);
    if (status == SL_OK) {
        status = sl_source_read_all(&source, bytes, error);
    }
    sl_source_close(&source);
    return status;
}

static sl_status follow_link(sl_import_job *job, const sl_source *owner, const char *name,
                             bool is_uri, uint32_t *image, sl_error *error) {
    sl_bytes bytes = {0};
    sl_error fault;
    sl_status status = read_link(owner, name, is_uri, &bytes, &fault);
    if (status == SL_OK) {
        status = sl_job_add_image(job, bytes.items, bytes.count, name, image, error);
    } else if (status == SL_ERROR_MEMORY || status == SL_ERROR_CANCELLED) {
        sl_error_set(error, status, "%s", fault.message);
    } else {
        sl_tally_image(&job->report, "images missing", name, fault.message);
        status = SL_OK;
    }
    SL_RELEASE(&bytes);
    return status;
}

/// A name means one file for all the tiles in a folder, but not in two zips with equal folders.
static uint64_t hash_link(const sl_import_job *job, const sl_source *owner, const char *name,
                          bool is_uri) {
    const char *input = job->report.progress.input;
    const char *slash = owner->location ? strrchr(owner->location, '/') : NULL;
    uint64_t hash = XXH3_64bits_withSeed(input, input ? strlen(input) : 0, is_uri);
    hash =
        XXH3_64bits_withSeed(owner->location, slash ? (size_t)(slash - owner->location) : 0, hash);
    return XXH3_64bits_withSeed(name, strlen(name), hash);
}

sl_status sl_job_link_image(sl_import_job *job, const sl_source *owner, const char *name,
                            bool is_uri, uint32_t *image, sl_error *error) {
    *image = SL_NO_IMAGE;
    SL_TRY(open_store(job, error));
    uint64_t key = hash_link(job, owner, name, is_uri);
    const uint64_t *known = sl_map_find(&job->images->image_of_link, key);
    if (known) {
        *image = (uint32_t)*known;
        return SL_OK;
    }
    SL_TRY(follow_link(job, owner, name, is_uri, image, error));
    return sl_map_put(&job->images->image_of_link, key, *image) ? SL_OK : SL_FAIL_MEMORY(error);
}

uint32_t sl_look_flat_color(const sl_look *look, sl_pixel_summary image) {
    uint32_t color = sl_color_multiply(look->color, image.mean_color);
    uint32_t alpha = color & 0xff;
    if (look->alpha == SL_ALPHA_FROM_IMAGE) {
        return color;
    }
    if (look->alpha == SL_ALPHA_OPAQUE) {
        return color | 0xff;
    }
    if (look->alpha == SL_ALPHA_MASK && image.opacity == SL_OPACITY_FULL) {
        alpha = alpha >= look->cutoff * 255 ? 0xff : 0;
    }
    return (color & ~0xffU) | (alpha < 0xff ? alpha : 0xfe);
}

static uint64_t hash_look(const sl_look *look) {
    const double parts[] = {look->color,  look->image,   look->alpha,
                            look->cutoff, look->wrap[0], look->wrap[1]};
    return XXH3_64bits(parts, sizeof parts);
}

sl_vec2 sl_job_image_size(const sl_import_job *job, uint32_t image) {
    const sl_stored_image *stored = &job->images->images.items[image - 1];
    return (sl_vec2){stored->width, stored->height};
}

sl_status sl_job_add_material(sl_import_job *job, const sl_look *look, uint32_t *material,
                              sl_error *error) {
    if (look->image == SL_NO_IMAGE) {
        return sl_builder_add_material(job->builder, sl_look_flat_color(look, SL_BLANK_IMAGE),
                                       material, error);
    }
    sl_images *images = job->images;
    if (!images || look->image > images->images.count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "there is no image %u", look->image);
    }
    uint64_t key = hash_look(look);
    const uint64_t *known = sl_map_find(&images->material_of_look, key);
    if (known) {
        *material = (uint32_t)*known;
        return SL_OK;
    }
    SL_TRY(
        sl_builder_reserve_material(job->builder, job->options.texture_size > 0, material, error));
    return SL_PUSH(&images->looks, (sl_stored_look){*look, *material}) &&
                   sl_map_put(&images->material_of_look, key, *material)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

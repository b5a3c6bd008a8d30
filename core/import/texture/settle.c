// Turns the stored images that the scene uses into textures, with one in memory at a time.
#include "import/texture/store.h"

#include "base/error.h"

/// A mean needs few pixels, and a JPEG gives few much faster than all.
static const uint32_t SIDE_FOR_MEAN = 64;

/// A PNG with more bytes for a pixel holds a photograph, which JPEG makes several times smaller.
static const double PHOTOGRAPH_BYTES_PER_PIXEL = 0.5;

/// A file that exceeds its own raw pixels by this much is mostly metadata.
static const size_t MOST_OVERHEAD_BYTES = 16 << 10;

static const float CUT_OUT_CUTOFF = 0.5F;

/// The image in hand.
typedef struct bench {
    sl_import_job *job;
    sl_stored_image *image;
    sl_image_state state;
    sl_bytes file;
    sl_pixels pixels;
    sl_pixels reduced;
    sl_bytes encoded;
} bench;

static sl_image_view *view_of(const sl_images *images, const sl_look *look) {
    sl_stored_image *image = &images->images.items[look->image - 1];
    return look->alpha == SL_ALPHA_OPAQUE ? &image->opaque : &image->with_alpha;
}

static uint32_t longer_side(const sl_stored_image *image) {
    return image->width > image->height ? image->width : image->height;
}

static sl_texture file_in_hand(const bench *b) {
    return (sl_texture){b->file.items, b->file.count, b->image->codec->format, b->image->width,
                        b->image->height};
}

static bool can_keep_file(const bench *b) {
    const sl_stored_image *image = b->image;
    size_t raw_size = (size_t)image->width * image->height * SL_PIXEL_BYTES;
    return longer_side(image) <= b->job->options.texture_size && b->state == SL_IMAGE_PLAIN &&
           b->file.count <= raw_size + MOST_OVERHEAD_BYTES;
}

/// Decodes as few pixels as will do: a file that is kept needs only its mean.
static sl_status decode(bench *b, sl_error *error) {
    const sl_stored_image *image = b->image;
    const sl_image_codec *codec = image->codec;
    uint32_t limit = b->job->options.texture_size;
    bool is_mapped =
        image->opaque.use == SL_MATERIAL_MAPPED || image->with_alpha.use == SL_MATERIAL_MAPPED;
    b->state = SL_IMAGE_PLAIN;
    if (!is_mapped || can_keep_file(b)) {
        SL_TRY(codec->decode(file_in_hand(b), SIDE_FOR_MEAN, &b->pixels, &b->state, error));
        bool is_whole = b->pixels.width == image->width && b->pixels.height == image->height;
        if (!is_mapped || can_keep_file(b) || is_whole) {
            return SL_OK;
        }
    }
    return codec->decode(file_in_hand(b), limit, &b->pixels, &b->state, error);
}

static uint32_t scale_side(uint32_t side, double factor) {
    return (uint32_t)sl_max(1, floor(side * factor + 0.5));
}

static const sl_image_codec *choose_codec(const sl_stored_image *image, sl_opacity opacity) {
    bool is_photograph =
        image->codec == &sl_jpeg_codec ||
        (double)image->size >
            PHOTOGRAPH_BYTES_PER_PIXEL * image->width * image->height + (double)MOST_OVERHEAD_BYTES;
    return opacity == SL_OPACITY_FULL && is_photograph ? &sl_jpeg_codec : &sl_png_codec;
}

static sl_status add_texture(bench *b, sl_image_view *view, sl_error *error) {
    sl_import_job *job = b->job;
    job->report.summary.texture_count++;
    if (can_keep_file(b)) {
        return sl_builder_add_texture(job->builder, file_in_hand(b), &view->texture, error);
    }
    const sl_pixels *pixels = &b->pixels;
    double factor = sl_min(1, (double)job->options.texture_size / longer_side(b->image));
    uint32_t width = (uint32_t)sl_min(scale_side(b->image->width, factor), pixels->width);
    uint32_t height = (uint32_t)sl_min(scale_side(b->image->height, factor), pixels->height);
    if (width < pixels->width || height < pixels->height) {
        if (!sl_pixels_resize(&b->reduced, width, height) ||
            !sl_pixels_reduce(pixels, &b->reduced)) {
            return SL_FAIL_MEMORY(error);
        }
        pixels = &b->reduced;
    }
    job->report.summary.reduced_count += factor < 1;
    const sl_image_codec *codec = choose_codec(b->image, view->summary.opacity);
    SL_TRY(codec->encode(pixels, &b->encoded, error));
    const sl_texture texture = {b->encoded.items, b->encoded.count, codec->format, width, height};
    return sl_builder_add_texture(job->builder, texture, &view->texture, error);
}

/// Colour under clear pixels counts in the opaque view and not in the other, so they reduce apart.
static sl_status make_views(bench *b, sl_error *error) {
    sl_image_view *with_alpha = &b->image->with_alpha;
    sl_image_view *opaque = &b->image->opaque;
    with_alpha->summary = opaque->summary = sl_pixels_summarise(&b->pixels);
    if (with_alpha->use == SL_MATERIAL_MAPPED) {
        SL_TRY(add_texture(b, with_alpha, error));
    }
    bool has_alpha = with_alpha->summary.opacity != SL_OPACITY_FULL;
    if (has_alpha && opaque->use != SL_MATERIAL_UNUSED) {
        sl_pixels_make_opaque(&b->pixels);
        opaque->summary = sl_pixels_summarise(&b->pixels);
    }
    if (!has_alpha || can_keep_file(b)) {
        opaque->texture = with_alpha->texture;
    }
    return opaque->use == SL_MATERIAL_MAPPED && opaque->texture == SL_NO_TEXTURE
               ? add_texture(b, opaque, error)
               : SL_OK;
}

static sl_status settle_image(bench *b, sl_error *error) {
    const sl_images *images = b->job->images;
    sl_report *report = &b->job->report;
    const char *name = (const char *)images->names.items + b->image->name;
    SL_TRY(sl_report_progress(report, b->image->offset, images->files.size, error));
    SL_TRY(sl_spool_read(&images->files, b->image->offset, b->image->size, &b->file, error));
    if (b->image->codec == &sl_jpeg_codec) {
        sl_jpeg_strip_exif(&b->file);
    }
    sl_error fault;
    sl_status status = decode(b, &fault);
    if (status == SL_ERROR_MEMORY) {
        return SL_FAIL_MEMORY(error);
    }
    if (status != SL_OK) {
        sl_tally_image(report, SL_UNDECODED_IMAGES, name, fault.message);
        return SL_OK;
    }
    if (b->state == SL_IMAGE_RECOVERED) {
        sl_tally_image(report, "damaged images kept as far as they could be read", name, NULL);
    }
    return make_views(b, error);
}

static sl_texturing texturing_of(const sl_look *look, const sl_image_view *view) {
    sl_texturing texturing = {view->texture,
                              look->color,
                              look->alpha,
                              (float)sl_clamp(look->cutoff, 0, 1),
                              {look->wrap[0], look->wrap[1]}};
    if (look->alpha != SL_ALPHA_FROM_IMAGE) {
        return texturing;
    }
    texturing.cutoff = CUT_OUT_CUTOFF;
    if ((look->color & 0xff) != 0xff || view->summary.opacity == SL_OPACITY_PARTIAL) {
        texturing.alpha = SL_ALPHA_BLEND;
    } else {
        texturing.alpha =
            view->summary.opacity == SL_OPACITY_FULL ? SL_ALPHA_OPAQUE : SL_ALPHA_MASK;
    }
    return texturing;
}

static sl_status settle_all(bench *b, sl_images *images, sl_error *error) {
    sl_builder *builder = b->job->builder;
    for (size_t i = 0; i < images->looks.count; i++) {
        const sl_stored_look *stored = &images->looks.items[i];
        sl_image_view *view = view_of(images, &stored->look);
        sl_material_use use = sl_builder_material_use(builder, stored->material);
        view->use = use > view->use ? use : view->use;
    }
    for (size_t i = 0; i < images->images.count; i++) {
        b->image = &images->images.items[i];
        if (b->image->opaque.use != SL_MATERIAL_UNUSED ||
            b->image->with_alpha.use != SL_MATERIAL_UNUSED) {
            SL_TRY(settle_image(b, error));
        }
    }
    for (size_t i = 0; i < images->looks.count; i++) {
        const sl_look *look = &images->looks.items[i].look;
        const sl_image_view *view = view_of(images, look);
        sl_builder_set_material(builder, images->looks.items[i].material,
                                sl_look_flat_color(look, view->summary), texturing_of(look, view));
    }
    return SL_OK;
}

sl_status sl_job_settle_images(sl_import_job *job, sl_error *error) {
    if (!job->images) {
        return SL_OK;
    }
    bench b = {.job = job};
    sl_status status = settle_all(&b, job->images, error);
    sl_report_flush(&job->report);
    sl_spool_release(&job->images->files);
    SL_RELEASE(&b.file);
    SL_RELEASE(&b.pixels.rgba);
    SL_RELEASE(&b.reduced.rgba);
    SL_RELEASE(&b.encoded);
    return status;
}

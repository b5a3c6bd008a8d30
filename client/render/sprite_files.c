#include "render/sprite_files.h"

#include "base/error.h"
#include "base/output_file.h"
#include "cli/print.h"
#include "render/by_depth.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

typedef struct folder_writer {
    sl_layered *layered;
    const sl_order *order;
    uint32_t samples;
    const char *folder;
    const sl_sprite *sprite; ///< The one that is being drawn.
    FILE *index;
} folder_writer;

static sl_status expose_sprite(void *context, const sl_exposure *exposure, const sl_image *image,
                               sl_error *error) {
    const folder_writer *e = context;
    return sl_expose_sprite(e->layered, e->sprite, exposure, image, error);
}

static sl_status path_in(const char *folder, const char *name, char path[PATH_MAX],
                         sl_error *error) {
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_IO, "%s: the name is too long", folder);
}

/// Writes the file, and its fields in the index.
static sl_status write_image(const folder_writer *e, const char *name, sl_painter painter,
                             sl_rect rect, sl_error *error) {
    char path[PATH_MAX];
    SL_TRY(path_in(e->folder, name, path, error));
    sl_image image;
    SL_TRY(sl_image_create(rect, &image, error));
    sl_status status =
        sl_picture_expose(&e->layered->stage->film, painter, e->samples, &image, error);
    status = status == SL_OK ? sl_picture_write(&image, true, path, error) : status;
    free(image.pixels);
    fprintf(e->index, "\"file\":\"%s\",\"left\":%d,\"top\":%d,\"width\":%d,\"height\":%d", name,
            image.left, image.top, image.width, image.height);
    return status;
}

static sl_status write_sprite(folder_writer *e, size_t number, sl_error *error) {
    const uint32_t *starts = e->order->sprite_starts + number;
    fputs("{\"objects\":[", e->index);
    for (size_t i = starts[0]; i < starts[1]; i++) {
        fprintf(e->index, "%s%" PRIu64, i > starts[0] ? "," : "", e->order->objects[i]);
    }
    fputc(']', e->index);
    e->sprite = &e->layered->sprites.items[number];
    if (e->sprite->shard_count > 0) {
        char name[NAME_MAX];
        snprintf(name, sizeof name, "layer-%05zu-sprite-%05zu.png", e->sprite->layer, number);
        fputc(',', e->index);
        SL_TRY(write_image(e, name, (sl_painter){expose_sprite, e}, e->sprite->extent.rect, error));
    }
    fputc('}', e->index);
    return SL_OK;
}

static sl_status write_expression(const folder_writer *e, size_t layer, sl_error *error) {
    size_t size = sl_expression_write(e->layered->expression, layer, NULL, 0) + 1;
    char *text = malloc(size);
    if (!text) {
        return SL_FAIL_MEMORY(error);
    }
    sl_expression_write(e->layered->expression, layer, text, size);
    fputs("\"expression\":", e->index);
    sl_print_json_string(e->index, text);
    free(text);
    return SL_OK;
}

static sl_status write_layers(folder_writer *e, sl_error *error) {
    const sl_film *film = &e->layered->stage->film;
    fprintf(e->index, "{\"width\":%d,\"height\":%d,", film->width, film->height);
    if (e->layered->stage->style.ground_matte) {
        fputs("\"ground\":{", e->index);
        SL_TRY(write_image(e, "ground.png", sl_ground_painter(e->layered->stage),
                           (sl_rect){0, 0, film->width, film->height}, error));
        fputs("},", e->index);
    }
    SL_TRY(write_expression(e, SL_ALL_LAYERS, error));
    fputs(",\"layers\":[", e->index);
    for (size_t layer = 0; layer < e->order->layer_count; layer++) {
        fputs(layer > 0 ? ",\n{" : "\n{", e->index);
        SL_TRY(write_expression(e, layer, error));
        fputs(",\"sprites\":[", e->index);
        const uint32_t *starts = e->order->layer_starts + layer;
        for (size_t sprite = starts[0]; sprite < starts[1]; sprite++) {
            fputs(sprite > starts[0] ? "," : "", e->index);
            SL_TRY(write_sprite(e, sprite, error));
        }
        fputs("]}", e->index);
    }
    fputs("\n]}\n", e->index);
    return SL_OK;
}

sl_status sl_write_sprites(sl_layered *layered, const sl_order *order, uint32_t samples,
                           const char *folder, sl_error *error) {
    if (mkdir(folder, S_IRWXU | S_IRWXG | S_IRWXO) != 0 && errno != EEXIST) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: cannot make the folder: %s", folder,
                       strerror(errno));
    }
    char path[PATH_MAX];
    SL_TRY(path_in(folder, "layers.json", path, error));
    sl_output_file index;
    SL_TRY(sl_output_file_open(&index, path, error));
    folder_writer e = {layered, order, samples, folder, NULL, index.stream};
    sl_status status = write_layers(&e, error);
    status = status == SL_OK ? sl_output_file_commit(&index, error) : status;
    sl_output_file_discard(&index);
    return status;
}

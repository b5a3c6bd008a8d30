#include "commands/view_pictures.h"

#include "base/array.h"
#include "base/error.h"
#include "cli/png.h"
#include "geometry/affine.h"

#include <stdio.h>
#include <string.h>

/// The scale of greys is fixed, so that pictures can be compared and read back. It is half way
/// from white to black at this depth, which suits both rooms and streets.
static const double MID_GREY_DEPTH_M = 16;

typedef struct depth_map {
    uint32_t width;
    uint32_t height;
    float *depths_m;
} depth_map;

static bool allocate(depth_map *map, uint32_t width, uint32_t height) {
    *map = (depth_map){width, height, calloc((size_t)width * height, sizeof(float))};
    return map->depths_m != NULL;
}

/// North is in the middle, east to the right of it, and the zenith along the top.
static sl_vec3 direction_in_panorama(const depth_map *panorama, uint32_t x, uint32_t y) {
    double heading = ((x + 0.5) / panorama->width - 0.5) * 2 * M_PI;
    double pitch = (0.5 - (y + 0.5) / panorama->height) * M_PI;
    return (sl_vec3){sin(heading) * cos(pitch), cos(heading) * cos(pitch), sin(pitch)};
}

/// The distance from the eye along a unit direction: unlike depth, it has no seams between faces.
static float distance_in_cube(const sl_view *view, const depth_map *faces, sl_vec3 direction) {
    size_t face = 0;
    sl_vec3 image = {0, 0, 0};
    for (size_t i = 0; i < faces->height / faces->width; i++) {
        sl_vec3 candidate = sl_affine_direction(&sl_view_pass(view, i)->to_image, direction);
        face = candidate.z > image.z ? i : face;
        image = candidate.z > image.z ? candidate : image;
    }
    size_t side = faces->width;
    size_t x = (size_t)sl_clamp(image.x / image.z + 0.5, 0, (double)side - 1);
    size_t y = (size_t)sl_clamp(image.y / image.z + 0.5, 0, (double)side - 1);
    return faces->depths_m[(face * side + y) * side + x] / (float)image.z;
}

static sl_status read_panorama(sl_view *view, uint32_t side, depth_map *panorama, sl_error *error) {
    const uint32_t face_count = 6;
    depth_map faces = {0}; // One below another.
    bool has_room =
        allocate(&faces, side, face_count * side) && allocate(panorama, 4 * side, 2 * side);
    sl_status status = has_room ? SL_OK : SL_FAIL_MEMORY(error);
    for (size_t i = 0; status == SL_OK && i < face_count; i++) {
        status = sl_view_read_depths(view, i, faces.depths_m + i * side * side, (size_t)side * side,
                                     error);
    }
    for (uint32_t y = 0; status == SL_OK && y < panorama->height; y++) {
        for (uint32_t x = 0; x < panorama->width; x++) {
            panorama->depths_m[(size_t)y * panorama->width + x] =
                distance_in_cube(view, &faces, direction_in_panorama(panorama, x, y));
        }
    }
    free(faces.depths_m);
    return status;
}

static sl_status read_map(sl_view *view, const sl_camera *camera, depth_map *map, sl_error *error) {
    if (camera->look.x == 0 && camera->look.y == 0 && camera->look.z == 0) {
        return read_panorama(view, camera->height, map, error);
    }
    if (!allocate(map, camera->width, camera->height)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_view_read_depths(view, 0, map->depths_m, (size_t)map->width * map->height, error);
}

static uint8_t coverage_grey(float depth_m) {
    return isinf(depth_m) ? 0 : UINT8_MAX;
}

static uint8_t depth_grey(float depth_m) {
    double grey = round(UINT8_MAX * MID_GREY_DEPTH_M / (MID_GREY_DEPTH_M + depth_m));
    return isinf(depth_m) ? 0 : (uint8_t)sl_clamp(grey, 1, UINT8_MAX);
}

/// Returns NULL when out of memory.
static char *numbered_path(const char *path, size_t number) {
    if (number == 0) {
        return strdup(path);
    }
    const char *dot = strrchr(path, '.');
    size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
    char *numbered = NULL;
    return asprintf(&numbered, "%.*s-%zu%s", (int)stem, path, number, path + stem) < 0 ? NULL
                                                                                       : numbered;
}

static sl_status write_picture(const depth_map *map, uint8_t (*grey)(float), const char *path,
                               size_t number, sl_error *error) {
    size_t count = (size_t)map->width * map->height;
    sl_picture picture = {SL_PICTURE_GREY, map->width, map->height, malloc(count)};
    char *name = numbered_path(path, number);
    for (size_t i = 0; picture.pixels && i < count; i++) {
        picture.pixels[i] = grey(map->depths_m[i]);
    }
    sl_status status =
        picture.pixels && name ? sl_write_png(name, &picture, error) : SL_FAIL_MEMORY(error);
    free(name);
    free(picture.pixels);
    return status;
}

sl_status sl_write_view_pictures(const sl_view_pictures *pictures, sl_view *view,
                                 const sl_camera *camera, sl_error *error) {
    depth_map map = {0};
    sl_status status = read_map(view, camera, &map, error);
    if (status == SL_OK && pictures->coverage_path) {
        status =
            write_picture(&map, coverage_grey, pictures->coverage_path, pictures->number, error);
    }
    if (status == SL_OK && pictures->depth_path) {
        status = write_picture(&map, depth_grey, pictures->depth_path, pictures->number, error);
    }
    free(map.depths_m);
    return status;
}

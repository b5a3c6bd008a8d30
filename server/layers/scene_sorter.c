#include "layers/scene_sorter.h"

#include "base/clock.h"
#include "base/error.h"
#include "geometry/affine.h"

static sl_status prepare(sl_scene_sorter *sorter, double contact_m, sl_error *error) {
    static const sl_vec3 CORNERS[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0},
                                      {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
    if (!sorter->cube) {
        SL_TRY(sl_shape_create_hull(CORNERS, SL_LENGTH(CORNERS), &sorter->cube, error));
    }
    if (sorter->sorter && sorter->contact_m == contact_m) {
        return SL_OK;
    }
    sl_sorter_destroy(sorter->sorter);
    sorter->sorter = NULL;
    sorter->contact_m = contact_m;
    sl_sorter_options options = SL_SORTER_OPTIONS_INIT;
    options.contact_m = contact_m;
    return sl_sorter_create(&options, &sorter->sorter, error);
}

/// `borrowed` counts the shapes to give back, even after a failure.
static sl_status place_objects(sl_scene_sorter *sorter, sl_placed_shape *placed, size_t *borrowed,
                               sl_error *error) {
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_mesh *mesh = sl_mesh_create();
    sl_status status = mesh ? SL_OK : SL_FAIL_MEMORY(error);
    for (size_t i = 0; status == SL_OK && i < sorter->objects.count; i++) {
        uint32_t object = sorter->objects.items[i];
        placed[i] = (sl_placed_shape){.id = object, .placement = sl_affine_identity()};
        status = sl_shape_cache_borrow(sorter->shapes, sorter->scene, object, mesh,
                                       &placed[i].shape, error);
        *borrowed += status == SL_OK;
    }
    sl_mesh_destroy(mesh);
    sorter->shapes_ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    return status;
}

sl_status sl_scene_sorter_sort(sl_scene_sorter *sorter, sl_vec3 eye, double contact_m,
                               const sl_order **order, sl_error *error) {
    SL_TRY(prepare(sorter, contact_m, error));
    size_t count = sorter->objects.count + sorter->boxes.count;
    sl_placed_shape *placed = calloc(count + 1, sizeof *placed);
    if (!placed) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < sorter->boxes.count; i++) {
        const sl_numbered_box *box = &sorter->boxes.items[i];
        placed[sorter->objects.count + i] = (sl_placed_shape){box->number, sorter->cube, box->box};
    }
    size_t borrowed = 0;
    sl_status status = place_objects(sorter, placed, &borrowed, error);
    if (status == SL_OK) {
        status = sl_sorter_sort(sorter->sorter, eye, placed, count, order, error);
    }
    for (size_t i = 0; i < borrowed; i++) {
        sl_shape_cache_give_back(sorter->shapes, sorter->objects.items[i]);
    }
    free(placed);
    return status;
}

void sl_scene_sorter_release(sl_scene_sorter *sorter) {
    SL_RELEASE(&sorter->objects);
    SL_RELEASE(&sorter->boxes);
    sl_sorter_destroy(sorter->sorter);
    sl_shape_destroy(sorter->cube);
}

// Culls a small world frame by frame: a crate slides out from behind a wall, and a mirror on the
// wall shows a statue that stands behind the camera.
//
//   cc cull.c -lsightline -o cull
#include <sightline/portal.h>
#include <sightline/view.h>

#include <stdio.h>

enum {
    WALL,
    CRATE,
    STATUE
};

static const char *const NAMES[] = {"wall", "crate", "statue"};

static bool add_box(sl_world *world, uint64_t id, sl_box box, sl_handle *handle, sl_error *error) {
    sl_model *model = NULL;
    if (sl_model_create_box(box, &model, error) != SL_OK) {
        return false;
    }
    sl_object_options object = SL_OBJECT_OPTIONS_INIT;
    object.id = id;
    object.test_model = model;
    object.occluder_model = model;
    bool ok = sl_world_add(world, &object, handle, error) == SL_OK;
    sl_model_release(model); // The object keeps it alive.
    return ok;
}

static bool add_mirror(sl_world *world, sl_error *error) {
    const sl_vec3 corners[] = {{5, 1, 1}, {5, -1, 1}, {5, -1, 2}, {5, 1, 2}};
    sl_portal_options mirror = SL_PORTAL_OPTIONS_INIT;
    mirror.kind = SL_PORTAL_MIRROR;
    mirror.corners = corners;
    mirror.corner_count = 4;
    return sl_world_add_portal(world, &mirror, NULL, error) == SL_OK;
}

static bool play(sl_world *world, sl_view *view, sl_handle crate, sl_error *error) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = (sl_vec3){0, 0, 1.7};
    camera.look = (sl_vec3){1, 0, 0};
    for (int step = 0; step < 3; step++) {
        const sl_affine placement = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 3.0 * step, 0}};
        const sl_frame *frame = NULL;
        if (sl_world_move(world, crate, &placement, error) != SL_OK ||
            sl_view_cull(view, world, &camera, &frame, error) != SL_OK) {
            return false;
        }
        printf("frame %d:", step);
        for (size_t i = 0; i < frame->object_count; i++) {
            printf(" %s", NAMES[frame->objects[i]]); // A renderer would draw it here.
        }
        printf("\n");
    }
    return true;
}

int main(void) {
    sl_error error = {SL_ERROR_MEMORY, "out of memory"};
    sl_world *world = sl_world_create();
    sl_view *view = NULL;
    sl_handle crate = 0;
    bool ok = world && add_box(world, WALL, (sl_box){{5, -3, 0}, {6, 3, 3}}, NULL, &error) &&
              add_box(world, CRATE, (sl_box){{9, 0, 0}, {10, 1, 1}}, &crate, &error) &&
              add_box(world, STATUE, (sl_box){{-4, 0, 0}, {-3, 1, 2}}, NULL, &error) &&
              add_mirror(world, &error) && sl_view_create(NULL, &view, &error) == SL_OK &&
              play(world, view, crate, &error);
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
    }
    sl_view_destroy(view);
    sl_world_destroy(world);
    return ok ? 0 : 1;
}

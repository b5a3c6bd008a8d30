// A client's frames, as what it holds changes. The camera is over the ground, and faces a wall that
// has a shed behind it.
#include "geometry/affine.h"
#include "library/culler.h"
#include "streaming/simulation.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <string.h>

static const sl_vec3 EYE = {1, 1, 2};

static test_simulation sim;
static sl_culler culler;
static sl_camera camera = SL_CAMERA_INIT;
static uint32_t wall;
static uint32_t shed;

static void set_up(void) {
    test_draft draft = {0};
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{5, -1, 0}, {6, 3, 4}}});
    test_add_shape(&draft, (test_shape){.id = "shed", .box = {{30, 0, 0}, {32, 2, 3}}});
    test_simulation_begin(&sim, test_write_scene(&draft, 0));
    wall = test_object_of(sim.scene, "wall");
    shed = test_object_of(sim.scene, "shed");
    culler.replica = &sim.replica;
    camera.eye = EYE;
    camera.look.x = 1;
}

static void tear_down(void) {
    sl_culler_release(&culler);
    test_simulation_end(&sim);
}

TestSuite(culler, .init = set_up, .fini = tear_down);

static bool shows(uint64_t id) {
    const sl_frame *frame = NULL;
    TEST_OK(sl_culler_cull(&culler, NULL, &camera, &frame, &error));
    bool found = false;
    for (size_t i = 0; i < frame->object_count; i++) {
        found |= frame->objects[i] == id;
    }
    return found;
}

static void deliver(bool is_encoded, sl_bytes *bytes) {
    cr_assert(is_encoded);
    TEST_OK(sl_replica_receive(&sim.replica, bytes->items, bytes->count, &error));
    SL_RELEASE(bytes);
}

static void paint_everything(uint32_t color) {
    for (uint32_t id = 0; id < sim.replica.scene.material_count; id++) {
        Sightline__Materials message = SIGHTLINE__MATERIALS__INIT;
        message.n_ids = message.n_colors = 1;
        message.ids = &id;
        message.colors = &color;
        sl_bytes bytes = {0};
        deliver(SL_ENCODE_SERVER(&bytes, MATERIALS, materials, &message), &bytes);
    }
}

static void evict(uint32_t id) {
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.objects = (uint32_t[]){id, 1};
    message.n_objects = 2;
    sl_bytes bytes = {0};
    deliver(SL_ENCODE_SERVER(&bytes, FORGET, forget, &message), &bytes);
}

Test(culler, follows_arrivals_reconnects_and_evictions) {
    cr_expect(!shows(wall));
    test_simulation_stand(&sim, EYE);
    cr_expect(shows(wall) && !shows(shed));
    test_simulation_reconnect(&sim);
    cr_expect(shows(wall) && !shows(shed));
    test_simulation_stand(&sim, EYE);
    evict(wall);
    cr_expect(!shows(wall) && shows(shed));
}

Test(culler, only_materials_that_are_known_to_be_opaque_occlude) {
    test_simulation_stand(&sim, EYE);
    sl_map_clear(&sim.replica.materials);
    cr_expect(shows(wall) && shows(shed));
    paint_everything(0x102030ff);
    cr_expect(shows(wall) && !shows(shed));
    paint_everything(0x102030fe);
    cr_expect(shows(wall) && shows(shed));
}

Test(culler, names_a_damaged_object_and_recovers_once_it_is_gone) {
    test_simulation_stand(&sim, EYE);
    sl_replica_object(&sim.replica, wall)->geometry_size = 2;
    for (int i = 0; i < 2; i++) {
        sl_error error;
        const sl_frame *frame = NULL;
        cr_expect_eq(sl_culler_cull(&culler, NULL, &camera, &frame, &error), SL_ERROR_FORMAT);
        cr_expect(strstr(error.message, test_format("object %u from the server", wall)));
    }
    evict(wall);
    cr_expect(shows(shed));
}

Test(culler, entities_hide_and_are_hidden_by_objects) {
    sl_model *box = NULL;
    TEST_OK(sl_model_create_box((sl_box){{0, 0, 1}, {1, 2, 3}}, &box, &error));
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = SL_CLIENT_FIRST_ENTITY + wall;
    options.test_model = options.occluder_model = box;
    options.placement.origin.x = 20;
    sl_handle entity = 0;
    TEST_OK(sl_culler_add_entity(&culler, &options, &entity, &error));
    sl_model_release(box);
    cr_expect(shows(options.id));
    test_simulation_stand(&sim, EYE);
    cr_expect(!shows(options.id) && shows(wall));
    options.placement.origin.x = 1.5;
    TEST_OK(sl_culler_move_entity(&culler, entity, &options.placement, &error));
    cr_expect(shows(options.id) && !shows(wall));
    TEST_OK(sl_culler_remove_entity(&culler, entity, &error));
    cr_expect(!shows(options.id) && shows(wall));
    cr_expect_eq(sl_culler_remove_entity(&culler, entity, NULL), SL_ERROR_ARGUMENT);
}

Test(culler, entities_cannot_take_the_ids_or_handles_of_objects) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    cr_expect_eq(sl_culler_move_entity(&culler, 1, &options.placement, NULL), SL_ERROR_ARGUMENT);
    test_simulation_stand(&sim, EYE);
    cr_expect(shows(wall));
    const uint64_t ids[] = {UINT32_MAX, SL_CLIENT_LAST_ENTITY + 1};
    for (size_t i = 0; i < SL_LENGTH(ids); i++) {
        options.id = ids[i];
        cr_expect_eq(sl_culler_add_entity(&culler, &options, NULL, NULL), SL_ERROR_ARGUMENT);
    }
    options.id = SL_CLIENT_LAST_ENTITY;
    options.parent = culler.placed.items[0].handle;
    cr_expect_eq(sl_culler_add_entity(&culler, &options, NULL, NULL), SL_ERROR_ARGUMENT);
    cr_expect_eq(sl_culler_remove_entity(&culler, options.parent, NULL), SL_ERROR_ARGUMENT);
}

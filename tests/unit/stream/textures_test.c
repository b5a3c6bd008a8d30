// The replica fails on a texture that is sent twice, unasked for or over the budget, so every test
// here checks those too.
#include "scene/scene.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "streaming/streets.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <string.h>

static const sl_vec3 SOUTH = {8, -24, 1.7};
static const sl_vec3 NORTH = {8, 24, 1.7};
static const uint32_t POSTER_COST = TEST_POSTER_BYTES + 4 * TEST_POSTER_SIDE * TEST_POSTER_SIDE;

/// Masks of texture ids.
enum {
    SOUTHERN = 0x3,
    NORTHERN = 0xc,
    LARGER = 0x5,
};

static test_simulation sim;
static size_t texture_bytes;
static size_t parts_before_a_view;
static size_t late_objects; ///< Messages of them that came after some texture.
static int held_by_callbacks;

static void record(const Sightline__ServerMessage *message) {
    if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_TEXTURE) {
        texture_bytes += message->texture->data.len;
        parts_before_a_view += !sl_replica_view(&sim.replica)->complete;
    }
    late_objects +=
        message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_OBJECTS && texture_bytes > 0;
}

static void count_added(void *context, uint32_t id, const sl_texture *texture) {
    (void)context, (void)id, (void)texture;
    held_by_callbacks++;
}

static void count_removed(void *context, uint32_t id, const sl_texture *texture) {
    (void)context, (void)id, (void)texture;
    held_by_callbacks--;
}

static void set_up(void) {
    test_simulation_begin(&sim, test_posters_path());
    sim.observe = record;
    sim.replica.options = (sl_client_options){.textures = 1,
                                              .top_speed_m_per_s = 1e-6,
                                              .on_texture_added = count_added,
                                              .on_texture_removed = count_removed};
}

static void tear_down(void) {
    test_simulation_end(&sim);
}

TestSuite(textures, .init = set_up, .fini = tear_down);

/// Checks every byte of each.
static unsigned held_mask(void) {
    unsigned mask = 0;
    for (uint32_t id = 0; id < TEST_POSTER_COUNT; id++) {
        const sl_texture *texture = sl_held_texture(&sim.replica.textures, id);
        if (!texture) {
            continue;
        }
        uint8_t expected[TEST_POSTER_BYTES];
        memset(expected, (int)id, sizeof expected);
        cr_assert(texture->size == sizeof expected && texture->format == SL_IMAGE_PNG &&
                  texture->width == TEST_POSTER_SIDE && texture->height == TEST_POSTER_SIDE);
        cr_assert_arr_eq(texture->bytes, expected, sizeof expected);
        mask |= 1U << id;
    }
    cr_assert_eq(held_by_callbacks, __builtin_popcount(mask));
    return mask;
}

static unsigned held_at(sl_vec3 eye) {
    cr_assert(test_simulation_stand(&sim, eye)->complete);
    cr_assert_eq(sim.session.textures.held_bytes, sim.replica.textures.cost_bytes);
    return held_mask();
}

/// Runs on a slow link until the first texture is part of the way through.
static void start_a_texture(void) {
    sim.up.delay_ms = sim.down.delay_ms = 10;
    sim.down.bits_per_s = 1e6;
    sim.replica.options.window_bytes = 1000;
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = SOUTH});
    while (texture_bytes == 0) {
        test_simulation_run(&sim, 1);
        cr_assert_lt(sim.now_ms, 1e4);
    }
    cr_assert_eq(held_mask(), 0);
}

Test(textures, are_not_sent_to_a_client_that_does_not_ask) {
    sim.replica.options.textures = 0;
    cr_assert_eq(held_at(SOUTH), 0);
    cr_assert_eq(sim.replica.textures.texturings.count, 0);
}

Test(textures, follow_the_geometry_in_small_parts_and_only_for_visible_objects) {
    cr_assert_eq(held_at(SOUTH), SOUTHERN);
    cr_assert_eq(parts_before_a_view, 0);
    cr_assert_lt(sim.largest_message, 17000);
    cr_assert_eq(held_at(NORTH), SOUTHERN | NORTHERN);
    cr_assert_eq(held_at(SOUTH), SOUTHERN | NORTHERN);
    cr_assert_eq(texture_bytes, (size_t)TEST_POSTER_COUNT * TEST_POSTER_BYTES);
}

Test(textures, wait_for_prefetch_and_are_not_sent_for_its_objects) {
    sim.replica.options.top_speed_m_per_s = 60;
    cr_assert_eq(held_at((sl_vec3){8, -17, 1.7}), SOUTHERN);
    size_t posters_held = 0;
    for (uint32_t id = 0; id < sim.replica.scene.object_count; id++) {
        size_t count = 0;
        sl_scene_object_textures(sim.scene, id, &count);
        posters_held += count > 0 && sl_replica_object(&sim.replica, id);
    }
    cr_assert_eq(posters_held, TEST_POSTER_COUNT);
    cr_assert_eq(late_objects, 0);
}

Test(textures, that_fill_a_slow_link_cost_a_runner_no_frame) {
    test_simulation_end(&sim);
    test_simulation_begin(&sim, test_textured_town_path(1));
    sim.replica.options = (sl_client_options){.textures = 1, .top_speed_m_per_s = 14};
    sim.up.delay_ms = sim.down.delay_ms = 50;
    sim.up.bits_per_s = sim.down.bits_per_s = 2e6;
    test_streets *streets = test_streets_map(sim.scene);
    sl_points route = test_street_route(streets, 150, &(sl_random){1});
    cr_expect_eq(test_simulation_walk(&sim, &route, 14), 0);
    double link_bytes = sim.down.bits_per_s / 8 * sim.now_ms / 1e3;
    cr_expect_gt((double)sim.replica.stats.bytes_received, 0.8 * link_bytes);
    SL_RELEASE(&route);
    test_streets_destroy(streets);
}

Test(textures, come_with_how_each_material_shows_them) {
    held_at(SOUTH);
    uint32_t last = sim.replica.scene.material_count - 1;
    const sl_texturing expected = {
        TEST_POSTER_COUNT - 1, 0x808080ff, SL_ALPHA_MASK, 0.25F, {SL_WRAP_CLAMP, SL_WRAP_MIRROR}};
    sl_texturing texturing = sl_held_texturing(&sim.replica.textures, last);
    cr_assert_arr_eq(&texturing, &expected, sizeof expected);
    cr_assert_eq(sl_held_texturing(&sim.replica.textures, 0).texture, SL_NO_TEXTURE);
}

Test(textures, of_the_largest_objects_fill_a_small_budget_and_make_way_for_the_next) {
    sim.replica.options.texture_budget_bytes = 2 * POSTER_COST - 1;
    cr_assert_eq(held_at(SOUTH), SOUTHERN & LARGER);
    cr_assert_eq(held_at(NORTH), NORTHERN & LARGER);
    cr_assert_eq(held_at(SOUTH), SOUTHERN & LARGER);
}

Test(textures, that_are_out_of_sight_stay_while_there_is_room) {
    sim.replica.options.texture_budget_bytes = 3 * POSTER_COST;
    held_at(SOUTH);
    unsigned held = held_at(NORTH);
    cr_assert((held & NORTHERN) == NORTHERN && __builtin_popcount(held) == 3);
}

Test(textures, are_not_sent_for_objects_that_the_geometry_budget_leaves_out) {
    sim.replica.options.budget_bytes = 1;
    cr_assert_gt(test_simulation_stand(&sim, SOUTH)->needed_bytes, 0);
    cr_assert_eq(held_mask(), 0);
    sim.replica.options.budget_bytes = 0;
    cr_assert_eq(held_at(SOUTH), SOUTHERN);
}

Test(textures, come_for_objects_that_take_the_place_of_stand_ins_while_the_eye_stays) {
    const sl_vec3 afar = {0, 0, 20000};
    test_simulation_end(&sim);
    test_simulation_begin(&sim, test_textured_town_path(1));
    sim.replica.options = (sl_client_options){
        .textures = 1, .texture_budget_bytes = 5 * POSTER_COST, .error_pixels = 100};
    cr_assert_gt(test_simulation_stand(&sim, afar)->stand_in_count, 0);
    cr_assert_eq(sim.replica.textures.cost_bytes, 0);
    sim.replica.options.full_detail = true;
    test_simulation_stand(&sim, afar);
    cr_expect_eq(sim.replica.textures.cost_bytes, (uint64_t)5 * POSTER_COST);
}

Test(textures, are_not_sent_again_after_a_reconnect) {
    held_at(SOUTH);
    texture_bytes = 0;
    test_simulation_reconnect(&sim);
    cr_assert_eq(held_at(SOUTH), SOUTHERN);
    cr_assert_eq(texture_bytes, 0);
}

Test(textures, cut_off_by_a_lost_connection_start_again) {
    start_a_texture();
    test_simulation_reconnect(&sim);
    cr_assert_eq(held_at(SOUTH), SOUTHERN);
}

Test(textures, are_abandoned_when_the_eye_jumps_away) {
    start_a_texture();
    cr_assert_eq(held_at(NORTH), NORTHERN);
    cr_assert_eq(held_at(SOUTH), SOUTHERN | NORTHERN);
}

Test(textures, go_on_from_where_they_were_in_the_next_cell) {
    start_a_texture();
    cr_assert_eq(held_at((sl_vec3){SOUTH.x + 16, SOUTH.y, SOUTH.z}), SOUTHERN);
    cr_assert_eq(texture_bytes, (size_t)2 * TEST_POSTER_BYTES);
}

static void assert_inside(const sl_scene *scene, const void *bytes, size_t size) {
    size_t offset = (uintptr_t)bytes - (uintptr_t)scene->file.bytes;
    cr_assert(size == 0 || (offset <= scene->file.size && size <= scene->file.size - offset));
}

Test(textures, in_a_damaged_file_never_point_outside_it) {
    size_t size = 0;
    char *bytes = test_read_file(sim.scene->path, &size);
    const sl_section *sections = sim.scene->file.sections;
    const uint8_t *images = sections[SL_SECTION_IMAGES].records;
    for (const uint8_t *at = sections[SL_SECTION_TEXTURINGS].records;
         at < sim.scene->file.bytes + size;
         at += at == images ? sections[SL_SECTION_IMAGES].count : 4) {
        char *changed = &bytes[at - sim.scene->file.bytes + 3];
        *changed ^= 0x7f;
        sl_scene *scene = test_open_scene(test_write_file("damaged.sight", bytes, size));
        *changed ^= 0x7f;
        for (uint32_t i = 0; i < scene->info.object_count; i++) {
            sl_texture texture =
                sl_scene_texture(scene, sl_scene_material_texturing(scene, i).texture);
            assert_inside(scene, texture.bytes, texture.size);
            size_t count = 0;
            const uint32_t *uses = sl_scene_object_textures(scene, i, &count);
            assert_inside(scene, uses, count * sizeof *uses);
        }
        sl_scene_close(scene);
    }
}

static sl_status deliver_part(uint32_t id, uint32_t offset, size_t length) {
    Sightline__Texture part = SIGHTLINE__TEXTURE__INIT;
    part.id = id;
    part.offset = offset;
    part.size = 4;
    part.data = (ProtobufCBinaryData){length, (uint8_t[8]){0}};
    return sl_replica_take_texture(&sim.replica, &part, NULL);
}

Test(textures, out_of_place_are_refused_by_the_client) {
    held_at(SOUTH);
    cr_assert_eq(deliver_part(0, 0, 4), SL_ERROR_FORMAT, "held already");
    cr_assert_eq(deliver_part(TEST_POSTER_COUNT, 0, 4), SL_ERROR_FORMAT, "unknown");
    cr_assert_eq(deliver_part(2, 2, 2), SL_ERROR_FORMAT, "with no start");
    cr_assert_eq(deliver_part(2, 0, 5), SL_ERROR_FORMAT, "longer than it said");
    cr_assert_eq(deliver_part(2, 0, 2), SL_OK);
    cr_assert_eq(deliver_part(3, 2, 2), SL_ERROR_FORMAT, "of another texture");
    cr_assert_eq(deliver_part(2, 3, 1), SL_ERROR_FORMAT, "after a gap");
    sim.replica.options.texture_budget_bytes = 2 * POSTER_COST;
    cr_assert_eq(deliver_part(3, 0, 4), SL_ERROR_LIMIT);
}

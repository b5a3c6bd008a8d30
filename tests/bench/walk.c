// The bytes for street walks of 2 km at full detail, on Tokyo-12 or on the city or scene named,
// against those of everything within 2 km. A real session and replica run in simulated time.
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "streaming/streets.h"
#include "support/files.h"

#include <stdio.h>

enum {
    ROUTES = 8,
    ROUTE_M = 2000,
    RADIUS_M = 2000,
    ONE_WAY_MS = 50,
    BITS_PER_S = 2000000,
};

typedef struct bytes {
    double all; ///< Every message that the client gets, with its websocket header.
    double geometry;
    double object_messages;
    double cell_messages;
    double needed;     ///< The geometry of the sets of the cells that the eye was in.
    double near_route; ///< With the next, as Objects messages.
    double near_start;
} bytes;

static bytes counted;

static void count_message(const Sightline__ServerMessage *message) {
    double size = (double)protobuf_c_message_get_packed_size(&message->base);
    if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_OBJECTS) {
        counted.object_messages += size;
        counted.geometry += (double)message->objects->geometry.len;
    } else if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_CELL) {
        counted.cell_messages += size;
    }
}

static bool is_near(sl_vec3 place, sl_vec3 eye) {
    return sl_vec2_length(sl_vec3_xy(sl_vec3_sub(place, eye))) <= RADIUS_M;
}

static double varint_bytes(uint64_t value) {
    double count = 1;
    for (; value >= 0x80; value >>= 7) {
        count++;
    }
    return count;
}

/// An object's geometry, and its id, feature, kind and size.
static double price_of(const sl_scene *scene, uint32_t object) {
    size_t size = 0;
    sl_scene_object_geometry(scene, object, &size);
    int32_t feature = (int32_t)sl_scene_object_feature(scene, object);
    return (double)size + varint_bytes(object) +
           varint_bytes(feature < 0 ? 1 : 2ULL * (uint32_t)feature) +
           varint_bytes(sl_scene_object_kind(scene, object)) + varint_bytes(size);
}

static void price_surroundings(const sl_scene *scene, const sl_points *route) {
    for (uint32_t object = 0; object < sl_scene_get_info(scene)->object_count; object++) {
        sl_vec3 middle = sl_box_center(sl_scene_object_bounds(scene, object));
        size_t passed = 0;
        while (passed < route->count && !is_near(middle, route->items[passed])) {
            passed++;
        }
        counted.near_route += passed < route->count ? price_of(scene, object) : 0;
        counted.near_start += passed == 0 ? price_of(scene, object) : 0;
    }
}

/// What no prefetch and no protocol could do without. The walk has left these cells in the cache.
static void price_needed(test_simulation *sim, const sl_points *route) {
    sl_id_set seen = {0};
    for (size_t i = 0; i < route->count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(sim->scene, NULL, route->items[i], &cell, &error));
        const sl_pvs *pvs = sl_cell_cache_peek(sim->stream.cache, cell.id);
        size_t count = 0;
        const uint32_t *ids = pvs ? sl_pvs_objects(pvs, &count) : NULL;
        for (size_t k = 0; k < count; k++) {
            if (!sl_id_set_has(&seen, ids[k])) {
                size_t size = 0;
                sl_scene_object_geometry(sim->scene, ids[k], &size);
                counted.needed += (double)size;
                TEST_REQUIRE(sl_id_set_add(&seen, ids[k]), "out of memory");
            }
        }
    }
    sl_id_set_release(&seen);
}

/// Returns the count of incomplete frames.
static size_t walk(const char *scene_path, const sl_points *route, double speed_m_per_s) {
    test_simulation sim;
    test_simulation_begin(&sim, scene_path);
    sim.replica.options.full_detail = true;
    sim.replica.options.top_speed_m_per_s = speed_m_per_s;
    sim.up = sim.down = (test_delay_line){.delay_ms = ONE_WAY_MS, .bits_per_s = BITS_PER_S};
    sim.observe = count_message;
    size_t incomplete = test_simulation_walk(&sim, route, speed_m_per_s);
    test_simulation_run(&sim, 1000); // What was on its way counts too.
    counted.all += (double)sim.replica.stats.bytes_received;
    price_surroundings(sim.scene, route);
    price_needed(&sim, route);
    test_simulation_end(&sim);
    return incomplete;
}

static void print_row(const char *name, bytes sum, bytes before, size_t routes, size_t incomplete) {
    const double all = sum.all - before.all;
    const double geometry = sum.geometry - before.geometry;
    const double objects = sum.object_messages - before.object_messages;
    const double cells = sum.cell_messages - before.cell_messages;
    const double near_route = sum.near_route - before.near_route;
    const double kb = 1e3 * (double)routes;
    printf("%5s %7.1f %9.1f %8.1f %6.1f %6.1f %11zu %14.0f %6.1f %9.1f %9.1f\n", name, all / kb,
           geometry / kb, (objects - geometry) / kb, cells / kb, (all - objects - cells) / kb,
           incomplete, near_route / kb, near_route / all,
           (sum.near_start - before.near_start) / all, near_route / (sum.needed - before.needed));
}

static void measure(const char *scene_path, const sl_points *routes, double speed_m_per_s) {
    printf("\n%d m at %g m/s, %g Mbit/s, %d ms each way\n", ROUTE_M, speed_m_per_s,
           BITS_PER_S / 1e6, ONE_WAY_MS);
    puts("route      KB  geometry  columns   sets  other  incomplete  near route KB  times  "
         "by start   at best");
    counted = (bytes){0};
    size_t all_incomplete = 0;
    for (int i = 0; i < ROUTES; i++) {
        const bytes before = counted;
        size_t incomplete = walk(scene_path, &routes[i], speed_m_per_s);
        print_row(test_format("%d", i + 1), counted, before, 1, incomplete);
        all_incomplete += incomplete;
    }
    print_row("all", counted, (bytes){0}, ROUTES, all_incomplete);
}

int main(int argc, char **argv) {
    const char *scene_path = test_city_path(argc > 1 ? argv[1] : "tokyo-12");
    if (!scene_path) {
        printf("Skipped: the city is not under $SIGHTLINE_DATA\n");
        return 0;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    sl_scene *scene = test_open_scene(scene_path);
    test_streets *streets = test_streets_map(scene);
    sl_random random = {1};
    sl_points routes[ROUTES];
    for (int i = 0; i < ROUTES; i++) {
        routes[i] = test_street_route(streets, ROUTE_M, &random);
    }
    test_streets_destroy(streets);
    sl_scene_close(scene);
    measure(scene_path, routes, 1.4);
    measure(scene_path, routes, 14);
    for (int i = 0; i < ROUTES; i++) {
        SL_RELEASE(&routes[i]);
    }
    return 0;
}

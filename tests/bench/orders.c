// What a subscription to layer orders costs, on Tokyo-3 or on the city or scene named: the bytes
// and the worker's time for each order, as a client walks the streets in simulated time.
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "streaming/streets.h"
#include "support/files.h"

#include <stdio.h>

enum {
    ROUTES = 8,
    STEPS = 100,
    FRAMES_A_SECOND = 30,
};

typedef struct costs {
    sl_u32s bytes;
    sl_u32s work_us;
    sl_u32s objects;
} costs;

static void order_at(test_simulation *sim, sl_vec3 eye, costs *into) {
    const sl_order_counts *counts = &sim->stream.orders.counts;
    const sl_order_counts before = *counts;
    test_simulation_stand(sim, eye);
    TEST_REQUIRE(counts->computed == before.computed + 1, "a step did not get one order");
    TEST_REQUIRE(
        SL_PUSH(&into->bytes, (uint32_t)(counts->bytes_sent - before.bytes_sent)) &&
            SL_PUSH(&into->work_us, (uint32_t)((counts->work_ms - before.work_ms) * 1e3)) &&
            SL_PUSH(&into->objects, (uint32_t)sl_held_order_get(&sim->replica.order)->object_count),
        "out of memory");
}

/// Prints the median and the 95th percentile, and releases the values.
static void print_spread(sl_u32s *values) {
    TEST_REQUIRE(values->count > 0, "nothing was measured");
    SL_SORT(values, sl_compare_u32);
    printf("  %8u %8u", values->items[values->count / 2], values->items[values->count * 95 / 100]);
    SL_RELEASE(values);
}

static void print_costs(const char *name, costs *measured) {
    printf("%-18s", name);
    print_spread(&measured->objects);
    print_spread(&measured->bytes);
    print_spread(&measured->work_us);
    putchar('\n');
}

static void measure(const char *scene_path, const test_streets *streets, double speed_m_per_s) {
    test_simulation sim;
    test_simulation_begin(&sim, scene_path);
    sl_held_order_ask(&sim.replica.order, (sl_order_request){.mode = SL_ORDER_SUBSCRIBE}, false);
    costs jumps = {0};
    costs steps = {0};
    sl_random random = {1};
    double step_m = speed_m_per_s / FRAMES_A_SECOND;
    for (int i = 0; i < ROUTES; i++) {
        sl_points route = test_street_route(streets, 100, &random);
        sl_vec3 leg = sl_vec3_sub(route.items[1], route.items[0]);
        order_at(&sim, route.items[0], &jumps);
        for (int step = 1; step <= STEPS && step * step_m < sl_vec3_length(leg); step++) {
            sl_vec3 offset = sl_vec3_scale(sl_vec3_unit(leg), step * step_m);
            order_at(&sim, sl_vec3_add(route.items[0], offset), &steps);
        }
        SL_RELEASE(&route);
    }
    print_costs("after a jump", &jumps);
    print_costs(test_format("a step at %g m/s", speed_m_per_s), &steps);
    test_simulation_end(&sim);
}

int main(int argc, char **argv) {
    const char *scene_path = test_city_path(argc > 1 ? argv[1] : "tokyo-3");
    if (!scene_path) {
        printf("Skipped: the city is not under $SIGHTLINE_DATA\n");
        return 0;
    }
    sl_scene *scene = test_open_scene(scene_path);
    test_streets *streets = test_streets_map(scene);
    printf("%-18s  %17s  %17s  %17s\n", "median, 95%", "objects", "bytes", "worker, us");
    measure(scene_path, streets, 1.4);
    measure(scene_path, streets, 14);
    test_streets_destroy(streets);
    sl_scene_close(scene);
    return 0;
}

#include "scene/weld.h"

#include "base/random.h"

#include <math.h>
#include <string.h>

static uint64_t first_key(sl_grid_point point) {
    return sl_mix(sl_mix((uint64_t)point.axis[0]) + (uint64_t)point.axis[1]) +
           (uint64_t)point.axis[2];
}

bool sl_welder_has(const sl_welder *welder, sl_grid_point point) {
    for (uint64_t key = first_key(point);; key = sl_mix(key + 1)) {
        const uint64_t *found = sl_map_find(&welder->numbers, key);
        if (!found || memcmp(&welder->points.items[*found], &point, sizeof point) == 0) {
            return found != NULL;
        }
    }
}

bool sl_weld(sl_welder *welder, sl_grid_point point, uint32_t *number) {
    if (welder->points.count >= UINT32_MAX ||
        !SL_RESERVE(&welder->points, welder->points.count + 1)) {
        return false;
    }
    // Two points with one hash are told apart by trying the next key.
    for (uint64_t key = first_key(point);; key = sl_mix(key + 1)) {
        const uint64_t *found = sl_map_find_or_add(&welder->numbers, key, welder->points.count);
        if (!found) {
            return false;
        }
        *number = (uint32_t)*found;
        if (*number == welder->points.count) {
            return SL_PUSH(&welder->points, point);
        }
        if (memcmp(&welder->points.items[*number], &point, sizeof point) == 0) {
            return true;
        }
    }
}

sl_grid_point sl_quantise(sl_vec3 position, int decimals) {
    double steps = (double)sl_steps_per_m(decimals);
    return (sl_grid_point){
        {llrint(position.x * steps), llrint(position.y * steps), llrint(position.z * steps)}};
}

sl_vec3 sl_unquantise(sl_grid_point point, int decimals) {
    double steps = (double)sl_steps_per_m(decimals);
    return (sl_vec3){(double)point.axis[0] / steps, (double)point.axis[1] / steps,
                     (double)point.axis[2] / steps};
}

void sl_welder_clear(sl_welder *welder) {
    welder->points.count = 0;
    sl_map_clear(&welder->numbers);
}

void sl_welder_release(sl_welder *welder) {
    SL_RELEASE(&welder->points);
    sl_map_release(&welder->numbers);
}

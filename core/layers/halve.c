#include "layers/halve.h"

#include "base/random.h"
#include "geometry/vector.h"

#include <float.h>

sl_kd_item sl_kd_item_of(sl_box box, sl_vec3 origin, uint32_t number) {
    const sl_vec3 middle = sl_vec3_sub(sl_box_center(box), origin);
    const sl_vec3 size = sl_box_size(box);
    return (sl_kd_item){{(float)middle.x, (float)middle.y, (float)middle.z},
                        {(float)size.x, (float)size.y, (float)size.z},
                        number};
}

static int choose_axis(const sl_kd_item *items, size_t count) {
    double spreads[3];
    double sizes[3];
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            low = sl_min(low, items[i].middle[axis]);
            high = sl_max(high, items[i].middle[axis]);
            sum += items[i].size[axis];
        }
        spreads[axis] = high - low;
        sizes[axis] = sum / (double)count;
    }
    // Flat things have no size along one axis, which must not win for that alone.
    const double least_size = (sizes[0] + sizes[1] + sizes[2]) / 8 + DBL_MIN;
    int best = 0;
    for (int axis = 1; axis < 3; axis++) {
        if (spreads[axis] * (sizes[best] + least_size) >
            spreads[best] * (sizes[axis] + least_size)) {
            best = axis;
        }
    }
    return best;
}

/// Hoare's selection.
void sl_halve(sl_kd_item *items, size_t count, size_t lower_count) {
    const int axis = choose_axis(items, count);
    sl_random random = {count};
    ptrdiff_t first = 0;
    ptrdiff_t last = (ptrdiff_t)count - 1;
    while (first < last) {
        const float pivot =
            items[first + sl_random_below(&random, (uint32_t)(last - first + 1))].middle[axis];
        ptrdiff_t low = first;
        ptrdiff_t high = last;
        while (low <= high) {
            while (items[low].middle[axis] < pivot) {
                low++;
            }
            while (items[high].middle[axis] > pivot) {
                high--;
            }
            if (low <= high) {
                const sl_kd_item swapped = items[low];
                items[low++] = items[high];
                items[high--] = swapped;
            }
        }
        last = (ptrdiff_t)lower_count < low ? high : last;
        first = (ptrdiff_t)lower_count > high ? low : first;
    }
}

// Level 0 is a block of cubes that holds the scene. Each further level is a larger block, of cubes
// twice as wide, less the block before. A block ends on the next level's grid, so the levels nest
// without gap or overlap, and a cell is about a third as wide as it is far from the scene.
#include "region/cube_cells.h"

#include "geometry/vector.h"

/// How far a block reaches past what it holds, in its own cubes. At level 0 this takes in someone
/// who stands on the roof.
enum {
    MARGIN = 2
};

/// The cubes of a block along one axis.
typedef struct span {
    int64_t first;
    int64_t end;
} span;

static span with_margin(int64_t first, int64_t end) {
    first -= MARGIN;
    end += MARGIN;
    return (span){first - (first & 1), end + (end & 1)};
}

static span span_over(double low, double high, double start, double width) {
    low = sl_clamp(low, -SL_FARTHEST_EYE_M, SL_FARTHEST_EYE_M);
    high = sl_clamp(high, low, SL_FARTHEST_EYE_M);
    return with_margin(sl_step_of(low, start, width), sl_step_of(high, start, width) + 1);
}

sl_cell sl_cube_cell_at(sl_box bounds, double size_m, double floor_m, sl_vec3 eye) {
    const double start[3] = {0, 0, sl_clamp(floor_m, -SL_FARTHEST_EYE_M, SL_FARTHEST_EYE_M)};
    const double place[3] = {eye.x, eye.y, eye.z};
    span block[3] = {span_over(bounds.min.x, bounds.max.x, start[0], size_m),
                     span_over(bounds.min.y, bounds.max.y, start[1], size_m),
                     span_over(bounds.min.z, bounds.max.z, start[2], size_m)};
    // Cubes are numbered block after block. The widest scene has fewer than 2^62 of them.
    for (uint64_t id = 0;; size_m *= 2) {
        uint64_t number = 0;
        uint64_t count = 1;
        bool inside = true;
        double low[3];
        double high[3];
        for (int axis = 0; axis < 3; axis++) {
            span own = block[axis];
            int64_t step = sl_step_of(place[axis], start[axis], size_m);
            inside = inside && step >= own.first && step < own.end;
            number += count * (uint64_t)(step - own.first);
            count *= (uint64_t)(own.end - own.first);
            low[axis] = start[axis] + (double)step * size_m;
            high[axis] = start[axis] + (double)(step + 1) * size_m;
            block[axis] = with_margin(own.first / 2, own.end / 2);
        }
        if (inside) {
            return (sl_cell){id + number, {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}}};
        }
        id += count;
    }
}

// Viewcells are either cubes, as in cube_cells.c, or hug the ground, as here.
//
// The map is tiled by square columns at levels 0, 1, 2..., each twice as wide as the
// last. Level L takes over at a height of its own width above the highest ground in its column, and
// holds four storeys. A wider column's ground is no lower, so the levels stack without gap or
// overlap. Level 0 also has the street cell, which hugs the ground, and cellars below that.
#include "region/cell.h"

#include "base/error.h"
#include "region/cube_cells.h"
#include "region/settings.h"
#include "scene/scene.h"

/// Above the highest ground in the cell: a tall person, or the driver of a van.
static const double STREET_HEADROOM_M = 2.5;

enum {
    STOREYS = 4,
    CELLAR_LEVEL = 31,
    COLUMN_BITS = 27,
    LEVEL_BITS = 5
};

typedef struct column {
    int64_t x;
    int64_t y;
    sl_box box; ///< Its heights span the ground, or are the scene's floor where it has none.
    double width_m;
} column;

static column column_at(const sl_scene *scene, sl_vec3 eye, double width_m) {
    column at = {
        .x = sl_step_of(eye.x, 0, width_m), .y = sl_step_of(eye.y, 0, width_m), .width_m = width_m};
    double floor_z = scene->info.bounds.min.z;
    at.box = (sl_box){{(double)at.x * width_m, (double)at.y * width_m, floor_z},
                      {(double)(at.x + 1) * width_m, (double)(at.y + 1) * width_m, floor_z}};
    sl_ground_range ground = sl_scene_ground_over(scene, at.box);
    if (ground.low <= ground.high) {
        at.box.min.z = sl_clamp(ground.low, floor_z, SL_FARTHEST_EYE_M);
        at.box.max.z = sl_clamp(ground.high, floor_z, SL_FARTHEST_EYE_M);
    }
    return at;
}

static sl_cell cell_of(const column *at, unsigned level, unsigned storey, double low, double high) {
    uint64_t mask = ((uint64_t)1 << COLUMN_BITS) - 1;
    uint64_t id = (uint64_t)storey << LEVEL_BITS | level;
    id = (id << COLUMN_BITS | ((uint64_t)at->y & mask)) << COLUMN_BITS | ((uint64_t)at->x & mask);
    return (sl_cell){id,
                     {{at->box.min.x, at->box.min.y, low}, {at->box.max.x, at->box.max.y, high}}};
}

/// Each cellar is as deep as all those above it together.
static sl_cell cellar_at(const column *at, double z) {
    unsigned storey = 0;
    double high = at->box.min.z;
    double depth = at->width_m;
    for (; at->box.min.z - depth > z; storey++) {
        high = at->box.min.z - depth;
        depth *= 2;
    }
    return cell_of(at, CELLAR_LEVEL, storey, at->box.min.z - depth, high);
}

static sl_cell storey_at(const column *at, unsigned level, double low, double high, double z) {
    double height = (high - low) / STOREYS;
    unsigned storey = 1;
    while (storey < STOREYS && low + height * storey <= z) {
        storey++;
    }
    return cell_of(at, level, storey, low + height * (storey - 1),
                   storey == STOREYS ? high : low + height * storey);
}

static sl_cell cell_at(const sl_scene *scene, double size_m, sl_vec3 eye) {
    if (scene->summary->cubic_cells) {
        return sl_cube_cell_at(scene->info.bounds, size_m, scene->summary->cell_floor_m, eye);
    }
    column at = column_at(scene, eye, size_m);
    double low = at.box.max.z + STREET_HEADROOM_M;
    if (eye.z < low) {
        return eye.z < at.box.min.z ? cellar_at(&at, eye.z) : cell_of(&at, 0, 0, at.box.min.z, low);
    }
    for (unsigned level = 0;; level++) {
        column wider = column_at(scene, eye, at.width_m * 2);
        double high = wider.box.max.z + STREET_HEADROOM_M + wider.width_m;
        if (eye.z < high) {
            return storey_at(&at, level, low, high, eye.z);
        }
        at = wider;
        low = high;
    }
}

sl_status sl_check_eye(sl_vec3 eye, sl_error *error) {
    if (!(fabs(eye.x) <= SL_FARTHEST_EYE_M && fabs(eye.y) <= SL_FARTHEST_EYE_M &&
          fabs(eye.z) <= SL_FARTHEST_EYE_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the position %g,%g,%g is not a number or is over 50,000 km away", eye.x,
                       eye.y, eye.z);
    }
    return SL_OK;
}

sl_status sl_cell_at(const sl_scene *scene, const sl_region_options *options, sl_vec3 eye,
                     sl_cell *cell, sl_error *error) {
    sl_region_options own;
    SL_TRY(sl_region_options_settle(scene, options, &own, error));
    SL_TRY(sl_check_eye(eye, error));
    *cell = cell_at(scene, own.cell_size_m, eye);
    return SL_OK;
}

typedef struct listing {
    const sl_scene *scene;
    double size_m;
    sl_box box;
    size_t most;
    sl_cells *cells;
} listing;

/// Climbs from `foot`, and lists the cells that no earlier climb has met. `next` is lowered to
/// where the first of all that this one meets ends, along x and along y.
static sl_status list_column(const listing *self, sl_vec3 foot, sl_vec2 *next, sl_error *error) {
    do {
        sl_cell cell = cell_at(self->scene, self->size_m, foot);
        bool is_new = foot.x == sl_max(cell.bounds.min.x, self->box.min.x) &&
                      foot.y == sl_max(cell.bounds.min.y, self->box.min.y);
        if (is_new && self->cells->count == self->most) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "the region holds over %zu cells; take a smaller one, or larger cells",
                           self->most);
        }
        if (is_new && !SL_PUSH(self->cells, cell)) {
            return SL_FAIL_MEMORY(error);
        }
        *next = (sl_vec2){sl_min(next->x, cell.bounds.max.x), sl_min(next->y, cell.bounds.max.y)};
        foot.z = cell.bounds.max.z;
    } while (foot.z < self->box.max.z);
    return SL_OK;
}

sl_status sl_list_cells(const sl_scene *scene, const sl_region_options *options, sl_box box,
                        size_t most, sl_cells *cells, sl_error *error) {
    sl_region_options own;
    SL_TRY(sl_region_options_settle(scene, options, &own, error));
    SL_TRY(sl_check_eye(box.min, error));
    SL_TRY(sl_check_eye(box.max, error));
    const listing self = {scene, own.cell_size_m, box, most, cells};
    cells->count = 0;
    sl_vec3 foot = box.min;
    do {
        sl_vec2 next = {INFINITY, INFINITY};
        foot.x = box.min.x;
        do {
            next.x = INFINITY;
            SL_TRY(list_column(&self, foot, &next, error));
            foot.x = next.x;
        } while (foot.x < box.max.x);
        foot.y = next.y;
    } while (foot.y < box.max.y);
    return SL_OK;
}

double sl_ground_below(const sl_scene *scene, sl_box bounds) {
    sl_ground_range ground = sl_scene_ground_over(scene, bounds);
    double floor_z = scene->info.bounds.min.z;
    return ground.low <= ground.high ? sl_max(ground.low, floor_z) : floor_z;
}

bool sl_cell_is_usual(const sl_scene *scene, sl_box bounds) {
    if (scene->summary->cubic_cells) {
        return sl_box_holds(sl_box_grow(scene->info.bounds, sl_box_size(bounds).x), bounds);
    }
    double ground_z = sl_ground_below(scene, bounds);
    return bounds.min.z <= ground_z && ground_z < bounds.max.z;
}

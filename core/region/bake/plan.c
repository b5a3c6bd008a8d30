#include "region/bake/plan.h"

#include "base/error.h"
#include "region/bake/boxes.h"
#include "region/walk.h"
#include "scene/scene.h"

/// The highest that an eye is above what it stands on.
static const double HEADROOM_M = 2.5;

typedef struct column {
    const sl_scene *scene;
    sl_box area;
    sl_box contents; ///< Round the objects that meet it.
} column;

static sl_walk_step add_contents(void *context, const sl_branch *branch) {
    column *self = context;
    bool is_object = branch->end - branch->first == 1;
    sl_box box = is_object ? sl_scene_object_bounds(self->scene, branch->first) : branch->box;
    if (!sl_box_meets_xy(box, self->area)) {
        return SL_WALK_SKIP;
    }
    self->contents = is_object ? sl_box_union(self->contents, box) : self->contents;
    return SL_WALK_ENTER;
}

typedef struct listing {
    const sl_scene *scene;
    const sl_region_options *options;
    size_t most;
    sl_cells *cells;
} listing;

static sl_status list_column(const listing *self, sl_box area, sl_error *error) {
    const sl_scene *scene = self->scene;
    column found = {scene, area, sl_box_empty()};
    SL_TRY(sl_walk_scene(scene, add_contents, &found, error));
    sl_vec3 eye = {area.min.x, area.min.y, found.contents.min.z};
    double highest_z = found.contents.max.z + HEADROOM_M;
    if (!scene->summary->cubic_cells && eye.z <= highest_z) {
        sl_ground_range ground = sl_scene_ground_over(scene, area);
        eye.z =
            sl_max(scene->info.bounds.min.z, ground.low <= ground.high ? ground.low : -INFINITY);
        highest_z = eye.z;
    }
    while (eye.z <= highest_z) {
        sl_cell cell;
        SL_TRY(sl_cell_at(scene, self->options, eye, &cell, error));
        if (self->cells->count == self->most) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "there are over %zu cells to bake; take a region, or larger cells",
                           self->most);
        }
        // Over the roof of a scene cubes grow, and several columns meet the same one.
        bool is_own = cell.bounds.min.x == area.min.x && cell.bounds.min.y == area.min.y;
        if (is_own && !SL_PUSH(self->cells, cell)) {
            return SL_FAIL_MEMORY(error);
        }
        eye.z = cell.bounds.max.z;
    }
    return SL_OK;
}

/// Made ground reaches far past a level, and small cubes over all of it would outnumber the
/// level's.
static sl_box inhabited_bounds(const sl_scene *scene) {
    sl_box own = sl_box_empty();
    for (uint32_t i = 0; scene->summary->cubic_cells && i < scene->info.object_count; i++) {
        // Objects of merged groups have no feature either.
        if (sl_scene_object_feature(scene, i) != SL_NO_FEATURE ||
            sl_scene_object_kind(scene, i) != SL_KIND_GROUND) {
            own = sl_box_union(own, sl_scene_object_bounds(scene, i));
        }
    }
    return own.min.x <= own.max.x ? own : scene->info.bounds;
}

sl_status sl_list_usual_cells(const sl_scene *scene, const sl_region_options *options, sl_box area,
                              size_t most, sl_cells *cells, sl_error *error) {
    cells->count = 0;
    sl_box bounds = inhabited_bounds(scene);
    if (!sl_box_meets_xy(area, bounds)) {
        return SL_OK;
    }
    const sl_box floor = {
        {sl_max(area.min.x, bounds.min.x), sl_max(area.min.y, bounds.min.y), bounds.min.z},
        {sl_min(area.max.x, bounds.max.x), sl_min(area.max.y, bounds.max.y), bounds.min.z}};
    sl_cells feet = {0};
    sl_status status = sl_list_cells(scene, options, floor, most, &feet, error);
    const listing self = {scene, options, most, cells};
    for (size_t i = 0; status == SL_OK && i < feet.count; i++) {
        status = list_column(&self, feet.items[i].bounds, error);
    }
    SL_RELEASE(&feet);
    return status;
}

/// By the axis in `context`, then by the other two.
static int compare_cells(const void *first, const void *second, void *context) {
    for (unsigned turn = 0; turn < 3; turn++) {
        int axis = (int)((*(const unsigned *)context + turn) % 3);
        double a = sl_along(((const sl_cell *)first)->bounds.min, axis);
        double b = sl_along(((const sl_cell *)second)->bounds.min, axis);
        if (a != b) {
            return a < b ? -1 : 1;
        }
    }
    return 0;
}

static void sort_lengthwise(sl_cell *cells, size_t count) {
    sl_box corners = sl_box_empty();
    for (size_t i = 0; i < count; i++) {
        corners = sl_box_add_point(corners, cells[i].bounds.min);
    }
    sl_vec3 size = sl_box_size(corners);
    unsigned longest = size.x >= sl_max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    qsort_r(cells, count, sizeof *cells, compare_cells, &longest);
}

static void group_range(sl_cell *cells, size_t count, size_t groups, size_t first, size_t end) {
    size_t start = sl_group_start(count, groups, first);
    size_t size = sl_group_start(count, groups, end) - start;
    if (size > 1) {
        sort_lengthwise(cells + start, size);
    }
    if (size > 1 && end - first > 1) {
        size_t middle = first + (end - first) / 2;
        group_range(cells, count, groups, first, middle);
        group_range(cells, count, groups, middle, end);
    }
}

void sl_group_cells(sl_cell *cells, size_t count, size_t groups) {
    group_range(cells, count, groups, 0, groups);
}

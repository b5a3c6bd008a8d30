#include "region/city/city.h"

#include "base/error.h"
#include "edit/sunken.h"
#include "region/city/indoors.h"
#include "region/city/openings.h"
#include "region/walk.h"

const sl_kernels *sl_choose_kernels(bool portable) {
#ifdef __x86_64__
    if (!portable && __builtin_cpu_supports("avx512f")) {
        return &sl_kernels_avx512;
    }
    if (!portable && __builtin_cpu_supports("avx2")) {
        return &sl_kernels_avx2;
    }
#endif
    (void)portable;
    return &sl_kernels_portable;
}

typedef struct neighbourhood {
    sl_sweep *sweep;
    sl_box area;
    sl_box hosts; ///< Round the objects whose prisms stand in the area.
} neighbourhood;

/// Marks what lies over, under or in the area, which beams therefore need not think about.
static sl_walk_step mark_near(void *context, const sl_branch *branch) {
    neighbourhood *near = context;
    if (!sl_box_meets_xy(branch->box, near->area) ||
        sl_take_cover(near->sweep->covers, branch->first, branch->end)) {
        return SL_WALK_SKIP;
    }
    if (branch->end - branch->first == 1 &&
        sl_box_meets_xy(sl_scene_object_bounds(near->sweep->scene, branch->first), near->area)) {
        sl_mark(near->sweep->visible, branch->first);
    }
    return SL_WALK_ENTER;
}

static sl_walk_step gather_inner_prisms(void *context, const sl_branch *branch) {
    neighbourhood *near = context;
    sl_sweep *sweep = near->sweep;
    sl_walk_step step = mark_near(context, branch);
    sl_proxy proxy;
    if (step == SL_WALK_SKIP || branch->end - branch->first > 1 ||
        !sl_proxy_open(sweep->scene, branch->first, &proxy)) {
        return step;
    }
    double x = proxy.header->anchor[0];
    double y = proxy.header->anchor[1];
    for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
        sl_box box = {{x + prism->extent.min[0], y + prism->extent.min[1], 0},
                      {x + prism->extent.max[0], y + prism->extent.max[1], 0}};
        if (prism->extent.top > near->area.max.z && prism->gap_m <= sweep->smallest_gap_m &&
            sl_box_meets_xy(box, near->area)) {
            near->hosts = sl_box_union(near->hosts, branch->box);
            if (!SL_PUSH(&sweep->inner_prisms, (sl_inner_prism){proxy.header, prism})) {
                return SL_WALK_OUT_OF_MEMORY;
            }
        }
    }
    return step;
}

/// Sides face +X, +Y, -X and -Y. Every bound is rounded outward.
static sl_frame frame_of(sl_box cell, int side) {
    const double low[] = {cell.min.x, cell.min.y};
    const double high[] = {cell.max.x, cell.max.y};
    int axis = side % 2;
    bool forward = side < 2;
    sl_frame frame = {.axis = axis,
                      .direction = forward ? 1 : -1,
                      .back = sl_float_down(forward ? low[axis] : -high[axis]),
                      .side = sl_float_down(low[1 - axis]),
                      .top = sl_float_up(cell.max.z)};
    frame.length_m = sl_float_up((forward ? high[axis] : -low[axis]) - frame.back);
    frame.width_m = sl_float_up(high[1 - axis] - frame.side);
    return frame;
}

/// Returns whether any eye is in the open.
static bool solve_wedge(sl_refiner *refiner, int wedge, sl_horizon *horizon) {
    sl_sweep *sweep = &refiner->sweep;
    // Wedges run counter-clockwise, and so does v on the sides that face +X and -Y.
    int side = wedge / SL_WEDGES_A_SIDE;
    int step = wedge % SL_WEDGES_A_SIDE;
    step = side == 0 || side == 3 ? step : SL_WEDGES_A_SIDE - 1 - step;
    float low_drift = 2 * (float)step / SL_WEDGES_A_SIDE - 1;
    float high_drift = 2 * (float)(step + 1) / SL_WEDGES_A_SIDE - 1;
    // Metres on the map for each unit of u.
    double low_stretch = sqrt(1 + (double)low_drift * low_drift);
    double high_stretch = sqrt(1 + (double)high_drift * high_drift);
    double least_stretch = sl_min(low_stretch, high_stretch);
    double most_stretch = sl_max(low_stretch, high_stretch);
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        sweep->ring_depths[ring] = sl_float_down(horizon->radii[ring] / most_stretch);
    }
    float *slopes = horizon->slopes[wedge];
    sl_refine_wedge(refiner, low_drift, high_drift, slopes);
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        slopes[ring] =
            sl_float_down(slopes[ring] / (slopes[ring] > 0 ? most_stretch : least_stretch));
    }
    return slopes[0] < INFINITY;
}

bool sl_cell_is_underground(const sl_scene *scene, sl_box cell) {
    sl_ground_range ground = sl_scene_ground_over(scene, cell);
    return cell.min.z < scene->info.bounds.min.z ||
           (ground.low <= ground.high && cell.min.z < ground.low && cell.max.z <= ground.low);
}

static void mark_sunken(const sl_scene *scene, sl_box cell, sl_marks *visible) {
    for (size_t i = 0; scene->overlay && i < scene->overlay->sunken.count; i++) {
        if (sl_may_show_from_beneath(scene, scene->overlay->sunken.items[i], cell)) {
            sl_mark(visible, scene->overlay->sunken.items[i]);
        }
    }
}

static bool is_wanted(const sl_query *query, int wedge) {
    sl_vec2 direction = sl_wedge_direction(wedge + 0.5);
    int upward_octant = (direction.x < 0) + 2 * (direction.y < 0);
    return (query->octants | query->octants >> SL_OCTANTS / 2) >> upward_octant & 1;
}

/// Returns whether any eye is in the open.
static bool solve_wedges(sl_refiner *refiner, const sl_query *query, sl_horizon *horizon) {
    sl_sweep *sweep = &refiner->sweep;
    sweep->wedges = 0;
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        sweep->wedges += is_wanted(query, wedge);
    }
    bool has_open_eye = false;
    for (int wedge = 0; wedge < SL_WEDGES && sweep->status == SL_OK; wedge++) {
        if (wedge % SL_WEDGES_A_SIDE == 0) {
            sweep->frame = frame_of(query->bounds, wedge / SL_WEDGES_A_SIDE);
        }
        if (sl_is_interrupted(query)) {
            sweep->status = SL_ERROR_CANCELLED;
            break;
        }
        has_open_eye |= is_wanted(query, wedge) && solve_wedge(refiner, wedge, horizon);
    }
    return has_open_eye;
}

sl_status sl_solve_city(sl_refiner *refiner, const sl_scene *scene, const sl_query *query,
                        double smallest_gap_m, sl_marks *visible, sl_horizon *horizon,
                        sl_error *error) {
    sl_box cell = query->bounds;
    if (sl_cell_is_underground(scene, cell)) {
        for (uint32_t i = 0; i < scene->info.object_count; i++) {
            sl_mark(visible, i);
        }
        return SL_OK;
    }
    mark_sunken(scene, cell, visible);
    sl_sweep *sweep = &refiner->sweep;
    sweep->scene = scene;
    sweep->smallest_gap_m = sl_float_up(smallest_gap_m);
    sweep->visible = visible;
    sweep->candidates = query->candidates;
    sweep->covers = query->covers;
    sweep->haste = query->haste;
    sweep->inner_prisms.count = 0;
    sweep->work = 0;
    sweep->status = SL_OK;
    neighbourhood near = {sweep, cell, sl_box_empty()};
    SL_TRY(sl_walk_scene(scene, gather_inner_prisms, &near, error));

    bool has_open_eye = solve_wedges(refiner, query, horizon);
    if (sweep->status == SL_ERROR_CANCELLED) {
        return SL_FAIL_INTERRUPTED(error);
    }
    if (sweep->status != SL_OK) {
        return sweep->status == SL_ERROR_MEMORY ? SL_FAIL_MEMORY(error)
                                                : sl_scene_fail_damaged(scene, error);
    }
    if (!has_open_eye) {
        // The whole cell is inside buildings. Show an eye there what else is inside them.
        sl_horizon_begin(horizon, cell);
        near.area = near.hosts;
        SL_TRY(sl_walk_scene(scene, mark_near, &near, error));
    }
    bool is_indoors = false;
    SL_TRY(sl_look_from_hollows(scene, visible, query->covers, horizon, &is_indoors, error));
    return has_open_eye || is_indoors
               ? sl_look_through_openings(scene, visible, query->covers, horizon, error)
               : SL_OK;
}

#include "base/error.h"
#include "cli/print.h"
#include "commands/cell_batch.h"
#include "commands/commands.h"
#include "geometry/vector.h"
#include "verify/check.h"
#include "verify/eyes.h"

enum {
    DEFAULT_CELLS = 32,
    DEFAULT_RAYS = 1000000,
    GUIDED_SHARE = 4
};

typedef struct verification {
    sl_cell_batch batch;
    uint64_t cells;
    uint64_t rays;
    uint64_t seed;
    sl_tracer *tracer;

    size_t claimed;
    size_t found;
    size_t missed;
    size_t behind_slits;
    size_t occluder_faults;
    size_t closed_cells;
    uint64_t blind_misses;
} verification;

static uint64_t blind_rays(const verification *v) {
    return v->rays - v->rays / GUIDED_SHARE;
}

static sl_status check_cell(void *context, sl_solved_cell *solved, sl_error *error) {
    const verification *v = context;
    double gap = sl_scene_get_info(v->batch.scene)->smallest_gap_m;
    double asked = v->batch.region.smallest_gap_m;
    sl_claim claim = sl_claim_of(solved->pvs, asked < 0 ? gap : sl_min(gap, asked));
    claim.eyes = v->batch.region.solver == SL_SOLVER_CITY ? SL_EYES_IN_THE_OPEN : SL_EYES_OF_SCENE;
    const sl_check_options options = {sl_mix(v->seed) + solved->number, blind_rays(v),
                                      v->rays / GUIDED_SHARE};
    sl_verdict *verdict = solved->extra;
    sl_status status = sl_check_claim(v->tracer, &claim, &options, verdict, error);
    if (status != SL_OK) {
        SL_RELEASE(&verdict->missed);
    }
    return status;
}

static void print_json(const verification *v, const sl_solved_cell *solved, size_t claimed,
                       const sl_verdict *verdict) {
    printf("{\"eye\":");
    sl_print_json_point(stdout, solved->eye);
    printf(",\"cell\":");
    sl_print_json_box(stdout, solved->cell.bounds);
    printf(",\"set_size\":%zu,\"found\":%zu,\"missed\":", claimed, verdict->found);
    sl_print_json_ids(stdout, verdict->missed.items, verdict->missed.count);
    printf(",\"behind_slits\":%zu,\"occluder_faults\":%zu", verdict->behind_slits,
           verdict->occluder_faults);
    printf(",\"missed_ray_share\":%.3g,\"approximate\":%s}\n",
           (double)verdict->blind_misses / (double)blind_rays(v),
           v->batch.approximate ? "true" : "false");
}

static void report_cell(void *context, sl_solved_cell *solved) {
    verification *v = context;
    sl_verdict *verdict = solved->extra;
    size_t claimed = 0;
    sl_pvs_objects(solved->pvs, &claimed);
    v->claimed += verdict->has_eyes ? claimed : 0;
    v->closed_cells += !verdict->has_eyes;
    v->blind_misses += verdict->blind_misses;
    v->found += verdict->found;
    v->missed += verdict->missed.count;
    v->behind_slits += verdict->behind_slits;
    v->occluder_faults += verdict->occluder_faults;
    if (v->batch.json) {
        print_json(v, solved, claimed, verdict);
    }
    if ((verdict->missed.count > 0 && !v->batch.approximate) || verdict->occluder_faults > 0) {
        sl_ray ray = verdict->witness;
        fprintf(
            stderr,
            "point %zu: %zu objects missed and %zu rays past a virtual occluder, the first from "
            "%.9g,%.9g,%.9g along %.9g,%.9g,%.9g\n",
            solved->number + 1, verdict->missed.count, verdict->occluder_faults, ray.from.x,
            ray.from.y, ray.from.z, ray.direction.x, ray.direction.y, ray.direction.z);
    }
    SL_RELEASE(&verdict->missed);
}

static void print_totals(const verification *v) {
    FILE *out = v->batch.json ? stderr : stdout;
    fprintf(out, "%zu cells: %zu objects missed. The sets hold %zu objects and rays found %zu",
            v->batch.points.count - v->closed_cells, v->missed, v->claimed, v->found);
    if (v->found > 0) {
        fprintf(out, " (%.3f times)", (double)v->claimed / (double)v->found);
    }
    fprintf(out, ".\n");
    if (v->batch.approximate && v->found > 0) {
        double rays = (double)blind_rays(v) * (double)(v->batch.points.count - v->closed_cells);
        fprintf(out,
                "The sets are approximate. They lack %.2g%% of the objects found, and %.2g%% of "
                "blind rays meet one of those.\n",
                100 * (double)v->missed / (double)v->found, 100 * (double)v->blind_misses / rays);
    }
    if (v->behind_slits > 0) {
        fprintf(out, "%zu more were seen only through slits narrower than the smallest gap.\n",
                v->behind_slits);
    }
    if (v->closed_cells > 0) {
        fprintf(out, "%zu cells were not checked, being under the ground or inside a solid.\n",
                v->closed_cells);
    }
}

static sl_status choose_points(verification *v, sl_error *error) {
    sl_random random = {v->seed};
    sl_points *points = &v->batch.points;
    if (!sl_draw_usual_eyes(v->tracer, v->cells, &random, points) ||
        (points->count == 0 && !SL_PUSH(points, sl_scene_get_info(v->batch.scene)->start_eye))) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

static sl_status verify(verification *v, const char *path, sl_error *error) {
    SL_TRY(sl_cell_batch_open(&v->batch, path, error));
    SL_TRY(sl_tracer_create(v->batch.scene, true, &v->tracer, error));
    if (v->batch.points.count == 0) {
        SL_TRY(choose_points(v, error));
    }
    const sl_cell_handlers handlers = {v, sizeof(sl_verdict), check_cell, report_cell};
    SL_TRY(sl_cell_batch_run(&v->batch, &handlers, error));
    print_totals(v);
    if ((v->missed > 0 && !v->batch.approximate) || v->occluder_faults > 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "%s: rays found what the sets hide. If that still happens with --no-cache, "
                       "it is a fault in Sightline",
                       path);
    }
    if (v->closed_cells == v->batch.points.count) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: nothing was checked; choose points in the open", path);
    }
    return SL_OK;
}

static int run(sl_invocation *invocation) {
    verification v = {.cells = DEFAULT_CELLS, .rays = DEFAULT_RAYS, .seed = 1};
    sl_flag flags[] = {
        [SL_CELL_BATCH_FLAG_COUNT] =
            {"cells", SL_FLAG_COUNT, &v.cells, "N",
             "Cells to check, where people can be, if no point is given (default 32)", 1, 1e6, 0},
        {"rays", SL_FLAG_COUNT, &v.rays, "N", "Rays for each cell (default 1000000)", 100, 1e9, 0},
        {"seed", SL_FLAG_COUNT, &v.seed, "N", "Chooses the cells and the rays", 0, 0x1p64, 0},
    };
    sl_cell_batch_flags(&v.batch, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (sl_cell_batch_source_count(&v.batch) > 1) {
        return sl_cli_usage_error(invocation, "give --at or --points, not both");
    }
    sl_error error;
    sl_status status = verify(&v, invocation->arguments[0], &error);
    sl_tracer_destroy(v.tracer);
    sl_cell_batch_close(&v.batch);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_verify_command = {
    "verify", "SCENE [--at X,Y,Z | --points FILE]", "Check visible sets against rays", 1, 1, run};

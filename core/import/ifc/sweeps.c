/// Has assimp make polygons of sweeps, a batch at a time. A batch that fails is halved until the
/// sweep at fault is found, so that one bad shape does not cost the building.
#include "base/error.h"
#include "import/assimp/loader.h"
#include "import/ifc/excerpt.h"

#include <string.h>

enum {
    BATCH_SIZE = 256,
    /// Failed runs that one input may have. One that ran into a limit took seconds, and counts
    /// more.
    PATIENCE = 1000,
    COST_OF_A_LIMIT = 50,
    WORK_OF_A_SWEEP = 1000, ///< About what it takes in the excerpt, in bytes.
};

typedef struct maker {
    sl_ifc *ifc;
    int patience;
} maker;

bool sl_ifc_copy_part(const sl_ifc *ifc, const sl_assembly *from, const sl_part *part) {
    bool ok = true;
    for (size_t ring = part->shape.first; ok && ring < part->shape.end; ring++) {
        sl_ring copied = from->rings.items[ring];
        for (size_t i = sl_ring_start(from, ring); ok && i < copied.end; i++) {
            sl_vec3 point = from->points.items[from->corners.items[i]];
            ifc->step->work_left -= (int64_t)sizeof point;
            ok = sl_assembly_add_corner_at(ifc->assembly, sl_affine_point(&part->transform, point));
        }
        ok = ok && sl_assembly_end_ring(ifc->assembly, copied.is_hole, copied.color);
    }
    return ok;
}

/// assimp names a node by its element's type, name and GlobalId.
static bool take_shapes(sl_ifc *ifc, const sl_assembly *made, size_t first, size_t end) {
    bool ok = true;
    for (size_t i = 0; ok && i < made->features.count; i++) {
        const sl_assembly_feature *feature = &made->features.items[i];
        const char *joint = strrchr((const char *)made->text.items + feature->id, '_');
        size_t number = joint ? strtoull(joint + 1, NULL, 10) : end;
        if (number < first || number >= end || feature->end == 0) {
            continue;
        }
        sl_ifc_sweep *sweep = &ifc->sweeps.items[number];
        bool is_pipe = sl_step_is(ifc->step, sweep->entity, "IFCSWEPTDISKSOLID*");
        sl_part part = made->parts.items[feature->end - 1];
        part.transform =
            sl_ifc_axes(ifc->step, is_pipe ? NULL : sl_step_at(ifc->step, sweep->entity, 1));
        sweep->shape.first = (uint32_t)ifc->assembly->rings.count;
        ok = sl_ifc_copy_part(ifc, made, &part);
        sweep->shape.end = (uint32_t)ifc->assembly->rings.count;
    }
    return ok;
}

static sl_status try_batch(sl_ifc *ifc, size_t first, size_t end, sl_error *error) {
    sl_assimp_input input;
    sl_assimp_model model = {0};
    sl_status status = sl_assimp_open(&input, "ifc", error);
    if (status == SL_OK && !sl_ifc_write_excerpt(ifc, first, end, input.file)) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status == SL_OK && ifc->step->work_left > 0) {
        status = sl_assimp_load(&input, ifc->report, &model, error);
    }
    if (status == SL_OK && model.facts.count > 0) {
        sl_assimp_report(&model, ifc->report);
        ifc->rounding = sl_max(ifc->rounding, model.facts.items->rounding);
        status = take_shapes(ifc, &model.assembly, first, end) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    sl_assimp_release(&model);
    sl_assimp_close(&input);
    return status;
}

static sl_status make_batch(maker *self, size_t first, size_t end, sl_error *error) {
    sl_ifc *ifc = self->ifc;
    sl_error fault;
    sl_status status = try_batch(ifc, first, end, &fault);
    if (status != SL_ERROR_FORMAT && status != SL_ERROR_LIMIT) {
        return status == SL_OK ? SL_OK : SL_FAIL(error, status, "%s", fault.message);
    }
    self->patience -= status == SL_ERROR_LIMIT ? COST_OF_A_LIMIT : 1;
    if (self->patience < 0) {
        return SL_FAIL(error, status,
                       "assimp fails on too many of its shapes (%s); convert it with: IfcConvert "
                       "FILE out.glb",
                       fault.message);
    }
    if (end - first == 1) {
        return SL_OK;
    }
    size_t middle = first + (end - first) / 2;
    SL_TRY(make_batch(self, first, middle, error));
    return make_batch(self, middle, end, error);
}

static bool add_sweeps(sl_ifc *ifc, const char *entity) {
    sl_step *step = ifc->step;
    const char *profile = sl_step_get(step, entity, 0);
    bool holed = sl_step_is(step, profile, "IFCARBITRARYPROFILEDEFWITHVOIDS");
    sl_ifc_sweep sweep = {entity, holed ? sl_step_at(step, profile, 2) : NULL, NULL, {0}};
    bool ok = sl_map_put(&ifc->sweep_of_item, sl_step_key(step, entity), ifc->sweeps.count) &&
              SL_PUSH(&ifc->sweeps, sweep);
    SL_STEP_EACH (hole, step, holed ? sl_step_at(step, profile, 3) : NULL) {
        sweep.curve = hole;
        step->work_left -= WORK_OF_A_SWEEP;
        ok = ok && SL_PUSH(&ifc->sweeps, sweep);
    }
    return ok;
}

sl_status sl_ifc_make_sweeps(sl_ifc *ifc, sl_error *error) {
    sl_step *step = ifc->step;
    for (size_t i = 0; i < step->entities.count; i++) {
        const char *entity = (const char *)step->text.items + step->entities.items[i];
        if (sl_step_is(step, entity,
                       "IFCEXTRUDEDAREASOLID IFCREVOLVEDAREASOLID IFCSWEPTDISKSOLID") &&
            !add_sweeps(ifc, entity)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    maker self = {ifc, PATIENCE};
    for (size_t first = 0, count = ifc->sweeps.count; first < count; first += BATCH_SIZE) {
        const sl_import_progress *now = &ifc->report->progress;
        SL_TRY(sl_report_progress(ifc->report, now->bytes_read, now->bytes_total, error));
        SL_TRY(make_batch(&self, first, count - first > BATCH_SIZE ? first + BATCH_SIZE : count,
                          error));
    }
    return SL_OK;
}

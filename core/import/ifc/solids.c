/// Has assimp make polygons of solids, a batch at a time. A batch that fails is halved until the
/// solid at fault is found, so that one bad shape does not cost the building.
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
};

typedef struct maker {
    sl_ifc *ifc;
    int patience;
} maker;

static bool copy_shape(sl_assembly *to, const sl_assembly *from, sl_shape shape) {
    bool ok = true;
    for (size_t ring = shape.first; ok && ring < shape.end; ring++) {
        for (size_t i = sl_ring_start(from, ring); ok && i < from->rings.items[ring].end; i++) {
            ok = sl_assembly_add_corner_at(to, from->points.items[from->corners.items[i]]);
        }
        ok = ok && sl_assembly_end_ring(to, from->rings.items[ring].is_hole, 0);
    }
    return ok;
}

/// assimp names a node by its element's type, name and GlobalId.
static bool take_shapes(sl_ifc *ifc, const sl_assembly *made, size_t first, size_t end) {
    bool ok = true;
    for (size_t i = 0, part = 0; ok && i < made->features.count; i++) {
        const sl_assembly_feature *feature = &made->features.items[i];
        const char *joint = strrchr((const char *)made->text.items + feature->id, '_');
        size_t number = joint ? strtoull(joint + 1, NULL, 10) : end;
        sl_shape shape = {.first = (uint32_t)ifc->assembly->rings.count};
        for (; ok && part < feature->end; part++) {
            ok = copy_shape(ifc->assembly, made, made->parts.items[part].shape);
        }
        shape.end = (uint32_t)ifc->assembly->rings.count;
        if (number >= first && number < end) {
            ifc->solids.items[number].shape = shape;
        }
    }
    return ok;
}

static sl_status try_batch(sl_ifc *ifc, size_t first, size_t end, bool tally, sl_error *error) {
    sl_assimp_input input;
    sl_assimp_model model = {0};
    sl_status status = sl_assimp_open(&input, "ifc", error);
    if (status == SL_OK && !sl_ifc_write_excerpt(ifc, first, end, tally, input.file)) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status == SL_OK && ifc->step->work_left > 0) {
        status = sl_assimp_load(&input, ifc->report, &model, error);
    }
    if (status == SL_OK && model.facts.count > 0) {
        ifc->report->place[0] = 0;
        sl_assimp_report(&model, ifc->report);
        ifc->rounding = sl_max(ifc->rounding, model.facts.items->rounding);
        status = take_shapes(ifc, &model.assembly, first, end) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    sl_assimp_release(&model);
    sl_assimp_close(&input);
    return status;
}

static sl_status make_batch(maker *self, size_t first, size_t end, bool tally, sl_error *error) {
    sl_ifc *ifc = self->ifc;
    sl_error fault;
    sl_status status = try_batch(ifc, first, end, tally, &fault);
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
    if (end - first > 1) {
        size_t middle = first + (end - first) / 2;
        SL_TRY(make_batch(self, first, middle, false, error));
        return make_batch(self, middle, end, false, error);
    }
    sl_ifc_solid *solid = &ifc->solids.items[first];
    sl_ifc_place(ifc, solid->element);
    sl_report_tally(ifc->report, "shapes %s, as assimp fails on them",
                    solid->opening_count ? "left without their openings" : "skipped");
    if (solid->opening_count == 0) {
        return SL_OK;
    }
    solid->opening_count = 0;
    return make_batch(self, first, end, false, error);
}

sl_status sl_ifc_make_solids(sl_ifc *ifc, sl_error *error) {
    maker self = {ifc, PATIENCE};
    for (size_t first = 0, count = ifc->solids.count; first < count; first += BATCH_SIZE) {
        const sl_import_progress *now = &ifc->report->progress;
        SL_TRY(sl_report_progress(ifc->report, now->bytes_read, now->bytes_total, error));
        size_t end = count - first > BATCH_SIZE ? first + BATCH_SIZE : count;
        SL_TRY(make_batch(&self, first, end, true, error));
    }
    return SL_OK;
}

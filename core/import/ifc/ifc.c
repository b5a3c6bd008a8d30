/// Makes a feature of each IFC element that has a body.
///
/// assimp sweeps profiles into solids. The rest is read here, as assimp places things in floats,
/// ignores feet, drops the spaces from names, and fails on IFC 4's styles.
#include "import/ifc/ifc.h"

#include "base/error.h"
#include "import/assimp/loader.h"

#include <string.h>

/// Volumes and symbols that nobody sees in the building.
static const char UNSEEN[] = "IFCSPACE IFCSPATIALZONE IFCEXTERNALSPATIALELEMENT IFCOPENING* "
                             "IFCVOIDINGFEATURE IFCVIRTUALELEMENT IFCANNOTATION IFCGRID "
                             "IFCALIGNMENT* IFCSTRUCTURAL* IFCDISTRIBUTIONPORT";

/// Under the millimetre that the scene keeps, and over what floats cost within one solid.
static const double TOUCHING_M = 1e-4;

/// Tests of triangles that cutting may make, for each byte that reading may walk over.
static const int64_t CUTTING_WORK_RATIO = 10;

typedef struct reader {
    sl_ifc ifc;
    sl_parts items; ///< Of the element in hand, in the project's coordinates. So are `openings`.
    sl_parts openings;
    sl_parts cutters; ///< The openings in an item's coordinates.
} reader;

/// The best of an element's representations: others are its axis, footprint, box or clearance.
static const char *body_of(sl_step *step, const char *element) {
    static const char *const NAMES[] = {"'Body'", "'Body-", "'Facetation'", "'Mesh'", "'Surface'",
                                        "$",      "''"};
    const char *shapes = sl_step_at(step, sl_step_at(step, element, 6), 2);
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        SL_STEP_EACH (shape, step, shapes) {
            if (sl_step_says(sl_step_at(step, shape, 1), NAMES[i])) {
                return shape;
            }
        }
    }
    return NULL;
}

static sl_status gather_items(sl_ifc *ifc, const char *representation, sl_part above, int depth,
                              sl_parts *items, sl_error *error) {
    sl_step *step = ifc->step;
    step->work_left = depth > SL_IFC_DEEPEST ? 0 : step->work_left;
    SL_STEP_EACH (value, step, sl_step_at(step, representation, 3)) {
        const char *item = sl_step_follow(step, value);
        sl_part part = above;
        step->work_left -= (int64_t)sizeof part;
        if (!sl_ifc_item_finish(ifc, item, &part.finish)) {
            return SL_FAIL_MEMORY(error);
        }
        if (sl_step_is(step, item, "IFCMAPPEDITEM")) {
            const char *source = sl_step_get(step, item, 0);
            sl_affine mapping = sl_affine_compose(sl_ifc_mapping(step, sl_step_at(step, item, 1)),
                                                  sl_ifc_axes(step, sl_step_at(step, source, 0)));
            part.transform = sl_affine_compose(part.transform, mapping);
            SL_TRY(gather_items(ifc, sl_step_at(step, source, 1), part, depth + 1, items, error));
            continue;
        }
        SL_TRY(sl_ifc_build_shape(ifc, item, &part.shape, error));
        if (!SL_PUSH(items, part)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status gather_element(sl_ifc *ifc, const char *element, uint32_t finish, sl_parts *items,
                                sl_error *error) {
    const char *body = body_of(ifc->step, element);
    return body ? gather_items(ifc, body, (sl_part){{0}, finish, sl_ifc_placement(ifc, element)}, 0,
                               items, error)
                : SL_OK;
}

/// An opening that is already cut from its element has a Reference in place of a Body.
static sl_status gather_openings(reader *self, const char *element, sl_error *error) {
    for (const sl_ifc_link *link = sl_ifc_first_link(&self->ifc, element, SL_IFC_OPENINGS); link;
         link = sl_ifc_next_link(&self->ifc, link)) {
        SL_TRY(gather_element(&self->ifc, link->value, 0, &self->openings, error));
    }
    return SL_OK;
}

static sl_affine inverse_of(const sl_affine *map) {
    sl_vec3 a = sl_vec3_cross(map->y, map->z);
    sl_vec3 b = sl_vec3_cross(map->z, map->x);
    sl_vec3 c = sl_vec3_cross(map->x, map->y);
    double factor = 1 / sl_vec3_dot(map->x, a);
    sl_affine turn = {{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}, {0, 0, 0}};
    return sl_affine_compose(sl_affine_scaled(turn, (sl_vec3){factor, factor, factor}),
                             sl_affine_shift(sl_vec3_scale(map->origin, -1)));
}

static sl_status add_item(reader *self, sl_part item, sl_error *error) {
    sl_affine to_item = inverse_of(&item.transform);
    bool cuttable = sl_vec3_is_finite(to_item.origin) && self->ifc.step->work_left > 0;
    self->cutters.count = 0;
    for (size_t i = 0; cuttable && i < self->openings.count; i++, self->ifc.step->work_left--) {
        sl_part cutter = self->openings.items[i];
        cutter.transform = sl_affine_compose(to_item, cutter.transform);
        if (!SL_PUSH(&self->cutters, cutter)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    SL_TRY(
        sl_ifc_subtract(&self->ifc, &item.shape, self->cutters.items, self->cutters.count, error));
    return SL_PUSH(&self->ifc.assembly->parts, item) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status add_element(reader *self, const char *element, sl_error *error) {
    sl_ifc *ifc = &self->ifc;
    const sl_import_progress *now = &ifc->report->progress;
    SL_TRY(sl_report_progress(ifc->report, now->bytes_read, now->bytes_total, error));
    uint32_t finish = 0;
    self->items.count = self->openings.count = 0;
    if (!sl_ifc_element_finish(ifc, element, &finish)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(gather_element(ifc, element, finish, &self->items, error));
    SL_TRY(gather_openings(self, element, error));
    // The layers of a wall may be elements of their own, which its openings go through.
    if (sl_step_is(ifc->step, element, "IFCBUILDINGELEMENTPART")) {
        SL_TRY(gather_openings(self, sl_ifc_related(ifc, element, SL_IFC_WHOLE), error));
    }
    for (size_t i = 0; i < self->items.count; i++) {
        SL_TRY(add_item(self, self->items.items[i], error));
    }
    return sl_ifc_end_feature(ifc, element) ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Products are known by their shapes, which spares a list of the schema's hundreds of types.
static sl_status add_elements(reader *self, sl_error *error) {
    sl_step *step = self->ifc.step;
    for (size_t i = 0; i < step->entities.count; i++) {
        const char *entity = (const char *)step->text.items + step->entities.items[i];
        bool product = sl_step_says(sl_step_at(step, entity, 0), "'") &&
                       sl_step_is(step, sl_step_at(step, entity, 6), "IFCPRODUCTDEFINITIONSHAPE");
        if (!product || sl_step_is(step, entity, UNSEEN)) {
            continue;
        }
        sl_ifc_place(&self->ifc, entity);
        sl_status status = add_element(self, entity, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s", self->ifc.report->place);
            return status;
        }
    }
    return SL_OK;
}

static sl_status convert(reader *self, sl_import_job *job, sl_error *error) {
    sl_ifc *ifc = &self->ifc;
    sl_model_frame frame;
    if (!sl_ifc_index(ifc)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_ifc_frame(ifc, job->projection, &frame, error));
    ifc->subtraction = (sl_subtraction){ifc->assembly, job->triangulator, TOUCHING_M / frame.unit_m,
                                        CUTTING_WORK_RATIO * ifc->step->work_left};
    sl_report_place(&job->report, "its sweeps");
    SL_TRY(sl_ifc_make_sweeps(ifc, error));
    SL_TRY(add_elements(self, error));
    if (ifc->step->work_left <= 0) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "%s: its references form a loop, or repeat far beyond any real model's",
                       job->report.place);
    }
    if (ifc->step->dangling_count > 0) {
        sl_report_warning(&job->report, "some of its references lead to entities that it lacks");
    }
    sl_warn_of_rounding(&job->report, ifc->rounding * frame.unit_m);
    return sl_job_add_assembly(job, ifc->assembly, frame, error);
}

static sl_status read_ifc(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_step step = {0};
    sl_assembly assembly = {0};
    reader self = {.ifc = {.report = &job->report, .step = &step, .assembly = &assembly}};
    sl_status status = sl_step_read(&step, source, error);
    if (status == SL_OK) {
        status = convert(&self, job, error);
    }
    sl_map_release(&self.ifc.first_link);
    SL_RELEASE(&self.ifc.links);
    sl_map_release(&self.ifc.finish_of_color);
    SL_RELEASE(&self.ifc.sweeps);
    sl_map_release(&self.ifc.sweep_of_item);
    sl_map_release(&self.ifc.shape_of_item);
    SL_RELEASE(&self.items);
    SL_RELEASE(&self.openings);
    SL_RELEASE(&self.cutters);
    sl_assembly_release(&assembly);
    sl_step_release(&step);
    return status;
}

static bool recognises(const sl_head *head) {
    return sl_step_says(head->text + strspn(head->text, " \t\n"), "ISO-10303-21");
}

const sl_importer sl_ifc_importer = {
    .name = "IFC", .recognises = recognises, .read = read_ifc, .is_model = true};

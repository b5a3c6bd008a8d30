/// Makes a feature of each IFC element that has a body.
///
/// assimp does the solid modelling: sweeps, cuts and openings. The rest is read here, as assimp
/// places things in floats, ignores feet, drops the spaces from names, and fails on IFC 4's styles.
#include "import/ifc/ifc.h"

#include "base/error.h"
#include "import/assimp/loader.h"

#include <inttypes.h>
#include <string.h>

/// Volumes and symbols that nobody sees in the building.
static const char UNSEEN[] = "IFCSPACE IFCSPATIALZONE IFCEXTERNALSPATIALELEMENT IFCOPENING* "
                             "IFCVOIDINGFEATURE IFCVIRTUALELEMENT IFCANNOTATION IFCGRID "
                             "IFCALIGNMENT* IFCSTRUCTURAL* IFCDISTRIBUTIONPORT";

/// A part that waits for its solid's shape.
typedef struct waiting_part {
    size_t part;
    size_t solid;
} waiting_part;

typedef struct reader {
    sl_ifc ifc;
    sl_ifc_items items; ///< Of the element in hand. So are `openings`.
    sl_ifc_items openings;
    sl_map shape_of_item; ///< The first ring in the high half, and the end in the low.
    sl_map solid_of_item;
    SL_ARRAY(waiting_part) waiting;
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

static bool gather_items(sl_ifc *ifc, const char *representation, sl_ifc_item above, int depth,
                         sl_ifc_items *items) {
    sl_step *step = ifc->step;
    if (depth > SL_IFC_DEEPEST) {
        step->work_left = 0;
    }
    bool ok = true;
    SL_STEP_EACH (value, step, sl_step_at(step, representation, 3)) {
        sl_ifc_item item = {sl_step_follow(step, value), above.transform, above.finish};
        step->work_left -= (int64_t)sizeof item;
        ok = ok && sl_ifc_item_finish(ifc, item.entity, &item.finish);
        if (sl_step_is(step, item.entity, "IFCCSGSOLID")) {
            item.entity = sl_step_get(step, item.entity, 0);
        }
        if (sl_step_is(step, item.entity, "IFCMAPPEDITEM")) {
            const char *source = sl_step_get(step, item.entity, 0);
            sl_affine mapping =
                sl_affine_compose(sl_ifc_mapping(step, sl_step_at(step, item.entity, 1)),
                                  sl_ifc_axes(step, sl_step_at(step, source, 0)));
            item.transform = sl_affine_compose(item.transform, mapping);
            ok = ok && gather_items(ifc, sl_step_at(step, source, 1), item, depth + 1, items);
        } else if (item.entity) {
            ok = ok && SL_PUSH(items, item);
        }
    }
    return ok;
}

static bool gather_element(sl_ifc *ifc, const char *element, uint32_t finish, sl_ifc_items *items) {
    const char *body = body_of(ifc->step, element);
    return !body ||
           gather_items(ifc, body, (sl_ifc_item){NULL, sl_ifc_placement(ifc, element), finish}, 0,
                        items);
}

/// An opening that is already cut from its element has a Reference in place of a Body.
static bool gather_openings(reader *self, const char *element) {
    bool ok = true;
    for (const sl_ifc_link *link = sl_ifc_first_link(&self->ifc, element, SL_IFC_OPENINGS);
         ok && link; link = sl_ifc_next_link(&self->ifc, link)) {
        ok = gather_element(&self->ifc, link->value, 0, &self->openings);
    }
    return ok;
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

static bool add_listed_faces(reader *self, const sl_ifc_item *item) {
    uint64_t key = sl_step_key(self->ifc.step, item->entity);
    const uint64_t *known = sl_map_find(&self->shape_of_item, key);
    sl_shape shape = known ? (sl_shape){(uint32_t)(*known >> 32), (uint32_t)*known} : (sl_shape){0};
    return (known ||
            (sl_ifc_add_faces(&self->ifc, item->entity, &shape) &&
             sl_map_put(&self->shape_of_item, key, (uint64_t)shape.first << 32 | shape.end))) &&
           SL_PUSH(&self->ifc.assembly->parts, (sl_part){shape, item->finish, item->transform});
}

static bool add_solid(reader *self, const char *element, const sl_ifc_item *item) {
    sl_ifc *ifc = &self->ifc;
    sl_step *step = ifc->step;
    sl_part part = {.finish = item->finish, .transform = item->transform};
    if (sl_ifc_is_swept(step, item->entity)) {
        sl_affine position = sl_ifc_axes(step, sl_step_at(step, item->entity, 1));
        part.transform = sl_affine_compose(part.transform, position);
    }
    sl_ifc_solid solid = {item->entity, element, ifc->openings.count, self->openings.count, {0}};
    sl_affine to_solid = inverse_of(&part.transform);
    for (size_t i = 0; i < solid.opening_count && step->work_left > 0; i++) {
        sl_ifc_item opening = self->openings.items[i];
        opening.transform = sl_affine_compose(to_solid, opening.transform);
        step->work_left -= (int64_t)sizeof opening;
        if (!SL_PUSH(&ifc->openings, opening)) {
            return false;
        }
    }
    uint64_t fresh = ifc->solids.count;
    const uint64_t *number =
        solid.opening_count > 0
            ? &fresh
            : sl_map_find_or_add(&self->solid_of_item, sl_step_key(step, item->entity), fresh);
    return number && (*number < fresh || SL_PUSH(&ifc->solids, solid)) &&
           SL_PUSH(&self->waiting, (waiting_part){ifc->assembly->parts.count, *number}) &&
           SL_PUSH(&ifc->assembly->parts, part);
}

static bool add_element(reader *self, const char *element) {
    sl_ifc *ifc = &self->ifc;
    uint32_t finish = 0;
    self->items.count = self->openings.count = 0;
    sl_ifc_place(ifc, element);
    // The layers of a wall may be elements of their own, which its openings go through.
    bool is_layer = sl_step_is(ifc->step, element, "IFCBUILDINGELEMENTPART");
    bool ok = sl_ifc_element_finish(ifc, element, &finish) &&
              gather_element(ifc, element, finish, &self->items) &&
              gather_openings(self, element) &&
              (!is_layer || gather_openings(self, sl_ifc_related(ifc, element, SL_IFC_WHOLE)));
    for (size_t i = 0; ok && i < self->items.count; i++) {
        const sl_ifc_item *item = &self->items.items[i];
        bool listed = sl_ifc_has_faces(ifc->step, item->entity);
        // Exporters of face sets have cut the openings already, whatever they call them.
        bool to_cut =
            self->openings.count > 0 && sl_step_is(ifc->step, item->entity, "IFCFACETEDBREP");
        ok = listed && !to_cut ? add_listed_faces(self, item) : add_solid(self, element, item);
    }
    return ok && sl_ifc_end_feature(ifc, element);
}

/// Products are known by their shapes, which spares a list of the schema's hundreds of types.
static sl_status add_elements(reader *self, sl_error *error) {
    sl_step *step = self->ifc.step;
    for (size_t i = 0; i < step->entities.count; i++) {
        const char *entity = (const char *)step->text.items + step->entities.items[i];
        bool product = sl_step_says(sl_step_at(step, entity, 0), "'") &&
                       sl_step_is(step, sl_step_at(step, entity, 6), "IFCPRODUCTDEFINITIONSHAPE");
        if (product && !sl_step_is(step, entity, UNSEEN) && !add_element(self, entity)) {
            return SL_FAIL_MEMORY(error);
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
    SL_TRY(add_elements(self, error));
    if (ifc->step->work_left > 0) {
        SL_TRY(sl_ifc_make_solids(ifc, error));
    }
    if (ifc->step->work_left <= 0) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "%s: its references form a loop, or repeat far beyond any real model's",
                       job->report.place);
    }
    if (ifc->step->dangling_count > 0) {
        sl_report_warning(&job->report, "some of its references lead to entities that it lacks");
    }
    for (size_t i = 0; i < self->waiting.count; i++) {
        waiting_part waiting = self->waiting.items[i];
        ifc->assembly->parts.items[waiting.part].shape = ifc->solids.items[waiting.solid].shape;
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
    SL_RELEASE(&self.ifc.solids);
    SL_RELEASE(&self.ifc.openings);
    SL_RELEASE(&self.items);
    SL_RELEASE(&self.openings);
    sl_map_release(&self.shape_of_item);
    sl_map_release(&self.solid_of_item);
    SL_RELEASE(&self.waiting);
    sl_assembly_release(&assembly);
    sl_step_release(&step);
    return status;
}

static bool recognises(const sl_head *head) {
    return sl_step_says(head->text + strspn(head->text, " \t\n"), "ISO-10303-21");
}

const sl_importer sl_ifc_importer = {
    .name = "IFC", .recognises = recognises, .read = read_ifc, .is_model = true};

#include "import/citygml/survey.h"

#include "base/error.h"
#include "import/citygml/positions.h"

enum {
    MOST_MEASURED_OBJECTS = 100
};

typedef struct surveyor {
    sl_gml_survey *survey;
    sl_map wanted; ///< The keys of links that lead out of their member.
    sl_map kept;   ///< The addresses of the current member's elements that others need.
    SL_ARRAY(const sl_gml *) pending;
    sl_rings ring;
    int measured_count;
    int in_degrees_count;
} surveyor;

static const sl_gml *skip_templates(const sl_gml *root, const sl_gml *element) {
    bool in_own_system =
        sl_gml_is(element, "relativeGMLGeometry") || sl_gml_is(element, "relativeGeometry");
    return sl_gml_step(root, element, in_own_system ? element->size : element->head_size);
}

static void find_crs(surveyor *self, const sl_gml *root) {
    sl_gml_crs *crs = &self->survey->crs;
    for (const sl_gml *at = root; at && !crs->name[0]; at = skip_templates(root, at)) {
        const char *name = sl_gml_attribute(at, "srsName");
        *crs = name ? sl_gml_parse_crs(name) : *crs;
    }
}

/// A ring that cannot be read gives false, and is reported when its turn comes.
static bool load_outline(surveyor *self, const sl_gml *element) {
    if (!sl_gml_is(element, "exterior")) {
        return false;
    }
    const sl_gml *ring = sl_gml_child(element, "LinearRing");
    sl_rings_clear(&self->ring);
    SL_GML_EACH(list, ring) {
        if (sl_gml_lists_positions(list) &&
            sl_gml_read_positions(list, 0, &self->ring.points, NULL) != SL_OK) {
            return false;
        }
    }
    return self->ring.points.count > 0 && sl_rings_close(&self->ring);
}

/// Surfaces face outward, so the volume under them is positive, unless the axes are swapped.
static void measure(surveyor *self, const sl_gml *root) {
    static const double SLENDEREST = 300; // The ratio of height to width.
    sl_box bounds = sl_box_empty();
    double area = 0;
    double volume_over_zero = 0;
    for (const sl_gml *at = root; at; at = skip_templates(root, at)) {
        if (load_outline(self, at)) {
            sl_box own = sl_box_empty();
            for (size_t i = 0; i < self->ring.points.count; i++) {
                own = sl_box_add_point(own, self->ring.points.items[i]);
            }
            double facing_up = sl_rings_normal(&self->ring).z;
            area += facing_up;
            volume_over_zero += facing_up * sl_box_center(own).z;
            bounds = sl_box_union(bounds, own);
        }
    }
    sl_vec3 size = sl_box_size(bounds);
    if (size.z > 0) {
        double volume = volume_over_zero - area * bounds.min.z;
        self->survey->handedness += (volume > 0) - (volume < 0);
        self->in_degrees_count += size.z > SLENDEREST * sl_max(size.x, size.y) &&
                                  fabs(bounds.min.x) <= 180 && fabs(bounds.min.y) <= 180;
        self->measured_count++;
    }
}

static sl_status survey_member(void *context, const sl_gml_tree *member, sl_error *error) {
    surveyor *self = context;
    const sl_gml *root = sl_gml_root(member);
    if (!sl_gml_is_appearance(root)) {
        find_crs(self, root);
    }
    if (self->measured_count < MOST_MEASURED_OBJECTS) {
        measure(self, root);
    }
    SL_GML_WALK(element, root) {
        if (element->link && element->in_geometry && !sl_gml_find(member, element->link) &&
            !sl_map_put(&self->wanted, element->link, 0)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return sl_gml_add_appearances(&self->survey->appearance, member, member)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// Marks the pending elements as kept, with all that they hold and link to in the member.
static bool keep_pending(surveyor *self, const sl_gml_tree *member) {
    while (self->pending.count > 0) {
        const sl_gml *top = self->pending.items[--self->pending.count];
        for (const sl_gml *at = top; at;) {
            bool known = sl_map_find(&self->kept, (uintptr_t)at) != NULL;
            const sl_gml *target = known ? NULL : sl_gml_find(member, at->link);
            if (!sl_map_put(&self->kept, (uintptr_t)at, 0) ||
                (target && !SL_PUSH(&self->pending, target))) {
                return false;
            }
            at = sl_gml_step(top, at, known ? at->size : at->head_size);
        }
    }
    return true;
}

static sl_status gather_member(void *context, const sl_gml_tree *member, sl_error *error) {
    surveyor *self = context;
    const sl_gml *root = sl_gml_root(member);
    SL_GML_WALK(element, root) {
        if (element->id && sl_map_find(&self->wanted, element->id)) {
            sl_map_remove(&self->wanted, element->id);
            if (!SL_PUSH(&self->pending, element)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    if (self->pending.count == 0) {
        return SL_OK;
    }
    sl_map_clear(&self->kept);
    if (!keep_pending(self, member) ||
        !sl_gml_add_appearances(&self->survey->appearance, member, NULL)) {
        return SL_FAIL_MEMORY(error);
    }
    for (const sl_gml *at = root; at;) {
        bool kept = sl_map_find(&self->kept, (uintptr_t)at) != NULL;
        if (kept) {
            SL_TRY(sl_gml_copy(&self->survey->shared, at, error));
        }
        at = sl_gml_step(root, at, kept ? at->size : at->head_size);
    }
    return SL_OK;
}

sl_status sl_gml_take_survey(sl_source *source, sl_gml_survey *survey, sl_error *error) {
    surveyor self = {.survey = survey};
    sl_status status = sl_gml_read_members(source, survey_member, &self, error);
    if (status == SL_OK && self.wanted.count > 0) {
        status = sl_gml_read_members(source, gather_member, &self, error);
    }
    survey->seems_in_degrees = 2 * self.in_degrees_count > self.measured_count;
    sl_map_release(&self.wanted);
    sl_map_release(&self.kept);
    SL_RELEASE(&self.pending);
    sl_rings_release(&self.ring);
    return status;
}

void sl_gml_release_survey(sl_gml_survey *survey) {
    sl_gml_release(&survey->shared);
    sl_gml_release_appearance(&survey->appearance);
}

/// Items that list their polygons: faceted shells, and the face sets of IFC 4, which assimp lacks.
#include "import/color.h"
#include "import/ifc/ifc.h"

static const char FACE_SETS[] = "IFCTRIANGULATED* IFCPOLYGONALFACESET";
static const char SHELLS[] = "IFCFACETEDBREP* IFCSHELLBASEDSURFACEMODEL IFCFACEBASEDSURFACEMODEL "
                             "IFCCLOSEDSHELL IFCOPENSHELL IFCCONNECTEDFACESET";

bool sl_ifc_has_faces(sl_step *step, const char *item) {
    return sl_step_is(step, item, FACE_SETS) || sl_step_is(step, item, SHELLS);
}

static void reverse_from(sl_u32s *corners, size_t first) {
    for (size_t last = corners->count; first + 1 < last; first++, last--) {
        uint32_t corner = corners->items[first];
        corners->items[first] = corners->items[last - 1];
        corners->items[last - 1] = corner;
    }
}

static bool add_bound(const sl_ifc *ifc, const char *bound, bool is_hole) {
    sl_step *step = ifc->step;
    const char *loop = sl_step_get(step, bound, 0);
    size_t first = ifc->assembly->corners.count;
    bool ok = true;
    if (!sl_step_is(step, loop, "IFCPOLYLOOP")) {
        sl_report_tally(ifc->report, "faces skipped for not being polygons");
        loop = NULL;
    }
    SL_STEP_EACH (point, step, sl_step_at(step, loop, 0)) {
        ok = ok && sl_assembly_add_corner_at(ifc->assembly,
                                             sl_ifc_coordinates(step, sl_step_at(step, point, 0)));
    }
    if (sl_step_says(sl_step_at(step, bound, 1), ".F.")) {
        reverse_from(&ifc->assembly->corners, first);
    }
    return ok && sl_assembly_end_ring(ifc->assembly, is_hole, 0);
}

static bool add_face(const sl_ifc *ifc, const char *face) {
    sl_step *step = ifc->step;
    const char *bounds = sl_step_at(step, face, 0);
    const char *outer = sl_step_at(step, bounds, 0);
    SL_STEP_EACH (bound, step, bounds) {
        outer = sl_step_is(step, bound, "IFCFACEOUTERBOUND") ? bound : outer;
    }
    bool ok = add_bound(ifc, outer, false);
    SL_STEP_EACH (bound, step, bounds) {
        ok = ok && (bound == outer || add_bound(ifc, bound, true));
    }
    return ok;
}

static bool add_shell(const sl_ifc *ifc, const char *value, int depth_left) {
    sl_step *step = ifc->step;
    const char *entity = depth_left > 0 ? sl_step_follow(step, value) : NULL;
    if (sl_step_is(step, entity, "IFCFACE IFCFACESURFACE IFCADVANCEDFACE")) {
        return add_face(ifc, entity);
    }
    bool ok = true;
    SL_STEP_EACH (item, step, entity) {
        ok = ok && add_shell(ifc, item, depth_left - 1);
    }
    return ok;
}

typedef struct face_set {
    const sl_ifc *ifc;
    sl_u32s points; ///< In the assembly, for each index from 1. `UINT32_MAX` for a bad one.
    sl_u32s colors;
} face_set;

static uint32_t look_up(const sl_u32s *table, const char *index, uint32_t otherwise) {
    double number = sl_step_number(index, 0);
    return number >= 1 && number <= (double)table->count ? table->items[(size_t)number - 1]
                                                         : otherwise;
}

static bool add_points(face_set *self, const char *list, const char *order) {
    sl_step *step = self->ifc->step;
    sl_assembly *assembly = self->ifc->assembly;
    bool ok = true;
    SL_STEP_EACH (point, step, sl_step_at(step, list, 0)) {
        ok = ok && SL_PUSH(&self->points, (uint32_t)assembly->points.count) &&
             sl_assembly_add_point(assembly, sl_ifc_coordinates(step, point), 0);
    }
    if (order) {
        sl_u32s listed = self->points;
        self->points = (sl_u32s){0};
        SL_STEP_EACH (index, step, order) {
            ok = ok && SL_PUSH(&self->points, look_up(&listed, index, UINT32_MAX));
        }
        SL_RELEASE(&listed);
    }
    return ok;
}

static bool add_indexed_ring(const face_set *self, const char *indices, bool is_hole,
                             uint32_t color) {
    sl_assembly *assembly = self->ifc->assembly;
    size_t first = assembly->corners.count;
    SL_STEP_EACH (index, self->ifc->step, indices) {
        uint32_t point = look_up(&self->points, index, UINT32_MAX);
        if (point == UINT32_MAX) {
            sl_report_tally(self->ifc->report, "faces skipped for using a point that is not there");
            assembly->corners.count = first;
            break;
        }
        if (!sl_assembly_add_corner(assembly, point, NULL)) {
            return false;
        }
    }
    return sl_assembly_end_ring(assembly, is_hole, color);
}

static bool add_face_set(face_set *self, const char *item) {
    sl_step *step = self->ifc->step;
    bool polygons = sl_step_is(step, item, "IFCPOLYGONALFACESET");
    const char *order = sl_step_get(step, item, polygons ? 3 : 4);
    bool ok = add_points(self, sl_step_at(step, item, 0), order);
    const char *map = sl_ifc_related(self->ifc, item, SL_IFC_COLOUR_MAP);
    SL_STEP_EACH (colour, step, sl_step_at(step, sl_step_at(step, map, 2), 0)) {
        sl_vec3 rgb = sl_ifc_coordinates(step, colour);
        ok = ok && SL_PUSH(&self->colors, sl_color_from_parts((double[]){rgb.x, rgb.y, rgb.z}, 1));
    }
    const char *color_index = sl_step_at(step, sl_step_at(step, map, 3), 0);
    SL_STEP_EACH (face, step, sl_step_at(step, item, polygons ? 2 : 3)) {
        uint32_t color = look_up(&self->colors, color_index, 0);
        color_index = color_index ? sl_step_next(step, color_index) : NULL;
        ok =
            ok && add_indexed_ring(self, polygons ? sl_step_at(step, face, 0) : face, false, color);
        SL_STEP_EACH (hole, step, polygons ? sl_step_at(step, face, 1) : NULL) {
            ok = ok && add_indexed_ring(self, hole, true, 0);
        }
    }
    return ok;
}

bool sl_ifc_add_faces(const sl_ifc *ifc, const char *item, sl_shape *shape) {
    enum {
        DEEPEST_FACE = 5 ///< A model, its list, a shell, its list, and the face.
    };
    face_set set = {.ifc = ifc};
    shape->first = (uint32_t)ifc->assembly->rings.count;
    bool ok = sl_step_is(ifc->step, item, FACE_SETS) ? add_face_set(&set, item)
                                                     : add_shell(ifc, item, DEEPEST_FACE);
    shape->end = (uint32_t)ifc->assembly->rings.count;
    SL_RELEASE(&set.points);
    SL_RELEASE(&set.colors);
    return ok;
}

/// Where things are, in double precision: a site often lies millions of millimetres from zero.
#include "base/error.h"
#include "import/ifc/ifc.h"

#include <string.h>

static const sl_vec3 X = {1, 0, 0};
static const sl_vec3 Y = {0, 1, 0};
static const sl_vec3 Z = {0, 0, 1};

sl_vec3 sl_ifc_coordinates(sl_step *step, const char *list) {
    double xyz[3] = {0};
    const char *item = sl_step_at(step, list, 0);
    for (size_t i = 0; item && i < SL_LENGTH(xyz); i++, item = sl_step_next(step, item)) {
        xyz[i] = sl_step_number(item, 0);
    }
    return sl_vec3_from(xyz);
}

/// Of the point or direction in an attribute, or zero.
static sl_vec3 vector_at(sl_step *step, const char *entity, size_t index) {
    return sl_ifc_coordinates(step, sl_step_at(step, sl_step_at(step, entity, index), 0));
}

static sl_vec3 unit_or(sl_vec3 vector, sl_vec3 otherwise) {
    double length = sl_vec3_length(vector);
    return length > 1e-9 ? sl_vec3_scale(vector, 1 / length) : otherwise;
}

static sl_vec3 across(sl_vec3 vector, sl_vec3 axis) {
    return sl_vec3_sub(vector, sl_vec3_scale(axis, sl_vec3_dot(vector, axis)));
}

/// The specification's IfcBuildAxes. Either direction may be zero, for its default.
static sl_affine build_axes(sl_vec3 origin, sl_vec3 axis, sl_vec3 reference) {
    sl_vec3 z = unit_or(axis, Z);
    sl_vec3 x = unit_or(across(reference, z), unit_or(across(X, z), Y));
    return (sl_affine){x, sl_vec3_cross(z, x), z, origin};
}

sl_affine sl_ifc_axes(sl_step *step, const char *placement) {
    placement = sl_step_follow(step, placement);
    bool flat = sl_step_is(step, placement, "IFCAXIS2PLACEMENT2D");
    return build_axes(vector_at(step, placement, 0), flat ? Z : vector_at(step, placement, 1),
                      vector_at(step, placement, flat ? 1 : 2));
}

sl_affine sl_ifc_mapping(sl_step *step, const char *target) {
    target = sl_step_follow(step, target);
    bool flat = sl_step_is(step, target, "IFCCARTESIANTRANSFORMATIONOPERATOR2D*");
    sl_affine map = build_axes(vector_at(step, target, 2), flat ? Z : vector_at(step, target, 4),
                               vector_at(step, target, 0));
    double scale = sl_step_number(sl_step_at(step, target, 3), 1);
    double scale_y = sl_step_number(sl_step_at(step, target, flat ? 4 : 5), scale);
    double scale_z = sl_step_number(sl_step_at(step, target, 6), scale);
    bool mirrored = sl_vec3_dot(vector_at(step, target, 1), map.y) < 0;
    return sl_affine_scaled(map, (sl_vec3){scale, mirrored ? -scale_y : scale_y, scale_z});
}

sl_affine sl_ifc_placement(const sl_ifc *ifc, const char *element) {
    sl_step *step = ifc->step;
    sl_affine whole = sl_affine_identity();
    const char *placement = sl_step_get(step, element, 5);
    for (int depth = 0; placement; depth++, placement = sl_step_get(step, placement, 0)) {
        // One along an alignment may repeat its result in plain coordinates.
        const char *own = sl_step_is(step, placement, "IFCLOCALPLACEMENT")
                              ? sl_step_get(step, placement, 1)
                              : sl_step_get(step, placement, 2);
        if (depth == SL_IFC_DEEPEST || !sl_step_is(step, own, "IFCAXIS2PLACEMENT*")) {
            sl_report_tally(ifc->report, "elements misplaced, as their placement is on a grid or "
                                         "an alignment, or is broken");
            break;
        }
        whole = sl_affine_compose(sl_ifc_axes(step, own), whole);
    }
    return whole;
}

/// In metres or radians.
static double size_of_unit(sl_step *step, const char *unit) {
    static const struct {
        const char *word;
        double factor;
    } PREFIXES[] = {{".KILO.", 1e3},   {".HECTO.", 1e2},  {".DECA.", 10},   {".DECI.", 0.1},
                    {".CENTI.", 0.01}, {".MILLI.", 1e-3}, {".MICRO.", 1e-6}};
    double size = 1;
    for (int depth = 0; depth < SL_IFC_DEEPEST && sl_step_is(step, unit, "IFCCONVERSIONBASEDUNIT*");
         depth++) {
        const char *measure = sl_step_get(step, unit, 3);
        size *= sl_step_number(sl_step_at(step, measure, 0), 1);
        unit = sl_step_at(step, measure, 1);
    }
    for (size_t i = 0; i < SL_LENGTH(PREFIXES); i++) {
        size *= sl_step_says(sl_step_at(step, unit, 2), PREFIXES[i].word) ? PREFIXES[i].factor : 1;
    }
    return size > 0 && isfinite(size) ? size : 1;
}

static double project_unit(const sl_ifc *ifc, const char *kind, double otherwise) {
    sl_step *step = ifc->step;
    SL_STEP_EACH (unit, step, sl_step_at(step, sl_step_at(step, ifc->project, 8), 0)) {
        if (sl_step_says(sl_step_at(step, unit, 1), kind)) {
            return size_of_unit(step, unit);
        }
    }
    return otherwise;
}

static bool is_near_one(double factor) {
    return fabs(factor - 1) < 0.01;
}

/// From metres to the map's units. Exporters disagree on whether Scale includes the change of
/// unit, and on the unit of the offsets where the map states none, so both go by their size.
static sl_affine map_position(const sl_ifc *ifc, double unit_m) {
    static const double FARTHEST_ON_A_MAP_M = 4e7;
    sl_step *step = ifc->step;
    double numbers[] = {0, 0, 0, 1, 0, 1}; // Offsets, the X axis and Scale.
    for (size_t i = 0; i < SL_LENGTH(numbers); i++) {
        numbers[i] = sl_step_number(sl_step_at(step, ifc->map_conversion, i + 2), numbers[i]);
    }
    sl_vec3 offset = sl_vec3_from(numbers);
    const char *stated = sl_step_get(step, sl_step_at(step, ifc->map_conversion, 1), 6);
    bool in_project_units = unit_m > 0.1 || sl_vec3_length(offset) > FARTHEST_ON_A_MAP_M;
    double offset_unit_m = stated ? size_of_unit(step, stated) : in_project_units ? unit_m : 1;
    // Grids are in metres or in feet.
    double grid_unit_m = is_near_one(offset_unit_m / 0.3048) ? offset_unit_m : 1;
    double scale = is_near_one(numbers[5]) ? numbers[5] : numbers[5] * offset_unit_m / unit_m;
    scale = (is_near_one(scale) ? scale : 1) / grid_unit_m;
    sl_affine map = build_axes(sl_vec3_scale(offset, offset_unit_m / grid_unit_m), Z,
                               (sl_vec3){numbers[3], numbers[4], 0});
    return sl_affine_scaled(map, (sl_vec3){scale, scale, scale});
}

sl_status sl_ifc_frame(sl_ifc *ifc, sl_projection *projection, sl_model_frame *frame,
                       sl_error *error) {
    sl_step *step = ifc->step;
    *frame = sl_plain_frame();
    ifc->angle_unit_rad = project_unit(ifc, ".PLANEANGLEUNIT.", 1);
    frame->unit_m = project_unit(ifc, ".LENGTHUNIT.", 0);
    if (frame->unit_m == 0) {
        frame->unit_m = 1;
        sl_report_warning(ifc->report, "it states no unit, so metres were taken (see --scale)");
    }
    SL_STEP_EACH (context, step, sl_step_at(step, ifc->project, 7)) {
        if (!ifc->map_conversion && sl_step_says(sl_step_at(step, context, 1), "'Model'")) {
            frame->to_z_up = sl_ifc_axes(step, sl_step_at(step, context, 4));
        }
    }
    if (!ifc->map_conversion) {
        return SL_OK;
    }
    frame->to_map = map_position(ifc, frame->unit_m);
    sl_bytes name = {0};
    const char *system = sl_step_at(step, ifc->map_conversion, 1);
    sl_status status =
        sl_step_text(step, sl_step_at(step, system, 0), &name) ? SL_OK : SL_FAIL_MEMORY(error);
    // Some programs name a system whether or not the model was ever placed in it.
    if (status == SL_OK && name.count > 1 && sl_vec2_length(sl_vec3_xy(frame->to_map.origin)) > 0) {
        frame->has_system = true;
        status = sl_projection_set_source(projection, (const char *)name.items, false, error);
    }
    SL_RELEASE(&name);
    return status;
}

#include "import/projection.h"

#include "base/error.h"
#include "import/crs.h"

#include <proj_experimental.h>
#include <stdio.h>
#include <string.h>

/// National grids are true to about 0.1%. One that is worse than this gives buildings wrong sizes.
static const double MOST_SCALE_ERROR = 0.01;

/// Anywhere in a box this wide, a projection centred on it is true to 0.02%.
static const double WIDEST_CENTRING_DEGREES = 2;

struct sl_projection {
    sl_report *report;
    PJ_CONTEXT *context;
    PJ *scene_crs;
    char *scene_name;
    double grid_unit_m;
    PJ *to_degrees; ///< Made when it is first needed.
    bool has_unplaced_input;
    bool has_several_files;

    sl_crs source;
    sl_crs overridden; ///< The file's own, where the options give one to several files.
    bool degrees_by_default;
    bool axes_in_doubt;
    bool likely_as_defined;
    bool prepared; ///< The fields below are set, which takes the input's first point.
    bool north_first;
    PJ *to_scene; ///< NULL where a change of unit is enough.
};

static void forget_source(sl_projection *self) {
    proj_destroy(self->source.crs);
    proj_destroy(self->to_scene);
    proj_destroy(self->overridden.crs);
    self->source = self->overridden = (sl_crs){0};
    self->to_scene = NULL;
    self->axes_in_doubt = self->prepared = self->north_first = false;
}

sl_status sl_projection_create(sl_report *report, sl_projection **projection, sl_error *error) {
    sl_projection *self = *projection = calloc(1, sizeof *self);
    if (!self) {
        return SL_FAIL_MEMORY(error);
    }
    self->report = report;
    self->context = sl_crs_create_context();
    if (!self->context) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_projection_set_source(self, NULL, false, error);
}

void sl_projection_destroy(sl_projection *projection) {
    if (!projection) {
        return;
    }
    forget_source(projection);
    proj_destroy(projection->to_degrees);
    proj_destroy(projection->scene_crs);
    if (projection->context) {
        proj_context_destroy(projection->context);
    }
    free(projection->scene_name);
    free(projection);
}

void sl_projection_expect_several(sl_projection *projection) {
    projection->has_several_files = true;
}

sl_status sl_projection_set_source(sl_projection *projection, const char *crs,
                                   bool degrees_by_default, sl_error *error) {
    const char *chosen = projection->report->options->crs;
    forget_source(projection);
    projection->degrees_by_default = degrees_by_default && !chosen;
    if (chosen ? strcasecmp(chosen, "local") == 0 : !crs) {
        return SL_OK;
    }
    sl_crs_resolve(projection->context, chosen ? chosen : crs, chosen != NULL, &projection->source);
    if (!projection->source.crs && chosen) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "--crs: \"%.200s\" is no coordinate system that PROJ knows; give a code "
                       "such as EPSG:28992, a PROJ string, WKT, or \"local\"",
                       chosen);
    }
    if (chosen && projection->has_several_files && (crs || degrees_by_default)) {
        sl_crs_resolve(projection->context, crs ? crs : SL_DEGREES, false, &projection->overridden);
    }
    if (!projection->source.crs) {
        sl_report_warning(projection->report,
                          "ignored the unknown coordinate system \"%.200s\"; --crs sets one", crs);
    }
    return SL_OK;
}

static sl_status fail_outside(const sl_projection *self, sl_vec3 point, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "the position %.10g, %.10g does not fit the coordinate system %s; set --crs",
                   point.x, point.y, proj_get_name(self->source.crs));
}

static bool keeps_scale(const sl_projection *self, const PJ *local, sl_vec3 point) {
    PJ *to_local = sl_crs_join(self->context, self->source.crs, local);
    double step = 1 / self->source.unit_m;
    sl_vec3 here = sl_crs_transform(to_local, point);
    sl_vec3 east = sl_crs_transform(to_local, sl_vec3_add(point, (sl_vec3){step, 0, 0}));
    sl_vec3 north = sl_crs_transform(to_local, sl_vec3_add(point, (sl_vec3){0, step, 0}));
    proj_destroy(to_local);
    // A point that cannot be placed gives NaN. The grid is then all there is to go by.
    return !(fabs(sl_vec3_length(sl_vec3_sub(east, here)) - 1) > MOST_SCALE_ERROR ||
             fabs(sl_vec3_length(sl_vec3_sub(north, here)) - 1) > MOST_SCALE_ERROR);
}

/// Makes the source's grid the scene's.
static sl_status keep_grid(sl_projection *self, sl_error *error) {
    static const char *const ONE_LINE[] = {"MULTILINE=NO", NULL};
    const sl_crs *source = &self->source;
    bool metric = source->unit_m == 1;
    self->grid_unit_m = source->unit_m;
    self->scene_crs =
        metric ? proj_clone(self->context, source->crs)
               : proj_crs_alter_cs_linear_unit(self->context, source->crs, "metre", 1, NULL, NULL);
    const char *name = source->name;
    if (!metric || source->height_m != 1 || !name[0]) {
        name = self->scene_crs ? proj_as_wkt(self->context, self->scene_crs, PJ_WKT2_2019, ONE_LINE)
                               : NULL;
    }
    self->scene_name = name && self->scene_crs ? strdup(name) : NULL;
    return self->scene_name ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status choose_scene_crs(sl_projection *self, sl_vec3 point, bool *kept, sl_error *error) {
    PJ *to_degrees = sl_crs_join_to_degrees(self->context, self->source.crs);
    sl_vec3 center = sl_crs_transform(to_degrees, point);
    proj_destroy(to_degrees);
    const double *box = self->report->options->bbox;
    bool own_system = self->source.angular || self->source.geocentric;
    // The first point of a whole country may be far from the part that is kept.
    if (own_system && box && box[2] - box[0] < WIDEST_CENTRING_DEGREES && fabs(box[0]) <= 180 &&
        sl_max(fabs(box[1]), fabs(box[3])) <= 90) {
        center = (sl_vec3){(box[0] + box[2]) / 2, (box[1] + box[3]) / 2, 0};
    }
    // The false origin is far off, so the builder moves the scene's origin to the data's middle.
    char name[160];
    snprintf(name, sizeof name,
             "+proj=tmerc +lat_0=%.2f +lon_0=%.2f +k=1 +x_0=500000 +y_0=500000 +datum=WGS84 "
             "+units=m +type=crs",
             center.y, center.x);
    PJ *local = sl_vec3_is_finite(center) ? proj_create(self->context, name) : NULL;
    *kept = !own_system && keeps_scale(self, local, point);
    if (*kept) {
        proj_destroy(local);
        return keep_grid(self, error);
    }
    if (!local) {
        return fail_outside(self, point, error);
    }
    self->scene_crs = local;
    self->scene_name = strdup(name);
    return self->scene_name ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_projection_set_degrees(sl_projection *projection, sl_error *error) {
    forget_source(projection);
    sl_crs_resolve(projection->context, SL_DEGREES, false, &projection->source);
    return projection->source.crs
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_IO, "PROJ cannot open its database; install proj-data");
}

static sl_status assume_system(sl_projection *self, sl_vec3 point, sl_error *error) {
    // Some data sets count longitude from 0 to 360.
    if (fabs(point.x) > 360 || fabs(point.y) > 180 || (fabs(point.x) > 90 && fabs(point.y) > 90)) {
        sl_report_warning(self->report, "the coordinates are not longitude and latitude, so they "
                                        "are taken as metres; --crs says what they are");
        return SL_OK;
    }
    return sl_projection_set_degrees(self, error);
}

static void warn_of_mixed_systems(sl_projection *self) {
    if (self->source.crs ? self->has_unplaced_input && !self->scene_crs : self->scene_crs != NULL) {
        sl_report_warning(self->report, "some inputs have a coordinate system and some have none, "
                                        "so they may not line up; --crs gives one to all");
    }
    self->has_unplaced_input = self->has_unplaced_input || !self->source.crs;
}

static bool is_plainly_latitude_first(const sl_projection *self, sl_vec3 point) {
    bool swapped =
        self->source.angular && fabs(point.y) > 90 && fabs(point.y) <= 180 && fabs(point.x) <= 90;
    if (swapped) {
        sl_report_warning(self->report, "the coordinates give latitude first, and were swapped");
    }
    return swapped;
}

/// Whether the input gives north first.
static bool judge_axes(const sl_projection *self, sl_vec3 point) {
    // Countries stretch one zone of a grid over its neighbours.
    static const double MOST_DEGREES_ASTRAY = 4;
    static const double CLEAR_LEAD_DEGREES = 1;
    if (self->source.geocentric) {
        return false;
    }
    bool defined = sl_crs_is_north_first(self->context, self->source.crs);
    bool likely = defined && self->likely_as_defined;
    PJ *to_degrees = sl_crs_join_to_degrees(self->context, self->source.crs);
    double as_likely = sl_crs_degrees_astray(self->context, self->source.crs, to_degrees,
                                             likely ? sl_swap_axes(point) : point);
    double otherwise = sl_crs_degrees_astray(self->context, self->source.crs, to_degrees,
                                             likely ? point : sl_swap_axes(point));
    proj_destroy(to_degrees);
    bool overruled = otherwise < MOST_DEGREES_ASTRAY && as_likely > otherwise + CLEAR_LEAD_DEGREES;
    bool north_first = likely != overruled;
    if (north_first != defined) {
        sl_report_warning(self->report,
                          "the coordinates were read %s first, as they fit that "
                          "better than the order of %s",
                          north_first ? "north" : "east", proj_get_name(self->source.crs));
    }
    return north_first;
}

void sl_projection_doubt_axes(sl_projection *projection, bool likely_as_defined) {
    projection->axes_in_doubt = true;
    projection->likely_as_defined = likely_as_defined;
}

static void restore_own(sl_projection *self) {
    sl_crs own = self->overridden;
    sl_report_warning(self->report, "the coordinates do not fit --crs, and were read as %s",
                      own.geocentric ? "Earth-centred" : proj_get_name(own.crs));
    proj_destroy(self->source.crs);
    self->source = own;
    self->overridden = (sl_crs){0};
}

bool sl_projection_stay_earth_centred(sl_projection *projection) {
    bool stays = projection->overridden.geocentric && !projection->source.geocentric;
    if (stays) {
        restore_own(projection);
    }
    return stays;
}

/// `--crs` is often given for the one file of several that has no system.
static void weigh_override(sl_projection *self, sl_vec3 point) {
    sl_crs own = self->overridden;
    if (!own.crs || own.geocentric ||
        proj_is_equivalent_to_with_ctx(self->context, own.crs, self->source.crs,
                                       PJ_COMP_EQUIVALENT) ||
        !sl_crs_fits(self->context, &own, point)) {
        return;
    }
    if (sl_crs_fits(self->context, &self->source, point)) {
        sl_report_warning(self->report, "--crs replaces its own coordinate system, %s",
                          proj_get_name(own.crs));
        return;
    }
    restore_own(self);
}

static sl_status prepare(sl_projection *self, sl_vec3 point, sl_error *error) {
    sl_crs *source = &self->source;
    if (!source->crs && self->degrees_by_default) {
        SL_TRY(assume_system(self, point, error));
    }
    self->prepared = true;
    weigh_override(self, point);
    warn_of_mixed_systems(self);
    if (!source->crs) {
        source->unit_m = source->height_m = self->report->options->scale;
        return SL_OK;
    }
    if (self->report->options->scale != 1) {
        sl_report_warning(self->report, "--scale has no effect: the coordinate system has units");
    }
    self->north_first =
        self->axes_in_doubt ? judge_axes(self, point) : is_plainly_latitude_first(self, point);
    point = self->north_first ? sl_swap_axes(point) : point;
    bool same =
        self->scene_crs && proj_is_equivalent_to_with_ctx(self->context, source->crs,
                                                          self->scene_crs, PJ_COMP_EQUIVALENT);
    if (!self->scene_crs) {
        SL_TRY(choose_scene_crs(self, point, &same, error));
    }
    self->to_scene = same ? NULL : sl_crs_join(self->context, source->crs, self->scene_crs);
    return same || self->to_scene ? SL_OK : fail_outside(self, point, error);
}

sl_status sl_project(sl_projection *projection, sl_vec3 *points, size_t count, sl_error *error) {
    const sl_crs *source = &projection->source;
    if (count > 0 && !projection->prepared) {
        SL_TRY(prepare(projection, points[0], error));
    }
    for (size_t i = 0; i < count; i++) {
        sl_vec3 given = points[i];
        sl_vec3 east_first = projection->north_first ? sl_swap_axes(given) : given;
        sl_vec3 placed = sl_vec3_scale(east_first, source->unit_m);
        if (projection->to_scene) {
            // Height is kept out of it, so that a wall's foot and top land on the same spot.
            sl_vec3 point = {east_first.x, east_first.y, source->geocentric ? given.z : 0};
            placed = sl_crs_transform(projection->to_scene, point);
            if (!sl_vec3_is_finite(placed)) {
                return fail_outside(projection, given, error);
            }
        }
        placed.z = source->geocentric ? placed.z : given.z * source->height_m;
        points[i] = placed;
    }
    return SL_OK;
}

const char *sl_projection_scene_crs(const sl_projection *projection) {
    return projection->scene_name;
}

double sl_projection_grid_unit_m(const sl_projection *projection) {
    return projection->scene_crs ? projection->grid_unit_m : 1;
}

sl_vec3 sl_projection_to_degrees(sl_projection *projection, sl_vec3 position) {
    if (!projection->to_degrees && projection->scene_crs) {
        projection->to_degrees = sl_crs_join_to_degrees(projection->context, projection->scene_crs);
    }
    return sl_crs_transform(projection->to_degrees, position);
}

bool sl_projection_offsets_are_swapped(const sl_projection *projection) {
    return projection->north_first && !projection->source.angular;
}

double sl_projection_unit_m(const sl_projection *projection) {
    return projection->source.unit_m;
}

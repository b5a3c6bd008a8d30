#include "import/projection.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <proj.h>
#include <proj_experimental.h>
#include <stdio.h>
#include <string.h>

static const char DEGREES[] = "OGC:CRS84";

/// National grids are true to about 0.1%. One that is worse than this gives buildings wrong sizes.
static const double MOST_SCALE_ERROR = 0.01;

/// Anywhere in a box this wide, a projection centred on it is true to 0.02%.
static const double WIDEST_CENTRING_DEGREES = 2;

typedef struct reference_system {
    PJ *crs;         ///< The horizontal part, or NULL for none.
    double unit_m;   ///< Of the horizontal axes, unless they are angles.
    double height_m; ///< The vertical unit.
    bool angular;
    bool geocentric;
    char name[128]; ///< As given, or empty if that is longer than this.
} reference_system;

struct sl_projection {
    sl_report *report;
    PJ_CONTEXT *context;
    PJ *scene_crs;
    char *scene_name;
    double grid_unit_m;
    PJ *to_degrees; ///< Made when it is first needed.
    bool has_unplaced_input;
    bool has_several_files;

    reference_system source;
    reference_system overridden; ///< The file's own, where the options give one to several files.
    bool degrees_by_default;
    bool axes_in_doubt;
    bool likely_as_defined;
    bool prepared; ///< The fields below are set, which takes the input's first point.
    bool north_first;
    PJ *to_scene; ///< NULL where a change of unit is enough.
};

static void ignore_log(void *context, int level, const char *message) {
    (void)context;
    (void)level;
    (void)message;
}

/// PROJ matches a bare word against parts of names, and a definition can name files to open, so an
/// input may only give an authority's code.
static PJ *look_up(PJ_CONTEXT *context, const char *name, bool from_user) {
    char spelled[1024];
    if (name[0] && !name[strspn(name, "0123456789")]) {
        snprintf(spelled, sizeof spelled, "EPSG:%s", name);
    } else if (strcasecmp(name, "WGS84") == 0 || strcasecmp(name, "WGS 84") == 0 ||
               strcasecmp(name, "CRS84") == 0) {
        snprintf(spelled, sizeof spelled, "%s", DEGREES);
    } else if (strncasecmp(name, "EPSG:", 5) == 0) {
        snprintf(spelled, sizeof spelled, "EPSG:%s", name + 4 + strspn(name + 4, ": "));
    } else if (from_user && strstr(name, "proj=") && !strpbrk(name, "[{")) {
        snprintf(spelled, sizeof spelled, "%s +type=crs", name);
    } else {
        bool definition = strpbrk(name, "=[{") != NULL;
        return (definition ? from_user : strchr(name, ':') != NULL) ? proj_create(context, name)
                                                                    : NULL;
    }
    return proj_create(context, spelled);
}

/// Metres in the unit of an axis, or `fallback` if there is no such axis.
static double axis_unit(PJ_CONTEXT *context, const PJ *crs, int axis, double fallback) {
    PJ *base = proj_get_type(crs) == PJ_TYPE_BOUND_CRS ? proj_get_source_crs(context, crs) : NULL;
    PJ *axes = proj_crs_get_coordinate_system(context, base ? base : crs);
    double unit = fallback;
    if (axes && axis < proj_cs_get_axis_count(context, axes)) {
        proj_cs_get_axis_info(context, axes, axis, NULL, NULL, NULL, &unit, NULL, NULL, NULL);
    }
    proj_destroy(axes);
    proj_destroy(base);
    return unit;
}

/// Leaves `system->crs` NULL if `name` is no system with a place on the Earth.
static void resolve(PJ_CONTEXT *context, const char *name, bool from_user,
                    reference_system *system) {
    PJ *whole = look_up(context, name, from_user);
    if (!whole && !from_user && strchr(name, '+')) { // The place matters more than the datum.
        char horizontal[sizeof system->name];
        snprintf(horizontal, sizeof horizontal, "%.*s", (int)strcspn(name, "+"), name);
        resolve(context, horizontal, false, system);
        return;
    }
    bool compound = whole && proj_get_type(whole) == PJ_TYPE_COMPOUND_CRS;
    PJ *crs = compound ? proj_crs_get_sub_crs(context, whole, 0) : whole;
    PJ *vertical = compound ? proj_crs_get_sub_crs(context, whole, 1) : NULL;
    PJ *geodetic = crs && proj_is_crs(crs) ? proj_crs_get_geodetic_crs(context, crs) : NULL;
    *system = (reference_system){.crs = geodetic ? crs : NULL};
    if (geodetic) {
        bool bound = proj_get_type(crs) == PJ_TYPE_BOUND_CRS;
        PJ *base = bound ? proj_get_source_crs(context, crs) : NULL;
        PJ_TYPE type = proj_get_type(base ? base : crs);
        proj_destroy(base);
        system->geocentric = type == PJ_TYPE_GEOCENTRIC_CRS;
        system->angular = type != PJ_TYPE_PROJECTED_CRS && !system->geocentric;
        system->unit_m = system->angular ? 1 : axis_unit(context, crs, 0, 1);
        system->height_m =
            axis_unit(context, vertical ? vertical : crs, vertical ? 0 : 2, system->unit_m);
        if (strlen(name) < sizeof system->name && strchr(name, ':')) {
            memcpy(system->name, name, strlen(name) + 1);
        }
    } else {
        proj_destroy(crs);
    }
    proj_destroy(geodetic);
    proj_destroy(vertical);
    proj_destroy(compound ? whole : NULL);
}

static void forget_source(sl_projection *self) {
    proj_destroy(self->source.crs);
    proj_destroy(self->to_scene);
    proj_destroy(self->overridden.crs);
    self->source = self->overridden = (reference_system){0};
    self->to_scene = NULL;
    self->axes_in_doubt = self->prepared = self->north_first = false;
}

sl_status sl_projection_create(sl_report *report, sl_projection **projection, sl_error *error) {
    sl_projection *self = *projection = calloc(1, sizeof *self);
    if (!self) {
        return SL_FAIL_MEMORY(error);
    }
    self->report = report;
    self->context = proj_context_create();
    if (!self->context) {
        return SL_FAIL_MEMORY(error);
    }
    proj_log_func(self->context, NULL, ignore_log);
    proj_context_set_enable_network(self->context, 0);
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
    resolve(projection->context, chosen ? chosen : crs, chosen != NULL, &projection->source);
    if (!projection->source.crs && chosen) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "--crs: \"%.200s\" is no coordinate system that PROJ knows; give a code "
                       "such as EPSG:28992, a PROJ string, WKT, or \"local\"",
                       chosen);
    }
    if (chosen && projection->has_several_files && (crs || degrees_by_default)) {
        resolve(projection->context, crs ? crs : DEGREES, false, &projection->overridden);
    }
    if (!projection->source.crs) {
        sl_report_warning(projection->report,
                          "ignored the unknown coordinate system \"%.200s\"; --crs sets one", crs);
    }
    return SL_OK;
}

/// A transformation that takes and gives east first, whatever order the authorities define.
static PJ *join_systems(PJ_CONTEXT *context, const PJ *from, const PJ *to) {
    PJ *official =
        from && to ? proj_create_crs_to_crs_from_pj(context, from, to, NULL, NULL) : NULL;
    PJ *east_first = official ? proj_normalize_for_visualization(context, official) : NULL;
    proj_destroy(official);
    return east_first;
}

static sl_vec3 transform(PJ *transformation, sl_vec3 point) {
    if (!transformation) {
        return (sl_vec3){NAN, NAN, NAN};
    }
    PJ_XYZ result =
        proj_trans(transformation, PJ_FWD, proj_coord(point.x, point.y, point.z, HUGE_VAL)).xyz;
    return (sl_vec3){result.x, result.y, result.z};
}

static sl_status fail_outside(const sl_projection *self, sl_vec3 point, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "the position %.10g, %.10g does not fit the coordinate system %s; set --crs",
                   point.x, point.y, proj_get_name(self->source.crs));
}

static bool keeps_scale(const sl_projection *self, const PJ *local, sl_vec3 point) {
    PJ *to_local = join_systems(self->context, self->source.crs, local);
    double step = 1 / self->source.unit_m;
    sl_vec3 here = transform(to_local, point);
    sl_vec3 east = transform(to_local, sl_vec3_add(point, (sl_vec3){step, 0, 0}));
    sl_vec3 north = transform(to_local, sl_vec3_add(point, (sl_vec3){0, step, 0}));
    proj_destroy(to_local);
    // A point that cannot be placed gives NaN. The grid is then all there is to go by.
    return !(fabs(sl_vec3_length(sl_vec3_sub(east, here)) - 1) > MOST_SCALE_ERROR ||
             fabs(sl_vec3_length(sl_vec3_sub(north, here)) - 1) > MOST_SCALE_ERROR);
}

/// Makes the source's grid the scene's.
static sl_status keep_grid(sl_projection *self, sl_error *error) {
    static const char *const ONE_LINE[] = {"MULTILINE=NO", NULL};
    const reference_system *source = &self->source;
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
    PJ *degrees = proj_create(self->context, DEGREES);
    PJ *to_degrees = join_systems(self->context, self->source.crs, degrees);
    sl_vec3 center = transform(to_degrees, point);
    proj_destroy(to_degrees);
    proj_destroy(degrees);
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
    resolve(projection->context, DEGREES, false, &projection->source);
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

static sl_vec3 swap_axes(sl_vec3 point) {
    return (sl_vec3){point.y, point.x, point.z};
}

static bool is_plainly_latitude_first(const sl_projection *self, sl_vec3 point) {
    bool swapped =
        self->source.angular && fabs(point.y) > 90 && fabs(point.y) <= 180 && fabs(point.x) <= 90;
    if (swapped) {
        sl_report_warning(self->report, "the coordinates give latitude first, and were swapped");
    }
    return swapped;
}

static bool is_defined_north_first(const sl_projection *self) {
    PJ *axes = proj_crs_get_coordinate_system(self->context, self->source.crs);
    const char *directions[2] = {"", ""};
    for (int i = 0; axes && i < 2; i++) {
        proj_cs_get_axis_info(self->context, axes, i, NULL, NULL, &directions[i], NULL, NULL, NULL,
                              NULL);
    }
    bool north_first = strcmp(directions[0], "north") == 0 && strcmp(directions[1], "east") == 0;
    proj_destroy(axes);
    return north_first;
}

/// How many degrees a point, east first, lies outside the area that its system is meant for.
static double degrees_astray(const sl_projection *self, const PJ *crs, PJ *to_degrees,
                             sl_vec3 point) {
    double west = -180;
    double south = -90;
    double east = 180;
    double north = 90;
    proj_get_area_of_use(self->context, crs, &west, &south, &east, &north, NULL);
    sl_vec3 at = transform(to_degrees, point);
    if (!sl_vec3_is_finite(at) || fabs(at.y) > 90) {
        return INFINITY;
    }
    double width = east - west + (east < west ? 360 : 0);
    double from_middle = fabs(remainder(at.x - west - width / 2, 360));
    return fmax(0, fmax(from_middle - width / 2, fmax(south - at.y, at.y - north)));
}

/// Whether the input gives north first.
static bool judge_axes(const sl_projection *self, sl_vec3 point) {
    // Countries stretch one zone of a grid over its neighbours.
    static const double MOST_DEGREES_ASTRAY = 4;
    static const double CLEAR_LEAD_DEGREES = 1;
    if (self->source.geocentric) {
        return false;
    }
    bool defined = is_defined_north_first(self);
    bool likely = defined && self->likely_as_defined;
    PJ *degrees = proj_create(self->context, DEGREES);
    PJ *to_degrees = join_systems(self->context, self->source.crs, degrees);
    double as_likely =
        degrees_astray(self, self->source.crs, to_degrees, likely ? swap_axes(point) : point);
    double otherwise =
        degrees_astray(self, self->source.crs, to_degrees, likely ? point : swap_axes(point));
    proj_destroy(to_degrees);
    proj_destroy(degrees);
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

/// Whether a point, in either order, lies where a system is used.
static bool fits(const sl_projection *self, const reference_system *system, sl_vec3 point) {
    static const double MOST_DEGREES_ASTRAY = 1;
    if (system->angular && sl_max(fabs(point.x), fabs(point.y)) > 180) {
        return false;
    }
    PJ *degrees = proj_create(self->context, DEGREES);
    PJ *to_degrees = join_systems(self->context, system->crs, degrees);
    double astray = fmin(degrees_astray(self, system->crs, to_degrees, point),
                         degrees_astray(self, system->crs, to_degrees, swap_axes(point)));
    proj_destroy(to_degrees);
    proj_destroy(degrees);
    return astray < MOST_DEGREES_ASTRAY;
}

static void restore_own(sl_projection *self) {
    reference_system own = self->overridden;
    sl_report_warning(self->report, "the coordinates do not fit --crs, and were read as %s",
                      own.geocentric ? "Earth-centred" : proj_get_name(own.crs));
    proj_destroy(self->source.crs);
    self->source = own;
    self->overridden = (reference_system){0};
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
    reference_system own = self->overridden;
    if (!own.crs || own.geocentric ||
        proj_is_equivalent_to_with_ctx(self->context, own.crs, self->source.crs,
                                       PJ_COMP_EQUIVALENT) ||
        !fits(self, &own, point)) {
        return;
    }
    if (fits(self, &self->source, point)) {
        sl_report_warning(self->report, "--crs replaces its own coordinate system, %s",
                          proj_get_name(own.crs));
        return;
    }
    restore_own(self);
}

static sl_status prepare(sl_projection *self, sl_vec3 point, sl_error *error) {
    reference_system *source = &self->source;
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
    point = self->north_first ? swap_axes(point) : point;
    bool same =
        self->scene_crs && proj_is_equivalent_to_with_ctx(self->context, source->crs,
                                                          self->scene_crs, PJ_COMP_EQUIVALENT);
    if (!self->scene_crs) {
        SL_TRY(choose_scene_crs(self, point, &same, error));
    }
    self->to_scene = same ? NULL : join_systems(self->context, source->crs, self->scene_crs);
    return same || self->to_scene ? SL_OK : fail_outside(self, point, error);
}

sl_status sl_project(sl_projection *projection, sl_vec3 *points, size_t count, sl_error *error) {
    const reference_system *source = &projection->source;
    if (count > 0 && !projection->prepared) {
        SL_TRY(prepare(projection, points[0], error));
    }
    for (size_t i = 0; i < count; i++) {
        sl_vec3 given = points[i];
        sl_vec3 east_first = projection->north_first ? swap_axes(given) : given;
        sl_vec3 placed = sl_vec3_scale(east_first, source->unit_m);
        if (projection->to_scene) {
            // Height is kept out of it, so that a wall's foot and top land on the same spot.
            sl_vec3 point = {east_first.x, east_first.y, source->geocentric ? given.z : 0};
            placed = transform(projection->to_scene, point);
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
        PJ *degrees = proj_create(projection->context, DEGREES);
        projection->to_degrees = join_systems(projection->context, projection->scene_crs, degrees);
        proj_destroy(degrees);
    }
    return transform(projection->to_degrees, position);
}

bool sl_projection_offsets_are_swapped(const sl_projection *projection) {
    return projection->north_first && !projection->source.angular;
}

double sl_projection_unit_m(const sl_projection *projection) {
    return projection->source.unit_m;
}

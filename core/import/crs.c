#include "import/crs.h"

#include <stdio.h>
#include <string.h>

static void ignore_log(void *context, int level, const char *message) {
    (void)context;
    (void)level;
    (void)message;
}

PJ_CONTEXT *sl_crs_create_context(void) {
    PJ_CONTEXT *context = proj_context_create();
    if (context) {
        proj_log_func(context, NULL, ignore_log);
        proj_context_set_enable_network(context, 0);
    }
    return context;
}

/// PROJ matches a bare word against parts of names, and a definition can name files to open, so an
/// input may only give an authority's code.
static PJ *look_up(PJ_CONTEXT *context, const char *name, bool from_user) {
    char spelled[1024];
    if (name[0] && !name[strspn(name, "0123456789")]) {
        snprintf(spelled, sizeof spelled, "EPSG:%s", name);
    } else if (strcasecmp(name, "WGS84") == 0 || strcasecmp(name, "WGS 84") == 0 ||
               strcasecmp(name, "CRS84") == 0) {
        snprintf(spelled, sizeof spelled, "%s", SL_DEGREES);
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

void sl_crs_resolve(PJ_CONTEXT *context, const char *name, bool from_user, sl_crs *system) {
    PJ *whole = look_up(context, name, from_user);
    if (!whole && !from_user && strchr(name, '+')) { // The place matters more than the datum.
        char horizontal[sizeof system->name];
        snprintf(horizontal, sizeof horizontal, "%.*s", (int)strcspn(name, "+"), name);
        sl_crs_resolve(context, horizontal, false, system);
        return;
    }
    bool compound = whole && proj_get_type(whole) == PJ_TYPE_COMPOUND_CRS;
    PJ *crs = compound ? proj_crs_get_sub_crs(context, whole, 0) : whole;
    PJ *vertical = compound ? proj_crs_get_sub_crs(context, whole, 1) : NULL;
    PJ *geodetic = crs && proj_is_crs(crs) ? proj_crs_get_geodetic_crs(context, crs) : NULL;
    *system = (sl_crs){.crs = geodetic ? crs : NULL};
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

PJ *sl_crs_join(PJ_CONTEXT *context, const PJ *from, const PJ *to) {
    PJ *official =
        from && to ? proj_create_crs_to_crs_from_pj(context, from, to, NULL, NULL) : NULL;
    PJ *east_first = official ? proj_normalize_for_visualization(context, official) : NULL;
    proj_destroy(official);
    return east_first;
}

PJ *sl_crs_join_to_degrees(PJ_CONTEXT *context, const PJ *from) {
    PJ *degrees = proj_create(context, SL_DEGREES);
    PJ *to_degrees = sl_crs_join(context, from, degrees);
    proj_destroy(degrees);
    return to_degrees;
}

sl_vec3 sl_crs_transform(PJ *transformation, sl_vec3 point) {
    if (!transformation) {
        return (sl_vec3){NAN, NAN, NAN};
    }
    PJ_XYZ result =
        proj_trans(transformation, PJ_FWD, proj_coord(point.x, point.y, point.z, HUGE_VAL)).xyz;
    return (sl_vec3){result.x, result.y, result.z};
}

bool sl_crs_is_north_first(PJ_CONTEXT *context, const PJ *crs) {
    PJ *axes = proj_crs_get_coordinate_system(context, crs);
    const char *directions[2] = {"", ""};
    for (int i = 0; axes && i < 2; i++) {
        proj_cs_get_axis_info(context, axes, i, NULL, NULL, &directions[i], NULL, NULL, NULL, NULL);
    }
    bool north_first = strcmp(directions[0], "north") == 0 && strcmp(directions[1], "east") == 0;
    proj_destroy(axes);
    return north_first;
}

double sl_crs_degrees_astray(PJ_CONTEXT *context, const PJ *crs, PJ *to_degrees, sl_vec3 point) {
    double west = -180;
    double south = -90;
    double east = 180;
    double north = 90;
    proj_get_area_of_use(context, crs, &west, &south, &east, &north, NULL);
    sl_vec3 at = sl_crs_transform(to_degrees, point);
    if (!sl_vec3_is_finite(at) || fabs(at.y) > 90) {
        return INFINITY;
    }
    double width = east - west + (east < west ? 360 : 0);
    double from_middle = fabs(remainder(at.x - west - width / 2, 360));
    return fmax(0, fmax(from_middle - width / 2, fmax(south - at.y, at.y - north)));
}

bool sl_crs_fits(PJ_CONTEXT *context, const sl_crs *system, sl_vec3 point) {
    static const double MOST_DEGREES_ASTRAY = 1;
    if (system->angular && sl_max(fabs(point.x), fabs(point.y)) > 180) {
        return false;
    }
    PJ *to_degrees = sl_crs_join_to_degrees(context, system->crs);
    double astray =
        fmin(sl_crs_degrees_astray(context, system->crs, to_degrees, point),
             sl_crs_degrees_astray(context, system->crs, to_degrees, sl_swap_axes(point)));
    proj_destroy(to_degrees);
    return astray < MOST_DEGREES_ASTRAY;
}

/// Curves and steel sections that assimp lacks, as polylines. Fillets and slopes are left out.
#include "import/ifc/ifc.h"

/// As assimp samples its own arcs.
static const double ARC_STEP_RAD = M_PI / 18;

/// Adds the points after `a` of the arc through the three.
static bool add_arc(sl_vec3s *points, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    sl_vec3 ab = sl_vec3_sub(b, a);
    sl_vec3 ac = sl_vec3_sub(c, a);
    sl_vec3 normal = sl_vec3_cross(ab, ac);
    double area_squared = sl_vec3_dot(normal, normal);
    if (!(area_squared > 1e-12 * sl_vec3_dot(ab, ab) * sl_vec3_dot(ac, ac))) {
        return SL_PUSH(points, c);
    }
    sl_vec3 blend =
        sl_vec3_sub(sl_vec3_scale(ac, sl_vec3_dot(ab, ab)), sl_vec3_scale(ab, sl_vec3_dot(ac, ac)));
    sl_vec3 u = sl_vec3_scale(sl_vec3_cross(normal, blend), 0.5 / area_squared);
    sl_vec3 v = sl_vec3_scale(sl_vec3_cross(normal, u), 1 / sqrt(area_squared));
    sl_vec3 centre = sl_vec3_sub(a, u);
    sl_vec3 end = sl_vec3_sub(c, centre);
    double sweep = fmod(atan2(sl_vec3_dot(end, v), sl_vec3_dot(end, u)) + 2 * M_PI, 2 * M_PI);
    int step_count = isfinite(sweep) ? (int)ceil(sweep / ARC_STEP_RAD - 1e-9) : 0;
    bool ok = true;
    for (int i = 1; ok && i < step_count; i++) {
        double angle = sweep * i / step_count;
        sl_vec3 radius = sl_vec3_add(sl_vec3_scale(u, cos(angle)), sl_vec3_scale(v, sin(angle)));
        ok = SL_PUSH(points, sl_vec3_add(centre, radius));
    }
    return ok && SL_PUSH(points, c);
}

static bool add_segment(sl_step *step, const char *segment, const sl_vec3s *listed,
                        sl_vec3s *points) {
    size_t first = points->count;
    size_t taken = 0;
    SL_STEP_EACH (index, step, sl_step_at(step, segment, 0)) {
        double number = sl_step_number(index, 0);
        // A segment starts where the one before ended.
        bool repeated = taken++ == 0 && first > 0;
        if (number >= 1 && number <= (double)listed->count && !repeated &&
            !SL_PUSH(points, listed->items[(size_t)number - 1])) {
            return false;
        }
    }
    if (taken != 3 || points->count < 3 || !sl_step_is(step, segment, "IFCARCINDEX")) {
        return true;
    }
    points->count -= 2;
    const sl_vec3 *arc = points->items + points->count - 1;
    return add_arc(points, arc[0], arc[1], arc[2]);
}

static bool add_indexed_curve(sl_step *step, const char *curve, sl_vec3s *points) {
    const char *segments = sl_step_get(step, curve, 1);
    sl_vec3s listed = {0};
    sl_vec3s *first_stop = segments ? &listed : points;
    bool ok = true;
    SL_STEP_EACH (point, step, sl_step_at(step, sl_step_at(step, curve, 0), 0)) {
        ok = ok && SL_PUSH(first_stop, sl_ifc_coordinates(step, point));
    }
    SL_STEP_EACH (segment, step, segments) {
        ok = ok && add_segment(step, segment, &listed, points);
    }
    SL_RELEASE(&listed);
    return ok;
}

/// Adds a closed ring, given as x and y in turn.
static bool add_ring(sl_vec3s *points, const sl_affine *axes, const double *xy, size_t count) {
    bool ok = true;
    for (size_t i = 0; ok && i <= count; i += 2) {
        ok = SL_PUSH(points, sl_affine_point(axes, (sl_vec3){xy[i % count], xy[i % count + 1], 0}));
    }
    return ok;
}

#define RING(...)                                                                                  \
    add_ring(points, &axes, (double[]){__VA_ARGS__}, SL_LENGTH(((double[]){__VA_ARGS__})))

/// Each is centred on its bounding box.
static bool add_section(sl_step *step, const char *profile, sl_vec3s *points) {
    sl_affine axes = sl_ifc_axes(step, sl_step_at(step, profile, 2));
    double y = sl_step_number(sl_step_at(step, profile, 3), 0) / 2;
    double x = sl_step_number(sl_step_at(step, profile, 4), 2 * y) / 2;
    double web = sl_step_number(sl_step_at(step, profile, 5), 0);
    double flange = sl_step_number(sl_step_at(step, profile, 6), 0);
    double w = web / 2;
    switch (profile[sizeof "IFC" - 1]) {
    case 'L':
        return RING(-x, -y, x, -y, x, web - y, web - x, web - y, web - x, y, -x, y);
    case 'U':
        return RING(-x, -y, x, -y, x, flange - y, web - x, flange - y, web - x, y - flange, x,
                    y - flange, x, y, -x, y);
    case 'T':
        return RING(-w, -y, w, -y, w, y - flange, x, y - flange, x, y, -x, y, -x, y - flange, -w,
                    y - flange);
    case 'Z':
        return RING(-w, -y, 2 * x - w, -y, 2 * x - w, flange - y, w, flange - y, w, y, w - 2 * x, y,
                    w - 2 * x, y - flange, -w, y - flange);
    default: // A C, whose fourth size is the length of its lips.
        return RING(-x, -y, x, -y, x, flange - y, x - web, flange - y, x - web, web - y, web - x,
                    web - y, web - x, y - web, x - web, y - web, x - web, y - flange, x, y - flange,
                    x, y, -x, y);
    }
}

static bool add_ellipse(sl_step *step, const char *profile, sl_vec3s *points) {
    sl_affine axes = sl_ifc_axes(step, sl_step_at(step, profile, 2));
    double x = sl_step_number(sl_step_at(step, profile, 3), 0);
    double y = sl_step_number(sl_step_at(step, profile, 4), 0);
    int count = (int)round(2 * M_PI / ARC_STEP_RAD);
    bool ok = true;
    for (int i = 0; ok && i <= count; i++) {
        double angle = (i % count) * ARC_STEP_RAD;
        ok = SL_PUSH(points, sl_affine_point(&axes, (sl_vec3){x * cos(angle), y * sin(angle), 0}));
    }
    return ok;
}

static bool add_lines(sl_step *step, const char *curve, sl_vec3s *points) {
    if (!sl_step_is(step, curve, "IFCPOLYLINE")) {
        return add_indexed_curve(step, curve, points);
    }
    bool ok = true;
    SL_STEP_EACH (point, step, sl_step_at(step, curve, 0)) {
        ok = ok && SL_PUSH(points, sl_ifc_coordinates(step, sl_step_at(step, point, 0)));
    }
    return ok;
}

static const char LINES[] = "IFCPOLYLINE IFCINDEXEDPOLYCURVE";

static bool add_chain(sl_step *step, const char *chain, sl_vec3s *points) {
    bool ok = true;
    SL_STEP_EACH (link, step, sl_step_at(step, chain, 0)) {
        const char *curve = sl_step_get(step, link, 2);
        if (!sl_step_is(step, curve, LINES) || sl_step_says(sl_step_at(step, link, 1), ".F.")) {
            points->count = 0;
            break;
        }
        points->count -= points->count > 0; // The next link starts there.
        sl_vec3s own = {0};
        ok = ok && add_lines(step, curve, &own);
        for (size_t i = 0; ok && i < own.count; i++) {
            ok = SL_PUSH(points, own.items[i]);
        }
        SL_RELEASE(&own);
    }
    return ok;
}

bool sl_ifc_outline(sl_step *step, const char *entity, sl_vec3s *points) {
    if (sl_step_is(step, entity, LINES)) {
        return add_lines(step, entity, points);
    }
    if (sl_step_is(step, entity, "IFCCOMPOSITECURVE")) {
        return add_chain(step, entity, points);
    }
    if (sl_step_is(step, entity, "IFCELLIPSEPROFILEDEF")) {
        return add_ellipse(step, entity, points);
    }
    return !sl_step_is(step, entity,
                       "IFCLSHAPEP* IFCUSHAPEP* IFCTSHAPEP* IFCZSHAPEP* IFCCSHAPEP*") ||
           add_section(step, entity, points);
}

// A roof is the lowest of a few planes at each point, so its faces are convex regions of the map,
// and any footprint can be cut out of it.
#include "import/osm/roof.h"

#include "geometry/convex.h"
#include "import/osm/tags.h"

static const sl_roof_step STRAIGHT[] = {{0, 0}, {1, 1}};
static const sl_roof_step BROKEN[] = {{0, 0}, {0.3, 0.7}, {1, 1}};
/// A quarter of a circle, in steps of 18 degrees.
static const sl_roof_step ARC[] = {{0, 0},         {0.049, 0.309}, {0.191, 0.588},
                                   {0.412, 0.809}, {0.691, 0.951}, {1, 1}};
static const sl_roof_step BULB[] = {{0, 0},       {-0.15, 0.12}, {-0.17, 0.26}, {0, 0.42},
                                    {0.45, 0.58}, {0.82, 0.76},  {1, 1}};

static const double TAN_30_DEGREES = 0.577;
/// A wide hall has a shallower roof than a house.
static const double USUAL_MOST_CM = 500;

static const sl_roof_shape SHAPES[] = {
    {"skillion lean_to shed", SL_ROOF_ONE_SLOPE, STRAIGHT, 0.2, USUAL_MOST_CM},
    {"gabled pitched saltbox double_saltbox", SL_ROOF_GABLES, STRAIGHT, TAN_30_DEGREES,
     USUAL_MOST_CM},
    {"gambrel", SL_ROOF_GABLES, BROKEN, 0.8, USUAL_MOST_CM},
    {"round", SL_ROOF_GABLES, ARC, 1, USUAL_MOST_CM},
    {"half-hipped half_hipped", SL_ROOF_HALF_HIPS, STRAIGHT, TAN_30_DEGREES, USUAL_MOST_CM},
    {"hipped side_hipped", SL_ROOF_HIPS, STRAIGHT, TAN_30_DEGREES, USUAL_MOST_CM},
    {"mansard quadruple_saltbox", SL_ROOF_HIPS, BROKEN, 0.8, USUAL_MOST_CM},
    {"pyramidal pyramid", SL_ROOF_PEAK, STRAIGHT, TAN_30_DEGREES, USUAL_MOST_CM},
    {"cone conical", SL_ROOF_PEAK, STRAIGHT, 1, INFINITY},
    {"dome", SL_ROOF_PEAK, ARC, 1, INFINITY},
    {"onion", SL_ROOF_PEAK, BULB, 2, INFINITY},
};

/// A half hip starts this far up the gable.
static const double HALF_HIP_SHARE = 0.5;

/// A direction this near to square with the walls means square with them.
static const double COMPASS_SLACK_DEGREES = 25;
static const double NUMBER_SLACK_DEGREES = 5;

enum {
    MOST_PLANES = 4 * SL_LENGTH(ARC)
};

/// The share of the roof's height at an offset from its centre is `slope . offset + level`.
typedef struct plane {
    sl_vec2 slope;
    double level;
} plane;

typedef struct planes {
    plane list[MOST_PLANES];
    size_t count;
} planes;

const sl_roof_shape *sl_roof_shape_of(const char *tags) {
    for (size_t i = 0; i < SL_LENGTH(SHAPES); i++) {
        if (sl_tag_is(tags, "roof:shape", SHAPES[i].names) ||
            sl_tag_is(tags, "building:roof:shape", SHAPES[i].names)) {
            return &SHAPES[i];
        }
    }
    return NULL;
}

static sl_vec2 turn_left(sl_vec2 direction) {
    return (sl_vec2){-direction.y, direction.x};
}

/// Clockwise from north, or NaN.
static double direction_degrees(const char *tags, double *slack_degrees) {
    static const char *const POINTS[] = {"N north", "NNE", "NE",      "ENE", "E east", "ESE",
                                         "SE",      "SSE", "S south", "SSW", "SW",     "WSW",
                                         "W west",  "WNW", "NW",      "NNW"};
    const size_t count = SL_LENGTH(POINTS);
    *slack_degrees = COMPASS_SLACK_DEGREES;
    for (size_t i = 0; i < count; i++) {
        if (sl_tag_is(tags, "roof:direction", POINTS[i])) {
            return 360 * (double)i / (double)count;
        }
    }
    *slack_degrees = NUMBER_SLACK_DEGREES;
    return sl_tag_number(tags, "roof:direction", -360, 360);
}

/// `across` is along the short side of the rectangle.
static sl_vec2 choose_downhill(const char *tags, sl_vec2 across) {
    double slack_degrees = 0;
    double radians = direction_degrees(tags, &slack_degrees) * M_PI / 180;
    if (isnan(radians)) {
        return sl_tag_is(tags, "roof:orientation", "across") ? turn_left(across) : across;
    }
    sl_vec2 given = {sin(radians), cos(radians)};
    for (int side = 0; side < 4; side++, across = turn_left(across)) {
        if (sl_vec2_dot(across, given) > cos(slack_degrees * M_PI / 180)) {
            return across;
        }
    }
    return given;
}

static bool measure(sl_planar *planar, sl_figure *footprint, sl_vec2 origin, sl_roof *roof) {
    sl_vec2 along = turn_left(roof->downhill);
    sl_box box = sl_box_empty();
    for (size_t i = 0, count = sl_planar_count(planar, footprint); i < count; i++) {
        if (!sl_planar_read(planar, sl_planar_member(planar, footprint, i))) {
            return false;
        }
        for (size_t k = 0; k < planar->rings.points.count; k++) {
            sl_vec2 at = sl_vec2_sub(sl_vec3_xy(planar->rings.points.items[k]), origin);
            box = sl_box_add_point(
                box, (sl_vec3){sl_vec2_dot(at, roof->downhill), sl_vec2_dot(at, along), 0});
        }
    }
    sl_vec3 middle = sl_box_center(box);
    roof->center = sl_vec2_add(origin, sl_vec2_add(sl_vec2_scale(roof->downhill, middle.x),
                                                   sl_vec2_scale(along, middle.y)));
    roof->half_span_cm = sl_box_size(box).x / 2;
    roof->half_length_cm = sl_box_size(box).y / 2;
    return true;
}

bool sl_roof_lay_out(sl_planar *planar, sl_figure *footprint, const char *tags, sl_roof *roof) {
    *roof = (sl_roof){.shape = sl_roof_shape_of(tags)};
    if (!roof->shape) {
        return true;
    }
    sl_figure *rectangle = sl_planar_narrowest_rectangle(planar, footprint);
    if (sl_planar_area_cm2(planar, rectangle) < 1) {
        roof->shape = NULL;
        return true;
    }
    if (!sl_planar_read(planar, rectangle)) {
        return false;
    }
    const sl_vec3 *corners = planar->rings.points.items;
    sl_vec2 first = sl_vec3_xy(sl_vec3_sub(corners[1], corners[0]));
    sl_vec2 second = sl_vec3_xy(sl_vec3_sub(corners[2], corners[1]));
    sl_vec2 ridge = sl_vec2_length(first) > sl_vec2_length(second) ? first : second;
    roof->downhill =
        choose_downhill(tags, turn_left(sl_vec2_scale(ridge, 1 / sl_vec2_length(ridge))));
    return measure(planar, footprint, sl_vec3_xy(corners[0]), roof);
}

double sl_roof_run_cm(const sl_roof *roof) {
    return roof->shape->plan == SL_ROOF_ONE_SLOPE ? 2 * roof->half_span_cm : roof->half_span_cm;
}

/// Adds the side whose eaves are `reach_cm` from the centre.
static void add_side(planes *all, const sl_roof_step *steps, sl_vec2 outward, double reach_cm,
                     double run_cm) {
    for (const sl_roof_step *step = steps; step->upward < 1; step++) {
        double pitch = (step[1].upward - step->upward) / (step[1].inward - step->inward);
        all->list[all->count++] =
            (plane){sl_vec2_scale(outward, -pitch / run_cm),
                    step->upward + pitch * (reach_cm / run_cm - step->inward)};
    }
}

static planes planes_of(const sl_roof *roof) {
    sl_roof_plan plan = roof->shape->plan;
    // Planes cannot overhang.
    const sl_roof_step *steps = roof->shape->steps == BULB ? ARC : roof->shape->steps;
    double end_run_cm = plan == SL_ROOF_PEAK ? roof->half_length_cm
                                             : sl_min(roof->half_span_cm, roof->half_length_cm);
    double end_reach_cm =
        roof->half_length_cm + (plan == SL_ROOF_HALF_HIPS ? HALF_HIP_SHARE * end_run_cm : 0);
    planes all = {.count = 0};
    for (int side = 0; side < (plan == SL_ROOF_ONE_SLOPE ? 1 : 2); side++) {
        sl_vec2 outward = sl_vec2_scale(roof->downhill, side ? -1 : 1);
        add_side(&all, steps, outward, roof->half_span_cm, sl_roof_run_cm(roof));
        if (plan >= SL_ROOF_HALF_HIPS) {
            add_side(&all, steps, turn_left(outward), end_reach_cm, end_run_cm);
        }
    }
    return all;
}

double sl_roof_rise_at(const sl_roof *roof, sl_vec2 point) {
    planes all = planes_of(roof);
    sl_vec2 offset = sl_vec2_sub(point, roof->center);
    double rise = 1;
    for (size_t i = 0; i < all.count; i++) {
        rise = sl_min(rise, sl_vec2_dot(all.list[i].slope, offset) + all.list[i].level);
    }
    return sl_max(rise, 0);
}

/// The outline of where one plane is the lowest, or NULL if it is so nowhere near the roof.
static sl_figure *outline_of(sl_planar *planar, const sl_roof *roof, const planes *all,
                             size_t own) {
    sl_convex region;
    double reach_cm = 2 * (roof->half_span_cm + roof->half_length_cm);
    sl_convex_set_box(&region, sl_box_grow((sl_box){{0, 0, 0}, {0, 0, 0}}, reach_cm));
    for (size_t i = 0; i < all->count; i++) {
        sl_vec2 normal = sl_vec2_sub(all->list[own].slope, all->list[i].slope);
        double length = sl_vec2_length(normal);
        if (length > 0) {
            double limit = (all->list[i].level - all->list[own].level) / length;
            sl_convex_clip(&region, (sl_half_plane){sl_vec2_scale(normal, 1 / length), limit});
        }
    }
    if (region.count == 0) {
        return NULL;
    }
    // Rounding must send the corner that two regions share the same way, and a symmetric roof has
    // its corners on ties.
    static const double TIE_BREAK_CM = 0.0123;
    sl_vec3 points[SL_CONVEX_MOST_CORNERS + 1];
    for (int i = 0; i <= region.count; i++) {
        sl_vec2 at = sl_vec2_add(region.corners[i % region.count], roof->center);
        points[i] = (sl_vec3){at.x + TIE_BREAK_CM, at.y + TIE_BREAK_CM, 0};
    }
    return sl_planar_line(planar, points, (size_t)region.count + 1);
}

sl_figure *sl_roof_faces(sl_planar *planar, const sl_roof *roof, sl_figure *footprint) {
    planes all = planes_of(roof);
    sl_figure *lines[MOST_PLANES + 1] = {sl_planar_boundary(planar, footprint)};
    size_t count = 1;
    for (size_t i = 0; i < all.count; i++) {
        lines[count] = outline_of(planar, roof, &all, i);
        count += lines[count] != NULL;
    }
    return sl_planar_faces(planar, sl_planar_collect(planar, lines, count));
}

// An outline is the mesh's edges, less those inside a flat face, and with edges that lie one above
// another merged into the highest: a plain building keeps just the rim of its roof. Where that
// leaves too many, a convex hull under one sloping plane serves if it fits closely, as on smooth
// ground. Otherwise the triangles are halved, and each half gets outlines of its own.
#include "region/proxy/outline.h"

#include "geometry/convex.h"
#include "region/proxy/surface.h"

enum {
    MOST_RIDGES = 28,
    DEEPEST_HALVING = 5
};

/// Two triangles count as one flat face if the fold between them, carried right across the outline,
/// is at most this high. The outline is raised by the sum of the folds that it leaves out.
static const double FLAT_FOLD_M = 0.005;
static const double CLOSE_FIT_M = 0.3;
static const double CLOSE_FIT_AREA_SHARE = 0.7;

static const sl_vec3 BREAK = {0, 0, -INFINITY};

/// Some of the mesh's triangles.
typedef struct piece {
    uint32_t *triangles;
    size_t count;
} piece;

static uint32_t corner_of(const sl_outliner *o, piece p, size_t triangle, size_t corner) {
    return o->mesh->indices.items[3 * (size_t)p.triangles[triangle] + corner % 3];
}

static sl_vec3 position_of(const sl_outliner *o, piece p, size_t corner) {
    return o->mesh->vertices.items[corner_of(o, p, corner / 3, corner)];
}

static uint64_t *number_of_pair(sl_outliner *o, uint32_t a, uint32_t b, size_t next) {
    return sl_map_find_or_add(&o->numbers, sl_edge_key(a, b), next);
}

static bool add_crease(sl_outliner *o, uint32_t a, uint32_t b, uint32_t apex, double width_m) {
    const sl_crease added = {{a < b ? a : b, a < b ? b : a}, apex, 0, false};
    const uint64_t *number = number_of_pair(o, added.ends[0], added.ends[1], o->creases.count);
    if (!number || (*number == o->creases.count && !SL_PUSH(&o->creases, added))) {
        return false;
    }
    sl_crease *crease = &o->creases.items[*number];
    const sl_vec3 *vertices = o->mesh->vertices.items;
    sl_vec3 start = vertices[added.ends[0]];
    sl_vec3 run = sl_vec3_sub(vertices[added.ends[1]], start);
    sl_vec3 first = sl_vec3_cross(run, sl_vec3_sub(vertices[crease->apex], start));
    sl_vec3 own = sl_vec3_cross(run, sl_vec3_sub(vertices[apex], start));
    // A straight line across a change of gradient strays by a quarter of its length times that.
    sl_vec2 change = sl_vec2_sub(sl_vec2_scale(sl_vec3_xy(own), 1 / own.z),
                                 sl_vec2_scale(sl_vec3_xy(first), 1 / first.z));
    double fold = sl_vec2_length(change) * width_m / 4;
    crease->fold_m = fold <= FLAT_FOLD_M ? sl_max(crease->fold_m, fold) : INFINITY;
    crease->has_two_sides |= own.z * first.z < 0;
    return true;
}

static bool add_ridge(sl_outliner *o, const sl_crease *crease) {
    const uint32_t *place_of = o->place_of_vertex.items;
    bool swapped = place_of[crease->ends[0]] > place_of[crease->ends[1]];
    sl_ridge added;
    for (int i = 0; i < 2; i++) {
        added.places[i] = place_of[crease->ends[i ^ swapped]];
        added.ends[i] = o->mesh->vertices.items[crease->ends[i ^ swapped]];
    }
    // An upright edge's top is also the end of another edge, or it is a needle with no area.
    if (added.places[0] == added.places[1]) {
        return true;
    }
    const uint64_t *number = number_of_pair(o, added.places[0], added.places[1], o->ridges.count);
    if (!number || (*number == o->ridges.count && !SL_PUSH(&o->ridges, added))) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        sl_vec3 *end = &o->ridges.items[*number].ends[i];
        end->z = sl_max(end->z, added.ends[i].z);
    }
    return true;
}

static bool find_ridges(sl_outliner *o, piece p, double width_m) {
    o->creases.count = 0;
    o->ridges.count = 0;
    sl_map_clear(&o->numbers);
    bool ok = true;
    for (size_t i = 0; ok && i < 3 * p.count; i++) {
        ok = add_crease(o, corner_of(o, p, i / 3, i), corner_of(o, p, i / 3, i + 1),
                        corner_of(o, p, i / 3, i + 2), width_m);
    }
    sl_map_clear(&o->numbers);
    double folds = 0;
    for (size_t i = 0; ok && i < o->creases.count; i++) {
        const sl_crease *crease = &o->creases.items[i];
        bool is_inside_face = crease->has_two_sides && isfinite(crease->fold_m);
        folds += is_inside_face ? crease->fold_m : 0;
        ok = is_inside_face || add_ridge(o, crease);
    }
    for (size_t i = 0; i < 2 * o->ridges.count; i++) {
        o->ridges.items[i / 2].ends[i % 2].z += folds;
    }
    return ok;
}

static bool coincide(sl_vec3 a, sl_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/// Strings the ridges into runs, using them up.
static bool trace_ridges(sl_outliner *o) {
    sl_ridge *ridges = o->ridges.items;
    sl_vec3 at = BREAK;
    bool ok = true;
    for (size_t left = o->ridges.count; ok && left > 0; left--) {
        size_t next = 0;
        while (next < left && !coincide(ridges[next].ends[0], at) &&
               !coincide(ridges[next].ends[1], at)) {
            next++;
        }
        if (next == left) {
            next = 0;
            at = ridges[0].ends[0];
            ok = (left == o->ridges.count || SL_PUSH(&o->points, BREAK)) && SL_PUSH(&o->points, at);
        }
        at = ridges[next].ends[coincide(ridges[next].ends[0], at)];
        ridges[next] = ridges[left - 1];
        ok = ok && SL_PUSH(&o->points, at);
    }
    return ok;
}

/// A plane above a piece: z = base + tilt . position.
typedef struct lid {
    sl_vec2 tilt;
    double base;
    double deepest_m; ///< How far below it the piece reaches.
} lid;

static lid lid_with_tilt(const sl_outliner *o, piece p, sl_vec2 tilt) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < 3 * p.count; i++) {
        sl_vec3 at = position_of(o, p, i);
        low = sl_min(low, at.z - sl_vec2_dot(tilt, sl_vec3_xy(at)));
        high = sl_max(high, at.z - sl_vec2_dot(tilt, sl_vec3_xy(at)));
    }
    return (lid){tilt, high, high - low};
}

/// Level, or tilted like the piece's faces on average if that fits better. Also sums their areas.
static lid fit_lid(const sl_outliner *o, piece p, double *area_m2) {
    sl_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < 3 * p.count; i += 3) {
        sl_vec3 start = position_of(o, p, i);
        sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(position_of(o, p, i + 1), start),
                                       sl_vec3_sub(position_of(o, p, i + 2), start));
        sum = sl_vec3_add(sum, sl_vec3_scale(normal, normal.z > 0 ? 1 : normal.z < 0 ? -1 : 0));
    }
    *area_m2 = sum.z / 2;
    lid level = lid_with_tilt(o, p, (sl_vec2){0, 0});
    lid tilted =
        sum.z > 0 ? lid_with_tilt(o, p, sl_vec2_scale(sl_vec3_xy(sum), -1 / sum.z)) : level;
    return tilted.deepest_m < level.deepest_m ? tilted : level;
}

/// Traces the hull if it fits closely or `must`, and says in `traced` whether it did.
static bool try_hull(sl_outliner *o, piece p, bool must, bool *traced) {
    double area_m2 = 0;
    lid top = fit_lid(o, p, &area_m2);
    *traced = false;
    if (!must && top.deepest_m > CLOSE_FIT_M) {
        return true;
    }
    if (!SL_RESERVE(&o->hull, 9 * p.count)) {
        return false;
    }
    sl_vec2 *hull = o->hull.items;
    for (size_t i = 0; i < 3 * p.count; i++) {
        hull[i] = sl_vec3_xy(position_of(o, p, i));
    }
    size_t size = sl_convex_hull(hull, 3 * p.count);
    double hull_m2 = 0;
    for (size_t i = 2; i < size; i++) {
        hull_m2 +=
            sl_vec2_cross(sl_vec2_sub(hull[i - 1], hull[0]), sl_vec2_sub(hull[i], hull[0])) / 2;
    }
    *traced = must || area_m2 >= CLOSE_FIT_AREA_SHARE * hull_m2;
    bool ok = true;
    for (size_t i = 0; ok && *traced && size > 0 && i <= size; i++) {
        sl_vec2 corner = hull[i % size];
        ok = SL_PUSH(&o->points,
                     (sl_vec3){corner.x, corner.y, top.base + sl_vec2_dot(top.tilt, corner)});
    }
    return ok;
}

/// Moves the triangles in the lower half of the longer side to the front, and counts them.
static size_t halve(const sl_outliner *o, piece p, sl_box bounds) {
    sl_vec3 size = sl_box_size(bounds);
    sl_vec3 axis = size.x >= size.y ? (sl_vec3){1, 0, 0} : (sl_vec3){0, 1, 0};
    size_t low = 0;
    for (size_t i = 0; i < p.count; i++) {
        sl_vec3 sum =
            sl_vec3_add(sl_vec3_add(position_of(o, p, 3 * i), position_of(o, p, 3 * i + 1)),
                        position_of(o, p, 3 * i + 2));
        if (sl_vec3_dot(sum, axis) < 3 * sl_vec3_dot(sl_box_center(bounds), axis)) {
            uint32_t moved = p.triangles[i];
            p.triangles[i] = p.triangles[low];
            p.triangles[low++] = moved;
        }
    }
    return low == 0 || low == p.count ? p.count / 2 : low;
}

static bool outline_piece(sl_outliner *o, piece p, int depth) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < 3 * p.count; i++) {
        bounds = sl_box_add_point(bounds, position_of(o, p, i));
    }
    size_t first = o->points.count;
    if (!find_ridges(o, p, sl_vec2_length(sl_vec3_xy(sl_box_size(bounds))))) {
        return false;
    }
    bool traced = o->ridges.count <= MOST_RIDGES;
    if (!(traced ? trace_ridges(o) : try_hull(o, p, depth == DEEPEST_HALVING, &traced))) {
        return false;
    }
    if (traced) {
        return o->points.count == first || SL_PUSH(&o->ends, (uint32_t)o->points.count);
    }
    size_t low = halve(o, p, bounds);
    return outline_piece(o, (piece){p.triangles, low}, depth + 1) &&
           outline_piece(o, (piece){p.triangles + low, p.count - low}, depth + 1);
}

bool sl_outline_mesh(sl_outliner *outliner, const sl_mesh *mesh) {
    outliner->mesh = mesh;
    outliner->points.count = 0;
    outliner->ends.count = 0;
    sl_welder_clear(&outliner->welder);
    bool ok = SL_RESIZE(&outliner->place_of_vertex, mesh->vertices.count) &&
              SL_RESIZE(&outliner->triangles, mesh->materials.count);
    for (size_t i = 0; ok && i < mesh->vertices.count; i++) {
        sl_vec3 place = {mesh->vertices.items[i].x, mesh->vertices.items[i].y, 0};
        ok = sl_weld(&outliner->welder, sl_quantise(place, SL_MESH_MOST_DECIMALS),
                     &outliner->place_of_vertex.items[i]);
    }
    for (uint32_t i = 0; ok && i < mesh->materials.count; i++) {
        outliner->triangles.items[i] = i;
    }
    return ok &&
           outline_piece(outliner, (piece){outliner->triangles.items, mesh->materials.count}, 0);
}

void sl_outliner_release(sl_outliner *outliner) {
    SL_RELEASE(&outliner->points);
    SL_RELEASE(&outliner->ends);
    sl_welder_release(&outliner->welder);
    SL_RELEASE(&outliner->place_of_vertex);
    SL_RELEASE(&outliner->triangles);
    SL_RELEASE(&outliner->creases);
    SL_RELEASE(&outliner->ridges);
    sl_map_release(&outliner->numbers);
    SL_RELEASE(&outliner->hull);
}

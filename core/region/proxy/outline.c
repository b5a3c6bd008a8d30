// Each vertex is lifted to the highest one above it, which folds walls into their top edges and
// floors into their roofs. Of the edges left, those inside a flat face say nothing and are dropped.
// A mesh with too many edges gets its convex hull under one sloping plane instead.
#include "region/proxy/outline.h"

#include "geometry/convex.h"

enum {
    MOST_EDGES = 96
};

/// Two triangles count as one flat face if the fold between them, carried right across the object,
/// is at most this high. The outline is raised by the sum of the folds that it leaves out.
static const double FLAT_FOLD_M = 0.005;

static const sl_vec3 BREAK = {0, 0, -INFINITY};

static bool lift_vertices(sl_outliner *outliner, const sl_mesh *mesh) {
    sl_welder_clear(&outliner->welder);
    outliner->peaks.count = 0;
    sl_box bounds = sl_box_empty();
    bool ok = SL_RESIZE(&outliner->peak_of_vertex, mesh->vertices.count);
    for (size_t i = 0; ok && i < mesh->vertices.count; i++) {
        sl_vec3 vertex = mesh->vertices.items[i];
        uint32_t *peak = &outliner->peak_of_vertex.items[i];
        sl_grid_point place = sl_quantise((sl_vec3){vertex.x, vertex.y, 0}, SL_MESH_MOST_DECIMALS);
        ok = sl_weld(&outliner->welder, place, peak) &&
             (*peak < outliner->peaks.count || SL_PUSH(&outliner->peaks, vertex));
        if (ok) {
            outliner->peaks.items[*peak].z = sl_max(outliner->peaks.items[*peak].z, vertex.z);
        }
        bounds = sl_box_add_point(bounds, vertex);
    }
    outliner->width_m = sl_vec2_length(sl_vec3_xy(sl_box_size(bounds)));
    return ok;
}

/// How far `point` lies off the plane of a triangle that is not upright.
static double height_off_plane(sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_vec3 point) {
    sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(b, a), sl_vec3_sub(c, a));
    return fabs(sl_vec3_dot(normal, sl_vec3_sub(point, a)) / normal.z);
}

/// An edge is not needed if it has a triangle on each side, and all its triangles are in one plane.
static bool add_edge(sl_outliner *outliner, uint32_t a, uint32_t b, uint32_t apex, double *folds) {
    uint32_t low = a < b ? a : b;
    uint32_t high = a < b ? b : a;
    const sl_vec3 *peaks = outliner->peaks.items;
    double side = sl_vec2_cross(sl_vec3_xy(sl_vec3_sub(peaks[high], peaks[low])),
                                sl_vec3_xy(sl_vec3_sub(peaks[apex], peaks[low])));
    const uint64_t *number = sl_map_find_or_add(&outliner->edge_numbers, (uint64_t)low << 32 | high,
                                                outliner->edges.count);
    if (!number) {
        return false;
    }
    if (*number == outliner->edges.count) {
        return SL_PUSH(&outliner->edges,
                       (sl_outline_edge){{low, high}, apex, side, side == 0, false});
    }
    sl_outline_edge *edge = &outliner->edges.items[*number];
    if (!edge->needed && apex != edge->apex) {
        // A straight line across a fold of this gradient strays by a quarter of its length at most.
        double gradient =
            height_off_plane(peaks[low], peaks[high], peaks[edge->apex], peaks[apex]) *
            sl_vec2_length(sl_vec3_xy(sl_vec3_sub(peaks[high], peaks[low]))) / fabs(side);
        double fold = gradient * outliner->width_m / 4;
        edge->needed = !(fold <= FLAT_FOLD_M);
        edge->shared |= side * edge->apex_side < 0;
        *folds += edge->needed ? 0 : fold;
    }
    return true;
}

static bool find_edges(sl_outliner *outliner, const sl_mesh *mesh, double *folds) {
    sl_map_clear(&outliner->edge_numbers);
    outliner->edges.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < mesh->indices.count; i++) {
        const uint32_t *corners = &mesh->indices.items[i - i % 3];
        const uint32_t *peak_of = outliner->peak_of_vertex.items;
        uint32_t a = peak_of[corners[i % 3]];
        uint32_t b = peak_of[corners[(i + 1) % 3]];
        ok = a == b || add_edge(outliner, a, b, peak_of[corners[(i + 2) % 3]], folds);
    }
    size_t kept = 0;
    for (size_t i = 0; i < outliner->edges.count; i++) {
        sl_outline_edge edge = outliner->edges.items[i];
        outliner->edges.items[kept] = edge;
        kept += edge.needed || !edge.shared;
    }
    outliner->edges.count = kept;
    return ok;
}

/// Strings the edges into runs, using them up.
static bool trace_runs(sl_outliner *outliner) {
    sl_outline_edge *edges = outliner->edges.items;
    size_t left = outliner->edges.count;
    uint32_t at = UINT32_MAX;
    bool ok = true;
    while (ok && left > 0) {
        size_t next = 0;
        while (next < left && edges[next].ends[0] != at && edges[next].ends[1] != at) {
            next++;
        }
        if (next == left) {
            next = 0;
            at = edges[0].ends[0];
            ok = (outliner->points.count == 0 || SL_PUSH(&outliner->points, BREAK)) &&
                 SL_PUSH(&outliner->points, outliner->peaks.items[at]);
        }
        at ^= edges[next].ends[0] ^ edges[next].ends[1];
        edges[next] = edges[--left];
        ok = ok && SL_PUSH(&outliner->points, outliner->peaks.items[at]);
    }
    return ok;
}

/// The least-squares tilt of the peaks, which any plane above them may borrow.
static sl_vec2 fit_tilt(const sl_vec3 *peaks, size_t count, sl_vec3 mean) {
    sl_vec3 x_moments = {0, 0, 0};
    sl_vec3 y_moments = {0, 0, 0};
    for (size_t i = 0; i < count; i++) {
        sl_vec3 offset = sl_vec3_sub(peaks[i], mean);
        x_moments = sl_vec3_add(x_moments, sl_vec3_scale(offset, offset.x));
        y_moments = sl_vec3_add(y_moments, sl_vec3_scale(offset, offset.y));
    }
    sl_vec3 normal = sl_vec3_cross(x_moments, y_moments);
    return normal.z > fabs(normal.x) + fabs(normal.y)
               ? sl_vec2_scale(sl_vec3_xy(normal), -1 / normal.z)
               : (sl_vec2){0, 0};
}

static bool trace_hull(sl_outliner *outliner) {
    const sl_vec3 *peaks = outliner->peaks.items;
    size_t count = outliner->peaks.count;
    if (!SL_RESERVE(&outliner->hull, 3 * count)) {
        return false;
    }
    sl_vec3 mean = {0, 0, 0};
    double highest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        outliner->hull.items[i] = sl_vec3_xy(peaks[i]);
        mean = sl_vec3_add(mean, sl_vec3_scale(peaks[i], 1 / (double)count));
        highest = sl_max(highest, peaks[i].z);
    }
    sl_vec2 tilt = fit_tilt(peaks, count, mean);
    double base = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        base = sl_max(base, peaks[i].z - sl_vec2_dot(tilt, sl_vec3_xy(peaks[i])));
    }
    if (base + sl_vec2_dot(tilt, sl_vec3_xy(mean)) >= highest) {
        tilt = (sl_vec2){0, 0};
        base = highest;
    }
    size_t size = sl_convex_hull(outliner->hull.items, count);
    bool ok = true;
    for (size_t i = 0; ok && size > 0 && i <= size; i++) {
        sl_vec2 corner = outliner->hull.items[i % size];
        ok = SL_PUSH(&outliner->points,
                     (sl_vec3){corner.x, corner.y, base + sl_vec2_dot(tilt, corner)});
    }
    return ok;
}

bool sl_outline_mesh(sl_outliner *outliner, const sl_mesh *mesh) {
    outliner->points.count = 0;
    double folds = 0;
    if (!lift_vertices(outliner, mesh) || !find_edges(outliner, mesh, &folds)) {
        return false;
    }
    if (outliner->edges.count > MOST_EDGES || outliner->edges.count == 0) {
        return trace_hull(outliner);
    }
    for (size_t i = 0; i < outliner->peaks.count; i++) {
        outliner->peaks.items[i].z += folds;
    }
    return trace_runs(outliner);
}

void sl_outliner_release(sl_outliner *outliner) {
    SL_RELEASE(&outliner->points);
    sl_welder_release(&outliner->welder);
    SL_RELEASE(&outliner->peaks);
    SL_RELEASE(&outliner->peak_of_vertex);
    SL_RELEASE(&outliner->edges);
    sl_map_release(&outliner->edge_numbers);
    SL_RELEASE(&outliner->hull);
}

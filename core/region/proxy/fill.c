// A prism grows from a seed under a roof. Every part of the shell between its bottom and its top is
// an obstacle, so the prism meets no face and lies wholly on one side of the shell; ray parity says
// which. Faces that are buried in the ground are no obstacle, since it is solid on both sides of
// them. A flat roof gives one height, and a pitched roof a few slices from the eaves to the ridge.
#include "region/proxy/fill.h"

#include "geometry/polygon.h"

static const double CLEARANCE_M = SL_PRISM_CLEARANCE_M;
static const double THINNEST_M = 0.005;
static const double SMALLEST_ROOF_M2 = 0.05;
static const double SLICE_HEIGHT_M = 1.25;
/// The top slice runs this far below a ridge, where it still has some width.
static const double BELOW_RIDGE_M = 0.2;
/// A seed that a prism reaches to within this height needs no prism of its own.
static const double NEGLIGIBLE_HEIGHT_M = 0.3;
/// Seeds near a roof triangle's corners sit this share of the way to its middle.
static const double CORNER_SEED_SHARE = 0.2;
static const double SMALLEST_CORNER_SEEDED_M2 = 1;
/// Bounds the time that one shell can take, to about a second.
static const size_t MOST_VISITS = (size_t)1 << 26;

enum {
    MOST_SLICES = 4,
    LEAST_PRISMS = 12,
    FACES_A_PRISM = 6
};

typedef struct filling {
    sl_filler *filler;
    const sl_shell *shell;
    size_t first_prism;
    size_t visits;
    double buried_to_z;
    double buried_gap_m;
} filling;

static int compare_largest_first(const void *a, const void *b) {
    const sl_shell_face *left = a;
    const sl_shell_face *right = b;
    return left->area_m2 != right->area_m2 ? (left->area_m2 < right->area_m2 ? 1 : -1)
                                           : sl_compare_u32(&left->number, &right->number);
}

static bool list_faces(filling *f) {
    sl_filler *filler = f->filler;
    if (!SL_RESIZE(&filler->faces, f->shell->face_count)) {
        return false;
    }
    double highest_ground = filler->terrain->source->floor_z;
    for (size_t i = 0; i < filler->terrain->triangles.count * 3; i++) {
        highest_ground =
            sl_max(highest_ground, filler->terrain->triangles.items[i / 3].corners[i % 3].z);
    }
    double widest = filler->terrain->source->smallest_gap_m + SL_NOISE_M;
    for (size_t i = 0; i < filler->faces.count; i++) {
        sl_shell_face *face = &filler->faces.items[i];
        face->number = f->shell->faces[i];
        sl_face_set_corners(f->shell->surface, face->number, face->corners);
        sl_polygon outline;
        sl_polygon_set_corners(&outline, face->corners);
        sl_box bounds = sl_polygon_bounds(&outline);
        face->low = bounds.min.z;
        face->high = bounds.max.z;
        face->area_m2 = fabs(sl_polygon_area_xy(&outline));
        double gap = face->high <= highest_ground + widest
                         ? sl_terrain_gap_below_triangle(filler->terrain, face->corners)
                         : INFINITY;
        face->buried = gap <= widest;
        if (face->buried) {
            f->buried_to_z = sl_max(f->buried_to_z, face->high);
            f->buried_gap_m = sl_max(f->buried_gap_m, gap);
        }
    }
    SL_SORT(&filler->faces, compare_largest_first);
    return true;
}

/// Whether a ray along the X or the Y axis crosses the shell an odd number of times.
static bool is_enclosed_sideways(const sl_filler *filler, sl_vec3 point, bool along_x) {
    bool inside = false;
    for (size_t i = 0; i < filler->faces.count; i++) {
        sl_vec3 turned[3];
        for (int c = 0; c < 3; c++) {
            sl_vec3 at = sl_vec3_sub(filler->faces.items[i].corners[c], point);
            turned[c] = along_x ? (sl_vec3){at.y, at.z, at.x} : (sl_vec3){at.x, at.z, at.y};
        }
        double distance = 0;
        inside ^= sl_triangle_height_at(turned, (sl_vec2){0, 0}, &distance) && distance > 0;
    }
    return inside;
}

/// Finds the first floor below `point` that is not buried, or minus infinity. False if the point is
/// outside the shell.
static bool find_bottom(const sl_filler *filler, sl_vec3 point, double *bottom) {
    bool inside = false;
    *bottom = -INFINITY;
    for (size_t i = 0; i < filler->faces.count && filler->faces.items[i].area_m2 > 0; i++) {
        const sl_shell_face *face = &filler->faces.items[i];
        double height = 0;
        if (sl_triangle_height_at(face->corners, sl_vec3_xy(point), &height)) {
            inside ^= height > point.z;
            *bottom = height <= point.z && !face->buried ? sl_max(*bottom, height) : *bottom;
        }
    }
    return inside;
}

/// An upright face is one segment from above, and the two triangles of a wall are the same one.
static bool add_upright_obstacle(sl_obstacles *obstacles, const sl_polygon *part) {
    sl_segment span = {sl_vec3_xy(part->corners[0]), sl_vec3_xy(part->corners[0])};
    sl_vec3 size = sl_box_size(sl_polygon_bounds(part));
    sl_vec2 axis = size.x >= size.y ? (sl_vec2){1, 0} : (sl_vec2){0, 1};
    for (int i = 1; i < part->count; i++) {
        sl_vec2 at = sl_vec3_xy(part->corners[i]);
        span.from = sl_vec2_dot(at, axis) < sl_vec2_dot(span.from, axis) ? at : span.from;
        span.to = sl_vec2_dot(at, axis) > sl_vec2_dot(span.to, axis) ? at : span.to;
    }
    sl_segment last = obstacles->count ? obstacles->items[obstacles->count - 1]
                                       : (sl_segment){{NAN, NAN}, {NAN, NAN}};
    bool repeats = sl_vec2_length(sl_vec2_sub(last.from, span.from)) +
                       sl_vec2_length(sl_vec2_sub(last.to, span.to)) <=
                   SL_NOISE_M;
    return repeats || SL_PUSH(obstacles, span);
}

static bool list_obstacles(sl_filler *filler, double bottom, double top) {
    filler->obstacles.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < filler->faces.count; i++) {
        const sl_shell_face *face = &filler->faces.items[i];
        if (face->buried || face->high <= bottom || face->low >= top) {
            continue;
        }
        sl_polygon part;
        sl_polygon_set_corners(&part, face->corners);
        // An upright face that only just passes the top is kept whole, which is safe.
        if (face->high > top + (face->area_m2 == 0 ? 2 * CLEARANCE_M : 0)) {
            sl_polygon_clip(&part, (sl_vec3){0, 0, 1}, top);
        }
        if (face->low < bottom) {
            sl_polygon_clip(&part, (sl_vec3){0, 0, -1}, -bottom);
        }
        ok = part.count == 0 || (face->area_m2 == 0 ? add_upright_obstacle
                                                    : sl_add_obstacle)(&filler->obstacles, &part);
    }
    return ok;
}

static bool lies_within(const sl_convex *region, sl_box bounds) {
    sl_box own = sl_convex_bounds(region);
    return region->count > 0 && own.min.x >= bounds.min.x && own.min.y >= bounds.min.y &&
           own.max.x <= bounds.max.x && own.max.y <= bounds.max.y;
}

static bool grow_prism(filling *f, sl_vec2 seed, double height, uint32_t object) {
    sl_filler *filler = f->filler;
    sl_prism prism = {.top = height - CLEARANCE_M, .gap_m = f->shell->gap_m, .object = object};
    size_t made = filler->prisms->list.count - f->first_prism;
    f->visits += made;
    // Only above every buried face and open edge does the parity of a ray mean anything.
    if (prism.top - THINNEST_M <= f->buried_to_z || f->visits > MOST_VISITS ||
        made >= LEAST_PRISMS + filler->faces.count / FACES_A_PRISM ||
        sl_prisms_cover(filler->prisms, f->first_prism, seed, height,
                        height - NEGLIGIBLE_HEIGHT_M)) {
        return true;
    }
    f->visits += filler->faces.count;
    // An irrational offset keeps the rays off the edges of regular meshes.
    sl_vec3 probe = {seed.x + CLEARANCE_M * M_SQRT2, seed.y + CLEARANCE_M * M_LN2,
                     prism.top - CLEARANCE_M * M_PI};
    if (!find_bottom(filler, probe, &prism.bottom) || prism.bottom >= prism.top - THINNEST_M) {
        return true;
    }
    prism.gap_m = isinf(prism.bottom) ? sl_max(prism.gap_m, f->buried_gap_m) : prism.gap_m;
    if (!list_obstacles(filler, prism.bottom + CLEARANCE_M, prism.top)) {
        return false;
    }
    sl_convex region;
    sl_convex_set_box(&region, sl_box_grow(f->shell->bounds, 1));
    f->visits += sl_clear_region(&region, sl_vec3_xy(probe), &filler->obstacles);
    // One ray can be fooled by a crack; three at right angles agree only inside a solid.
    bool solid = lies_within(&region, sl_box_grow(f->shell->bounds, 2 * CLEARANCE_M)) &&
                 is_enclosed_sideways(filler, probe, true) &&
                 is_enclosed_sideways(filler, probe, false);
    return !solid || sl_prisms_add(filler->prisms, prism, &region);
}

/// Seeds prisms of the given height under the part of `roof` from there up to `next_height`.
static bool seed_slice(filling *f, const sl_shell_face *roof, double height, double next_height) {
    sl_polygon band;
    sl_polygon_set_corners(&band, roof->corners);
    sl_polygon_clip(&band, (sl_vec3){0, 0, -1}, -height);
    sl_polygon_clip(&band, (sl_vec3){0, 0, 1}, next_height);
    double area = fabs(sl_polygon_area_xy(&band));
    if (area < SMALLEST_ROOF_M2) {
        return true;
    }
    sl_vec2 middle = {0, 0};
    for (int i = 0; i < band.count; i++) {
        middle = sl_vec2_add(middle, sl_vec2_scale(sl_vec3_xy(band.corners[i]), 1.0 / band.count));
    }
    uint32_t object = f->shell->surface->faces.items[roof->number].object;
    bool ok = grow_prism(f, middle, height, object);
    for (int i = 0; ok && area >= SMALLEST_CORNER_SEEDED_M2 && i < band.count; i++) {
        ok = grow_prism(f, sl_vec2_lerp(sl_vec3_xy(band.corners[i]), middle, CORNER_SEED_SHARE),
                        height, object);
    }
    return ok;
}

/// Slice 0 is at the eaves and slice 1 at the ridge; the rest lie evenly between them.
static bool seed_roof(filling *f, const sl_shell_face *roof, int slice) {
    double rise = roof->high - BELOW_RIDGE_M - roof->low;
    int steps = rise <= NEGLIGIBLE_HEIGHT_M
                    ? 0
                    : (int)sl_clamp(round(rise / SLICE_HEIGHT_M), 1, MOST_SLICES - 1);
    if (slice > steps) {
        return true;
    }
    int step = slice == 1 ? steps : slice - (slice > 1);
    double height = roof->low + (steps ? rise * step / steps : 0);
    return seed_slice(f, roof, height, step == steps ? roof->high : height + rise / steps);
}

bool sl_fill_shell(sl_filler *filler, const sl_shell *shell) {
    filling f = {filler, shell, filler->prisms->list.count, 0, shell->open_to_z, 0};
    bool ok = list_faces(&f);
    for (int slice = 0; slice < MOST_SLICES; slice++) {
        for (size_t i = 0; ok && i < shell->face_count; i++) {
            const sl_shell_face *face = &filler->faces.items[i];
            ok = face->buried || face->area_m2 < SMALLEST_ROOF_M2 || seed_roof(&f, face, slice);
        }
    }
    return ok;
}

void sl_filler_release(sl_filler *filler) {
    SL_RELEASE(&filler->faces);
    SL_RELEASE(&filler->obstacles);
}

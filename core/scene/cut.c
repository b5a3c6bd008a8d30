#include "scene/cut.h"

#include "base/groups.h"
#include "geometry/vector.h"
#include "scene/weld.h"

/// Past this depth the halves are made equal, so that odd spacing cannot exhaust the stack.
enum {
    DEEPEST_SPATIAL_CUT = 48
};
/// A box is never cut, however large.
enum {
    FEWEST_CUT = 12
};

enum {
    BINS = 32
};

/// A triangle counts as lying this far out in front, in the room from which it is seen. That parts
/// the two sides of a wall, and a ceiling from the floor above.
static const double LEAN_M = 0.75;
/// A larger part may be seen from several rooms.
static const double WIDEST_FITTING_M = 4;
/// A more uneven cut would leave crumbs.
static const double LEAST_SHARE = 0.2;

/// What it costs to cut clean through a surface, as a share of the rest of the cost. It draws cuts
/// to doorways and to the gaps between rooms.
static const double SEAM_COST = 0.5;

static const double WIDE_PART_M = 50;
static const double LEVEL_SHARE = 0.7;

typedef struct placed_triangle {
    sl_triangle triangle;
    sl_vec3 place; ///< Decides its piece.
    uint32_t order;
} placed_triangle;

typedef struct part {
    sl_box bounds;
    size_t triangle_count;
    double area;
    double level_area;
} part;

static int compare_in_piece(const void *a, const void *b) {
    const placed_triangle *left = a;
    const placed_triangle *right = b;
    int order = sl_compare_u32(&left->triangle.material, &right->triangle.material);
    return order ? order : sl_compare_u32(&left->order, &right->order);
}

typedef struct plane {
    sl_vec3 axis;
    double offset;
} plane;

typedef struct bin {
    sl_box spread;
    double count;
} bin;

/// The bins that hold a point's triangles. `end` is 0 until there is one.
typedef struct bin_range {
    uint8_t first;
    uint8_t end;
} bin_range;

typedef struct cutter {
    sl_cut_limits limits;
    placed_triangle *triangles;
    bin_range *ranges; ///< For each point. All are empty between uses.
    sl_u32s *ends;
} cutter;

static plane middle_plane(sl_box spread) {
    sl_vec3 size = sl_box_size(spread);
    sl_vec3 axis = {0, 0, 1};
    if (sl_max(size.x, size.y) >= size.z) {
        axis = size.x >= size.y ? (sl_vec3){1, 0, 0} : (sl_vec3){0, 1, 0};
    }
    return (plane){axis, sl_vec3_dot(sl_box_center(spread), axis)};
}

static bin join_bins(bin a, bin b) {
    return (bin){sl_box_union(a.spread, b.spread), a.count + b.count};
}

/// The share of all lines that meet a box goes with its surface, so this goes with the triangles
/// that are sent. The margin keeps a long strip of floor from costing nothing.
static double cost_of(bin own) {
    sl_vec3 size = sl_box_size(sl_box_grow(own.spread, LEAN_M));
    return own.count * (size.x * size.y + size.y * size.z + size.z * size.x);
}

static void widen_range(bin_range *range, uint8_t number) {
    range->first = range->end == 0 || number < range->first ? number : range->first;
    range->end = number >= range->end ? number + 1 : range->end;
}

/// Counts, for the plane below each bin, the points that have triangles on both sides of it.
static void count_seams(const placed_triangle *triangles, size_t count, bin_range *ranges,
                        double seams[BINS]) {
    for (size_t i = 0; i < 3 * count; i++) {
        bin_range *range = &ranges[triangles[i / 3].triangle.corners[i % 3]];
        for (int crossed = range->first + 1; crossed < range->end; crossed++) {
            seams[crossed]++;
        }
        *range = (bin_range){0, 0};
    }
}

/// Replaces `best` if a plane across `axis` costs less than `least_cost`.
static void try_axis(const placed_triangle *triangles, size_t count, bin_range *ranges,
                     sl_box spread, sl_vec3 axis, plane *best, double *least_cost) {
    double low = sl_vec3_dot(spread.min, axis);
    double step = sl_vec3_dot(sl_box_size(spread), axis) / BINS;
    bin bins[BINS];
    for (int i = 0; i < BINS; i++) {
        bins[i] = (bin){sl_box_empty(), 0};
    }
    for (size_t i = 0; step > 0 && i < count; i++) {
        sl_vec3 place = triangles[i].place;
        uint8_t number = (uint8_t)sl_min((sl_vec3_dot(place, axis) - low) / step, BINS - 1);
        bins[number] = join_bins(bins[number], (bin){{place, place}, 1});
        for (int corner = 0; corner < 3; corner++) {
            widen_range(&ranges[triangles[i].triangle.corners[corner]], number);
        }
    }
    double seams[BINS] = {0};
    count_seams(triangles, count, ranges, seams);
    bin above[BINS];
    above[BINS - 1] = bins[BINS - 1];
    for (int i = BINS - 1; i-- > 0;) {
        above[i] = join_bins(bins[i], above[i + 1]);
    }
    bin below = bins[0];
    for (int i = 1; i < BINS; below = join_bins(below, bins[i++])) {
        bool is_even = sl_min(below.count, above[i].count) >= LEAST_SHARE * (double)count;
        double cost = is_even ? cost_of(below) + cost_of(above[i]) : INFINITY;
        // A cut across a sheet of n triangles meets about the root of n points.
        cost *= 1 + SEAM_COST * seams[i] / sqrt((double)count);
        if (cost < *least_cost) {
            *least_cost = cost;
            *best = (plane){axis, low + step * i};
        }
    }
}

static plane cheapest_plane(const placed_triangle *triangles, size_t count, bin_range *ranges,
                            sl_box spread) {
    static const sl_vec3 AXES[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    plane best = middle_plane(spread);
    double least_cost = INFINITY;
    for (size_t i = 0; i < SL_LENGTH(AXES); i++) {
        try_axis(triangles, count, ranges, spread, AXES[i], &best, &least_cost);
    }
    return best;
}

/// Moves the triangles below the plane to the front, and counts them.
static size_t partition(placed_triangle *triangles, size_t count, plane between) {
    size_t low = 0;
    for (size_t i = 0; i < count; i++) {
        if (sl_vec3_dot(triangles[i].place, between.axis) < between.offset) {
            placed_triangle moved = triangles[i];
            triangles[i] = triangles[low];
            triangles[low++] = moved;
        }
    }
    return low;
}

static bool cut(const cutter *self, size_t first, size_t count, int depth) {
    placed_triangle *all = self->triangles;
    sl_cut_limits limits = self->limits;
    sl_box spread = sl_box_empty();
    for (size_t i = first; i < first + count; i++) {
        spread = sl_box_add_point(spread, all[i].place);
    }
    sl_vec3 size = sl_box_size(spread);
    if ((count <= limits.triangles && sl_max(size.x, size.y) <= limits.width_m) ||
        count <= FEWEST_CUT) {
        qsort(all + first, count, sizeof *all, compare_in_piece);
        return SL_PUSH(self->ends, (uint32_t)(first + count));
    }
    plane between = limits.by_rooms ? cheapest_plane(all + first, count, self->ranges, spread)
                                    : middle_plane(spread);
    size_t low = partition(all + first, count, between);
    if (low == 0 || low == count || depth > DEEPEST_SPATIAL_CUT) {
        low = count / 2;
    }
    return cut(self, first, low, depth + 1) && cut(self, first + low, count - low, depth + 1);
}

/// The connected parts of a mesh.
typedef struct part_table {
    sl_u32s groups;
    part *parts; ///< By the point that stands for each.
} part_table;

static part *part_of(part_table *found, sl_triangle triangle) {
    return &found->parts[sl_groups_find(&found->groups, triangle.corners[0])];
}

static bool find_parts(const sl_grid_point *points, size_t point_count, int decimals,
                       const sl_triangle *triangles, size_t count, part_table *found) {
    found->parts = calloc(point_count, sizeof *found->parts);
    if (!found->parts || !sl_groups_reset(&found->groups, point_count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        sl_groups_join(&found->groups, triangles[i].corners[0], triangles[i].corners[1]);
        sl_groups_join(&found->groups, triangles[i].corners[0], triangles[i].corners[2]);
    }
    for (size_t i = 0; i < count; i++) {
        part *own = part_of(found, triangles[i]);
        own->bounds = own->triangle_count++ ? own->bounds : sl_box_empty();
        sl_vec3 at[3];
        for (int corner = 0; corner < 3; corner++) {
            at[corner] = sl_unquantise(points[triangles[i].corners[corner]], decimals);
            own->bounds = sl_box_add_point(own->bounds, at[corner]);
        }
        sl_vec3 normal = sl_triangle_normal(at);
        own->area += sl_vec3_length(normal);
        own->level_area += normal.z;
    }
    return true;
}

static void release_parts(part_table *found) {
    free(found->parts);
    SL_RELEASE(&found->groups);
}

bool sl_put_wide_parts_first(const sl_grid_point *points, size_t point_count, int decimals,
                             sl_triangle *triangles, size_t triangle_count, size_t *wide_count) {
    part_table found = {0};
    bool ok = find_parts(points, point_count, decimals, triangles, triangle_count, &found);
    *wide_count = 0;
    for (size_t i = 0; ok && i < triangle_count; i++) {
        sl_triangle triangle = triangles[i];
        const part *own = part_of(&found, triangle);
        sl_vec3 size = sl_box_size(own->bounds);
        if (sl_min(size.x, size.y) >= WIDE_PART_M &&
            fabs(own->level_area) >= LEVEL_SHARE * own->area) {
            triangles[i] = triangles[*wide_count];
            triangles[(*wide_count)++] = triangle;
        }
    }
    release_parts(&found);
    return ok;
}

/// All triangles of a small part get the same place, which keeps them together.
static sl_vec3 place_of(const sl_vec3 *corners, const part *own, sl_cut_limits limits) {
    sl_vec3 size = sl_box_size(own->bounds);
    bool is_narrow = limits.by_rooms ? sl_vec3_length(size) <= WIDEST_FITTING_M
                                     : sl_max(size.x, size.y) <= limits.width_m;
    if (is_narrow && own->triangle_count <= limits.triangles) {
        return sl_box_center(own->bounds);
    }
    sl_vec3 sum = sl_vec3_add(sl_vec3_add(corners[0], corners[1]), corners[2]);
    sl_vec3 middle = sl_vec3_scale(sum, 1.0 / 3);
    sl_vec3 normal = sl_triangle_normal(corners);
    double length = sl_vec3_length(normal);
    return limits.by_rooms && length > 0
               ? sl_vec3_add(middle, sl_vec3_scale(normal, LEAN_M / length))
               : middle;
}

bool sl_cut_mesh(const sl_grid_point *points, size_t point_count, int decimals,
                 sl_triangle *triangles, size_t triangle_count, sl_cut_limits limits,
                 sl_u32s *ends) {
    ends->count = 0;
    placed_triangle *placed = calloc(triangle_count, sizeof *placed);
    part_table found = {0};
    if (!placed || !find_parts(points, point_count, decimals, triangles, triangle_count, &found)) {
        free(placed);
        release_parts(&found);
        return false;
    }
    for (size_t i = 0; i < triangle_count; i++) {
        sl_vec3 corners[3];
        for (int corner = 0; corner < 3; corner++) {
            corners[corner] = sl_unquantise(points[triangles[i].corners[corner]], decimals);
        }
        sl_vec3 place = place_of(corners, part_of(&found, triangles[i]), limits);
        placed[i] = (placed_triangle){triangles[i], place, (uint32_t)i};
    }
    release_parts(&found);
    const cutter self = {limits, placed,
                         calloc(limits.by_rooms ? point_count : 1, sizeof(bin_range)), ends};
    bool ok = self.ranges && cut(&self, 0, triangle_count, 0);
    free(self.ranges);
    for (size_t i = 0; i < triangle_count; i++) {
        triangles[i] = placed[i].triangle;
    }
    free(placed);
    return ok;
}

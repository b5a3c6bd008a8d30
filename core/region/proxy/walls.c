// Upright faces that touch and lie in one plane make a sheet. It is cut into strips at its
// vertices, each strip is followed up from the ground for as long as faces cover it, and the
// largest rectangles in that skyline become walls.
#include "region/proxy/walls.h"

#include "base/groups.h"
#include "scene/box_index.h"

/// How far a sheet's vertices may stray from its plane. The solver allows for four times this.
static const double FLATNESS_M = 1e-3;
static const double SMALLEST_WALL_M2 = 1;
static const double CORNER_REACH_M = 4;

enum {
    MOST_SHEET_FACES = 256,
    MOST_CORNERS_AT_AN_END = 4
};

static const uint32_t NO_FACE = UINT32_MAX;

typedef struct sheet {
    const sl_face_set *surface;
    const uint64_t *faces; ///< In the low 32 bits.
    size_t count;
    sl_vec2 along;
} sheet;

static sl_vec3 vertex_of(const sheet *s, size_t corner) {
    const sl_face *face = &s->surface->faces.items[(uint32_t)s->faces[corner / 3]];
    return s->surface->vertices.items[face->corners[corner % 3]];
}

static sl_vec2 farthest_from(const sheet *s, sl_vec2 start) {
    sl_vec2 farthest = start;
    double most = 0;
    for (size_t i = 0; i < 3 * s->count; i++) {
        sl_vec2 offset = sl_vec2_sub(sl_vec3_xy(vertex_of(s, i)), start);
        farthest = sl_vec2_dot(offset, offset) > most ? sl_vec3_xy(vertex_of(s, i)) : farthest;
        most = sl_max(most, sl_vec2_dot(offset, offset));
    }
    return farthest;
}

/// Sets `along`, and says whether the faces are all in one upright plane.
static bool find_plane(sheet *s) {
    sl_vec2 start = farthest_from(s, sl_vec3_xy(vertex_of(s, 0)));
    sl_vec2 run = sl_vec2_sub(farthest_from(s, start), start);
    double length = sl_vec2_length(run);
    s->along = sl_vec2_scale(run, 1 / sl_max(length, FLATNESS_M));
    bool is_flat = length > FLATNESS_M;
    for (size_t i = 0; is_flat && i < 3 * s->count; i++) {
        is_flat = fabs(sl_vec2_cross(s->along, sl_vec2_sub(sl_vec3_xy(vertex_of(s, i)), start))) <=
                  FLATNESS_M;
    }
    return is_flat;
}

static bool lie_in_one_plane(const sl_face_set *surface, uint32_t a, uint32_t b) {
    return find_plane(&(sheet){surface, (const uint64_t[]){a, b}, 2, {0, 0}});
}

/// Fills `sorted` with the upright faces, sheet by sheet.
static bool sort_into_sheets(sl_wall_finder *finder, const sl_face_set *surface,
                             const uint8_t *taken) {
    finder->sorted.count = 0;
    for (uint32_t i = 0; i < surface->faces.count; i++) {
        if (!taken[i] && lie_in_one_plane(surface, i, i) && !SL_PUSH(&finder->sorted, i)) {
            return false;
        }
    }
    if (!sl_groups_reset(&finder->groups, surface->faces.count) ||
        !SL_RESIZE(&finder->face_at_edge, surface->edges.count)) {
        return false;
    }
    for (size_t i = 0; i < surface->edges.count; i++) {
        finder->face_at_edge.items[i] = NO_FACE;
    }
    for (size_t i = 0; i < 3 * finder->sorted.count; i++) {
        uint32_t face = (uint32_t)finder->sorted.items[i / 3];
        uint32_t *other = &finder->face_at_edge.items[surface->faces.items[face].edges[i % 3]];
        if (*other != NO_FACE && lie_in_one_plane(surface, *other, face)) {
            sl_groups_join(&finder->groups, *other, face);
        }
        *other = face;
    }
    for (size_t i = 0; i < finder->sorted.count; i++) {
        finder->sorted.items[i] |=
            (uint64_t)sl_groups_find(&finder->groups, (uint32_t)finder->sorted.items[i]) << 32;
    }
    SL_SORT(&finder->sorted, sl_compare_u64);
    return true;
}

/// The heights of a face at each side of a strip.
typedef struct band {
    double low[2];
    double high[2];
} band;

static bool find_band(const sheet *s, size_t face, const sl_station *sides, band *found) {
    *found = (band){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < 3; i++) {
        sl_vec3 from = vertex_of(s, 3 * face + i);
        sl_vec3 to = vertex_of(s, 3 * face + (i + 1) % 3);
        double start = sl_vec2_dot(s->along, sl_vec3_xy(from));
        double end = sl_vec2_dot(s->along, sl_vec3_xy(to));
        for (int side = 0; side < 2 && sl_min(start, end) <= sides[0].along_m &&
                           sl_max(start, end) >= sides[1].along_m;
             side++) {
            double z = from.z + (to.z - from.z) * (sides[side].along_m - start) / (end - start);
            found->low[side] = sl_min(found->low[side], z);
            found->high[side] = sl_max(found->high[side], z);
        }
    }
    return isfinite(found->low[0]);
}

static void measure_strip(const sheet *s, const sl_terrain *terrain, sl_station *sides) {
    band bands[MOST_SHEET_FACES];
    size_t count = 0;
    size_t lowest = 0;
    for (size_t i = 0; i < s->count; i++) {
        if (find_band(s, i, sides, &bands[count])) {
            lowest = bands[count].low[0] + bands[count].low[1] <
                             bands[lowest].low[0] + bands[lowest].low[1]
                         ? count
                         : lowest;
            count++;
        }
    }
    if (count == 0) {
        return;
    }
    band whole = bands[lowest];
    for (bool rose = true; rose;) {
        rose = false;
        for (size_t i = 0; i < count; i++) {
            const band *next = &bands[i];
            if (next->low[0] <= whole.high[0] + SL_NOISE_M &&
                next->low[1] <= whole.high[1] + SL_NOISE_M &&
                next->high[0] + next->high[1] > whole.high[0] + whole.high[1]) {
                whole = *next;
                rose = true;
            }
        }
    }
    sides->gap_m = sl_terrain_gap_below_edge(
        terrain, (sl_vec3){sides[0].place.x, sides[0].place.y, bands[lowest].low[0]},
        (sl_vec3){sides[1].place.x, sides[1].place.y, bands[lowest].low[1]});
    if (sides->gap_m <= terrain->source->smallest_gap_m + SL_NOISE_M) {
        sides->top = sl_min(whole.high[0], whole.high[1]);
    }
}

static int compare_stations(const void *a, const void *b) {
    double left = ((const sl_station *)a)->along_m;
    double right = ((const sl_station *)b)->along_m;
    return (left > right) - (left < right);
}

static bool list_stations(sl_wall_finder *finder, const sheet *s, sl_box *bounds) {
    if (!SL_RESIZE(&finder->stations, 3 * s->count)) {
        return false;
    }
    sl_station *stations = finder->stations.items;
    for (size_t i = 0; i < 3 * s->count; i++) {
        sl_vec2 place = sl_vec3_xy(vertex_of(s, i));
        stations[i] = (sl_station){sl_vec2_dot(s->along, place), place, -INFINITY, 0};
        *bounds = sl_box_add_point(*bounds, vertex_of(s, i));
    }
    SL_SORT(&finder->stations, compare_stations);
    size_t kept = 0;
    for (size_t i = 0; i < 3 * s->count; i++) {
        stations[kept] = stations[i];
        kept += kept == 0 || stations[i].along_m > stations[kept - 1].along_m;
    }
    finder->stations.count = kept;
    return true;
}

static bool add_sheet(sl_wall_finder *finder, const sheet *s, sl_terrain *terrain,
                      sl_prisms *walls) {
    sl_box bounds = sl_box_empty();
    if (!list_stations(finder, s, &bounds) ||
        !sl_terrain_gather(terrain, sl_box_grow(bounds, FLATNESS_M))) {
        return false;
    }
    sl_station *stations = finder->stations.items;
    size_t strips = finder->stations.count - 1;
    for (size_t i = 0; i < strips; i++) {
        measure_strip(s, terrain, &stations[i]);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < strips; i++) {
        sl_prism wall = {.bottom = -INFINITY,
                         .top = stations[i].top,
                         .shape = SL_SHAPE_WALL,
                         .object = s->surface->faces.items[(uint32_t)s->faces[0]].object};
        size_t first = i;
        size_t end = i;
        while (first > 0 && stations[first - 1].top > wall.top) {
            first--;
        }
        while (end < strips && stations[end].top >= wall.top) {
            end++;
        }
        for (size_t k = first; k < end; k++) {
            wall.gap_m = sl_max(wall.gap_m, stations[k].gap_m);
        }
        bool is_repeat = first > 0 && stations[first - 1].top == wall.top;
        double area = (stations[end].along_m - stations[first].along_m) * (wall.top - bounds.min.z);
        ok = is_repeat || !(area >= SMALLEST_WALL_M2) ||
             sl_prisms_add_corners(walls, wall,
                                   (sl_vec2[]){stations[first].place, stations[end].place}, 2);
    }
    return ok;
}

bool sl_find_walls(sl_wall_finder *finder, const sl_face_set *surface, const uint8_t *taken,
                   sl_terrain *terrain, sl_prisms *walls) {
    bool ok = sort_into_sheets(finder, surface, taken);
    for (size_t first = 0, end = 0; ok && first < finder->sorted.count; first = end) {
        const uint64_t *sorted = finder->sorted.items;
        while (end < finder->sorted.count && sorted[end] >> 32 == sorted[first] >> 32) {
            end++;
        }
        sheet s = {surface, sorted + first, end - first, {0, 0}};
        ok = s.count > MOST_SHEET_FACES || !find_plane(&s) || add_sheet(finder, &s, terrain, walls);
    }
    return ok;
}

/// A point some way along a wall from one of its ends.
static sl_vec2 arm_of(const sl_prisms *walls, uint32_t number, int end) {
    const sl_vec2 *ends = &walls->corners.items[walls->list.items[number].first_corner];
    double length = sl_vec2_length(sl_vec2_sub(ends[1], ends[0]));
    return sl_vec2_lerp(ends[end], ends[!end], sl_min(CORNER_REACH_M / length, 1));
}

static bool join_at_end(sl_prisms *walls, uint32_t number, int end, const sl_u32s *near) {
    sl_vec2 place = walls->corners.items[walls->list.items[number].first_corner + (size_t)end];
    bool ok = true;
    int joined = 0;
    for (size_t i = 0; ok && i < 2 * near->count && joined < MOST_CORNERS_AT_AN_END; i++) {
        sl_prism corner = walls->list.items[number];
        sl_prism other = walls->list.items[near->items[i / 2]];
        sl_vec2 other_place = walls->corners.items[other.first_corner + i % 2];
        bool is_higher =
            other.top > corner.top || (other.top == corner.top && near->items[i / 2] > number);
        if (is_higher && other_place.x == place.x && other_place.y == place.y) {
            const sl_vec2 corners[] = {arm_of(walls, number, end), place,
                                       arm_of(walls, near->items[i / 2], i % 2 == 1)};
            corner.shape = SL_SHAPE_CORNER;
            corner.gap_m = sl_max(corner.gap_m, other.gap_m);
            ok = sl_prisms_add_corners(walls, corner, corners, 3);
            joined++;
        }
    }
    return ok;
}

bool sl_join_walls(sl_prisms *walls) {
    size_t count = walls->list.count;
    sl_box_index index = {0};
    sl_u32s near = {0};
    bool ok = sl_box_index_build(&index, count, sl_prism_box, walls);
    for (uint32_t i = 0; ok && i < count; i++) {
        ok = sl_box_index_find(&index, sl_prism_box(walls, i), &near) &&
             join_at_end(walls, i, 0, &near) && join_at_end(walls, i, 1, &near);
    }
    sl_box_index_release(&index);
    SL_RELEASE(&near);
    return ok;
}

void sl_wall_finder_release(sl_wall_finder *finder) {
    SL_RELEASE(&finder->groups);
    SL_RELEASE(&finder->face_at_edge);
    SL_RELEASE(&finder->sorted);
    SL_RELEASE(&finder->stations);
}

// Under the ground, an eye can be wherever there is a floor: in a tunnel, an underpass, a cave or a
// basement. The hollow over a floor reaches up to its ceiling, or to the ground if it has none. The
// earth over a ceiling stays solid, so a street above a deep tunnel is not affected by it.
#include "region/proxy/hollows.h"

#include "geometry/polygon.h"

static const sl_box EVERYWHERE = {{-INFINITY, -INFINITY, -INFINITY},
                                  {INFINITY, INFINITY, INFINITY}};
/// Hollows that follow one another are joined while they are no wider than a viewcell.
static const double WIDEST_JOINED_M = 16;
/// A face is probed at its middle, and this share of the way there from each corner.
static const double CORNER_PROBE_SHARE = 0.1;

static sl_box face_box(const void *finder, uint32_t number) {
    const sl_vec3 *corners = ((const sl_hollow_finder *)finder)->faces.items[number].corners;
    return sl_triangle_bounds(corners);
}

static bool begin_surface(sl_hollow_finder *finder, const sl_face_set *surface) {
    if (!SL_RESIZE(&finder->wall_tops, surface->vertices.count)) {
        return false;
    }
    double *tops = finder->wall_tops.items;
    for (size_t i = 0; i < surface->vertices.count; i++) {
        tops[i] = surface->vertices.items[i].z;
    }
    for (size_t i = 0; i < 2 * surface->edges.count; i++) {
        const uint32_t *ends = surface->edges.items[i / 2].ends;
        tops[ends[i % 2]] = sl_max(tops[ends[i % 2]], surface->vertices.items[ends[!(i % 2)]].z);
    }
    return sl_floor_finder_begin(&finder->floors, surface, finder->terrain->source->smallest_gap_m);
}

/// A basement with no hole below the ground, under ground with no hole, shows nothing outside it.
static bool is_sealed(const sl_terrain *terrain, const sl_face_role *role) {
    return role->is_inside &&
           role->part.lowest_hole_z >= sl_terrain_top(terrain, role->part.bounds) &&
           !sl_terrain_ends_in(terrain, role->part.bounds);
}

static bool note_face(sl_hollow_finder *finder, uint32_t number, sl_buried_face face) {
    sl_face_role role = sl_role_of_face(&finder->floors, number);
    face.surface = finder->surface;
    face.is_floor = role.is_floor;
    face.reach = role.is_floor && is_sealed(finder->terrain, &role) ? role.part.bounds : EVERYWHERE;
    face.wall_top_z = -INFINITY;
    for (int i = 0; i < 3; i++) {
        uint32_t vertex = finder->floors.surface->faces.items[number].corners[i];
        face.wall_top_z = sl_max(face.wall_top_z, finder->wall_tops.items[vertex]);
    }
    return SL_PUSH(&finder->faces, face);
}

bool sl_note_buried_faces(sl_hollow_finder *finder, const sl_face_set *surface, sl_box bounds) {
    double highest_z = 0;
    if (!sl_terrain_bound_height(finder->terrain, bounds, &highest_z)) {
        return false;
    }
    size_t first = finder->faces.count;
    bool is_gathered = false;
    bool has_floor = false;
    for (uint32_t i = 0; i < surface->faces.count; i++) {
        sl_buried_face face = {0};
        sl_face_set_corners(surface, i, face.corners);
        if (sl_triangle_bounds(face.corners).min.z > highest_z - SL_HEADROOM_M ||
            !sl_is_level(face.corners)) {
            continue;
        }
        if (!is_gathered && !sl_terrain_gather(finder->terrain, bounds)) {
            return false;
        }
        is_gathered = true;
        if (sl_terrain_depth_of(finder->terrain, face.corners, &face.ground_z) >= SL_HEADROOM_M) {
            if ((finder->faces.count == first && !begin_surface(finder, surface)) ||
                !note_face(finder, i, face)) {
                return false;
            }
            has_floor |= finder->faces.items[finder->faces.count - 1].is_floor;
        }
    }
    finder->faces.count = has_floor ? finder->faces.count : first;
    return true;
}

static bool add_hollow(sl_hollows *hollows, sl_box eyes, sl_box reach) {
    if (hollows->count > 0) {
        sl_hollow_record *last = &hollows->items[hollows->count - 1];
        sl_box both = sl_box_union(last->eyes, eyes);
        bool is_close = sl_box_holds(last->eyes, eyes) ||
                        sl_max(sl_box_size(both).x, sl_box_size(both).y) <= WIDEST_JOINED_M;
        if (is_close && sl_box_holds(last->reach, reach) && sl_box_holds(reach, last->reach)) {
            last->eyes = both;
            return true;
        }
    }
    return SL_PUSH(hollows, (sl_hollow_record){eyes, reach});
}

/// The underside of a solid is part of no other structure.
static bool belongs_with(const sl_buried_face *other, const sl_buried_face *face) {
    return other->is_floor || other->surface == face->surface;
}

/// Whether there is a storey over or under a point of a face.
static bool has_storey_at(const sl_hollow_finder *finder, const sl_buried_face *face,
                          sl_vec3 point) {
    for (size_t i = 0; i < finder->near.count; i++) {
        const sl_buried_face *other = &finder->faces.items[finder->near.items[i]];
        double z = 0;
        if (belongs_with(other, face) &&
            sl_triangle_height_at(other->corners, sl_vec3_xy(point), &z) &&
            fabs(z - point.z) >= SL_HEADROOM_M) {
            return true;
        }
    }
    return false;
}

static double top_over(const sl_hollow_finder *finder, const sl_buried_face *face) {
    sl_vec3 middle = sl_triangle_middle(face->corners);
    for (int i = 0; i < 4; i++) {
        sl_vec3 point = i < 3 ? sl_vec3_lerp(face->corners[i], middle, CORNER_PROBE_SHARE) : middle;
        if (!has_storey_at(finder, face, point)) {
            return face->ground_z;
        }
    }
    double top = face->wall_top_z;
    for (size_t i = 0; i < finder->near.count; i++) {
        uint32_t other = finder->near.items[i];
        if (belongs_with(&finder->faces.items[other], face)) {
            top = sl_max(top, face_box(finder, other).max.z);
        }
    }
    return sl_min(top, face->ground_z);
}

bool sl_add_buried_hollows(sl_hollow_finder *finder) {
    sl_box_index index = {0};
    bool ok = sl_box_index_build(&index, finder->faces.count, face_box, finder);
    for (uint32_t i = 0; ok && i < finder->faces.count; i++) {
        const sl_buried_face *face = &finder->faces.items[i];
        sl_box eyes = face_box(finder, i);
        ok = !face->is_floor || sl_box_index_find(&index, eyes, &finder->near);
        if (ok && face->is_floor) {
            // Down to a float, as a street cell's bottom is: under level ground the two only touch.
            eyes.max.z = sl_float_down(top_over(finder, face));
            ok = eyes.max.z <= eyes.min.z || add_hollow(finder->hollows, eyes, face->reach);
        }
    }
    sl_box_index_release(&index);
    return ok;
}

bool sl_add_sealed_hollow(sl_hollow_finder *finder, sl_box bounds) {
    return add_hollow(finder->hollows, bounds, bounds);
}

bool sl_take_hollows(sl_hollow_finder *finder, sl_hollow_finder *other) {
    bool ok = true;
    for (size_t i = 0; ok && i < other->faces.count; i++) {
        ok = SL_PUSH(&finder->faces, other->faces.items[i]);
    }
    for (size_t i = 0; ok && i < other->hollows->count; i++) {
        const sl_hollow_record *hollow = &other->hollows->items[i];
        ok = add_hollow(finder->hollows, hollow->eyes, hollow->reach);
    }
    other->faces.count = 0;
    other->hollows->count = 0;
    return ok;
}

void sl_hollow_finder_release(sl_hollow_finder *finder) {
    sl_floor_finder_release(&finder->floors);
    SL_RELEASE(&finder->faces);
    SL_RELEASE(&finder->wall_tops);
    SL_RELEASE(&finder->near);
}

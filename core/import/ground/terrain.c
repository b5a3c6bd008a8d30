// A group whose triangles mostly lie level is a sheet until something speaks against it. Upright
// probes, on a lattice and through the top and bottom of every part, find what lies over and under
// each sheet. Those that survive are joined where they share a vertex, and judged together.
//
// Taking a roof for ground would hide all that is under it, while missing the ground only costs
// some culling. So every doubt counts against a sheet.
#include "import/ground/terrain.h"

#include "base/error.h"
#include "base/groups.h"
#include "base/map.h"
#include "base/random.h"
#include "import/ground/parts.h"
#include "import/ground/probes.h"

enum {
    LATTICE_SIDE = 256,
    LATTICE_PROBES = LATTICE_SIDE * LATTICE_SIDE,
    /// Foundations may reach deep, but for each thing sunk in a sheet this many must stand on it.
    STANDING_FOR_ONE_SUNK = 4,
};

/// The cosine of 60 degrees, the steepest that counts as level.
static const double LEAST_UPWARD = 0.5;
/// The rest may be kerbs, quays and cliffs.
static const double LEAST_LEVEL_SHARE = 0.7;
/// Surfaces closer than this are one surface, drawn twice.
static const double SAME_SURFACE_M = 0.02;
/// How far from the ground a base may be, and how far under it a drain or a doorstep.
static const double CONTACT_M = 0.5;
static const double MOST_SUNK_SHARE = 1.0 / 3;
static const double LEAST_SHARE_OF_SCENE = 0.25;
/// A sheet with less open sky is a floor.
static const double LEAST_OPEN_SHARE = 0.2;
/// With nothing at all on it, a narrower sheet may as well be a roof.
static const double LEAST_BARE_WIDTH_M = 50;

typedef struct sheet {
    double area;
    double level_area;
    bool is_possible;
    // These are summed in the group that stands for all that adjoin.
    size_t probes;
    size_t open_probes;
    size_t standing;
    size_t sunk;
} sheet;

/// What one probe found.
typedef struct sounding {
    double z; ///< Of the lowest sheet, or infinity.
    uint32_t group;
    bool has_above;
    bool has_below;
} sounding;

/// Part `i` has the probes `LATTICE_PROBES + 2 i`, through its bottom, and the next, through its
/// top.
typedef struct thing {
    double bottom;
    double top;
    uint32_t group;
} thing;

typedef struct search {
    const sl_builder *builder;
    sheet *sheets; ///< By group.
    size_t group_count;
    sl_u32s adjoining;
    sl_probes probes;
    sounding *soundings;
    SL_ARRAY(thing) things;
    sl_parts parts;
    uint32_t group; ///< Of the object in `parts`.
    sl_map group_at_vertex;
} search;

typedef enum selection {
    SHEETS = 1,
    THE_REST = 2,
    EVERYTHING = SHEETS | THE_REST
} selection;

/// Loads each selected object for `visit`, which returns false when out of memory.
static sl_status each_object(search *s, selection which, bool (*visit)(search *), sl_error *error) {
    for (uint32_t i = 0; i < sl_builder_object_count(s->builder); i++) {
        s->group = sl_builder_object(s->builder, i).group;
        if (which & (s->sheets[s->group].is_possible ? SHEETS : THE_REST)) {
            SL_TRY(sl_parts_load(&s->parts, s->builder, i, error));
            if (!visit(s)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

static bool measure_areas(search *s) {
    const sl_mesh *mesh = &s->parts.mesh;
    for (size_t t = 0; t < mesh->materials.count; t++) {
        sl_vec3 first = sl_mesh_corner(mesh, t, 0);
        sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(sl_mesh_corner(mesh, t, 1), first),
                                       sl_vec3_sub(sl_mesh_corner(mesh, t, 2), first));
        double area = sl_vec3_length(normal) / 2;
        s->sheets[s->group].area += area;
        s->sheets[s->group].level_area += fabs(normal.z) / 2 >= LEAST_UPWARD * area ? area : 0;
    }
    return true;
}

static bool probe_parts(search *s) {
    bool ok = true;
    for (size_t i = 0; ok && i < s->parts.list.count; i++) {
        const sl_part *part = &s->parts.list.items[i];
        ok = SL_PUSH(&s->probes.places, sl_vec3_xy(part->lowest)) &&
             SL_PUSH(&s->probes.places, sl_vec3_xy(part->highest)) &&
             SL_PUSH(&s->things, (thing){part->lowest.z, part->highest.z, s->group});
    }
    return ok;
}

static void note_lowest(void *context, uint32_t probe, double z) {
    search *s = context;
    if (z < s->soundings[probe].z) {
        s->soundings[probe] = (sounding){.z = z, .group = s->group};
    }
}

/// Sheets may meet at a step, where a probe through a vertex finds both. The lattice misses edges.
static void note_overlap(void *context, uint32_t probe, double z) {
    search *s = context;
    if (probe < LATTICE_PROBES && z > s->soundings[probe].z + SAME_SURFACE_M) {
        s->sheets[s->group].is_possible = false;
    }
}

static void note_other(void *context, uint32_t probe, double z) {
    sounding *found = &((search *)context)->soundings[probe];
    found->has_above |= z > found->z + CONTACT_M;
    found->has_below |= z < found->z - CONTACT_M;
}

static bool find_lowest(search *s) {
    sl_probes_cross(&s->probes, &s->parts.mesh, note_lowest, s);
    return true;
}

static bool find_overlaps(search *s) {
    sl_probes_cross(&s->probes, &s->parts.mesh, note_overlap, s);
    return true;
}

static bool find_others(search *s) {
    sl_probes_cross(&s->probes, &s->parts.mesh, note_other, s);
    return true;
}

static bool join_at_vertices(search *s) {
    for (size_t i = 0; i < s->parts.mesh.vertices.count; i++) {
        sl_vec3 cm = sl_vec3_scale(s->parts.mesh.vertices.items[i], 100);
        uint64_t key = sl_mix(sl_mix((uint64_t)llround(cm.x)) + (uint64_t)llround(cm.y));
        const uint64_t *other =
            sl_map_find_or_add(&s->group_at_vertex, key + (uint64_t)llround(cm.z), s->group);
        if (!other) {
            return false;
        }
        sl_groups_join(&s->adjoining, (uint32_t)*other, s->group);
    }
    return true;
}

static sl_status place_probes(search *s, sl_error *error) {
    sl_box bounds = s->probes.bounds;
    sl_vec3 step = sl_vec3_scale(sl_box_size(bounds), 1.0 / LATTICE_SIDE);
    sl_random random = {0};
    // Shaken, so that they keep off the edges of a regular mesh.
    for (int y = 0; y < LATTICE_SIDE; y++) {
        for (int x = 0; x < LATTICE_SIDE; x++) {
            sl_vec2 place = sl_vec3_xy(bounds.min);
            place.x += step.x * sl_random_between(&random, x, x + 1);
            place.y += step.y * sl_random_between(&random, y, y + 1);
            if (!SL_PUSH(&s->probes.places, place)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    SL_TRY(each_object(s, EVERYTHING, probe_parts, error));
    s->soundings = calloc(LATTICE_PROBES + 2 * s->things.count, sizeof *s->soundings);
    return s->soundings && sl_probes_index(&s->probes) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status sound_sheets(search *s, sl_error *error) {
    for (size_t i = 0; i < s->probes.places.count; i++) {
        s->soundings[i] = (sounding){.z = INFINITY};
    }
    return each_object(s, SHEETS, find_lowest, error);
}

/// A foundation lies under the ground too, but what it belongs to comes up through it.
static void strike_off_covers(search *s) {
    for (size_t i = 0; i < LATTICE_PROBES; i++) {
        sounding found = s->soundings[i];
        if (found.z < INFINITY && found.has_below && !found.has_above) {
            s->sheets[found.group].is_possible = false;
        }
    }
    for (size_t i = 0; i < s->things.count; i++) {
        thing part = s->things.items[i];
        sounding found = s->soundings[LATTICE_PROBES + 2 * i + 1];
        if (found.z < INFINITY && !s->sheets[part.group].is_possible &&
            part.top <= found.z + SAME_SURFACE_M && part.bottom < found.z - CONTACT_M) {
            s->sheets[found.group].is_possible = false;
        }
    }
}

/// The joined sheet that a probe found, or NULL.
static sheet *sheet_at(search *s, size_t probe) {
    sounding found = s->soundings[probe];
    return found.z < INFINITY && s->sheets[found.group].is_possible
               ? &s->sheets[sl_groups_find(&s->adjoining, found.group)]
               : NULL;
}

/// Returns the number of things that are not sheets.
static size_t tally(search *s) {
    for (size_t i = 0; i < LATTICE_PROBES; i++) {
        sheet *under = sheet_at(s, i);
        if (under) {
            under->probes++;
            under->open_probes += !s->soundings[i].has_above;
        }
    }
    size_t others = 0;
    for (size_t i = 0; i < s->things.count; i++) {
        thing part = s->things.items[i];
        if (s->sheets[part.group].is_possible) {
            continue;
        }
        others++;
        sheet *under = sheet_at(s, LATTICE_PROBES + 2 * i);
        double depth = s->soundings[LATTICE_PROBES + 2 * i].z - part.bottom;
        if (under && depth > CONTACT_M + MOST_SUNK_SHARE * (part.top - part.bottom)) {
            under->sunk++;
        } else if (under && depth >= -CONTACT_M) {
            under->standing++;
        }
    }
    return others;
}

static bool is_terrain(const search *s, const sheet *joined, size_t others) {
    sl_vec3 size = sl_box_size(s->probes.bounds);
    bool bears = others > 0 ? joined->standing > STANDING_FOR_ONE_SUNK * joined->sunk
                            : sl_min(size.x, size.y) >= LEAST_BARE_WIDTH_M;
    return bears && (double)joined->probes >= LEAST_SHARE_OF_SCENE * LATTICE_PROBES &&
           (double)joined->open_probes >= LEAST_OPEN_SHARE * (double)joined->probes;
}

static sl_status run_search(search *s, sl_builder *builder, sl_error *error) {
    SL_TRY(each_object(s, SHEETS, measure_areas, error));
    size_t count = 0;
    for (size_t i = 0; i < s->group_count; i++) {
        sheet *own = &s->sheets[i];
        own->is_possible = own->level_area > LEAST_LEVEL_SHARE * own->area;
        count += own->is_possible;
    }
    if (count == 0) {
        return SL_OK;
    }
    SL_TRY(place_probes(s, error));
    SL_TRY(sound_sheets(s, error));
    SL_TRY(each_object(s, SHEETS, find_overlaps, error));
    SL_TRY(sound_sheets(s, error));
    SL_TRY(each_object(s, THE_REST, find_others, error));
    strike_off_covers(s);
    if (count > 1) {
        SL_TRY(each_object(s, SHEETS, join_at_vertices, error));
    }
    size_t others = tally(s);
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        uint32_t group = sl_builder_object(builder, i).group;
        if (s->sheets[group].is_possible &&
            is_terrain(s, &s->sheets[sl_groups_find(&s->adjoining, group)], others)) {
            sl_builder_set_object_kind(builder, i, SL_KIND_GROUND);
        }
    }
    return SL_OK;
}

sl_status sl_mark_terrain(sl_builder *builder, sl_box bounds, sl_error *error) {
    uint32_t count = sl_builder_object_count(builder);
    search s = {.builder = builder, .probes.bounds = bounds};
    s.group_count = (size_t)sl_builder_object(builder, count - 1).group + 1;
    s.sheets = calloc(s.group_count, sizeof *s.sheets);
    sl_status status = SL_OK;
    if (s.sheets && sl_groups_reset(&s.adjoining, s.group_count)) {
        for (uint32_t i = 0; i < count; i++) {
            sl_draft_object object = sl_builder_object(builder, i);
            s.sheets[object.group].is_possible = object.kind == SL_KIND_OTHER;
        }
        status = run_search(&s, builder, error);
    } else {
        status = SL_FAIL_MEMORY(error);
    }
    free(s.sheets);
    free(s.soundings);
    SL_RELEASE(&s.adjoining);
    SL_RELEASE(&s.things);
    sl_probes_release(&s.probes);
    sl_parts_release(&s.parts);
    sl_map_release(&s.group_at_vertex);
    return status;
}

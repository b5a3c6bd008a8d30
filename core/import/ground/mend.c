#include "import/ground/mend.h"

#include "base/error.h"
#include "import/ground/loops.h"
#include "import/ground/passages.h"
#include "import/ground/probes.h"

/// Earth, as in a cut through the ground.
static const uint32_t CUT_COLOR = 0x8d8271ff;
static const double LEAST_BUILT_OVER_SHARE = 0.8;
static const double LEAST_STANDING_SHARE = 0.25;
/// Passages are sounded for this often along a patch, which is less than the width of any.
static const double SOUNDING_STEP_M = 1;
static const double MOST_SOUNDINGS_ALONG_A_SKIRT = 256;
static const double MOST_SOUNDINGS_ALONG_A_LID = 16;
/// Less under a lid is a ledge or a step, and no basement.
static const double SMALLEST_FLOOR_M2 = 3;
/// A tunnel may end flush with the ground's edge, so a skirt is sounded this far in.
static const double SOUNDING_INSET_M = 0.1;

typedef struct patch {
    sl_vec3 corners[3];
    uint32_t piece; ///< The first patch of those that stay or go together.
    bool is_skirt;
    bool is_wanted;        ///< A skirt is, and a lid once it is known to be under a building.
    double floor_below_m2; ///< Summed in the first patch of a piece.
} patch;

/// A probe through a patch.
typedef struct sounding {
    double z;
    double area_m2; ///< What it stands for.
    uint32_t piece;
} sounding;

typedef struct mending {
    sl_builder *builder;
    sl_box bounds;
    sl_rings loops;
    sl_report report;
    sl_triangulator *triangulator;
    sl_rings ring;
    SL_ARRAY(patch) patches;
    sl_probes probes;
    sl_bytes probes_hit;
    SL_ARRAY(sounding) soundings;
    sl_passage_finder passages;
    sl_mesh mesh;
} mending;

static sl_status add_skirt(mending *m, sl_error *error) {
    const sl_vec3s *points = &m->ring.points;
    for (size_t i = 0; i < points->count; i++) {
        sl_vec3 from = points->items[i];
        sl_vec3 to = points->items[(i + 1) % points->count];
        sl_vec3 under_from = {from.x, from.y, m->bounds.min.z};
        sl_vec3 under_to = {to.x, to.y, m->bounds.min.z};
        uint32_t piece = (uint32_t)m->patches.count;
        if (!SL_PUSH(&m->patches, (patch){{from, under_from, under_to}, piece, true, true, 0}) ||
            !SL_PUSH(&m->patches, (patch){{from, under_to, to}, piece, true, true, 0})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status add_lid(mending *m, sl_error *error) {
    sl_triangulator_clear(m->triangulator);
    SL_TRY(sl_triangulate_surface(m->triangulator, &m->ring, 0, error));
    sl_source_mesh lid = sl_triangulator_mesh(m->triangulator, SL_DECIMALS_MOST);
    uint32_t piece = (uint32_t)m->patches.count;
    for (size_t at = 0; at < 3 * lid.triangle_count; at += 3) {
        const uint32_t *corners = &lid.indices[at];
        const patch added = {.corners = {lid.vertices[corners[2]], lid.vertices[corners[1]],
                                         lid.vertices[corners[0]]},
                             .piece = piece};
        if (!SL_PUSH(&m->patches, added)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status draft_patches(mending *m, sl_error *error) {
    for (uint32_t loop = 0; loop < m->loops.ends.count; loop++) {
        sl_rings_clear(&m->ring);
        bool ok = true;
        for (size_t i = loop ? m->loops.ends.items[loop - 1] : 0;
             ok && i < m->loops.ends.items[loop]; i++) {
            ok = SL_PUSH(&m->ring.points, m->loops.points.items[i]);
        }
        if (!ok || !sl_rings_close(&m->ring)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY((sl_rings_normal(&m->ring).z >= 0 ? add_skirt : add_lid)(m, error));
    }
    return SL_OK;
}

static void note_hit(void *context, uint32_t probe, double z) {
    (void)z;
    ((mending *)context)->probes_hit.items[probe] = true;
}

/// Notes which of the probes meet an object of the given kind.
static sl_status probe_kind(mending *m, sl_kind kind, sl_error *error) {
    m->probes_hit.count = 0;
    bool ok = sl_probes_index(&m->probes);
    for (size_t i = 0; ok && i < m->probes.places.count; i++) {
        ok = SL_PUSH(&m->probes_hit, false);
    }
    for (uint32_t i = 0; ok && i < sl_builder_object_count(m->builder); i++) {
        if (sl_builder_object(m->builder, i).kind == kind) {
            SL_TRY(sl_builder_object_mesh(m->builder, i, &m->mesh, error));
            sl_probes_cross(&m->probes, &m->mesh, note_hit, m);
        }
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static double area_of(const patch *triangle) {
    const sl_vec3 *at = triangle->corners;
    return fabs(sl_vec3_cross(sl_vec3_sub(at[1], at[0]), sl_vec3_sub(at[2], at[0])).z) / 2;
}

/// Any other hole may be the way into a tunnel, and stays open.
static sl_status choose_lids(mending *m, sl_error *error) {
    patch *patches = m->patches.items;
    for (size_t i = 0; i < m->patches.count; i++) {
        sl_vec3 sum = sl_vec3_add(sl_vec3_add(patches[i].corners[0], patches[i].corners[1]),
                                  patches[i].corners[2]);
        if (!SL_PUSH(&m->probes.places, sl_vec2_scale(sl_vec3_xy(sum), 1.0 / 3))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    SL_TRY(probe_kind(m, SL_KIND_BUILDING, error));
    for (size_t first = 0, end = 0; first < m->patches.count; first = end) {
        double surplus = 0;
        for (; end < m->patches.count && patches[end].piece == first; end++) {
            surplus += area_of(&patches[end]) * (m->probes_hit.items[end] - LEAST_BUILT_OVER_SHARE);
        }
        for (size_t i = first; i < end; i++) {
            patches[i].is_wanted |= surplus > 0;
        }
    }
    return SL_OK;
}

static bool add_sounding(mending *m, sl_vec3 point, double area_m2, uint32_t piece) {
    return SL_PUSH(&m->probes.places, sl_vec3_xy(point)) &&
           SL_PUSH(&m->soundings, (sounding){point.z, area_m2, piece});
}

/// `second` is the half of a skirt that has its top edge.
static bool sound_skirt(mending *m, const patch *second) {
    sl_vec3 run = sl_vec3_sub(second->corners[2], second->corners[0]);
    double length = sl_vec2_length(sl_vec3_xy(run));
    int count = (int)sl_min(ceil(length / SOUNDING_STEP_M), MOST_SOUNDINGS_ALONG_A_SKIRT);
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        sl_vec3 point = sl_vec3_lerp(second->corners[0], second->corners[2], (i + 0.5) / count);
        sl_vec3 inward = sl_vec3_scale((sl_vec3){-run.y, run.x, 0}, SOUNDING_INSET_M / length);
        ok = add_sounding(m, sl_vec3_add(point, inward), SMALLEST_FLOOR_M2, second->piece);
    }
    return ok;
}

static bool sound_lid(mending *m, const patch *lid) {
    double width = sl_vec3_length(sl_box_size(sl_triangle_bounds(lid->corners)));
    int count = (int)sl_min(ceil(width / SOUNDING_STEP_M), MOST_SOUNDINGS_ALONG_A_LID);
    double share_m2 = 2 * area_of(lid) / (count * (count + 1.0));
    bool ok = true;
    for (int row = 0; row < count; row++) {
        for (int i = 0; ok && i <= row; i++) {
            sl_vec3 across = sl_vec3_lerp(lid->corners[1], lid->corners[2], (i + 0.5) / (row + 1));
            ok = add_sounding(m, sl_vec3_lerp(lid->corners[0], across, (row + 0.5) / count),
                              share_m2, lid->piece);
        }
    }
    return ok;
}

static void note_floor(void *context, uint32_t probe, double z) {
    mending *m = context;
    sounding at = m->soundings.items[probe];
    m->patches.items[at.piece].floor_below_m2 += z <= at.z - SL_HEADROOM_M ? at.area_m2 : 0;
}

/// Drops each lid that has a floor under it, and each length of skirt that one passes through.
static sl_status keep_passages_open(mending *m, sl_error *error) {
    patch *patches = m->patches.items;
    m->probes.places.count = 0;
    double highest_z = -INFINITY;
    bool ok = true;
    for (size_t i = 0; ok && i < m->patches.count; i++) {
        if (patches[i].is_wanted && !(patches[i].is_skirt && patches[i].piece == i)) {
            ok = (patches[i].is_skirt ? sound_skirt : sound_lid)(m, &patches[i]);
            highest_z = sl_max(highest_z, sl_triangle_bounds(patches[i].corners).max.z);
        }
    }
    if (!ok || !sl_probes_index(&m->probes)) {
        return SL_FAIL_MEMORY(error);
    }
    while (sl_next_group(&m->passages, m->builder)) {
        if (sl_builder_object(m->builder, m->passages.first).kind != SL_KIND_GROUND) {
            SL_TRY(sl_load_floors(&m->passages, m->builder, highest_z - SL_HEADROOM_M, error));
            sl_probes_cross(&m->probes, &m->passages.floors, note_floor, m);
        }
    }
    for (size_t i = 0; i < m->patches.count; i++) {
        patches[i].is_wanted &= patches[patches[i].piece].floor_below_m2 < SMALLEST_FLOOR_M2;
    }
    return SL_OK;
}

/// Puts the wanted patches in `m->mesh`.
static bool gather_patches(mending *m, uint32_t material) {
    sl_mesh *mesh = &m->mesh;
    mesh->vertices.count = mesh->indices.count = mesh->materials.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < m->patches.count; i++) {
        const patch *next = &m->patches.items[i];
        for (int c = 0; ok && next->is_wanted && c < 3; c++) {
            ok = SL_PUSH(&mesh->indices, (uint32_t)mesh->vertices.count) &&
                 SL_PUSH(&mesh->vertices, next->corners[c]);
        }
        ok = ok && (!next->is_wanted || SL_PUSH(&mesh->materials, material));
    }
    return ok;
}

static sl_status check_service(mending *m, bool *serves, sl_error *error) {
    m->probes.places.count = 0;
    for (uint32_t i = 0; i < sl_builder_object_count(m->builder); i++) {
        sl_draft_object object = sl_builder_object(m->builder, i);
        if (object.kind == SL_KIND_BUILDING &&
            !SL_PUSH(&m->probes.places, sl_vec3_xy(sl_box_center(object.bounds)))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    SL_TRY(probe_kind(m, SL_KIND_GROUND, error));
    if (!gather_patches(m, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_probes_cross(&m->probes, &m->mesh, note_hit, m);
    size_t standing = 0;
    for (size_t i = 0; i < m->probes_hit.count; i++) {
        standing += m->probes_hit.items[i];
    }
    *serves = (double)standing >= LEAST_STANDING_SHARE * (double)m->probes_hit.count;
    return SL_OK;
}

static sl_status mend(mending *m, bool may_add, bool *serves, sl_error *error) {
    SL_TRY(sl_find_ground_loops(m->builder, &m->loops, error));
    SL_TRY(draft_patches(m, error));
    SL_TRY(choose_lids(m, error));
    SL_TRY(check_service(m, serves, error));
    if (!may_add || !*serves || m->mesh.materials.count == 0) {
        return SL_OK;
    }
    SL_TRY(keep_passages_open(m, error));
    uint32_t material = 0;
    SL_TRY(sl_builder_add_material(m->builder, CUT_COLOR, &material, error));
    if (!gather_patches(m, material)) {
        return SL_FAIL_MEMORY(error);
    }
    // The finest precision holds the ground's own vertices exactly, whatever theirs was.
    const sl_source_mesh patches = {m->mesh.vertices.items,
                                    m->mesh.vertices.count,
                                    m->mesh.indices.items,
                                    m->mesh.materials.items,
                                    m->mesh.materials.count,
                                    SL_DECIMALS_MOST,
                                    NULL};
    return sl_builder_add_mesh(m->builder, SL_NO_FEATURE, SL_KIND_GROUND, &patches, error);
}

sl_status sl_mend_ground(sl_builder *builder, sl_box bounds, bool may_add, bool *serves,
                         sl_error *error) {
    mending m = {.builder = builder, .bounds = bounds, .probes.bounds = bounds};
    m.triangulator = sl_triangulator_create(&m.report);
    sl_status status = m.triangulator ? mend(&m, may_add, serves, error) : SL_FAIL_MEMORY(error);
    sl_triangulator_destroy(m.triangulator);
    sl_rings_release(&m.loops);
    sl_rings_release(&m.ring);
    SL_RELEASE(&m.patches);
    sl_probes_release(&m.probes);
    SL_RELEASE(&m.probes_hit);
    SL_RELEASE(&m.soundings);
    sl_passage_finder_release(&m.passages);
    sl_mesh_release(&m.mesh);
    return status;
}

#include "import/ground/layers.h"

#include "base/error.h"
#include "import/ground/parts.h"
#include "import/ground/probes.h"
#include "region/proxy/floors.h"

/// Ground with less of its area over other ground is a hill with a tunnel, and no viaduct.
static const double MOST_TUNNELLED_SHARE = 0.25;
/// A draped surface may dip this far into the terrain.
static const double DRAPE_DEPTH_M = 0.5;
static const double SMALLEST_PROBED_M2 = 0.05;

/// A probe goes through the middle of a ground triangle.
typedef struct sample {
    double z;
    double area_m2;
    uint32_t group;
    bool has_room_below;
    bool is_draped;
    uint32_t own_crossings; ///< Of its own layer, itself included. Odd at a cave or an overhang.
} sample;

typedef struct layer {
    double area_m2;
    size_t samples;
    size_t draped;
    double raised_m2; ///< The area that has room below it.
    bool is_viaduct;  ///< Some of that room is over a larger layer, or under a loose part of this.
    const struct layer *cover; ///< The largest other layer that it runs under, or NULL.
} layer;

typedef struct survey {
    sl_probes probes;
    SL_ARRAY(sample) samples;
    layer *layers; ///< By group.
    sl_mesh mesh;
    uint32_t group; ///< Of `mesh`.
} survey;

static bool place_probes(survey *s) {
    bool ok = true;
    for (size_t t = 0; ok && t < s->mesh.materials.count; t++) {
        sl_vec3 first = sl_mesh_corner(&s->mesh, t, 0);
        sl_vec3 second = sl_vec3_sub(sl_mesh_corner(&s->mesh, t, 1), first);
        sl_vec3 third = sl_vec3_sub(sl_mesh_corner(&s->mesh, t, 2), first);
        double area = fabs(sl_vec3_cross(second, third).z) / 2;
        sl_vec3 middle = sl_vec3_add(first, sl_vec3_scale(sl_vec3_add(second, third), 1.0 / 3));
        s->layers[s->group].area_m2 += area;
        ok = area < SMALLEST_PROBED_M2 ||
             (SL_PUSH(&s->probes.places, sl_vec3_xy(middle)) &&
              SL_PUSH(&s->samples, (sample){middle.z, area, s->group, false, false, 0}));
    }
    return ok;
}

static void note_cover(layer *lower, const layer *upper) {
    if (upper->area_m2 > (lower->cover ? lower->cover : lower)->area_m2) {
        lower->cover = upper;
    }
}

static void note_other_ground(void *context, uint32_t probe, double z) {
    survey *s = context;
    sample *own = &s->samples.items[probe];
    layer *mine = &s->layers[own->group];
    layer *other = &s->layers[s->group];
    own->own_crossings += other == mine;
    if (z < own->z - SL_HEADROOM_M) {
        own->has_room_below = true;
        mine->is_viaduct |= other->area_m2 > mine->area_m2;
        note_cover(other, mine);
    } else if (z > own->z + SL_HEADROOM_M) {
        note_cover(mine, other);
    }
    own->is_draped |= z < own->z + DRAPE_DEPTH_M && other->area_m2 > mine->area_m2;
}

static bool cross_probes(survey *s) {
    sl_probes_cross(&s->probes, &s->mesh, note_other_ground, s);
    return true;
}

static sl_status each_ground_object(const sl_builder *builder, survey *s, bool (*visit)(survey *),
                                    sl_error *error) {
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        s->group = object.group;
        if (object.kind == SL_KIND_GROUND) {
            SL_TRY(sl_builder_object_mesh(builder, i, &s->mesh, error));
            if (!visit(s)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

static bool lies_on_top(const layer *own) {
    return own->is_viaduct || own->raised_m2 > MOST_TUNNELLED_SHARE * own->area_m2 ||
           2 * own->draped > own->samples;
}

static sl_status demote(sl_builder *builder, survey *s, sl_error *error) {
    SL_TRY(each_ground_object(builder, s, place_probes, error));
    if (!sl_probes_index(&s->probes)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(each_ground_object(builder, s, cross_probes, error));
    for (size_t i = 0; i < s->samples.count; i++) {
        const sample *next = &s->samples.items[i];
        layer *own = &s->layers[next->group];
        own->samples++;
        own->draped += next->is_draped;
        own->is_viaduct |= next->has_room_below && next->own_crossings % 2 == 0;
        own->raised_m2 += next->has_room_below ? next->area_m2 : 0;
    }
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        const layer *own = &s->layers[sl_builder_object(builder, i).group];
        if (lies_on_top(own) || (own->cover && !lies_on_top(own->cover))) {
            sl_builder_set_object_kind(builder, i, SL_KIND_OTHER);
        }
    }
    return SL_OK;
}

sl_status sl_demote_upper_ground(sl_builder *builder, sl_box bounds, sl_error *error) {
    size_t groups =
        (size_t)sl_builder_object(builder, sl_builder_object_count(builder) - 1).group + 1;
    survey s = {.probes.bounds = bounds, .layers = calloc(groups, sizeof *s.layers)};
    sl_status status = s.layers ? demote(builder, &s, error) : SL_FAIL_MEMORY(error);
    free(s.layers);
    sl_probes_release(&s.probes);
    SL_RELEASE(&s.samples);
    sl_mesh_release(&s.mesh);
    return status;
}

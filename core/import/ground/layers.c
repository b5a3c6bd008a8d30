#include "import/ground/layers.h"

#include "base/error.h"
#include "import/ground/parts.h"
#include "import/ground/probes.h"

/// With this much room under it, someone could be there.
static const double HEADROOM_M = 1;
/// A draped surface may dip this far into the terrain.
static const double DRAPE_DEPTH_M = 0.5;
static const double SMALLEST_PROBED_M2 = 0.05;

/// A probe goes through the middle of a ground triangle.
typedef struct sample {
    double z;
    uint32_t group;
    bool is_draped;
} sample;

typedef struct layer {
    double area_m2;
    size_t samples;
    size_t draped;
    bool has_room_below;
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
              SL_PUSH(&s->samples, (sample){middle.z, s->group, false}));
    }
    return ok;
}

static void note_other_ground(void *context, uint32_t probe, double z) {
    survey *s = context;
    sample *own = &s->samples.items[probe];
    s->layers[own->group].has_room_below |= z < own->z - HEADROOM_M;
    own->is_draped |=
        z < own->z + DRAPE_DEPTH_M && s->layers[s->group].area_m2 > s->layers[own->group].area_m2;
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

static sl_status demote(sl_builder *builder, survey *s, sl_error *error) {
    SL_TRY(each_ground_object(builder, s, place_probes, error));
    if (!sl_probes_index(&s->probes)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(each_ground_object(builder, s, cross_probes, error));
    for (size_t i = 0; i < s->samples.count; i++) {
        s->layers[s->samples.items[i].group].samples++;
        s->layers[s->samples.items[i].group].draped += s->samples.items[i].is_draped;
    }
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        const layer *own = &s->layers[sl_builder_object(builder, i).group];
        if (own->has_room_below || 2 * own->draped > own->samples) {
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

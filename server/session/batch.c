// A set comes ranked for its whole cell. Here each stretch of that ranking is put in order again
// for the client's own eye and look. A street's whole set is one stretch.
#include "session/batch.h"

#include "codec.h"
#include "geometry/vector.h"
#include "scene/scene.h"

enum {
    STRETCH_OBJECTS = 1024,
    MOST_STRETCHES_A_CALL = 32,
    /// 65 ms of a 2 Mbit/s link: the longest that something more urgent has to wait.
    MESSAGE_BYTES = 16 << 10,
    OBJECT_COLUMNS = 4,
    /// A palette this small is sent whole, which spares looking inside every object.
    SMALL_PALETTE = 256,
    /// With how each shows its texture, these fill a message.
    MOST_MATERIALS_A_MESSAGE = 768,
    MATERIAL_COLUMNS = 6,
};

/// In radians. Clients do not say how wide their view is: this suits one of 90 to 115 degrees.
static const double HALF_VIEW = 0.9;
static const double DOUBT_OF_HALF_VIEW = 0.1;
/// Over a box's diagonal: the radius of a ball that looks about as wide.
static const double RADIUS_SHARE = 0.35;
/// Out of view, an object counts as one in view that is 32 times as far.
static const double OUT_OF_VIEW_WEIGHT = 1.0 / 1024;

/// Takes an object for an arc, and gives the share of that which the view's arc covers.
static double share_in_view(sl_box bounds, const sl_motion *motion) {
    sl_vec3 offset = sl_vec3_sub(sl_box_center(bounds), motion->position);
    double distance_m = sl_vec3_length(offset);
    double radius_m = RADIUS_SHARE * sl_vec3_length(sl_box_size(bounds));
    double look_length = sl_vec3_length(motion->look);
    if (distance_m * look_length == 0) {
        return 1;
    }
    double middle =
        acos(sl_clamp(sl_vec3_dot(offset, motion->look) / (distance_m * look_length), -1, 1));
    // From inside the ball, the arc grows from a half turn to a whole one.
    double reach =
        DOUBT_OF_HALF_VIEW + (radius_m < distance_m ? asin(radius_m / distance_m)
                                                    : M_PI * (1 - distance_m / radius_m / 2));
    double covered = sl_min(HALF_VIEW, middle + reach) - sl_max(-HALF_VIEW, middle - reach);
    return sl_max(0, covered) / (2 * reach);
}

static sl_candidate weigh(const sl_scene *scene, const sl_ranked_set *set, uint32_t index,
                          const sl_motion *motion) {
    sl_box bounds = sl_scene_object_bounds(scene, set->ids[index]);
    double promise = set->yields[index] *
                     sl_projected_size(bounds, (sl_box){motion->position, motion->position});
    double weight = share_in_view(bounds, motion) + OUT_OF_VIEW_WEIGHT;
    return (sl_candidate){(float)(promise * weight), set->ids[index]};
}

static int compare_candidates(const void *a, const void *b) {
    const sl_candidate *left = a;
    const sl_candidate *right = b;
    int order = (left->importance < right->importance) - (left->importance > right->importance);
    return order ? order : sl_compare_u32(&left->object, &right->object);
}

static void keep_what_fits(sl_batch *batch, const sl_scene *scene) {
    SL_SORT(&batch->chosen, compare_candidates);
    size_t kept = 0;
    for (; kept < batch->chosen.count; kept++) {
        size_t size = 0;
        sl_scene_object_geometry(scene, batch->chosen.items[kept].object, &size);
        if (kept > 0 &&
            batch->geometry_bytes + size + kept * SL_OBJECT_HEADER_BYTES > MESSAGE_BYTES) {
            break;
        }
        batch->geometry_bytes += size;
    }
    batch->chosen.count = kept;
}

bool sl_batch_choose(sl_batch *batch, const sl_ranked_set *set, size_t *next_rank,
                     const sl_holding *holding, const sl_motion *motion) {
    batch->chosen.count = 0;
    batch->geometry_bytes = 0;
    for (int left = MOST_STRETCHES_A_CALL; left > 0 && *next_rank < set->count; left--) {
        size_t end =
            set->count - *next_rank > STRETCH_OBJECTS ? *next_rank + STRETCH_OBJECTS : set->count;
        for (size_t rank = *next_rank; rank < end; rank++) {
            uint32_t at = set->order[rank];
            if (sl_holding_allows(holding, set->bytes_through[at]) &&
                !sl_id_set_has(&holding->objects, set->ids[at]) &&
                !SL_PUSH(&batch->chosen, weigh(holding->scene, set, at, motion))) {
                return false;
            }
        }
        if (batch->chosen.count > 0) {
            keep_what_fits(batch, holding->scene);
            break;
        }
        *next_rank = end;
    }
    return true;
}

static bool note_material(sl_batch *batch, sl_holding *holding, uint32_t material) {
    if (material >= sl_scene_get_info(holding->scene)->material_count ||
        sl_id_set_has(&holding->materials, material) ||
        batch->materials.count == MOST_MATERIALS_A_MESSAGE) {
        return true;
    }
    return SL_PUSH(&batch->materials, material) && sl_holding_add_material(holding, material);
}

static bool find_new_materials(sl_batch *batch, sl_holding *holding) {
    uint32_t count = sl_scene_get_info(holding->scene)->material_count;
    bool ok = true;
    batch->materials.count = 0;
    for (uint32_t i = 0; ok && count <= SMALL_PALETTE && holding->materials.count < count; i++) {
        ok = note_material(batch, holding, i);
    }
    for (size_t i = 0; ok && i < batch->chosen.count && holding->materials.count < count; i++) {
        size_t size = 0;
        const uint8_t *bytes =
            sl_scene_object_geometry(holding->scene, batch->chosen.items[i].object, &size);
        ok = sl_mesh_decode(&batch->mesh, bytes, size, NULL) != SL_ERROR_MEMORY;
        for (size_t k = 0; ok && k < batch->mesh.materials.count; k++) {
            ok = note_material(batch, holding, batch->mesh.materials.items[k]);
        }
    }
    return ok;
}

/// Fills the columns that follow the colours.
static void add_texturings(sl_batch *batch, const sl_scene *scene, Sightline__Materials *message) {
    size_t count = message->n_ids;
    message->n_textures = message->n_tints = message->n_alphas = message->n_cutoffs = count;
    message->n_wraps_u = message->n_wraps_v = count;
    message->tints = message->colors + count;
    message->alphas = message->tints + count;
    message->wraps_u = message->alphas + count;
    message->wraps_v = message->wraps_u + count;
    message->textures = (int32_t *)(message->wraps_v + count);
    message->cutoffs = batch->cutoffs.items;
    for (size_t i = 0; i < count; i++) {
        sl_texturing texturing = sl_scene_material_texturing(scene, message->ids[i]);
        message->textures[i] = (int32_t)texturing.texture;
        message->tints[i] = texturing.tint;
        message->alphas[i] = texturing.alpha;
        message->cutoffs[i] = texturing.cutoff;
        message->wraps_u[i] = texturing.wrap[0];
        message->wraps_v[i] = texturing.wrap[1];
    }
}

static bool write_materials(sl_batch *batch, const sl_holding *holding, sl_bytes *out) {
    const sl_scene *scene = holding->scene;
    Sightline__Materials message = SIGHTLINE__MATERIALS__INIT;
    message.n_ids = message.n_colors = batch->materials.count;
    if (!SL_RESIZE(&batch->columns, message.n_ids * MATERIAL_COLUMNS) ||
        !SL_RESIZE(&batch->cutoffs, message.n_ids)) {
        return false;
    }
    message.ids = batch->materials.items;
    message.colors = batch->columns.items;
    for (size_t i = 0; i < message.n_ids; i++) {
        message.colors[i] = sl_scene_material_color(scene, message.ids[i]);
    }
    if (holding->takes_textures && sl_scene_get_info(scene)->texture_count > 0) {
        add_texturings(batch, scene, &message);
    }
    return SL_ENCODE_SERVER(out, MATERIALS, materials, &message);
}

static bool add_members(sl_batch *batch, const sl_scene *scene, uint32_t id) {
    const sl_stand_in_record *stand_in = sl_scene_stand_in(scene, id);
    return !stand_in || (SL_PUSH(&batch->members, stand_in->first) &&
                         SL_PUSH(&batch->members, stand_in->end - stand_in->first) &&
                         SL_PUSH(&batch->members, stand_in->next - (id - SL_FIRST_STAND_IN) - 1));
}

static bool write_objects(sl_batch *batch, sl_holding *holding, sl_bytes *out) {
    size_t count = batch->chosen.count;
    if (!SL_RESIZE(&batch->columns, count * OBJECT_COLUMNS)) {
        return false;
    }
    Sightline__Objects message = SIGHTLINE__OBJECTS__INIT;
    message.n_ids = message.n_features = message.n_kinds = message.n_sizes = count;
    message.ids = batch->columns.items;
    message.kinds = message.ids + count;
    message.sizes = message.kinds + count;
    message.features = (int32_t *)(message.sizes + count);
    batch->geometry.count = 0;
    batch->members.count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t object = batch->chosen.items[i].object;
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(holding->scene, object, &size);
        message.ids[i] = object;
        message.features[i] = (int32_t)sl_scene_object_feature(holding->scene, object);
        message.kinds[i] = sl_scene_object_kind(holding->scene, object);
        message.sizes[i] = (uint32_t)size;
        if (!sl_bytes_append(&batch->geometry, bytes, size) ||
            !add_members(batch, holding->scene, object) ||
            !sl_holding_add_object(holding, object)) {
            return false;
        }
    }
    message.members = batch->members.items;
    message.n_members = batch->members.count;
    message.geometry = (ProtobufCBinaryData){batch->geometry.count, batch->geometry.items};
    return SL_ENCODE_SERVER(out, OBJECTS, objects, &message);
}

bool sl_batch_write(sl_batch *batch, sl_holding *holding, sl_bytes *out) {
    return find_new_materials(batch, holding) &&
           (batch->materials.count > 0 ? write_materials(batch, holding, out)
                                       : write_objects(batch, holding, out));
}

void sl_batch_release(sl_batch *batch) {
    SL_RELEASE(&batch->chosen);
    SL_RELEASE(&batch->materials);
    SL_RELEASE(&batch->columns);
    SL_RELEASE(&batch->cutoffs);
    SL_RELEASE(&batch->geometry);
    SL_RELEASE(&batch->members);
    sl_mesh_release(&batch->mesh);
}

#include "import/gltf/pose.h"

#include "base/error.h"

typedef SL_ARRAY(sl_affine) joint_list;

bool sl_gltf_is_skinned(const sl_json *node, const sl_gltf_primitive *primitive) {
    return primitive->joints[0].count > 0 && primitive->weights[0].count > 0 &&
           sl_json_member(node, "skin");
}

/// Gives the primitive positions of its own that may be changed, unless `*points` has them.
static sl_status copy_positions(sl_gltf *gltf, sl_elements *positions, sl_vec3 **points,
                                sl_error *error) {
    if (*points) {
        return sl_budget_spend(gltf->budget, positions->count, error);
    }
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(gltf, positions->count * sizeof(sl_vec3), &block, error));
    *points = block;
    for (size_t i = 0; i < positions->count; i++) {
        (*points)[i] = sl_element_vec3(positions, i);
    }
    *positions = (sl_elements){block, sizeof(sl_vec3), positions->count, 3, SL_FLOAT64, false};
    return SL_OK;
}

static sl_status morph(sl_gltf *gltf, const sl_json *weights, sl_gltf_primitive *primitive,
                       sl_vec3 **points, sl_error *error) {
    const sl_json *targets = sl_json_member(primitive->json, "targets");
    const sl_json *weight = sl_json_first(weights);
    for (const sl_json *target = sl_json_first(targets); target && weight;
         target = sl_json_next(targets, target), weight = sl_json_next(weights, weight)) {
        const sl_json *accessor = sl_json_member(target, "POSITION");
        double share = 0;
        SL_TRY(sl_budget_spend(gltf->budget, 1, error));
        if (!accessor || !sl_json_number(weight, &share) || share == 0) {
            continue;
        }
        sl_elements shifts;
        SL_TRY(sl_gltf_accessor(gltf, accessor, 3, primitive->positions.count, &shifts, error));
        SL_TRY(copy_positions(gltf, &primitive->positions, points, error));
        for (size_t i = 0; i < primitive->positions.count; i++) {
            (*points)[i] =
                sl_vec3_add((*points)[i], sl_vec3_scale(sl_element_vec3(&shifts, i), share));
        }
    }
    return SL_OK;
}

static sl_status list_joints(sl_gltf *gltf, const sl_json *reference, const sl_affine *transforms,
                             joint_list *joints, sl_error *error) {
    sl_gltf_entry *skin = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_SKINS, reference, &skin, error));
    sl_elements unbinds;
    SL_TRY(sl_gltf_accessor(gltf, sl_json_member(skin->json, "inverseBindMatrices"),
                            SL_WIDEST_ELEMENT, 0, &unbinds, error));
    const sl_json *nodes = sl_json_member(skin->json, "joints");
    SL_JSON_EACH (number, nodes) {
        sl_gltf_entry *node = NULL;
        SL_TRY(sl_gltf_find(gltf, SL_GLTF_NODES, number, &node, error));
        sl_affine joint = transforms[node->index];
        if (joints->count < unbinds.count) {
            double matrix[SL_WIDEST_ELEMENT];
            sl_element_parts(&unbinds, joints->count, matrix);
            joint = sl_affine_compose(joint, sl_affine_from_matrix(matrix));
        }
        if (!SL_PUSH(joints, joint)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return sl_budget_spend(gltf->budget, joints->count, error);
}

static sl_status bend_vertex(sl_gltf_primitive *primitive, const joint_list *joints, size_t vertex,
                             sl_vec3 *point, sl_error *error) {
    sl_vec3 sum = {0, 0, 0};
    double total = 0;
    for (size_t set = 0; set < SL_LENGTH(primitive->joints); set++) {
        bool present = primitive->joints[set].count > 0 && primitive->weights[set].count > 0;
        for (size_t i = 0; present && i < 4; i++) {
            double weight = sl_element_part(&primitive->weights[set], vertex, i);
            double number = sl_element_part(&primitive->joints[set], vertex, i);
            if (!(weight > 0)) {
                continue;
            }
            if (!(number >= 0 && number < (double)joints->count)) {
                return SL_FAIL(error, SL_ERROR_FORMAT, "vertex %zu uses joint %.0f, of only %zu",
                               vertex, number, joints->count);
            }
            const sl_affine *joint = &joints->items[(size_t)number];
            sum = sl_vec3_add(sum, sl_vec3_scale(sl_affine_point(joint, *point), weight));
            total += weight;
            primitive->inside_out = sl_affine_mirrors(joint);
        }
    }
    *point = total > 0 ? sl_vec3_scale(sum, 1 / total) : *point;
    return SL_OK;
}

sl_status sl_gltf_pose(sl_gltf *gltf, const sl_json *node, const sl_json *mesh,
                       const sl_affine *transforms, sl_gltf_primitive *primitive, sl_error *error) {
    const sl_json *weights = sl_json_member(node, "weights");
    sl_vec3 *points = NULL;
    SL_TRY(morph(gltf, weights ? weights : sl_json_member(mesh, "weights"), primitive, &points,
                 error));
    if (!sl_gltf_is_skinned(node, primitive)) {
        return SL_OK;
    }
    SL_TRY(copy_positions(gltf, &primitive->positions, &points, error));
    joint_list joints = {0};
    sl_status status = list_joints(gltf, sl_json_member(node, "skin"), transforms, &joints, error);
    for (size_t i = 0; status == SL_OK && i < primitive->positions.count; i++) {
        status = bend_vertex(primitive, &joints, i, &points[i], error);
    }
    SL_RELEASE(&joints);
    return status;
}

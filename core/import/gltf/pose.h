/// Gives a primitive the shape that it has before any animation: its morph targets at their
/// default weights, and its skin on the joints where the node tree puts them.
#ifndef SL_IMPORT_GLTF_POSE_H
#define SL_IMPORT_GLTF_POSE_H

#include "import/gltf/primitives.h"

/// Whether `primitive` follows the joints of `node`, and so not the node itself.
bool sl_gltf_is_skinned(const sl_json *node, const sl_gltf_primitive *primitive);

/// Replaces the primitive's positions, if `node` or its `mesh` gives it another shape.
/// `transforms` has the place in the model of each node.
sl_status sl_gltf_pose(sl_gltf *gltf, const sl_json *node, const sl_json *mesh,
                       const sl_affine *transforms, sl_gltf_primitive *primitive, sl_error *error);

#endif

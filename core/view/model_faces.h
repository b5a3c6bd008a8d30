/// Turns triangles into faces: welds them, joins flat pairs, and finds each edge's other face.
#ifndef SL_VIEW_MODEL_FACES_H
#define SL_VIEW_MODEL_FACES_H

#include "base/array.h"
#include "view/model.h"

typedef struct sl_face {
    uint32_t corners[SL_FACE_CORNERS]; ///< Vertex numbers. Equal vertices have the same.
    uint32_t links[SL_FACE_CORNERS];
} sl_face;

typedef SL_ARRAY(sl_face) sl_faces;

/// Fills an empty `faces`, leaving out triangles that have no area. The indices must be sound.
/// Returns false when out of memory.
bool sl_find_faces(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                   size_t triangle_count, sl_faces *faces);

#endif

/// The colour of a sample. It depends on its own face alone: shadows would change with whatever
/// hidden geometry happened to be held.
#ifndef SL_RENDER_SHADE_H
#define SL_RENDER_SHADE_H

#include "render/stage.h"

/// Whether every sample of the face has an alpha of 1.
bool sl_face_is_opaque(const sl_stage *stage, const sl_face *face);

sl_rgba sl_shade_face(const sl_stage *stage, const sl_face *face, sl_vec2 place);

/// What lies behind every face. It is opaque.
sl_rgba sl_shade_background(const sl_stage *stage, sl_vec2 place);

#endif

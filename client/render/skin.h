/// A texture, decoded and ready to be sampled.
#ifndef SL_RENDER_SKIN_H
#define SL_RENDER_SKIN_H

#include "import/texture/pixels.h"

#include <sightline/composite.h>
#include <sightline/material.h>

typedef struct sl_skin sl_skin;

/// Safe on an untrusted file.
sl_status sl_skin_create(const sl_texture *texture, sl_skin **skin, sl_error *error);
void sl_skin_destroy(sl_skin *skin);

/// `area` is the share of the texture that the sample stands for. The alpha is straight.
sl_rgba sl_skin_sample(const sl_skin *skin, const sl_wrap wrap[2], sl_vec2 uv, double area);

#endif

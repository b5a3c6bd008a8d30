/// What proxies are built from: a draft scene whose objects have their final numbers.
#ifndef SL_REGION_PROXY_SOURCE_H
#define SL_REGION_PROXY_SOURCE_H

#include "scene/builder.h"

/// Distances below this are rounding noise.
#define SL_NOISE_M 1e-6

typedef struct sl_proxy_source {
    const sl_builder *builder;
    const uint32_t *order;  ///< For each final number, the builder's.
    const uint32_t *colors; ///< For each material.
    double floor_z;         ///< The lowest of all points. No sightline passes below it.
    double smallest_gap_m;
    uint32_t threads; ///< 1 or more.
} sl_proxy_source;

static inline sl_draft_object sl_source_object(const sl_proxy_source *source, uint32_t object) {
    return sl_builder_object(source->builder, source->order[object]);
}

/// The builder's own geometry is sound, so this fails only when out of memory.
static inline bool sl_source_decode(const sl_proxy_source *source, uint32_t object, sl_mesh *mesh) {
    return sl_builder_object_mesh(source->builder, source->order[object], mesh, NULL) == SL_OK;
}

#endif

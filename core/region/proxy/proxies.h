/// Works out, at import, what the city solver needs to know of each object.
#ifndef SL_REGION_PROXY_PROXIES_H
#define SL_REGION_PROXY_PROXIES_H

#include "base/array.h"
#include "region/proxy/records.h"
#include "scene/builder.h"

typedef SL_ARRAY(sl_opening_record) sl_openings;

/// The scene file's proxy sections, in the final order of objects.
typedef struct sl_proxies {
    sl_u32s offsets;
    sl_u32s words;
    sl_openings openings;
    SL_ARRAY(sl_box) reach; ///< For each object, a box round it and its prisms.
} sl_proxies;

/// `order` lists the builder's objects in their final order. `floor_z` is the lowest of all points.
sl_status sl_proxies_build(const sl_builder *builder, const uint32_t *order, double floor_z,
                           double smallest_gap_m, sl_proxies *proxies, sl_error *error);

void sl_proxies_release(sl_proxies *proxies);

#endif

/// Works out, at import, what the city solver needs to know of each object.
#ifndef SL_REGION_PROXY_PROXIES_H
#define SL_REGION_PROXY_PROXIES_H

#include "geometry/vector.h"
#include "region/proxy/hollows.h"
#include "region/proxy/source.h"
#include "scene/file_writer.h"

typedef SL_ARRAY(sl_opening_record) sl_openings;

/// The scene file's proxy sections, in the final order of objects.
typedef struct sl_proxies {
    sl_u32s offsets;
    sl_u32s words;
    sl_openings openings;
    sl_hollows hollows;
    sl_boxes reach; ///< For each object, a box round it and its prisms.
} sl_proxies;

/// The words go straight to `file` as its `SL_SECTION_PROXIES`, or to `proxies` if that is NULL.
sl_status sl_proxies_build(const sl_proxy_source *source, sl_file_writer *file, sl_proxies *proxies,
                           sl_error *error);

void sl_proxies_release(sl_proxies *proxies);

#endif

#ifndef SL_REGION_PVS_H
#define SL_REGION_PVS_H

#include "base/array.h"
#include "region/umbra.h"

struct sl_pvs {
    sl_box bounds;
    sl_u32s objects;
    sl_occluder occluders[SL_MOST_OCCLUDERS];
    size_t occluder_count;
};

/// Ends the making of `draft`: it replaces `pvs` if `status` is good, and is freed if not.
sl_status sl_pvs_finish(sl_pvs *pvs, sl_pvs *draft, sl_status status);

#endif

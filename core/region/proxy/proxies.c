#include "region/proxy/proxies.h"

#include "base/error.h"

sl_status sl_proxies_build(const sl_builder *builder, const uint32_t *order, double floor_z,
                           double smallest_gap_m, sl_proxies *proxies, sl_error *error) {
    (void)floor_z;
    (void)smallest_gap_m;
    bool ok = SL_PUSH(&proxies->offsets, 0);
    for (uint32_t i = 0; ok && i < sl_builder_object_count(builder); i++) {
        ok = SL_PUSH(&proxies->offsets, 0) &&
             SL_PUSH(&proxies->reach, sl_builder_object(builder, order[i]).bounds);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_proxies_release(sl_proxies *proxies) {
    SL_RELEASE(&proxies->offsets);
    SL_RELEASE(&proxies->words);
    SL_RELEASE(&proxies->openings);
    SL_RELEASE(&proxies->reach);
}

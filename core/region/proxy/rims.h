/// The edges at which a surface ends, and which of them are only the two lips of a crack.
#ifndef SL_REGION_PROXY_RIMS_H
#define SL_REGION_PROXY_RIMS_H

#include "base/array.h"
#include "geometry/vector.h"

typedef struct sl_rim {
    sl_vec3 from;
    sl_vec3 to;
    uint32_t tag;   ///< The caller's.
    double crack_m; ///< The width of the crack that it borders, or infinity if it borders a hole.
} sl_rim;

typedef SL_ARRAY(sl_rim) sl_rims;

/// Sets `crack_m` on every rim. A rim borders a crack if other rims run along all of it, at most
/// `widest_m` away, as at a T-junction. Returns false when out of memory.
bool sl_find_cracks(sl_rims *rims, double widest_m);

sl_box sl_rim_box(const void *rims, uint32_t number);

#endif

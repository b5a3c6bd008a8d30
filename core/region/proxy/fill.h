/// Fills a closed shell with overlapping prisms.
#ifndef SL_REGION_PROXY_FILL_H
#define SL_REGION_PROXY_FILL_H

#include "region/proxy/clearing.h"
#include "region/proxy/prisms.h"
#include "region/proxy/shells.h"

typedef struct sl_shell_face {
    sl_vec3 corners[3];
    double low;
    double high;
    double area_m2; ///< As seen from above.
    uint32_t number;
    bool buried;
} sl_shell_face;

/// Set `terrain` and `prisms`; the rest is scratch memory.
typedef struct sl_filler {
    const sl_terrain *terrain;
    sl_prisms *prisms;
    SL_ARRAY(sl_shell_face) faces;
    sl_obstacles obstacles;
} sl_filler;

/// The terrain must be gathered round the shell. Returns false when out of memory.
bool sl_fill_shell(sl_filler *filler, const sl_shell *shell);

void sl_filler_release(sl_filler *filler);

#endif

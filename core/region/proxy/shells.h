/// Finds the parts of a surface that enclose a solid.
#ifndef SL_REGION_PROXY_SHELLS_H
#define SL_REGION_PROXY_SHELLS_H

#include "region/proxy/surface.h"
#include "region/proxy/terrain.h"

/// Faces that no sightline can get between, whichever way they are wound. Each of its edges is
/// shared by an even number of faces, or borders a crack, or is buried in the ground.
typedef struct sl_shell {
    const sl_face_set *surface;
    const uint32_t *faces;
    size_t face_count;
    sl_box bounds;
    double gap_m;     ///< The widest crack in it.
    double open_to_z; ///< The top of its buried open edges, or minus infinity.
} sl_shell;

/// Called with the terrain gathered round the shell. Returns false when out of memory.
typedef bool sl_shell_handler(void *context, const sl_shell *shell);

typedef struct sl_closed_part {
    sl_shell shell; ///< But for its faces, which start at `first_face` in `closed_faces`.
    size_t first_face;
} sl_closed_part;

/// Scratch memory. A zeroed one is ready.
typedef struct sl_shell_finder {
    sl_u32s groups;
    sl_u64s sorted;
    sl_u32s faces;
    sl_u32s leftovers;
    sl_u32s loose_edges;
    sl_bytes edge_marks;
    sl_bytes peeled;
    sl_rims rims;
    SL_ARRAY(sl_closed_part) closed;
    sl_u32s closed_faces;
    sl_box_index closed_index;
    sl_u32s near;
} sl_shell_finder;

/// Returns false when out of memory. The surface's edge counts are used up.
bool sl_find_shells(sl_shell_finder *finder, sl_face_set *surface, sl_terrain *terrain,
                    sl_shell_handler *handler, void *context);

void sl_shell_finder_release(sl_shell_finder *finder);

#endif

/// Which cells lie behind each face of which, among boxes of any sizes that do not overlap.
#ifndef SL_REGION_BAKE_NEIGHBOURS_H
#define SL_REGION_BAKE_NEIGHBOURS_H

#include "region/bake/boxes.h"
#include "region/cell.h"

/// A zeroed one is empty.
typedef struct sl_neighbours {
    size_t cell_count;
    sl_u32s starts;   ///< For each face, for each cell: where its list begins. Then the end.
    sl_u32s lists;    ///< Places in the array of cells.
    sl_bytes covered; ///< For each cell, a bit for each face that its neighbours cover whole.
} sl_neighbours;

/// Cells that share only an edge or a corner are not neighbours. Returns false when out of memory.
bool sl_find_neighbours(const sl_cell *cells, size_t count, sl_neighbours *neighbours);

static inline const uint32_t *sl_neighbours_behind(const sl_neighbours *neighbours, size_t cell,
                                                   unsigned face, size_t *count) {
    const uint32_t *start = &neighbours->starts.items[face * neighbours->cell_count + cell];
    *count = start[1] - start[0];
    return *count ? &neighbours->lists.items[start[0]] : NULL;
}

static inline bool sl_is_covered(const sl_neighbours *neighbours, size_t cell, unsigned face) {
    return neighbours->covered.items[cell] >> face & 1;
}

void sl_neighbours_release(sl_neighbours *neighbours);

#endif

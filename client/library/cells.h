/// The cells that a client knows, and their sets.
#ifndef SL_CLIENT_CELLS_H
#define SL_CLIENT_CELLS_H

#include "codec.h"

#include <sightline/client.h>

typedef struct sl_known_cell {
    uint32_t number;
    sl_box bounds;
    sl_u32s objects; ///< Ascending.
    bool is_partial; ///< More of its set is to come.
    bool complete;
    bool is_outdated;
    uint32_t revision;     ///< That of an outdated one. The others are of the latest.
    uint64_t needed_bytes; ///< Not zero if it is over the budget.
    uint64_t wanted_bytes; ///< Not zero if it was coarsened to fit the budget.
    float error_angle;
} sl_known_cell;

typedef SL_ARRAY(sl_known_cell) sl_known_cells;

/// Applies a Cell message from a server that may be hostile.
sl_status sl_known_cells_apply(sl_known_cells *cells, const Sightline__Cell *message,
                               const sl_client_scene *scene, sl_error *error);

/// These two return NULL if there is no such cell. An outdated cell stands in for its successor
/// until that is whole.
sl_known_cell *sl_known_cells_find(const sl_known_cells *cells, uint32_t number);
sl_known_cell *sl_known_cells_at(const sl_known_cells *cells, sl_vec3 eye);

void sl_known_cells_forget(sl_known_cells *cells, uint32_t number);
void sl_known_cells_release(sl_known_cells *cells);

#endif

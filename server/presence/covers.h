/// The virtual occluders of the cells where entities are, ready to cull with.
#ifndef SL_SERVER_COVERS_H
#define SL_SERVER_COVERS_H

#include "base/map.h"
#include "region/cell.h"
#include "region/umbra.h"

typedef struct sl_cover {
    uint64_t cell_id;
    uint64_t used_tick;
    uint64_t asked_tick; ///< Zero if it never was.
    bool is_known;
    SL_ARRAY(sl_umbra) umbrae;
} sl_cover;

/// A zeroed one is empty.
typedef struct sl_covers {
    SL_ARRAY(sl_cover) all;
    sl_map number_of_cell;
    sl_cells wanted;
    sl_cells cells; ///< Scratch.
} sl_covers;

enum {
    SL_MOST_SHADE_CELLS = 12
};

/// What the cells that a box meets all hide. It lasts until the covers next change.
typedef struct sl_shade {
    size_t count; ///< Zero if any of them is not known: then it hides nothing.
    const sl_cover *covers[SL_MOST_SHADE_CELLS];
    size_t last_umbrae[SL_MOST_SHADE_CELLS]; ///< Neighbours tend to lie in the same one.
} sl_shade;

typedef struct sl_shade_query {
    const sl_scene *scene;
    const sl_region_options *region;
    sl_box eyes;
    double head_m; ///< The height of the entity's top.
    uint64_t tick;
} sl_shade_query;

/// Returns false when out of memory.
bool sl_covers_find_shade(sl_covers *covers, const sl_shade_query *query, sl_shade *shade);
bool sl_shade_hides(sl_shade *shade, sl_box box);

void sl_covers_learn(sl_covers *covers, uint64_t cell_id, const sl_pvs *pvs);

/// Drops those that were last used before `tick`.
void sl_covers_forget(sl_covers *covers, uint64_t tick);
void sl_covers_release(sl_covers *covers);

#endif

/// Which textures one client holds, and which it gets next: those of the eye's own cell.
#ifndef SL_SERVER_TEXTURES_H
#define SL_SERVER_TEXTURES_H

#include "session/schedule.h"

/// Set the first two fields and zero the rest.
typedef struct sl_texture_feed {
    const sl_scene *scene;
    uint32_t budget_bytes; ///< Zero for no limit.
    sl_id_set held;
    uint64_t held_bytes; ///< As `sl_texture_cost` counts them.

    // The plan for one cell's set, under one geometry budget.
    bool has_plan;
    uint32_t cell_number; ///< Unlike the cell's id, it changes with the detail.
    uint32_t geometry_budget_bytes;
    sl_id_set wanted; ///< The cell's textures that the budgets have room for.
    size_t next_rank; ///< The client holds the wanted textures that rank before this.
    uint32_t hand;    ///< The held textures below this id are all wanted.

    uint32_t sending;
    size_t sent_bytes; ///< Of `sending`. Zero if no texture is part of the way out.
} sl_texture_feed;

/// Does nothing if it is held already. Returns false when out of memory.
bool sl_texture_feed_hold(sl_texture_feed *feed, uint32_t texture);

/// Appends a Texture or a Forget to `out`, and takes it as sent. Call it only when `schedule` is
/// idle, so that geometry always goes first.
sl_step sl_texture_feed_step(sl_texture_feed *feed, const sl_schedule *schedule, sl_bytes *out,
                             sl_error *error);

void sl_texture_feed_release(sl_texture_feed *feed);

#endif

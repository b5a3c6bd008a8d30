/// What to send one client next. It knows nothing of sockets, clocks or credit.
#ifndef SL_SERVER_SCHEDULE_H
#define SL_SERVER_SCHEDULE_H

#include "layers/order_pool.h"
#include "presence/viewer.h"
#include "session/batch.h"

/// What the sessions on one scene share. They all run on one thread. Zero all but the first five.
typedef struct sl_stream {
    const sl_scene *scene;
    sl_region_options region;
    sl_cell_cache *cache;
    sl_order_pool orders;
    sl_venue *venue; ///< NULL if there is no presence.

    sl_scene *revision; ///< Its own reference to `scene`, once one has been published.
    sl_batch batch;
    sl_id_list added;
    sl_id_list removed;
    sl_peers_draft peers;
    uint64_t peers_messages; ///< With the next, of the Peers messages sent.
    uint64_t peers_bytes;
} sl_stream;

void sl_stream_release(sl_stream *stream);

typedef struct sl_schedule {
    sl_stream *stream;
    sl_agenda agenda;
    sl_holding holding;
    sl_motion motion;
    sl_motion planned_motion; ///< With the next, what the agenda was made for.
    double planned_horizon_s;
    /// Changes with the cells that are wanted, and whenever else a new plan may give more to send.
    uint64_t plan_key;
    size_t starved_index; ///< The budget has no room for this cell of the agenda, or later ones.
    uint32_t last_number;
    bool has_shown_a_view;
    bool has_jumped;       ///< What the client draws may have nothing to do with where it is.
    uint8_t last_grade;    ///< That which the budget allowed for the eye's cell.
    uint32_t revision;     ///< The last that the client was told of.
    bool may_hold_removed; ///< It may have outdated cells, or objects that edits have removed.
} sl_schedule;

typedef enum sl_step {
    SL_STEP_IDLE,    ///< There is nothing to send until something changes.
    SL_STEP_MESSAGE, ///< One message was appended.
    SL_STEP_AGAIN,   ///< A bounded piece of work was done. Call again.
    SL_STEP_FAILED,
} sl_step;

/// The step of having written a message, or of having run out of memory in trying.
sl_step sl_step_written(bool ok, sl_error *error);

sl_schedule sl_schedule_begin(sl_stream *stream, sl_cell_waiter *waiter);
void sl_schedule_release(sl_schedule *schedule);

/// Takes in where the eye is, asks for its cells and cancels those that it no longer needs.
sl_status sl_schedule_move(sl_schedule *schedule, const sl_motion *motion, double horizon_s,
                           sl_error *error);

void sl_schedule_set_budget(sl_schedule *schedule, uint32_t budget_bytes);
void sl_schedule_set_grade(sl_schedule *schedule, unsigned grade);

/// Appends the most urgent message to `out`, and takes it as sent.
sl_step sl_schedule_step(sl_schedule *schedule, sl_bytes *out, sl_error *error);

#endif

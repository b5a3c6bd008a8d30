// A job starts only once the last order has all been sent. So each order is a change from one that
// the client has, and a slow link or a slow sort gets fewer orders, never a backlog of old ones.
#include "session/orders.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "order_words.h"

#include <string.h>

enum {
    /// About 8 KiB: half of a message of geometry, with which parts take turns.
    EDITS_IN_A_PART = 4096
};

/// From the start of one job to the next: an order for each frame, at 30 a second.
static const double LEAST_INTERVAL_MS = 30;

/// The index of the first entity whose number is not below `number`.
static size_t search(const sl_numbered_boxes *entities, uint32_t number) {
    size_t low = 0;
    size_t high = entities->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (entities->items[middle].number < number) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static sl_status remove_entity(sl_numbered_boxes *entities, uint32_t number, sl_error *error) {
    size_t at = search(entities, number);
    if (at == entities->count || entities->items[at].number != number) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "entity %u is removed, but was not placed", number);
    }
    entities->count--;
    memmove(&entities->items[at], &entities->items[at + 1],
            (entities->count - at) * sizeof *entities->items);
    return SL_OK;
}

static sl_status place_entity(sl_numbered_boxes *entities, sl_numbered_box entity,
                              sl_error *error) {
    if (entity.number < SL_FIRST_CLIENT_ENTITY_NUMBER ||
        entity.number >= SL_FIRST_SERVER_ENTITY_NUMBER || !sl_is_entity_box(&entity.box)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the number or the box of entity %u is out of range",
                       entity.number);
    }
    size_t at = search(entities, entity.number);
    if (at == entities->count || entities->items[at].number != entity.number) {
        if (entities->count == SL_MOST_CLIENT_ENTITIES) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a client may place at most %d entities",
                           SL_MOST_CLIENT_ENTITIES);
        }
        if (!SL_RESERVE(entities, entities->count + 1)) {
            return SL_FAIL_MEMORY(error);
        }
        memmove(&entities->items[at + 1], &entities->items[at],
                (entities->count - at) * sizeof entity);
        entities->count++;
    }
    entities->items[at] = entity;
    return SL_OK;
}

static sl_status take_entities(sl_numbered_boxes *entities, const Sightline__OrderRequest *request,
                               sl_error *error) {
    if (request->n_boxes != request->n_placed * SL_DOUBLES_IN_A_BOX) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an OrderRequest needs %d numbers for each box",
                       SL_DOUBLES_IN_A_BOX);
    }
    for (size_t i = 0; i < request->n_removed; i++) {
        SL_TRY(remove_entity(entities, request->removed[i], error));
    }
    for (size_t i = 0; i < request->n_placed; i++) {
        sl_affine box = sl_entity_box_from_wire(request->boxes + i * SL_DOUBLES_IN_A_BOX);
        SL_TRY(place_entity(entities, (sl_numbered_box){request->placed[i], box}, error));
    }
    return SL_OK;
}

/// A running job is kept until it ends, so that stopping and asking again and again cannot give one
/// client several at once.
static void stop(sl_order_feed *feed) {
    feed->is_owed = false;
    feed->subscribed = false;
    feed->is_stopping = feed->job != NULL;
    SL_RELEASE(&feed->entities);
}

sl_status sl_order_feed_take(sl_order_feed *feed, const Sightline__OrderRequest *request,
                             sl_error *error) {
    if (request->mode == SIGHTLINE__ORDER_REQUEST__MODE__STOP) {
        stop(feed);
        return SL_OK;
    }
    feed->subscribed = request->mode == SIGHTLINE__ORDER_REQUEST__MODE__SUBSCRIBE;
    if ((!feed->subscribed && request->mode != SIGHTLINE__ORDER_REQUEST__MODE__ONCE) ||
        !sl_is_order_contact(request->contact)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an OrderRequest's mode or contact is out of range");
    }
    feed->is_owed = true;
    feed->question = (sl_order_question){.request = request->number,
                                         .no_ground = request->no_ground,
                                         .most_objects = request->most_objects,
                                         .contact_m = request->contact};
    return take_entities(&feed->entities, request, error);
}

void sl_order_feed_follow_peers(sl_order_feed *feed) {
    feed->is_owed |= feed->subscribed;
}

/// The eye's own cell, once it is known which of its sets the client is to have.
static const sl_planned_cell *find_orderable_cell(const sl_agenda *agenda) {
    const sl_planned_cell *own = agenda->wanted_count > 0 ? agenda->cells.items : NULL;
    return own && own->progress.number != 0 && !own->progress.is_void &&
                   own->claim.shown_grade == own->progress.final_grade
               ? own
               : NULL;
}

double sl_order_feed_due_ms(const sl_order_feed *feed, const sl_schedule *schedule) {
    const sl_planned_cell *own = find_orderable_cell(&schedule->agenda);
    if (!own || feed->is_unsent) {
        return INFINITY;
    }
    bool is_stale = own->progress.number != feed->cell_number ||
                    !sl_vec3_equals(schedule->motion.position, feed->question.eye);
    return feed->is_owed || (feed->subscribed && is_stale) ? feed->next_start_ms : INFINITY;
}

/// Gives the job its own copy of every box that is to be ordered.
static bool gather_boxes(const sl_order_feed *feed, sl_numbered_boxes *boxes) {
    boxes->count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < feed->entities.count; i++) {
        ok = SL_PUSH(boxes, feed->entities.items[i]);
    }
    return ok && (!feed->viewer->self || sl_viewer_gather_boxes(feed->viewer, boxes));
}

/// Once the job's order has gone, or is no longer wanted. Resting for as long as the job worked
/// leaves at least half of a worker's time to other clients.
static void finish_job(sl_order_feed *feed, double now_ms) {
    feed->is_unsent = false;
    feed->next_start_ms = sl_max(feed->next_start_ms, now_ms + feed->job->work_ms);
}

sl_status sl_order_feed_start(sl_order_feed *feed, const sl_schedule *schedule, double now_ms,
                              sl_error *error) {
    if (feed->is_stopping && !feed->job->pending) {
        finish_job(feed, now_ms);
        sl_order_job_abandon(feed->job);
        feed->job = NULL;
        feed->is_stopping = false;
    }
    if (now_ms < sl_order_feed_due_ms(feed, schedule)) {
        return SL_OK;
    }
    if (!feed->job) {
        SL_TRY(sl_order_job_create(&schedule->stream->orders, feed->wake, feed->context, &feed->job,
                                   error));
    }
    feed->question.eye = schedule->motion.position;
    if (!gather_boxes(feed, &feed->job->sorter.boxes)) {
        return SL_FAIL_MEMORY(error);
    }
    const sl_planned_cell *own = schedule->agenda.cells.items;
    sl_order_job_start(feed->job, feed->question, &own->claim);
    feed->cell_number = own->progress.number;
    feed->is_owed = false;
    feed->is_unsent = true;
    feed->next_part = 0;
    feed->next_start_ms = now_ms + LEAST_INTERVAL_MS;
    return SL_OK;
}

static bool write_part(sl_order_feed *feed, double now_ms, sl_bytes *out) {
    const sl_order_job *job = feed->job;
    size_t start = (size_t)feed->next_part * EDITS_IN_A_PART;
    Sightline__Vec3 eye = sl_vec3_to_wire(job->question.eye);
    Sightline__Order message = SIGHTLINE__ORDER__INIT;
    message.request = job->question.request;
    message.part = feed->next_part++;
    message.more = job->edits.count - start > EDITS_IN_A_PART;
    message.n_edits = message.more ? EDITS_IN_A_PART : job->edits.count - start;
    message.edits = message.n_edits > 0 ? job->edits.items + start : NULL;
    if (!message.more) {
        message.eye = &eye;
        message.left_out = job->left_out;
        finish_job(feed, now_ms);
    }
    return SL_ENCODE_SERVER(out, ORDER, order, &message);
}

sl_step sl_order_feed_step(sl_order_feed *feed, double now_ms, sl_bytes *out, sl_error *error) {
    if (!feed->is_unsent || feed->job->pending || feed->is_stopping) {
        return SL_STEP_IDLE;
    }
    if (feed->job->status != SL_OK) {
        *error = feed->job->error;
        return SL_STEP_FAILED;
    }
    size_t size_before = out->count;
    bool ok = write_part(feed, now_ms, out);
    feed->job->pool->counts.bytes_sent += out->count - size_before;
    return sl_step_written(ok, error);
}

void sl_order_feed_release(sl_order_feed *feed) {
    sl_order_job_abandon(feed->job);
    SL_RELEASE(&feed->entities);
    *feed = (sl_order_feed){.wake = feed->wake, .context = feed->context, .viewer = feed->viewer};
}

#include "session/session.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "region/cell.h"
#include "session/revisions.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const double HELLO_TIMEOUT_MS = 10000;
/// Past this, a velocity is a mistake.
static const double MOST_SPEED_M_PER_S = 1e9;
/// This crosses a street cell less often than a client at rest is pinged.
static const double STROLL_M_PER_S = 3;
/// Like the delay, the solve time rises at once and falls slowly.
static const double SOLVE_FALL_SHARE = 0.1;

typedef struct scene_id {
    char text[17];
} scene_id;

static scene_id id_of(const sl_session *session) {
    scene_id id;
    snprintf(id.text, sizeof id.text, "%016" PRIx64,
             sl_scene_get_info(sl_scene_base(session->schedule.stream->scene))->id);
    return id;
}

/// Whether its delay is worth measuring often. In a room, others move even if it does not.
static bool is_moving(const sl_session *session) {
    double speed = sl_vec3_length(session->schedule.motion.velocity);
    return speed > (session->link.is_steady ? STROLL_M_PER_S : 0) || session->presence.viewer.self;
}

static sl_status follow(sl_session *session, sl_motion motion, sl_error *error) {
    double horizon_s = sl_reach_horizon_s(session->link.delay_ms, session->solve_ms);
    return sl_schedule_move(&session->schedule, &motion, horizon_s, error);
}

static bool knows_encoding(const Sightline__Hello *hello, sl_encoding encoding) {
    bool known = hello->n_encodings == 0 && encoding != SL_ENCODING_BLOCKS;
    for (size_t i = 0; i < hello->n_encodings; i++) {
        known |= hello->encodings[i] == encoding;
    }
    return known;
}

static bool has_capability(const Sightline__Hello *hello, const char *name) {
    return sl_has_capability(hello->capabilities, hello->n_capabilities, name);
}

static sl_status take_detail(sl_session *session, bool is_full, float error_angle,
                             sl_error *error) {
    if (!(error_angle >= 0)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the error angle is negative or not a number");
    }
    unsigned grade = error_angle > 0 ? sl_grade_for(error_angle) : SL_DEFAULT_GRADE;
    sl_schedule_set_grade(&session->schedule,
                          is_full || !session->takes_stand_ins ? SL_FULL_GRADE : grade);
    return SL_OK;
}

static sl_status take_hello(sl_session *session, const Sightline__Hello *hello, sl_error *error) {
    if (hello->version < SL_PROTOCOL_VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "the Hello names protocol version %u; this server speaks version %d",
                       hello->version, SL_PROTOCOL_VERSION);
    }
    if (!knows_encoding(hello, SL_ENCODING_TRIANGLES) ||
        !knows_encoding(hello, SL_ENCODING_EXTRUSION)) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "this server needs geometry encodings 1 and 2");
    }
    session->phase = SL_PHASE_WELCOMING;
    session->resumed = strcmp(hello->resume_scene_id, id_of(session).text) == 0 &&
                       sl_stream_can_resume(session->schedule.stream, hello->resume_revision_id);
    session->link.window_bytes =
        hello->window_bytes ? hello->window_bytes : SL_DEFAULT_WINDOW_BYTES;
    sl_schedule_set_budget(&session->schedule, hello->budget_bytes);
    session->schedule.holding.takes_textures = has_capability(hello, SL_CAPABILITY_TEXTURES);
    session->takes_orders = has_capability(hello, SL_CAPABILITY_LAYERS);
    session->takes_presence = has_capability(hello, SL_CAPABILITY_PRESENCE);
    session->textures.budget_bytes = hello->texture_budget_bytes;
    session->takes_stand_ins =
        knows_encoding(hello, SL_ENCODING_BLOCKS) &&
        sl_scene_get_info(session->schedule.stream->scene)->stand_in_count > 0;
    return take_detail(session, hello->full_detail, hello->error_angle, error);
}

static bool hold_object(sl_session *session, uint32_t id) {
    return sl_holding_add_object(&session->schedule.holding, id);
}

static bool hold_material(sl_session *session, uint32_t id) {
    return sl_holding_add_material(&session->schedule.holding, id);
}

static bool hold_texture(sl_session *session, uint32_t id) {
    return sl_texture_feed_hold(&session->textures, id);
}

static sl_status take_ids(sl_session *session, sl_id_reader ids, uint32_t id_limit,
                          uint32_t stand_in_count, bool (*add)(sl_session *, uint32_t),
                          sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    size_t count = 0;
    if (!sl_id_list_check(ids.words, ids.words_left,
                          stand_in_count > 0 ? SL_FIRST_STAND_IN + stand_in_count : id_limit,
                          &count)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding is not pairs, or names an unknown id");
    }
    // A few bytes can name every object, so saying it again and again must not be free.
    session->ids_stated += count;
    if (session->ids_stated > (size_t)info->object_count + info->stand_in_count +
                                  info->material_count + info->texture_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the Holdings name more ids than the scene has");
    }
    for (uint32_t id = 0; sl_id_read(&ids, &id);) {
        if (id >= id_limit && id < SL_FIRST_STAND_IN) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding names an unknown id");
        }
        if (!add(session, id)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status take_holding(sl_session *session, const Sightline__Holding *holding,
                              sl_error *error) {
    if (session->has_eye) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding must come before the first Eye");
    }
    if (!session->resumed) {
        return SL_OK;
    }
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    SL_TRY(take_ids(session, (sl_id_reader){holding->objects, holding->n_objects, 0, 0},
                    info->object_count, info->stand_in_count, hold_object, error));
    SL_TRY(take_ids(session, (sl_id_reader){holding->textures, holding->n_textures, 0, 0},
                    info->texture_count, 0, hold_texture, error));
    return take_ids(session, (sl_id_reader){holding->materials, holding->n_materials, 0, 0},
                    info->material_count, 0, hold_material, error);
}

/// Whether the cell that the eye was in is still within its reach.
static bool still_wants(const sl_agenda *agenda, uint64_t cell_id) {
    for (size_t i = 0; i < agenda->wanted_count; i++) {
        if (agenda->cells.items[i].cell.id == cell_id) {
            return true;
        }
    }
    return false;
}

static double eye_due_ms(const sl_session *session) {
    return session->has_next_eye ? sl_link_eye_due_ms(&session->link) : INFINITY;
}

static sl_status follow_next_eye(sl_session *session, double now_ms, sl_error *error) {
    if (eye_due_ms(session) > now_ms) {
        return SL_OK;
    }
    const sl_agenda *agenda = &session->schedule.agenda;
    bool was_unserved = agenda->wanted_count > 0 && !agenda->cells.items[0].progress.complete;
    uint64_t own_id = was_unserved ? agenda->cells.items[0].cell.id : 0;
    session->has_next_eye = false;
    session->has_eye = true;
    SL_TRY(follow(session, session->next_eye, error));
    sl_link_follow_eye(&session->link, was_unserved && !still_wants(agenda, own_id), now_ms);
    return SL_OK;
}

static sl_status take_eye(sl_session *session, const Sightline__Eye *eye, double now_ms,
                          sl_error *error) {
    sl_motion motion = {sl_vec3_from_wire(eye->position), sl_vec3_from_wire(eye->velocity),
                        sl_vec3_from_wire(eye->look),
                        eye->top_speed == 0 ? SL_DEFAULT_TOP_SPEED_M_PER_S : eye->top_speed};
    if (!eye->position) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an Eye has no position");
    }
    if (!(sl_vec3_length(motion.velocity) <= MOST_SPEED_M_PER_S && motion.top_speed > 0 &&
          motion.top_speed <= MOST_SPEED_M_PER_S && sl_vec3_is_finite(motion.look))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "an Eye's velocity, look or top speed is not a number or is out of range");
    }
    double length = sl_vec3_length(motion.look);
    motion.look = sl_vec3_scale(motion.look, length > 0 ? 1 / length : 0);
    SL_TRY(sl_check_eye(motion.position, error));
    session->next_eye = motion;
    session->has_next_eye = true;
    return follow_next_eye(session, now_ms, error);
}

static sl_status take_presence(sl_session *session, const Sightline__ClientMessage *message,
                               double now_ms, sl_error *error) {
    if (!session->takes_presence) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "a Join, Leave or Publish needs the capability presence");
    }
    if (!session->schedule.stream->venue) {
        return SL_OK; // It was sent before the Welcome came.
    }
    if (message->body_case == SIGHTLINE__CLIENT_MESSAGE__BODY_PUBLISH) {
        return sl_presence_feed_publish(&session->presence, message->publish, now_ms, error);
    }
    sl_order_feed_follow_peers(&session->orders);
    sl_presence_feed_leave(&session->presence);
    return message->body_case == SIGHTLINE__CLIENT_MESSAGE__BODY_JOIN
               ? sl_presence_feed_join(&session->presence, message->join, error)
               : SL_OK;
}

static sl_status take_message(sl_session *session, const Sightline__ClientMessage *message,
                              double now_ms, sl_error *error) {
    bool is_hello = message->body_case == SIGHTLINE__CLIENT_MESSAGE__BODY_HELLO;
    if (is_hello != (session->phase == SL_PHASE_AWAITING_HELLO)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the first message, and no other, must be a Hello");
    }
    switch (message->body_case) {
    case SIGHTLINE__CLIENT_MESSAGE__BODY_HELLO:
        return take_hello(session, message->hello, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_HOLDING:
        return take_holding(session, message->holding, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_EYE:
        return take_eye(session, message->eye, now_ms, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_CREDIT:
        return sl_link_credit(&session->link, message->credit->bytes, now_ms)
                   ? SL_OK
                   : SL_FAIL(error, SL_ERROR_FORMAT, "a Credit is for more bytes than were sent");
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PONG:
        sl_link_pong(&session->link, message->pong->token, now_ms);
        return session->has_eye ? follow(session, session->schedule.motion, error) : SL_OK;
    case SIGHTLINE__CLIENT_MESSAGE__BODY_BUDGET:
        sl_schedule_set_budget(&session->schedule, message->budget->bytes);
        return SL_OK;
    case SIGHTLINE__CLIENT_MESSAGE__BODY_DETAIL:
        return take_detail(session, message->detail->full_detail, message->detail->error_angle,
                           error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_ORDER_REQUEST:
        return session->takes_orders
                   ? sl_order_feed_take(&session->orders, message->order_request, error)
                   : SL_FAIL(error, SL_ERROR_FORMAT, "an OrderRequest needs the capability layers");
    case SIGHTLINE__CLIENT_MESSAGE__BODY_JOIN:
    case SIGHTLINE__CLIENT_MESSAGE__BODY_LEAVE:
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PUBLISH:
        return take_presence(session, message, now_ms, error);
    default:
        return SL_OK; // From a later version.
    }
}

static Sightline__Error__Code code_of(sl_status status) {
    switch (status) {
    case SL_ERROR_MEMORY:
        return SIGHTLINE__ERROR__CODE__INTERNAL;
    case SL_ERROR_LIMIT:
        return SIGHTLINE__ERROR__CODE__TOO_LARGE;
    case SL_ERROR_UNSUPPORTED:
        return SIGHTLINE__ERROR__CODE__UNSUPPORTED;
    default:
        return SIGHTLINE__ERROR__CODE__MALFORMED;
    }
}

/// Asking a socket when it can be written costs system calls, and most messages of a crowd are
/// poses and eyes that change nothing.
static bool may_give_work(const sl_session *session, const Sightline__ClientMessage *message,
                          bool has_replanned, bool lacked_credit) {
    switch (message->body_case) {
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PUBLISH:
        return false; // The next tick sends whatever it has made due.
    case SIGHTLINE__CLIENT_MESSAGE__BODY_EYE:
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PONG:
    case SIGHTLINE__CLIENT_MESSAGE__BODY_CREDIT:
        return session->has_eye &&
               (has_replanned || lacked_credit || sl_session_due_ms(session) < INFINITY);
    default:
        return true;
    }
}

bool sl_session_receive(sl_session *session, const uint8_t *bytes, size_t size, double now_ms) {
    if (session->phase >= SL_PHASE_REFUSING) {
        return true;
    }
    // A driver is trusted to send large messages often.
    if (!sl_link_admit(&session->link, session->presence.is_driver ? 0 : size, now_ms)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__FLOOD,
                          "too many messages; send at most one Eye a frame");
        return true;
    }
    if (size == 0) { // It would parse, and pass for a message from a later version.
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__MALFORMED, "a message is empty");
        return true;
    }
    sl_error error;
    sl_message_memory memory = {0};
    const Sightline__ClientMessage *message = NULL;
    const uint64_t plan_key = session->schedule.plan_key;
    const bool lacked_credit = !sl_link_has_spare(&session->link);
    sl_status status = sl_decode_client(bytes, size, &memory, &message, &error);
    status = status == SL_OK ? take_message(session, message, now_ms, &error) : status;
    if (status != SL_OK) {
        sl_session_refuse(session, code_of(status), error.message);
    }
    bool may_have_work =
        status != SL_OK ||
        may_give_work(session, message, session->schedule.plan_key != plan_key, lacked_credit);
    sl_message_memory_release(&memory);
    return may_have_work;
}

void sl_session_refuse(sl_session *session, Sightline__Error__Code code, const char *reason) {
    if (session->phase < SL_PHASE_REFUSING) {
        session->phase = SL_PHASE_REFUSING;
        session->code = code;
        snprintf(session->reason, sizeof session->reason, "%.*s", SL_REASON_BYTES - 1, reason);
        sl_session_release(session);
    }
}

double sl_session_due_ms(const sl_session *session) {
    if (session->phase != SL_PHASE_STREAMING) {
        return INFINITY;
    }
    return sl_min(eye_due_ms(session),
                  sl_link_may_send(&session->link)
                      ? sl_order_feed_due_ms(&session->orders, &session->schedule)
                      : INFINITY);
}

bool sl_session_tick(sl_session *session, double now_ms) {
    sl_link_tick(&session->link, now_ms);
    if (session->phase == SL_PHASE_AWAITING_HELLO &&
        now_ms - session->begun_ms > HELLO_TIMEOUT_MS) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TIMEOUT, "no Hello came in time");
    } else if (sl_link_is_dead(&session->link, now_ms)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TIMEOUT, "no Pong came in time");
    }
    return session->phase == SL_PHASE_REFUSING || sl_session_due_ms(session) <= now_ms ||
           (session->phase == SL_PHASE_STREAMING &&
            sl_link_ping_is_due(&session->link, is_moving(session), now_ms));
}

static bool write_welcome(const sl_session *session, sl_bytes *out) {
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    scene_id id = id_of(session);
    sl_wire_box bounds;
    Sightline__Vec3 origin = sl_vec3_to_wire(info->origin);
    Sightline__Vec3 start_eye = sl_vec3_to_wire(info->start_eye);
    Sightline__Vec3 start_look = sl_vec3_to_wire(info->start_look);
    Sightline__Welcome message = SIGHTLINE__WELCOME__INIT;
    message.version = SL_PROTOCOL_VERSION;
    message.scene_id = id.text;
    message.indoors = info->is_indoors;
    message.stand_in_count = session->takes_stand_ins ? info->stand_in_count : 0;
    message.resumed = session->resumed;
    message.name = (char *)info->name;
    message.credit = (char *)info->credit;
    message.crs = (char *)info->crs;
    message.origin = &origin;
    message.bounds = sl_box_to_wire(info->bounds, &bounds);
    message.start_eye = &start_eye;
    message.start_look = &start_look;
    message.object_count = info->object_count;
    message.feature_count = info->feature_count;
    message.material_count = info->material_count;
    message.triangle_count = (double)info->triangle_count;
    message.geometry_bytes = (double)info->geometry_bytes;
    message.texture_count = info->texture_count;
    message.texture_bytes = (double)info->texture_bytes;
    const sl_stream *stream = session->schedule.stream;
    message.approximate = sl_is_approximate(stream->scene, &stream->region);
    char *capabilities[3];
    message.capabilities = capabilities;
    if (session->schedule.holding.takes_textures) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_TEXTURES;
    }
    if (session->takes_orders) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_LAYERS;
    }
    if (session->takes_presence && stream->venue) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_PRESENCE;
    }
    return SL_ENCODE_SERVER(out, WELCOME, welcome, &message);
}

static bool write_ping(sl_session *session, double now_ms, sl_bytes *out) {
    Sightline__Ping message = SIGHTLINE__PING__INIT;
    message.token = sl_link_ping(&session->link, now_ms);
    message.delay_ms = (float)session->link.delay_ms;
    message.solve_ms = (float)session->solve_ms;
    return SL_ENCODE_SERVER(out, PING, ping, &message);
}

static bool write_error(sl_session *session, sl_bytes *out) {
    Sightline__Error message = SIGHTLINE__ERROR__INIT;
    message.code = session->code;
    message.reason = session->reason;
    message.retry = session->code == SIGHTLINE__ERROR__CODE__TIMEOUT ||
                    session->code == SIGHTLINE__ERROR__CODE__SHUTDOWN ||
                    session->code == SIGHTLINE__ERROR__CODE__INTERNAL;
    return SL_ENCODE_SERVER(out, ERROR, error, &message);
}

/// The eye's own cell goes before an order. Prefetch and orders take turns, so that neither can
/// starve the other.
static sl_step write_geometry_or_order(sl_session *session, double now_ms, sl_bytes *out,
                                       sl_error *error) {
    const sl_agenda *agenda = &session->schedule.agenda;
    bool order_first = session->is_orders_turn && agenda->wanted_count > 0 &&
                       agenda->cells.items[0].progress.complete;
    sl_step step =
        order_first ? sl_order_feed_step(&session->orders, now_ms, out, error) : SL_STEP_IDLE;
    session->is_orders_turn = step == SL_STEP_IDLE;
    step = step == SL_STEP_IDLE ? sl_schedule_step(&session->schedule, out, error) : step;
    return step == SL_STEP_IDLE ? sl_order_feed_step(&session->orders, now_ms, out, error) : step;
}

static sl_step write_data(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_revisions_step(&session->schedule, out, error);
    if (step != SL_STEP_IDLE) {
        return step;
    }
    if (sl_order_feed_start(&session->orders, &session->schedule, now_ms, error) != SL_OK) {
        return SL_STEP_FAILED;
    }
    step = write_geometry_or_order(session, now_ms, out, error);
    bool has_room = step == SL_STEP_IDLE && sl_link_has_spare(&session->link);
    return has_room && session->schedule.holding.takes_textures
               ? sl_texture_feed_step(&session->textures, &session->schedule, out, error)
               : step;
}

static sl_step write_next(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    switch (session->phase) {
    case SL_PHASE_WELCOMING:
        session->phase = SL_PHASE_STREAMING;
        return sl_step_written(write_welcome(session, out), error);
    case SL_PHASE_STREAMING:
        if (follow_next_eye(session, now_ms, error) != SL_OK) {
            return SL_STEP_FAILED;
        }
        if (sl_link_ping_is_due(&session->link, is_moving(session), now_ms)) {
            return sl_step_written(write_ping(session, now_ms, out), error);
        }
        if (session->presence.owes_joined) {
            return sl_step_written(sl_presence_feed_write_joined(&session->presence, out), error);
        }
        return sl_link_may_send(&session->link) ? write_data(session, now_ms, out, error)
                                                : SL_STEP_IDLE;
    case SL_PHASE_REFUSING:
        session->phase = SL_PHASE_ENDED;
        return sl_step_written(write_error(session, out), error);
    default:
        return SL_STEP_IDLE;
    }
}

static void refuse_for_failure(sl_session *session) {
    sl_session_refuse(session, SIGHTLINE__ERROR__CODE__INTERNAL,
                      "the server failed; its log says why");
}

sl_step sl_session_step_peers(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_presence_feed_step(&session->presence, now_ms, out, error);
    if (step == SL_STEP_MESSAGE) {
        sl_order_feed_follow_peers(&session->orders);
    } else if (step == SL_STEP_FAILED) {
        refuse_for_failure(session);
    }
    return step;
}

sl_step sl_session_step(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_session_step_peers(session, now_ms, out, error);
    if (step != SL_STEP_IDLE) {
        return step;
    }
    size_t start = out->count;
    step = write_next(session, now_ms, out, error);
    if (step == SL_STEP_MESSAGE) {
        sl_link_sent(&session->link, out->count - start);
    } else if (step == SL_STEP_FAILED) {
        refuse_for_failure(session);
    }
    return step;
}

static void on_cell_ready(sl_cell_waiter *waiter, double waited_ms) {
    sl_session *session = (sl_session *)waiter;
    session->solve_ms =
        sl_max(waited_ms, session->solve_ms + (waited_ms - session->solve_ms) * SOLVE_FALL_SHARE);
    session->wake(session->context);
}

void sl_session_begin(sl_session *session, sl_stream *stream, void (*wake)(void *context),
                      void *context, double now_ms) {
    *session = (sl_session){
        .waiter = {.notify = on_cell_ready},
        .wake = wake,
        .context = context,
        .begun_ms = now_ms,
        .link = sl_link_begin(now_ms),
        .schedule = sl_schedule_begin(stream, &session->waiter),
        .textures = {.scene = stream->scene},
        .orders = {.wake = wake, .context = context, .viewer = &session->presence.viewer},
        .presence = {.stream = stream, .link = &session->link}};
}

void sl_session_revise(sl_session *session) {
    session->schedule.holding.scene = session->textures.scene = session->schedule.stream->scene;
    session->textures.has_plan = false;
    session->wake(session->context);
}

void sl_session_release(sl_session *session) {
    sl_schedule_release(&session->schedule);
    sl_texture_feed_release(&session->textures);
    sl_order_feed_release(&session->orders);
    sl_presence_feed_leave(&session->presence);
}

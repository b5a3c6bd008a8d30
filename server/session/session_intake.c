// Admits and decodes what a client says, and hands each message to the part that it concerns.
#include "session/session.h"

#include "base/error.h"
#include "session/eyes.h"
#include "session/greeting.h"

#include <math.h>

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
        return sl_take_hello(session, message->hello, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_HOLDING:
        return sl_take_holding(session, message->holding, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_EYE:
        return sl_take_eye(session, message->eye, now_ms, error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_CREDIT:
        return sl_link_credit(&session->link, message->credit->bytes, now_ms)
                   ? SL_OK
                   : SL_FAIL(error, SL_ERROR_FORMAT, "a Credit is for more bytes than were sent");
    case SIGHTLINE__CLIENT_MESSAGE__BODY_PONG:
        sl_link_pong(&session->link, message->pong->token, now_ms);
        return session->has_eye ? sl_follow_motion(session, session->schedule.motion, error)
                                : SL_OK;
    case SIGHTLINE__CLIENT_MESSAGE__BODY_BUDGET:
        sl_schedule_set_budget(&session->schedule, message->budget->bytes);
        return SL_OK;
    case SIGHTLINE__CLIENT_MESSAGE__BODY_DETAIL:
        return sl_take_detail(session, message->detail->full_detail, message->detail->error_angle,
                              error);
    case SIGHTLINE__CLIENT_MESSAGE__BODY_ORDER_REQUEST:
        return session->takes_orders
                   ? sl_order_feed_take(&session->orders, message->order_request, error)
                   : SL_FAIL(error, SL_ERROR_FORMAT, "an OrderRequest needs the capability layers");
    case SIGHTLINE__CLIENT_MESSAGE__BODY_OCCLUDER_REQUEST:
        session->wants_occluders = message->occluder_request->subscribe;
        return SL_OK;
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

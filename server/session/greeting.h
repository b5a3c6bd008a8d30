/// How a session opens: what the client asks for, what it holds already, and the Welcome.
#ifndef SL_SERVER_GREETING_H
#define SL_SERVER_GREETING_H

#include "session/session.h"

sl_status sl_take_hello(sl_session *session, const Sightline__Hello *hello, sl_error *error);
/// From the Hello, or from a Detail later.
sl_status sl_take_detail(sl_session *session, bool is_full, float error_angle, sl_error *error);
sl_status sl_take_holding(sl_session *session, const Sightline__Holding *holding, sl_error *error);

/// Returns false when out of memory.
bool sl_write_welcome(const sl_session *session, sl_bytes *out);

#endif

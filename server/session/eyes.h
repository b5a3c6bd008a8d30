/// Checks a client's eyes, and passes them to its schedule at the pace that its link allows.
#ifndef SL_SERVER_EYES_H
#define SL_SERVER_EYES_H

#include "session/session.h"

/// It takes the place of any eye that is still waiting.
sl_status sl_take_eye(sl_session *session, const Sightline__Eye *eye, double now_ms,
                      sl_error *error);

/// Infinity if no eye is waiting.
double sl_next_eye_due_ms(const sl_session *session);
/// Does nothing until that time.
sl_status sl_follow_next_eye(sl_session *session, double now_ms, sl_error *error);

/// Plans for a motion at once, as far ahead as the latest delay and solve time call for.
sl_status sl_follow_motion(sl_session *session, sl_motion motion, sl_error *error);

#endif

/// Sends the virtual occluders of the eye's cell, to a client that has asked for them.
#ifndef SL_SERVER_OCCLUDERS_H
#define SL_SERVER_OCCLUDERS_H

#include "session/schedule.h"

/// Appends Occluders to `out` if the client knows the eye's cell and has not had them.
sl_step sl_occluders_step(sl_schedule *schedule, sl_bytes *out, sl_error *error);

#endif

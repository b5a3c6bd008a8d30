/// Websocket frames, written in place one after another. libwebsockets would make a system call
/// for each. Both calls return false when out of memory.
#ifndef SL_SERVER_FRAMES_H
#define SL_SERVER_FRAMES_H

#include "base/array.h"

/// Leaves room for a header. Append the message next.
bool sl_frame_begin(sl_bytes *out);

/// Makes a binary frame of the message. `start` was the count of `out` before the frame began.
bool sl_frame_end(sl_bytes *out, size_t start, size_t *message_size);

#endif

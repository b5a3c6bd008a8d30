/// Takes one client from revision to revision of the scene.
///
/// A complete cell that an edit affects stays with the client, marked as outdated, while its
/// successor is sent. So the picture changes in one step, and never has a hole. Removed objects
/// are forgotten last.
#ifndef SL_SERVER_REVISIONS_H
#define SL_SERVER_REVISIONS_H

#include "session/schedule.h"

/// Makes `revision` the stream's scene, and holds a reference to it. Then set the scene of each
/// session with `sl_session_revise`.
void sl_stream_publish(sl_stream *stream, const sl_scene *revision);

/// Whether a client that was last told of `revision_id`, which is empty for none, numbers things as
/// the stream does.
bool sl_stream_can_resume(const sl_stream *stream, const char *revision_id);

/// Appends a Revision if the client has not been told of the latest, or else a Forget of what that
/// has made useless. Call it before anything else looks at the agenda.
sl_step sl_revisions_step(sl_schedule *schedule, sl_bytes *out, sl_error *error);

#endif

/// The state of `sightline-client walk`. walk.c takes the walk, and walk_report.c tells of it.
#ifndef SL_CLIENT_COMMANDS_WALK_H
#define SL_CLIENT_COMMANDS_WALK_H

#include "cli/points.h"

#include <sightline/presence.h>

#include <stdio.h>

typedef struct sl_walk_settings {
    const char *url;
    const char *path;
    const char *trace;
    const char *room;
    const char *name;
    bool alone;
    double speed_m_per_s;
    double linger_s;
    double timeout_s;
    double error_pixels;
    uint64_t budget_bytes;
    bool full_detail;
    bool textures;
    bool json;
} sl_walk_settings;

/// Sums over the frames.
typedef struct sl_walk_culling {
    uint64_t tested;
    uint64_t drawn;
    uint64_t culled; ///< Of the view's objects, one by one or a node at a time.
    uint64_t occluders;
    double ms;
} sl_walk_culling;

typedef struct sl_walk {
    const sl_walk_settings *given;
    sl_points points;
    size_t leg;         ///< The eye is between this point and the next.
    double leg_start_m; ///< How far along the path that point is.
    sl_vec3 eye;
    sl_vec3 heading;
    bool has_set_off;
    sl_client *client;
    FILE *trace;
    double first_picture_ms;
    double first_view_ms;
    uint64_t frames;
    uint64_t incomplete_frames;
    uint64_t coarsened_frames;
    size_t most_peers;
    sl_walk_culling culling;
} sl_walk;

/// Gives `errno` as the reason why the trace cannot be written.
sl_status sl_walk_fail_trace(const sl_walk *w, sl_error *error);

/// Each line is flushed, so that a trace can be followed, and survives the walk being stopped.
sl_status sl_walk_trace_frame(const sl_walk *w, const sl_frame *frame, const sl_peer *const *peers,
                              size_t peer_count, sl_error *error);

/// Prints the summary, and any warnings.
void sl_walk_report(const sl_walk *w);

#endif

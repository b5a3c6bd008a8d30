#include "commands/walk.h"

#include "base/clock.h"
#include "base/error.h"
#include "commands/commands.h"
#include "geometry/vector.h"
#include "presence_wire.h"

#include <inttypes.h>

enum {
    FRAMES_PER_S = 30,
    LONGEST_TIME_S = 1000000,
    /// Three of the longest ticks. A room that is slower does not hold up the walk.
    LONGEST_ROOM_WAIT_MS = 3000,
};

static double now_ms(void) {
    return sl_clock_ms(CLOCK_MONOTONIC);
}

static sl_vec3 leg_of(const sl_walk *w, size_t leg) {
    return sl_vec3_sub(w->points.items[leg + 1], w->points.items[leg]);
}

/// Those that the rest of its path needs, and no more: they show it to those who are nearly in
/// sight.
static sl_status declare_speeds(sl_walk *w, sl_error *error) {
    sl_profile profile = SL_PROFILE_INIT;
    profile.name = w->given->name;
    profile.top_speed_m_per_s = 0;
    profile.climb_m_per_s = 0;
    for (size_t i = w->leg; i + 1 < w->points.count; i++) {
        sl_vec3 way = sl_vec3_unit(leg_of(w, i));
        if (sl_vec3_is_finite(way)) {
            double speed = w->given->speed_m_per_s;
            profile.top_speed_m_per_s =
                sl_clamp(speed * sl_vec2_length(sl_vec3_xy(way)), profile.top_speed_m_per_s, speed);
            profile.climb_m_per_s = sl_clamp(speed * fabs(way.z), profile.climb_m_per_s, speed);
        }
    }
    return sl_client_set_profile(w->client, SL_SELF, &profile, error);
}

/// Puts the eye where it is `time_s` into the walk, which is no earlier than last time.
static sl_status move_eye(sl_walk *w, double time_s, sl_error *error) {
    double along_m = time_s * w->given->speed_m_per_s;
    sl_vec3 velocity = {0, 0, 0};
    const size_t last = w->points.count - 1;
    const bool had_arrived = w->leg == last;
    w->eye = w->points.items[last];
    for (; w->leg + 1 < w->points.count; w->leg++) {
        sl_vec3 leg = leg_of(w, w->leg);
        double length_m = sl_vec3_length(leg);
        if (along_m < w->leg_start_m + length_m) {
            w->heading = sl_vec3_scale(leg, 1 / length_m);
            w->eye = sl_vec3_add(w->points.items[w->leg],
                                 sl_vec3_scale(w->heading, along_m - w->leg_start_m));
            velocity = sl_vec3_scale(w->heading, w->given->speed_m_per_s);
            break;
        }
        w->leg_start_m += length_m;
    }
    SL_TRY(sl_client_set_eye(w->client, w->eye, velocity, w->heading, error));
    // Until the walk sets off, peers are not to think that it has.
    velocity = w->has_set_off ? velocity : (sl_vec3){0, 0, 0};
    if (w->given->alone) {
        return SL_OK;
    }
    SL_TRY(w->leg == last && !had_arrived ? declare_speeds(w, error) : SL_OK);
    return sl_client_set_pose(w->client, SL_SELF, w->eye, velocity,
                              atan2(w->heading.y, w->heading.x), error);
}

static sl_status await_first_view(sl_walk *w, sl_error *error) {
    double start_ms = now_ms();
    SL_TRY(move_eye(w, 0, error));
    for (;;) {
        const sl_client_view *view = sl_client_get_view(w->client);
        w->first_view_ms = now_ms() - start_ms;
        if (w->first_picture_ms == 0 && sl_client_get_stats(w->client)->first_picture_bytes > 0) {
            w->first_picture_ms = w->first_view_ms;
        }
        double left_ms = w->given->timeout_s * 1e3 - w->first_view_ms;
        if (view->complete) {
            return SL_OK;
        }
        if (view->needed_bytes > 0) {
            return SL_FAIL(error, SL_ERROR_LIMIT,
                           "the first view takes %" PRIu64 " bytes; raise --budget",
                           view->needed_bytes);
        }
        if (left_ms <= 0) {
            const char *why = sl_client_get_stats(w->client)->last_disconnect;
            return SL_FAIL(error, SL_ERROR_IO, "%s: no complete view came in %g s: %s",
                           w->given->url, w->given->timeout_s, why[0] ? why : "raise --timeout");
        }
        SL_TRY(sl_client_poll(w->client, (uint32_t)ceil(left_ms), error));
    }
}

/// A view can come sooner than a tick, and the first frames would lack those in plain sight.
static sl_status await_first_peers(sl_walk *w, sl_error *error) {
    double end_ms = now_ms() + LONGEST_ROOM_WAIT_MS;
    for (;;) {
        const sl_client_room *room = sl_client_get_room(w->client);
        double left_ms = end_ms - now_ms();
        if (room->informed || room->refusal[0] != '\0' || left_ms <= 0) {
            return SL_OK;
        }
        SL_TRY(sl_client_poll(w->client, (uint32_t)ceil(left_ms), error));
    }
}

static size_t count_objects(const sl_frame *frame) {
    size_t count = 0;
    for (size_t i = 0; i < frame->object_count; i++) {
        count += frame->objects[i] < SL_CLIENT_FIRST_PEER;
    }
    return count;
}

/// The camera faces the way that the walk goes, or all round if it has gone nowhere.
static sl_status cull_frame(sl_walk *w, const sl_frame **frame, sl_error *error) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = w->eye;
    camera.look = w->heading;
    double start_ms = now_ms();
    SL_TRY(sl_client_cull(w->client, NULL, &camera, frame, error));
    w->culling.ms += now_ms() - start_ms;
    w->culling.tested += (*frame)->counters->objects_tested;
    w->culling.drawn += count_objects(*frame);
    w->culling.culled += sl_client_get_view(w->client)->object_count - count_objects(*frame);
    w->culling.occluders += (*frame)->counters->occluders_drawn;
    return SL_OK;
}

static sl_status record_frame(sl_walk *w, sl_error *error) {
    size_t peer_count = 0;
    const sl_peer *const *peers = sl_client_get_peers(w->client, sl_client_time_s(), &peer_count);
    w->most_peers = peer_count > w->most_peers ? peer_count : w->most_peers;
    const sl_frame *frame = NULL;
    SL_TRY(cull_frame(w, &frame, error));
    const sl_client_view *view = sl_client_get_view(w->client);
    w->frames++;
    w->incomplete_frames += !view->complete;
    w->coarsened_frames += view->wanted_bytes > 0;
    return w->trace ? sl_walk_trace_frame(w, frame, peers, peer_count, error) : SL_OK;
}

static sl_status follow_path(sl_walk *w, sl_error *error) {
    double length_m = 0;
    for (size_t leg = 0; leg + 1 < w->points.count; leg++) {
        length_m += sl_vec3_length(leg_of(w, leg));
    }
    double duration_s = length_m / w->given->speed_m_per_s + w->given->linger_s;
    double start_ms = now_ms();
    w->has_set_off = true;
    for (;;) {
        double time_s = (double)w->frames / FRAMES_PER_S;
        double due_ms = start_ms + time_s * 1e3;
        do {
            SL_TRY(sl_client_poll(w->client, (uint32_t)ceil(sl_max(due_ms - now_ms(), 0)), error));
        } while (now_ms() < due_ms);
        SL_TRY(move_eye(w, time_s, error));
        SL_TRY(record_frame(w, error));
        if (time_s >= duration_s) {
            return SL_OK;
        }
    }
}

static sl_status join_room(sl_walk *w, sl_error *error) {
    sl_join_options options = SL_JOIN_OPTIONS_INIT;
    options.room = w->given->room;
    SL_TRY(declare_speeds(w, error));
    return sl_client_join(w->client, &options, error);
}

/// Finds a point that is out of range now, not part of the way through.
static sl_status check_points(sl_walk *w, sl_error *error) {
    for (size_t i = 0; i < w->points.count; i++) {
        sl_vec3 point = w->points.items[i];
        sl_status status = sl_client_set_eye(w->client, point, w->heading, w->heading, error);
        if (status == SL_OK && !w->given->alone) {
            status = sl_client_set_pose(w->client, SL_SELF, point, w->heading, 0, error);
        }
        if (status != SL_OK) {
            sl_error_prefix(error, "%s: point %zu", w->given->path, i + 1);
            return status;
        }
    }
    return SL_OK;
}

static sl_status take_walk(sl_walk *w, sl_error *error) {
    const sl_walk_settings *given = w->given;
    SL_TRY(sl_read_points(given->path, &w->points, error));
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.full_detail = given->full_detail;
    options.error_pixels = given->error_pixels;
    options.textures = given->textures;
    options.budget_bytes = (uint32_t)given->budget_bytes;
    options.top_speed_m_per_s = given->speed_m_per_s;
    SL_TRY(sl_client_create(given->url, &options, &w->client, error));
    SL_TRY(check_points(w, error));
    SL_TRY(given->alone ? SL_OK : join_room(w, error));
    SL_TRY(await_first_view(w, error));
    SL_TRY(given->alone ? SL_OK : await_first_peers(w, error));
    if (given->trace) {
        w->trace = fopen(given->trace, "we");
        SL_TRY(w->trace ? SL_OK : sl_walk_fail_trace(w, error));
    }
    SL_TRY(follow_path(w, error));
    sl_walk_report(w);
    return SL_OK;
}

static int run(sl_invocation *invocation) {
    sl_walk_settings given = {.speed_m_per_s = 7, .timeout_s = 120};
    const sl_flag flags[] = {
        {"path", SL_FLAG_TEXT, &given.path, "FILE", "The points to follow, one X,Y,Z a line", 0, 0,
         0},
        {"speed", SL_FLAG_NUMBER, &given.speed_m_per_s, "M_PER_S", "How fast to go (default 7)",
         0.001, 1e6, 0},
        {"linger", SL_FLAG_NUMBER, &given.linger_s, "SECONDS", "Stay this long at the last point",
         0, LONGEST_TIME_S, 0},
        {"full-detail", SL_FLAG_SWITCH, &given.full_detail, NULL, "Ask for no stand-ins", 0, 0, 0},
        {"error-pixels", SL_FLAG_NUMBER, &given.error_pixels, "N",
         "How far a stand-in may stray, at 1,080 pixels and 60 degrees (default 2)", 0.01, 1000, 0},
        {"textures", SL_FLAG_SWITCH, &given.textures, NULL, "Ask for textures too", 0, 0, 0},
        {"budget", SL_FLAG_COUNT, &given.budget_bytes, "BYTES",
         "Hold at most this much encoded geometry (default: no limit)", 0, UINT32_MAX, 0},
        {"timeout", SL_FLAG_NUMBER, &given.timeout_s, "SECONDS",
         "How long to wait for the first view (default 120)", 0.001, LONGEST_TIME_S, 0},
        {"room", SL_FLAG_TEXT, &given.room, "NAME", "Join this room, not the default one", 0, 0, 0},
        {"name", SL_FLAG_TEXT, &given.name, "NAME", "What peers see the walker called", 0, 0, 0},
        {"alone", SL_FLAG_SWITCH, &given.alone, NULL, "Join no room", 0, 0, 0},
        {"trace", SL_FLAG_TEXT, &given.trace, "FILE", "Write each frame as a line of JSON", 0, 0,
         0},
        {"json", SL_FLAG_SWITCH, &given.json, NULL, "Print the summary as JSON", 0, 0, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (!given.path) {
        return sl_cli_usage_error(invocation, "name the points to follow with --path");
    }
    if (given.full_detail && given.error_pixels > 0) {
        return sl_cli_usage_error(invocation, "--full-detail takes no --error-pixels");
    }
    if (given.alone && (given.room || given.name)) {
        return sl_cli_usage_error(invocation, "--alone takes no --room or --name");
    }
    sl_error error;
    if (sl_check_name(given.room ? given.room : "", "--room", &error) != SL_OK ||
        sl_check_name(given.name ? given.name : "", "--name", &error) != SL_OK) {
        return sl_cli_usage_error(invocation, "%s", error.message);
    }
    given.url = invocation->arguments[0];
    sl_walk w = {.given = &given};
    sl_status status = take_walk(&w, &error);
    if (w.trace && fclose(w.trace) != 0 && status == SL_OK) {
        status = sl_walk_fail_trace(&w, &error);
    }
    sl_client_destroy(w.client);
    SL_RELEASE(&w.points);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_walk_command = {"walk",
                                    "ws://HOST:PORT/ws --path FILE [--speed M_PER_S] [--json]",
                                    "Follow a path in real time, and report what was streamed",
                                    1,
                                    1,
                                    run};

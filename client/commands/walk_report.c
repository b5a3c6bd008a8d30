#include "base/clock.h"
#include "base/error.h"
#include "cli/print.h"
#include "commands/walk.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

sl_status sl_walk_fail_trace(const sl_walk *w, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "%s: cannot write the trace: %s", w->given->trace,
                   strerror(errno));
}

/// Prints the frame's ids from `first` up to `end`. Those of peers are printed as peers know them.
static void trace_drawn(FILE *trace, const sl_frame *frame, uint64_t first, uint64_t end) {
    const char *separator = "";
    fputc('[', trace);
    for (size_t i = 0; i < frame->object_count; i++) {
        if (frame->objects[i] >= first && frame->objects[i] < end) {
            fprintf(trace, "%s%" PRIu64, separator, frame->objects[i] % SL_CLIENT_FIRST_PEER);
            separator = ",";
        }
    }
    fputc(']', trace);
}

static void trace_peers(FILE *trace, const sl_peer *const *peers, size_t count) {
    fputc('[', trace);
    for (size_t i = 0; i < count; i++) {
        fprintf(trace, "%s{\"id\":%" PRIu32 ",\"position\":", i > 0 ? "," : "", peers[i]->id);
        sl_print_json_point(trace, peers[i]->position);
        fputs(",\"name\":", trace);
        sl_print_json_string(trace, peers[i]->name);
        fputc('}', trace);
    }
    fputc(']', trace);
}

static void trace_view(FILE *trace, const sl_client_view *view, const sl_frame *frame) {
    size_t real_count = view->object_count - view->stand_in_count;
    fprintf(trace, ",\"complete\":%s,\"objects\":", view->complete ? "true" : "false");
    sl_print_json_ids(trace, view->objects, real_count);
    fputs(",\"drawn\":", trace);
    trace_drawn(trace, frame, 0, SL_FIRST_STAND_IN);
    fputs(",\"stand_ins\":", trace);
    sl_print_json_ids(trace, view->stand_in_count ? view->objects + real_count : NULL,
                      view->stand_in_count);
    fputs(",\"stand_ins_drawn\":", trace);
    trace_drawn(trace, frame, SL_FIRST_STAND_IN, SL_CLIENT_FIRST_ENTITY);
    fputs(",\"error_angle\":", trace);
    sl_print_json_number(trace, view->error_angle);
}

sl_status sl_walk_trace_frame(const sl_walk *w, const sl_frame *frame, const sl_peer *const *peers,
                              size_t peer_count, sl_error *error) {
    fprintf(w->trace, "{\"t\":%.4f,\"eye\":", sl_clock_ms(CLOCK_REALTIME) / 1e3);
    sl_print_json_point(w->trace, w->eye);
    trace_view(w->trace, sl_client_get_view(w->client), frame);
    fprintf(w->trace, ",\"id\":%" PRIu32 ",\"peers_drawn\":", sl_client_get_room(w->client)->id);
    trace_drawn(w->trace, frame, SL_CLIENT_FIRST_PEER, UINT64_MAX);
    fputs(",\"peers\":", w->trace);
    trace_peers(w->trace, peers, peer_count);
    fputs("}\n", w->trace);
    return fflush(w->trace) == 0 ? SL_OK : sl_walk_fail_trace(w, error);
}

static void print_json(const sl_walk *w) {
    const sl_client_stats *stats = sl_client_get_stats(w->client);
    const sl_client_room *room = sl_client_get_room(w->client);
    const sl_walk_culling *sum = &w->culling;
    printf("{\"bytes\":%" PRIu64 ",\"first_view_bytes\":%" PRIu64 ",\"first_view_ms\":%.1f,"
           "\"frames\":%" PRIu64 ",\"incomplete_frames\":%" PRIu64 ",\"objects_received\":%" PRIu64
           ",\"reconnects\":%u,\"delay_ms\":",
           stats->bytes_received, stats->first_view_bytes, w->first_view_ms, w->frames,
           w->incomplete_frames, stats->objects_received, stats->reconnects);
    sl_print_json_number(stdout, round(stats->delay_ms * 10) / 10);
    printf(",\"first_picture_bytes\":%" PRIu64
           ",\"first_picture_ms\":%.1f,\"stand_ins_received\":%" PRIu64
           ",\"coarsened_frames\":%" PRIu64,
           stats->first_picture_bytes, w->first_picture_ms, stats->stand_ins_received,
           w->coarsened_frames);
    printf(",\"id\":%" PRIu32 ",\"most_peers\":%zu,\"peer_bytes\":%" PRIu64
           ",\"corrections\":%" PRIu64,
           room->id, w->most_peers, room->bytes_received, room->corrections);
    printf(",\"textures_received\":%" PRIu64 ",\"objects_tested\":%" PRIu64
           ",\"objects_drawn\":%" PRIu64 ",\"objects_culled\":%" PRIu64
           ",\"occluders_drawn\":%" PRIu64 ",\"cull_ms\":%.3f}\n",
           stats->textures_received, sum->tested, sum->drawn, sum->culled, sum->occluders, sum->ms);
}

static void print_summary(const sl_walk *w) {
    const sl_client_stats *stats = sl_client_get_stats(w->client);
    const sl_client_scene *scene = sl_client_get_scene(w->client);
    const sl_client_room *room = sl_client_get_room(w->client);
    const sl_walk_culling *sum = &w->culling;
    double frames = (double)w->frames;
    printf("first view  %" PRIu64 " bytes in %.0f ms\nreceived    %" PRIu64 " bytes, %" PRIu64
           " of %u objects\nframes      %" PRIu64 ", of which %" PRIu64 " incomplete\n",
           stats->first_view_bytes, w->first_view_ms, stats->bytes_received,
           stats->objects_received - stats->stand_ins_received, scene->object_count, w->frames,
           w->incomplete_frames);
    if (stats->stand_ins_received > 0) {
        printf("stand-ins   %" PRIu64 ", with a first picture after %" PRIu64
               " bytes and %.0f ms\n",
               stats->stand_ins_received, stats->first_picture_bytes, w->first_picture_ms);
    }
    printf("mean frame  %.0f objects tested, %.0f drawn, %.0f culled, in %.2f ms\n",
           (double)sum->tested / frames, (double)sum->drawn / frames, (double)sum->culled / frames,
           sum->ms / frames);
    if (room->joined) {
        printf("peers       at most %zu at once, in %" PRIu64 " bytes; known to them as %" PRIu32
               "\n",
               w->most_peers, room->bytes_received, room->id);
    }
    if (w->given->textures) {
        printf("textures    %" PRIu64 " of %u\n", stats->textures_received, scene->texture_count);
    }
}

static void warn(const char *what, const char *why) {
    fprintf(stderr, "sightline-client: warning: %s: ", what);
    sl_print_plain_text(stderr, why);
    fputc('\n', stderr);
}

static void print_warnings(const sl_walk *w) {
    const sl_client_stats *stats = sl_client_get_stats(w->client);
    const sl_client_room *room = sl_client_get_room(w->client);
    if (!stats->connected) {
        warn("the walk ended with no server", stats->last_disconnect);
    }
    if (w->coarsened_frames > 0) {
        warn("some views did not fit the budget", "they came with less detail");
    }
    if (room->refusal[0] != '\0') {
        warn("the walk was in no room", room->refusal);
    }
    if (room->corrections > 0) {
        warn("the room's rules refused some moves", "peers were shown from where it was stopped");
    }
}

void sl_walk_report(const sl_walk *w) {
    if (w->given->json) {
        print_json(w);
    } else {
        print_summary(w);
    }
    print_warnings(w);
}

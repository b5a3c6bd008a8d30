// The clients' frames are spread evenly through time, as those of separate users would be.
#include "load/load.h"

#include "base/clock.h"
#include "base/error.h"
#include "cli/descriptors.h"
#include "geometry/vector.h"

#include <inttypes.h>
#include <signal.h>

enum {
    /// Frames that fall due within this long are run together.
    SLICE_MS = 3,
    SPARE_DESCRIPTORS = 64,
};

struct sl_load {
    sl_load_options options;
    sl_party party;
    sl_visitor *visitors;
    uint32_t started_count;
    uint64_t frames_run; ///< Or skipped. They go round the visitors in turn.
    sl_network *network;
    uv_loop_t loop;
    uv_timer_t timer;
    double start_ms;
    double until_s;
    sl_error failure;
};

static void start_due_visitors(sl_load *load, double now_ms) {
    const sl_load_options *options = &load->options;
    double time_s = (now_ms - load->start_ms) / 1e3;
    while (load->started_count < options->clients &&
           load->started_count * options->ramp_s <= time_s * options->clients) {
        sl_visitor_start(&load->visitors[load->started_count++], load->network, now_ms);
    }
}

static sl_status run_due_frames(sl_load *load, double now_ms, sl_error *error) {
    uint32_t clients = load->options.clients;
    double frame_ms = 1e3 / (load->options.frames_per_s * clients);
    uint64_t due = (uint64_t)((now_ms - load->start_ms) / frame_ms);
    if (due > load->frames_run) {
        sl_timings_add(&load->party.tally.frame_delays,
                       now_ms - load->start_ms - (double)(load->frames_run + 1) * frame_ms);
    }
    // After a stall each runs one frame, and not a backlog.
    load->frames_run = due > load->frames_run + clients ? due - clients : load->frames_run;
    for (; load->frames_run < due; load->frames_run++) {
        sl_visitor *visitor = &load->visitors[load->frames_run % clients];
        SL_TRY(sl_visitor_run_frame(visitor, sl_clock_ms(CLOCK_MONOTONIC), error));
    }
    return SL_OK;
}

static void on_slice(uv_timer_t *timer) {
    sl_load *load = timer->data;
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    start_due_visitors(load, now_ms);
    sl_network_pump(load->network);
    if (run_due_frames(load, now_ms, &load->failure) != SL_OK ||
        now_ms >= load->start_ms + load->until_s * 1e3 ||
        load->party.tally.errors == load->options.clients) {
        uv_stop(&load->loop);
    }
}

static sl_status place_visitors(sl_load *load, sl_error *error) {
    const sl_load_options *options = &load->options;
    load->visitors = calloc(options->clients, sizeof *load->visitors);
    if (!load->visitors) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < options->clients; i++) {
        sl_visitor *visitor = &load->visitors[i];
        visitor->party = &load->party;
        visitor->number = i;
        SL_TRY(sl_walker_place(&visitor->walker, options->streets, sl_mix(options->seed) + i,
                               options->speed_m_per_s, error));
    }
    return SL_OK;
}

sl_status sl_load_create(const sl_load_options *options, sl_load **load, sl_error *error) {
    uint64_t wanted = (uint64_t)options->clients + SPARE_DESCRIPTORS;
    uint64_t allowed = sl_allow_descriptors(wanted);
    if (allowed < wanted) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "%u clients need %" PRIu64 " open files, and the limit is %" PRIu64
                       "; raise it with `ulimit -Hn`, or run several loads with different seeds",
                       options->clients, wanted, allowed);
    }
    signal(SIGPIPE, SIG_IGN);
    sl_load *made = calloc(1, sizeof *made);
    if (!made || uv_loop_init(&made->loop) != 0) {
        free(made);
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    made->party.streets = options->streets;
    made->party.room = options->room;
    made->party.presence_only = options->presence_only;
    uv_timer_init(&made->loop, &made->timer);
    made->timer.data = made;
    sl_status status = sl_network_create(&made->loop, options->url, options->delay_ms / 2,
                                         SL_VISITOR_EVENTS, &made->network, error);
    status = status == SL_OK ? place_visitors(made, error) : status;
    if (status != SL_OK) {
        sl_load_destroy(made);
        return status;
    }
    *load = made;
    return SL_OK;
}

void sl_load_stop(sl_load *load) {
    static const sl_error UNANSWERED = {SL_ERROR_IO, "the server had not let it in by the end"};
    for (uint32_t i = 0; i < load->started_count; i++) {
        sl_wire_close(&load->visitors[i].wire, load->visitors[i].is_let_in ? NULL : &UNANSWERED);
    }
}

void sl_load_destroy(sl_load *load) {
    if (!load) {
        return;
    }
    sl_load_stop(load);
    uv_close((uv_handle_t *)&load->timer, NULL);
    uv_run(&load->loop, UV_RUN_DEFAULT);
    uv_loop_close(&load->loop);
    for (uint32_t i = 0; i < load->started_count; i++) {
        sl_visitor_release(&load->visitors[i]);
    }
    sl_network_destroy(load->network);
    SL_RELEASE(&load->party.message);
    free(load->visitors);
    free(load);
}

sl_status sl_load_run_until(sl_load *load, double time_s, sl_error *error) {
    if (load->start_ms == 0) {
        load->start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    }
    load->until_s = time_s;
    uv_timer_start(&load->timer, on_slice, 0, SLICE_MS);
    uv_run(&load->loop, UV_RUN_DEFAULT);
    sl_status status = load->failure.status;
    return status == SL_OK ? SL_OK : SL_FAIL(error, status, "%s", load->failure.message);
}

const sl_tally *sl_load_tally(const sl_load *load) {
    return &load->party.tally;
}

uint64_t sl_load_bytes_sent(const sl_load *load) {
    return sl_network_bytes_sent(load->network);
}

sl_status sl_load_get_visitors(sl_load *load, const sl_visitor **visitors, sl_error *error) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    for (uint32_t i = 0; i < load->started_count; i++) {
        SL_TRY(sl_visitor_walk(&load->visitors[i], now_ms, error));
    }
    *visitors = load->visitors;
    return SL_OK;
}

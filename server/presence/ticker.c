#include "presence/ticker.h"

#include "base/clock.h"
#include "base/error.h"
#include "cli/print.h"
#include "geometry/vector.h"

const double SL_TICK_BUCKET_S[SL_TICK_BUCKETS] = {0.002, 0.005, 0.01, 0.02, 0.03,
                                                  0.04,  0.05,  0.1,  0.25};

static double now_ms(void) {
    return sl_clock_ms(CLOCK_MONOTONIC);
}

static void on_due(uv_timer_t *timer);

/// Ticks keep their beat. One that could only start after the next is due is passed over.
static void await_next(sl_ticker *ticker, bool was_busy) {
    double tick_ms = sl_venue_options(ticker->venue)->tick_ms;
    double now = now_ms();
    double passed_over = sl_max(floor((now - ticker->due_ms) / tick_ms) - 1, 0);
    ticker->due_ms += (passed_over + 1) * tick_ms;
    if (was_busy) {
        ticker->counts.ticks += (uint64_t)passed_over;
        ticker->counts.late += (uint64_t)passed_over;
    }
    uv_update_time(ticker->timer.loop);
    // Never at once, so that the poses that have piled up are read first.
    uv_timer_start(&ticker->timer, on_due, (uint64_t)sl_max(ceil(ticker->due_ms - now), 1), 0);
}

static void on_due(uv_timer_t *timer) {
    sl_ticker *ticker = timer->data;
    double now = now_ms();
    if (sl_venue_begin_tick(ticker->venue, ticker->before(ticker->context, now), now)) {
        sl_pool_submit(ticker->worker, &ticker->job, true);
    } else {
        await_next(ticker, false);
    }
}

static void work(sl_job *job, sl_any_solver *solver) {
    (void)solver;
    sl_ticker *ticker = (sl_ticker *)((char *)job - offsetof(sl_ticker, job));
    double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
    sl_venue_work(ticker->venue);
    ticker->work_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
}

static void on_job_finished(void *context) {
    uv_async_send(&((sl_ticker *)context)->work_done);
}

static void count_tick(sl_ticker *ticker) {
    sl_tick_counts *counts = &ticker->counts;
    double took_ms = sl_max(now_ms() - ticker->due_ms, 0);
    counts->ticks++;
    counts->timed++;
    counts->late += took_ms > sl_venue_options(ticker->venue)->tick_ms;
    counts->total_s += took_ms / 1e3;
    counts->work_s += ticker->work_ms / 1e3;
    for (size_t i = 0; i < SL_TICK_BUCKETS; i++) {
        counts->within[i] += took_ms / 1e3 <= SL_TICK_BUCKET_S[i];
    }
}

static void on_work_done(uv_async_t *handle) {
    sl_ticker *ticker = handle->data;
    if (!sl_pool_take_finished(ticker->worker, false)) {
        return;
    }
    sl_error error;
    bool failed = sl_venue_end_tick(ticker->venue, now_ms(), &error) != SL_OK;
    if (failed && !ticker->is_failing) {
        fputs("sightline: a room's ticks are failing: ", stderr);
        sl_print_plain_text(stderr, error.message);
        fputc('\n', stderr);
    }
    ticker->is_failing = failed;
    ticker->after(ticker->context);
    count_tick(ticker);
    await_next(ticker, true);
}

sl_status sl_ticker_start(sl_ticker *ticker, uv_loop_t *loop, sl_error *error) {
    ticker->timer.data = ticker;
    ticker->work_done.data = ticker;
    ticker->job.run = work;
    ticker->due_ms = now_ms();
    const sl_pool_options pool = {.threads = 1, .on_finished = on_job_finished, .context = ticker};
    SL_TRY(sl_pool_create(&pool, &ticker->worker, error));
    int failure = uv_async_init(loop, &ticker->work_done, on_work_done);
    failure = failure ? failure : uv_timer_init(loop, &ticker->timer);
    failure = failure ? failure : uv_timer_start(&ticker->timer, on_due, 0, 0);
    return failure ? SL_FAIL(error, SL_ERROR_IO, "cannot start ticks: %s", uv_strerror(failure))
                   : SL_OK;
}

void sl_ticker_stop(sl_ticker *ticker) {
    sl_pool_destroy(ticker->worker);
    ticker->worker = NULL;
    if (ticker->timer.loop) {
        uv_close((uv_handle_t *)&ticker->timer, NULL);
    }
    if (ticker->work_done.loop) {
        uv_close((uv_handle_t *)&ticker->work_done, NULL);
    }
}

#include "api/api.h"

#include "api/routes.h"
#include "api/values.h"
#include "base/error.h"

enum {
    /// Past these, waiting would take longer than a client cares to.
    MOST_QUERIES = 256,
    MOST_EDITS = 32,
    /// Four of the largest uploads.
    MOST_BODIES_MIB = 256,
};

struct sl_api {
    sl_api_options options;
    sl_api_settings settings;
    sl_pool *queries;
    sl_pool *edits; ///< NULL if editing is off.
    size_t queries_under_way;
    size_t edits_under_way;
    size_t body_bytes;
    LIST_HEAD(, sl_api_call) calls;
};

static void speak_of_current(sl_api_call *call) {
    sl_scene_close(call->scene);
    call->scene = sl_scene_retain(call->api->options.stream->scene);
}

sl_api_call *sl_api_begin(sl_api *api, void (*on_answered)(void *owner), void *owner) {
    sl_api_call *call = malloc(sizeof *call);
    json_t *parameters = call ? json_object() : NULL;
    if (!parameters) {
        free(call);
        return NULL;
    }
    *call = (sl_api_call){.settings = &api->settings,
                          .parameters = parameters,
                          .api = api,
                          .on_answered = on_answered,
                          .owner = owner};
    speak_of_current(call);
    LIST_INSERT_HEAD(&api->calls, call, link);
    return call;
}

static void drop_inputs(sl_api_call *call) {
    call->api->body_bytes -= call->body.count;
    SL_RELEASE(&call->body);
    sl_cell_cache_release(call->api->options.stream->cache, &call->claim);
}

static void free_call(sl_api_call *call) {
    LIST_REMOVE(call, link);
    drop_inputs(call);
    sl_scene_close(call->scene);
    json_decref(call->parameters);
    free(call->answer);
    free(call);
}

void sl_api_end(sl_api_call *call) {
    call->owner = NULL;
    if (!call->is_under_way) {
        free_call(call);
    }
}

sl_status sl_api_receive(sl_api_call *call, const void *bytes, size_t size) {
    sl_api *api = call->api;
    if (api->body_bytes + size > (size_t)MOST_BODIES_MIB << 20 ||
        !sl_bytes_append(&call->body, bytes, size)) {
        drop_inputs(call);
        return SL_REFUSE(call, SL_FAULT_BUSY,
                         "the server has no room for more uploads at once; try again");
    }
    api->body_bytes += size;
    return SL_OK;
}

static size_t *count_under_way(const sl_api_call *call) {
    return call->route->edits ? &call->api->edits_under_way : &call->api->queries_under_way;
}

static void finish(sl_api_call *call) {
    --*count_under_way(call);
    call->is_under_way = false;
    drop_inputs(call);
    if (call->owner) {
        call->on_answered(call->owner);
    } else {
        free_call(call);
    }
}

static void run_call(sl_job *job, sl_any_solver *solver) {
    (void)solver;
    sl_api_call_run((sl_api_call *)job);
}

static void hand_to_worker(sl_api_call *call) {
    speak_of_current(call);
    call->job = (sl_job){.run = run_call};
    sl_pool_submit(call->route->edits ? call->api->edits : call->api->queries, &call->job, false);
}

/// A set that has just become ready, or has just been claimed, holds on the current revision.
static void on_set_ready(sl_cell_waiter *waiter, double waited_ms) {
    (void)waited_ms;
    sl_api_call *call = (sl_api_call *)(void *)((char *)waiter - offsetof(sl_api_call, waiter));
    call->set = sl_claimed_set(&call->claim);
    if (call->set) {
        hand_to_worker(call);
        return;
    }
    call->error = *sl_claimed_failure(&call->claim);
    call->fault = SL_FAULT_INTERNAL;
    finish(call);
}

static sl_status claim_set(sl_api_call *call, sl_error *error) {
    sl_vec3 eye = {0, 0, 0};
    SL_TRY(sl_require_parameter(call, "at", error));
    SL_TRY(sl_point_parameter(call, "at", &eye, error));
    SL_TRY(sl_cell_at(call->scene, &call->settings->region, eye, &call->cell, error));
    // Neither urgent nor quick, so that the workers that are kept for viewers stay free for them.
    call->waiter.notify = on_set_ready;
    call->claim = (sl_cell_claim){.waiter = &call->waiter, .slow = true};
    return sl_cell_cache_claim(call->api->options.stream->cache, call->cell, &call->claim)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

void sl_api_submit(sl_api_call *call) {
    bool edits = call->route->edits;
    size_t most = edits ? MOST_EDITS : MOST_QUERIES;
    sl_status status = SL_OK;
    call->is_under_way = true;
    if (++*count_under_way(call) > most) {
        status = SL_REFUSE(call, SL_FAULT_BUSY, "%zu %s are waiting already; try again", most,
                           edits ? "edits" : "queries");
    } else if (call->route->needs_set) {
        status = claim_set(call, &call->error);
    }
    if (status != SL_OK) {
        sl_api_call_settle(call, status);
        finish(call);
    } else if (!call->route->needs_set) {
        hand_to_worker(call);
    } else if (sl_claimed_set(&call->claim) || sl_claimed_failure(&call->claim)) {
        on_set_ready(&call->waiter, 0);
    }
}

static void collect_from(sl_api *api, sl_pool *pool) {
    const sl_api_options *options = &api->options;
    for (sl_job *job = NULL; pool && (job = sl_pool_take_finished(pool, false));) {
        sl_api_call *call = (sl_api_call *)job;
        if (sl_scene_get_edit(call->scene)->revision >
            sl_scene_get_edit(options->stream->scene)->revision) {
            options->publish(options->context, call->scene);
        }
        finish(call);
    }
}

void sl_api_collect(sl_api *api) {
    collect_from(api, api->edits);
    collect_from(api, api->queries);
}

sl_status sl_api_create(const sl_api_options *options, sl_api **api, sl_error *error) {
    sl_api *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    made->settings.region = options->stream->region;
    made->settings.history = options->history;
    made->settings.may_edit = options->may_edit;
    made->settings.edit_hosts = options->edit_hosts;
    made->settings.allowed_origins = options->allowed_origins;
    sl_pool_options pool = {.threads = options->threads,
                            .on_finished = options->on_finished,
                            .context = options->context};
    sl_status status = sl_pool_create(&pool, &made->queries, error);
    pool.threads = 1;
    if (status == SL_OK && options->may_edit) {
        status = sl_pool_create(&pool, &made->edits, error);
    }
    if (status != SL_OK) {
        sl_api_destroy(made);
        return status;
    }
    *api = made;
    return SL_OK;
}

void sl_api_destroy(sl_api *api) {
    if (!api) {
        return;
    }
    api->settings.is_stopping = true;
    sl_pool_destroy(api->edits);
    sl_pool_destroy(api->queries);
    for (sl_api_call *call = LIST_FIRST(&api->calls), *next = NULL; call; call = next) {
        next = LIST_NEXT(call, link);
        free_call(call);
    }
    free(api);
}

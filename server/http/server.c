#include "http/server.h"

#include "base/error.h"
#include "base/parallel.h"
#include "http/exchange.h"
#include "http/listener.h"
#include "http/routes.h"
#include "scene/scene.h"

#include <errno.h>
#include <uv.h>

enum {
    TICK_MS = 250,
    /// On stopping, clients have this long to take their Error.
    FAREWELL_TICK_MS = 10,
    FAREWELL_TICKS = 100,
    /// On a busy loop the listener has one turn to each client's, and must keep up all the same.
    ACCEPTS_A_TURN = 512,
    /// A turn goes to the kernel in one call.
    WRITE_BYTES = 1 << 20,
    /// Browsers send the cookies of every other program on the same host, whatever its port.
    MOST_REQUEST_HEADER_BYTES = 32 << 10,
    /// The check gets a tenth of a busy core, and Linux puts its reads behind others too.
    CHECK_NICENESS = 10,
};

static const int STOP_SIGNALS[] = {SIGINT, SIGTERM};

struct sl_server {
    sl_server_options options;
    uv_loop_t loop;
    uv_poll_t accepting;
    uv_timer_t tick;
    uv_async_t jobs_ready;
    uv_signal_t signals[SL_LENGTH(STOP_SIGNALS)];
    struct lws_context *context;
    struct lws_vhost *host;
    sl_connections connections;
    sl_api *api;

    uv_work_t check;
    sl_status check_status; ///< With the next, the worker's until the check is done.
    sl_error check_error;
    atomic_bool abandons_check;

    bool checked;
    bool stopping;
    int farewell_ticks_left;
};

static int on_socket_event(struct lws *socket, enum lws_callback_reasons reason, void *user,
                           void *data, size_t size) {
    sl_server *server = lws_context_user(lws_get_context(socket));
    sl_connections *all = &server->connections;
    int result = 0;
    if (sl_exchange_take_event(server->api, socket, reason, data, size, &result)) {
        return result;
    }
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return sl_route_respond(socket, all) && !lws_http_transaction_completed(socket) ? 0 : -1;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        // Any other upgrade, such as to HTTP/2, is answered as if it had not been asked for.
        if (strcasecmp(data, "websocket") == 0 && sl_route_is_websocket(socket)) {
            return server->stopping ? -1 : 0;
        }
        return sl_route_respond(socket, all) ? 1 : -1;
    case LWS_CALLBACK_ESTABLISHED:
        sl_connection_open(all, user, socket);
        return 0;
    case LWS_CALLBACK_RECEIVE:
        sl_connection_receive(all, user, data, size);
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        sl_connection_writable(user);
        return 0;
    case LWS_CALLBACK_TIMER:
        sl_connection_time_up(user);
        return -1;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        ((sl_connection *)user)->is_closing = true;
        return 0;
    case LWS_CALLBACK_CLOSED:
        sl_connection_close(all, user);
        return 0;
    default:
        return 0;
    }
}

static void on_acceptable(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    sl_server *server = poll->data;
    for (int left = ACCEPTS_A_TURN; left > 0; left--) {
        int accepted = sl_accept(server->options.listener);
        if (accepted < 0) {
            if (errno != EAGAIN && errno != ECONNABORTED) {
                uv_poll_stop(poll); // Out of descriptors or memory: rest until the next tick.
            }
            return;
        }
        lws_adopt_socket_vhost(server->host, accepted); // Closes it on failure.
    }
}

static void on_tick(uv_timer_t *timer) {
    sl_server *server = timer->data;
    if (!server->stopping) {
        uv_poll_start(&server->accepting, UV_READABLE, on_acceptable);
        sl_connections_tick(&server->connections);
    } else if (server->connections.traffic.sessions == 0 || --server->farewell_ticks_left == 0) {
        uv_timer_stop(timer);
        uv_stop(&server->loop);
    }
}

static void stop(sl_server *server) {
    if (!server->stopping) {
        server->stopping = true;
        server->farewell_ticks_left = FAREWELL_TICKS;
        uv_poll_stop(&server->accepting);
        sl_connections_dismiss(&server->connections);
        uv_timer_start(&server->tick, on_tick, 0, FAREWELL_TICK_MS);
    }
}

static void on_signal(uv_signal_t *handle, int number) {
    (void)number;
    stop(handle->data);
}

static void on_job_finished(void *context) {
    sl_server *server = context;
    uv_async_send(&server->jobs_ready);
}

static void on_jobs_ready(uv_async_t *handle) {
    sl_server *server = handle->data;
    sl_cell_cache_collect(server->connections.stream.cache, false);
    sl_order_pool_collect(&server->connections.stream.orders, false);
    sl_api_collect(server->api);
}

/// Runs beside the solvers, not among them, so that a large scene does not hold up the first view.
static void check_scene(uv_work_t *work) {
    sl_server *server = work->data;
    sl_lower_thread_priority(CHECK_NICENESS);
    server->check_status =
        sl_scene_check_once(server->options.scene, &server->abandons_check, &server->check_error);
    if (server->check_status == SL_OK && server->options.store) {
        sl_cell_store_allow_writes(server->options.store);
    }
}

static void on_scene_checked(uv_work_t *work, int status) {
    (void)status;
    sl_server *server = work->data;
    server->checked = true;
    if (server->check_status == SL_ERROR_CANCELLED) {
        server->check_status = SL_OK;
    }
    if (server->check_status != SL_OK) {
        stop(server);
    }
}

/// Returns 0 or a libuv error.
static int start_handles(sl_server *server) {
    uv_loop_t *loop = &server->loop;
    server->accepting.data = server->tick.data = server->jobs_ready.data = server;
    int failure = uv_poll_init_socket(loop, &server->accepting, server->options.listener);
    failure = failure ? failure : uv_async_init(loop, &server->jobs_ready, on_jobs_ready);
    failure = failure ? failure : sl_connections_start(&server->connections, loop);
    failure = failure ? failure : uv_timer_init(loop, &server->tick);
    failure = failure ? failure : uv_timer_start(&server->tick, on_tick, 0, TICK_MS);
    for (size_t i = 0; !failure && i < SL_LENGTH(STOP_SIGNALS); i++) {
        server->signals[i].data = server;
        failure = uv_signal_init(loop, &server->signals[i]);
        failure =
            failure ? failure : uv_signal_start(&server->signals[i], on_signal, STOP_SIGNALS[i]);
    }
    return failure;
}

static sl_status start_websockets(sl_server *server, sl_error *error) {
    static const struct lws_protocols PROTOCOLS[] = {
        {.name = "sightline",
         .callback = on_socket_event,
         .per_session_data_size = sizeof(sl_connection),
         .tx_packet_size = WRITE_BYTES},
        {0}};
    // The protocol has its own pings. The library's would keep a timer for each connection, in a
    // list that takes linear time to add to.
    static const lws_retry_bo_t NO_PINGS = {0};
    void *loops[] = {&server->loop};
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = PROTOCOLS,
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS |
                   LWS_SERVER_OPTION_SKIP_SERVER_CANONICAL_NAME |
                   LWS_SERVER_OPTION_UV_NO_SIGSEGV_SIGFPE_SPIN,
        .max_http_header_data2 = MOST_REQUEST_HEADER_BYTES,
        .retry_and_idle_policy = &NO_PINGS,
        .foreign_loops = loops,
        .pcontext = &server->context,
        .user = server,
        .gid = -1,
        .uid = -1,
    };
    lws_set_log_level(0, NULL);
    server->context = lws_create_context(&info);
    server->host = server->context ? lws_create_vhost(server->context, &info) : NULL;
    return server->host ? SL_OK
                        : SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                                  "libwebsockets would not start on libuv; install the package "
                                  "libwebsockets-evlib-uv");
}

static const sl_scene *before_tick(void *context, double now_ms) {
    sl_server *server = context;
    sl_stream *stream = &server->connections.stream;
    if (server->options.before_tick) {
        server->options.before_tick(server->options.tick_context, stream->venue, stream->scene,
                                    now_ms);
    }
    return stream->scene;
}

static void after_tick(void *context) {
    sl_server *server = context;
    sl_connections_send_peers(&server->connections);
}

static sl_status start_presence(sl_server *server, sl_error *error) {
    sl_connections *all = &server->connections;
    sl_stream *stream = &all->stream;
    // The sampled solver is slow, and makes no virtual occluders.
    sl_cell_cache *cells = sl_is_approximate(stream->scene, &stream->region) ? NULL : stream->cache;
    SL_TRY(
        sl_venue_create(server->options.presence, &stream->region, cells, &stream->venue, error));
    all->ticker = (sl_ticker){
        .venue = stream->venue, .before = before_tick, .after = after_tick, .context = server};
    return sl_ticker_start(&all->ticker, &server->loop, error);
}

static void on_edited(void *context, const sl_scene *revision) {
    sl_server *server = context;
    sl_connections_publish(&server->connections, revision);
}

static sl_status start_api(sl_server *server, sl_error *error) {
    const sl_api_options options = {.stream = &server->connections.stream,
                                    .history = server->options.history,
                                    .may_edit = server->options.may_edit,
                                    .edit_hosts = server->options.edit_hosts,
                                    .allowed_origins = server->options.allowed_origins,
                                    .threads = server->options.threads,
                                    .on_finished = on_job_finished,
                                    .publish = on_edited,
                                    .context = server};
    return sl_api_create(&options, &server->api, error);
}

static sl_status start(sl_server *server, sl_error *error) {
    const sl_server_options *options = &server->options;
    int failure = start_handles(server);
    if (failure) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot start the server: %s", uv_strerror(failure));
    }
    sl_stream *stream = &server->connections.stream;
    stream->scene = options->scene;
    stream->region = options->region;
    const sl_cell_cache_options cache = {.scene = options->scene,
                                         .store = options->store,
                                         .pool = {.region = &stream->region,
                                                  .threads = options->threads,
                                                  .spare_threads = true,
                                                  .on_finished = on_job_finished,
                                                  .context = server,
                                                  .gives_way = options->presence != NULL},
                                         .most_bytes = options->cache_bytes};
    SL_TRY(sl_cell_cache_create(&cache, &stream->cache, error));
    stream->orders = (sl_order_pool){.scene = options->scene,
                                     .cells = stream->cache,
                                     .options = {.threads = options->threads,
                                                 .on_finished = on_job_finished,
                                                 .context = server}};
    SL_TRY(options->presence ? start_presence(server, error) : SL_OK);
    SL_TRY(start_api(server, error));
    return start_websockets(server, error);
}

sl_status sl_server_create(const sl_server_options *options, sl_server **server, sl_error *error) {
    sl_server *made = calloc(1, sizeof *made);
    int failure = made ? uv_loop_init(&made->loop) : UV_ENOMEM;
    if (failure) {
        free(made);
        return SL_FAIL(error, SL_ERROR_IO, "cannot make an event loop: %s", uv_strerror(failure));
    }
    made->options = *options;
    sl_status status = start(made, error);
    if (status != SL_OK) {
        sl_server_destroy(made);
        return status;
    }
    *server = made;
    return SL_OK;
}

sl_status sl_server_run(sl_server *server, sl_error *error) {
    server->check.data = server;
    uv_queue_work(&server->loop, &server->check, check_scene, on_scene_checked);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    server->abandons_check = true;
    while (!server->checked) {
        uv_run(&server->loop, UV_RUN_ONCE);
    }
    if (server->check_status != SL_OK) {
        *error = server->check_error;
    }
    return server->check_status;
}

static void close_handle(void *handle) {
    if (uv_handle_get_loop(handle)) {
        uv_close(handle, NULL);
    }
}

void sl_server_destroy(sl_server *server) {
    if (!server) {
        return;
    }
    close_handle(&server->accepting);
    close_handle(&server->tick);
    sl_ticker_stop(&server->connections.ticker);
    for (size_t i = 0; i < SL_LENGTH(STOP_SIGNALS); i++) {
        close_handle(&server->signals[i]);
    }
    // The workers use this handle to the last, so it stays open without keeping the loop running.
    uv_unref((uv_handle_t *)&server->jobs_ready);
    uv_unref((uv_handle_t *)&server->connections.alarm);
    // On a foreign loop, libwebsockets closes its handles on one call and frees itself on the next.
    for (int pass = 0; pass < 2 && server->context; pass++) {
        lws_context_destroy(server->context);
        uv_run(&server->loop, UV_RUN_DEFAULT);
    }
    sl_api_destroy(server->api);
    sl_venue_destroy(server->connections.stream.venue);
    sl_order_pool_release(&server->connections.stream.orders);
    sl_cell_cache_destroy(server->connections.stream.cache);
    close_handle(&server->jobs_ready);
    close_handle(&server->connections.round);
    close_handle(&server->connections.alarm);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    sl_connections_release(&server->connections);
    free(server);
}

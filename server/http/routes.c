#include "http/routes.h"

#include "http/viewer_files.h"

#include <inttypes.h>

enum {
    MOST_HEADER_BYTES = 1024,
    MOST_METRICS_BYTES = 8192,
    /// For a reader to take a whole file.
    RESPONSE_TIMEOUT_S = 120,
};

static const char TEXT[] = "text/plain; charset=utf-8";
static const char CONTENT_SECURITY_POLICY[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
    "connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'";

static sl_response text_response(const char *status, const char *more_headers, const char *text) {
    return (sl_response){status, TEXT, more_headers, text, strlen(text)};
}

static size_t print_tick_times(const sl_tick_counts *ticks, char *text, size_t room) {
    size_t size = (size_t)lws_snprintf(
        text, room,
        "# HELP sightline_tick_seconds From when a tick is due until all its news is sent.\n"
        "# TYPE sightline_tick_seconds histogram\n");
    for (size_t i = 0; i < SL_TICK_BUCKETS; i++) {
        size += (size_t)lws_snprintf(text + size, room - size,
                                     "sightline_tick_seconds_bucket{le=\"%g\"} %" PRIu64 "\n",
                                     SL_TICK_BUCKET_S[i], ticks->within[i]);
    }
    return size + (size_t)lws_snprintf(
                      text + size, room - size,
                      "sightline_tick_seconds_bucket{le=\"+Inf\"} %" PRIu64 "\n"
                      "sightline_tick_seconds_sum %.15g\nsightline_tick_seconds_count %" PRIu64
                      "\n",
                      ticks->timed, ticks->total_s, ticks->timed);
}

static sl_response metrics_response(const sl_connections *all, char text[MOST_METRICS_BYTES]) {
    const sl_traffic *traffic = &all->traffic;
    const sl_cell_cache_counts *cells = sl_cell_cache_get_counts(all->stream.cache);
    const sl_order_counts *orders = &all->stream.orders.counts;
    const sl_shape_cache *shapes = all->stream.orders.shapes;
    const sl_tick_counts *ticks = &all->ticker.counts;
    const struct {
        const char *name; ///< A counter's ends in "_total".
        const char *help;
        double value;
    } metrics[] = {
        {"sessions", "Open websockets.", (double)traffic->sessions},
        {"sessions_opened_total", "Websockets accepted.", (double)traffic->sessions_opened},
        {"sessions_refused_total", "Websockets closed with an Error.",
         (double)traffic->sessions_refused},
        {"sent_messages_total", "Protocol messages sent.", (double)traffic->messages_sent},
        {"socket_writes_total", "Writes that carried them.", (double)traffic->writes},
        {"sent_bytes_total", "Bytes of protocol messages sent.", (double)traffic->bytes_sent},
        {"received_bytes_total", "Bytes of protocol messages received.",
         (double)traffic->bytes_received},
        {"cell_hits_total", "Requests for a cell in memory or under way.", (double)cells->hits},
        {"cells_loaded_total", "Cells read from the cache file.", (double)cells->loaded},
        {"cells_solved_total", "Cells computed.", (double)cells->solved},
        {"cells_cancelled_total", "Cells dropped before work began.", (double)cells->cancelled},
        {"cells_interrupted_total", "Cells whose work was stopped early.",
         (double)cells->interrupted},
        {"cells_outdated_total", "Cells that an edit affected.", (double)cells->outdated},
        {"cells_pending", "Cells waiting for a worker or being worked on.", (double)cells->pending},
        {"cell_work_seconds_total", "Time spent loading and solving cells.", cells->work_ms / 1e3},
        {"cell_cache_bytes", "Memory that cells take.", (double)cells->bytes},
        {"order_clients", "Clients for which an order is kept.", (double)orders->clients},
        {"orders_total", "Layer orders computed.", (double)orders->computed},
        {"orders_capped_total", "Orders that left objects out.", (double)orders->capped},
        {"orders_pending", "Orders waiting or being worked on.", (double)orders->pending},
        {"order_work_seconds_total", "Processor time spent on orders.", orders->work_ms / 1e3},
        {"order_sent_bytes_total", "Bytes of orders sent.", (double)orders->bytes_sent},
        {"shape_cache_bytes", "Memory that shapes take.",
         shapes ? (double)sl_shape_cache_bytes(shapes) : 0},
        {"ticks_total", "Ticks that were due while any room was open.", (double)ticks->ticks},
        {"ticks_late_total", "Ticks that did not end within the tick.", (double)ticks->late},
        {"tick_work_seconds_total", "Processor time spent on who may see whom.", ticks->work_s},
        {"pairs_shown", "Pairs of entities that may see each other.",
         all->stream.venue ? (double)sl_venue_pairs_shown(all->stream.venue) : 0},
        {"peers_sent_messages_total", "Messages of news of peers sent.",
         (double)all->stream.peers_messages},
        {"peers_sent_bytes_total", "Bytes of news of peers sent.", (double)all->stream.peers_bytes},
    };
    size_t size = 0;
    for (size_t i = 0; i < SL_LENGTH(metrics); i++) {
        const char *name = metrics[i].name;
        size += (size_t)lws_snprintf(
            text + size, MOST_METRICS_BYTES - size,
            "# HELP sightline_%s %s\n# TYPE sightline_%s %s\nsightline_%s %.15g\n", name,
            metrics[i].help, name, strstr(name, "_total") ? "counter" : "gauge", name,
            metrics[i].value);
    }
    size += print_tick_times(ticks, text + size, MOST_METRICS_BYTES - size);
    return (sl_response){"200 OK", "text/plain; version=0.0.4; charset=utf-8", "", text, size};
}

static bool accepts_gzip(struct lws *socket) {
    char accepted[MOST_HEADER_BYTES];
    if (lws_hdr_copy(socket, accepted, sizeof accepted, WSI_TOKEN_HTTP_ACCEPT_ENCODING) <= 0) {
        return false;
    }
    const char *named = strcasestr(accepted, "gzip");
    if (!named) {
        return false;
    }
    const char *weight = named + strlen("gzip");
    weight += strspn(weight, "; \t");
    return strncasecmp(weight, "q=", 2) != 0 || strtod(weight + 2, NULL) > 0;
}

static sl_response file_response(struct lws *socket, const char *path) {
    const char *wanted = strcmp(path, "/") == 0 ? "/index.html" : path;
    for (const sl_viewer_file *file = sl_viewer_files; file->path; file++) {
        if (strcmp(file->path, wanted) != 0) {
            continue;
        }
        if (file->gzip_bytes && accepts_gzip(socket)) {
            return (sl_response){"200 OK", file->content_type,
                                 "Vary: Accept-Encoding\r\nContent-Encoding: gzip\r\n",
                                 file->gzip_bytes, file->gzip_size};
        }
        return (sl_response){"200 OK", file->content_type, "Vary: Accept-Encoding\r\n", file->bytes,
                             file->size};
    }
    return text_response("404 Not Found", "", "Not found. The viewer is at /\n");
}

bool sl_send_response(struct lws *socket, sl_response answer, bool with_body) {
    char head[MOST_HEADER_BYTES];
    int head_size = lws_snprintf(head, sizeof head,
                                 "HTTP/1.1 %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n"
                                 "Cache-Control: no-cache\r\nX-Content-Type-Options: nosniff\r\n"
                                 "Content-Security-Policy: %s\r\n%s\r\n",
                                 answer.status, answer.content_type, answer.size,
                                 CONTENT_SECURITY_POLICY, answer.more_headers);
    sl_bytes out = {0};
    bool ok =
        SL_RESIZE(&out, LWS_PRE) && sl_bytes_append(&out, head, (size_t)head_size) &&
        sl_bytes_append(&out, answer.body, with_body ? answer.size : 0) &&
        lws_write(socket, out.items + LWS_PRE, out.count - LWS_PRE, LWS_WRITE_HTTP_FINAL) >= 0;
    SL_RELEASE(&out);
    lws_set_timeout(socket, PENDING_TIMEOUT_HTTP_CONTENT, RESPONSE_TIMEOUT_S);
    return ok;
}

/// Returns false unless the method is `method`. An overlong path comes out empty.
static bool copy_path(struct lws *socket, enum lws_token_indexes method,
                      char path[MOST_HEADER_BYTES]) {
    if (lws_hdr_copy(socket, path, MOST_HEADER_BYTES, method) <= 0) {
        path[0] = '\0';
    }
    return lws_hdr_total_length(socket, method) > 0;
}

bool sl_route_is_websocket(struct lws *socket) {
    char path[MOST_HEADER_BYTES];
    return copy_path(socket, WSI_TOKEN_GET_URI, path) && strcmp(path, "/ws") == 0;
}

bool sl_route_respond(struct lws *socket, const sl_connections *all) {
    char path[MOST_HEADER_BYTES];
    char metrics[MOST_METRICS_BYTES];
    bool is_get = copy_path(socket, WSI_TOKEN_GET_URI, path);
    if (!is_get && !copy_path(socket, WSI_TOKEN_HEAD_URI, path)) {
        sl_send_response(socket,
                         text_response("405 Method Not Allowed",
                                       "Allow: GET, HEAD\r\nConnection: close\r\n", "Use GET.\n"),
                         true);
        return false;
    }
    sl_response answer;
    if (strcmp(path, "/healthz") == 0) {
        answer = text_response("200 OK", "", "ok\n");
    } else if (strcmp(path, "/metrics") == 0) {
        answer = metrics_response(all, metrics);
    } else if (strcmp(path, "/ws") == 0) {
        answer = text_response("426 Upgrade Required", "Upgrade: websocket\r\n",
                               "This is a websocket. The viewer is at /\n");
    } else {
        answer = file_response(socket, path);
    }
    return sl_send_response(socket, answer, is_get);
}

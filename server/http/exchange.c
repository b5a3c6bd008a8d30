#include "http/exchange.h"

#include "api/routes.h"
#include "base/clock.h"
#include "base/error.h"
#include "http/cors.h"
#include "http/routes.h"

enum {
    /// For a whole body to arrive. libwebsockets has its own limit on a pause in it.
    UPLOAD_TIMEOUT_S = 300,
    /// How long a refused body is read and dropped. Closing on a client that is still sending
    /// would reset the connection, and it would never see why.
    FAREWELL_S = 10,
    MOST_VALUE_BYTES = 512,
};

typedef enum stage {
    RECEIVING,
    WORKING,
    ANSWERED,
    REFUSED, ///< The answer went before the body was whole, so the connection must close.
} stage;

typedef struct exchange {
    struct lws *socket;
    sl_api_call *call;
    stage stage;
    bool is_head;
    const char *allowed_methods;
    char cors_headers[SL_CORS_HEADER_BYTES];
    uint64_t body_bytes;
    double deadline_ms;
} exchange;

/// Returns NULL if there is no such header. An overlong one comes out empty.
static const char *copy_header(struct lws *socket, enum lws_token_indexes token,
                               char value[MOST_VALUE_BYTES]) {
    if (lws_hdr_copy(socket, value, MOST_VALUE_BYTES, token) <= 0) {
        value[0] = '\0';
    }
    return lws_hdr_total_length(socket, token) > 0 ? value : NULL;
}

/// Returns the method, or NULL if the request is not for the API.
static const char *copy_api_path(struct lws *socket, char path[MOST_VALUE_BYTES]) {
    static const struct {
        enum lws_token_indexes token;
        const char *name;
    } METHODS[] = {{WSI_TOKEN_GET_URI, "GET"},        {WSI_TOKEN_POST_URI, "POST"},
                   {WSI_TOKEN_HEAD_URI, "HEAD"},      {WSI_TOKEN_PUT_URI, "PUT"},
                   {WSI_TOKEN_PATCH_URI, "PATCH"},    {WSI_TOKEN_DELETE_URI, "DELETE"},
                   {WSI_TOKEN_OPTIONS_URI, "OPTIONS"}};
    for (size_t i = 0; i < SL_LENGTH(METHODS); i++) {
        if (copy_header(socket, METHODS[i].token, path)) {
            bool is_ours = strncmp(path, SL_API_PREFIX, strlen(SL_API_PREFIX)) == 0;
            return is_ours ? METHODS[i].name : NULL;
        }
    }
    return NULL;
}

static bool send_answer(const exchange *self) {
    const sl_api_call *call = self->call;
    char headers[128 + SL_CORS_HEADER_BYTES];
    bool names_methods = call->fault == SL_FAULT_WRONG_METHOD;
    snprintf(headers, sizeof headers, "%s%s%s%s%s%s", self->cors_headers,
             names_methods ? "Allow: " : "", names_methods ? self->allowed_methods : "",
             names_methods ? "\r\n" : "", call->fault == SL_FAULT_BUSY ? "Retry-After: 1\r\n" : "",
             self->stage == REFUSED ? "Connection: close\r\n" : "");
    sl_bytes fault = {0};
    bool ok = call->answer || sl_api_call_describe_fault(call, &fault);
    const sl_response response = {sl_fault_status(call->fault), "application/json", headers,
                                  call->answer ? call->answer : (char *)fault.items,
                                  call->answer ? call->answer_size : fault.count};
    ok = ok && sl_send_response(self->socket, response, !self->is_head);
    SL_RELEASE(&fault);
    return ok;
}

static void end(exchange *self) {
    lws_set_opaque_user_data(self->socket, NULL);
    sl_api_end(self->call);
    free(self);
}

static void on_answered(void *owner) {
    exchange *self = owner;
    self->stage = ANSWERED;
    lws_rx_flow_control(self->socket, 1); // Without this, it is never told that it can write.
    lws_callback_on_writable(self->socket);
}

static bool refuse_early(exchange *self) {
    self->stage = REFUSED;
    self->deadline_ms = sl_clock_ms(CLOCK_MONOTONIC) + FAREWELL_S * 1e3;
    bool sent = send_answer(self);
    lws_set_timeout(self->socket, PENDING_TIMEOUT_HTTP_CONTENT, FAREWELL_S);
    return sent;
}

/// Nothing is read until there is an answer: libwebsockets would spin on what it cannot take yet.
static void stop_reading(exchange *self) {
    self->stage = WORKING;
    lws_set_timeout(self->socket, NO_PENDING_TIMEOUT, 0);
    lws_rx_flow_control(self->socket, 0);
}

static sl_status read_length(exchange *self, const char *method, bool *has_body) {
    char text[MOST_VALUE_BYTES];
    bool has_length = copy_header(self->socket, WSI_TOKEN_HTTP_CONTENT_LENGTH, text);
    *has_body = true;
    // Those that libwebsockets expects a body of are POST, PUT and PATCH.
    if (lws_hdr_total_length(self->socket, WSI_TOKEN_HTTP_TRANSFER_ENCODING) > 0 ||
        (!has_length && method[0] == 'P')) {
        return SL_REFUSE(self->call, SL_FAULT_LENGTH_REQUIRED,
                         "send the body with a Content-Length, and not in chunks");
    }
    if (has_length && (!text[0] || text[strspn(text, "0123456789")])) {
        return SL_REFUSE(self->call, SL_FAULT_BAD_REQUEST, "the Content-Length is not a number");
    }
    self->body_bytes = has_length ? strtoull(text, NULL, 10) : 0;
    *has_body = self->body_bytes > 0;
    return SL_OK;
}

static sl_status read_query(const exchange *self) {
    int room = lws_hdr_total_length(self->socket, WSI_TOKEN_HTTP_URI_ARGS) + 2;
    char *text = malloc((size_t)room);
    sl_status status = text ? SL_OK : SL_FAIL_MEMORY(&self->call->error);
    for (int i = 0, size = 0; status == SL_OK && size >= 0; i++) {
        size = lws_hdr_copy_fragment(self->socket, text, room, WSI_TOKEN_HTTP_URI_ARGS, i);
        status = size > 0 ? sl_api_add_parameter(self->call, text, (size_t)size) : SL_OK;
    }
    free(text);
    return status;
}

static sl_status admit(exchange *self, const char *method, const char *path, bool *has_body) {
    SL_TRY(read_length(self, method, has_body));
    // libwebsockets ends the request line at an encoded line break, and takes the rest for a
    // header.
    if (lws_hdr_total_length(self->socket, WSI_TOKEN_HTTP) == 0) {
        *has_body = true;
        return SL_REFUSE(self->call, SL_FAULT_BAD_REQUEST, "a parameter may not hold a line break");
    }
    char host[MOST_VALUE_BYTES];
    char origin[MOST_VALUE_BYTES];
    char type[MOST_VALUE_BYTES];
    const sl_request_head head = {method,
                                  path,
                                  copy_header(self->socket, WSI_TOKEN_HOST, host),
                                  copy_header(self->socket, WSI_TOKEN_ORIGIN, origin),
                                  copy_header(self->socket, WSI_TOKEN_HTTP_CONTENT_TYPE, type),
                                  self->body_bytes};
    SL_TRY(sl_api_admit(self->call, &head));
    return read_query(self);
}

static bool invite_body(struct lws *socket) {
    static const char GO_ON[] = "HTTP/1.1 100 Continue\r\n\r\n";
    if (lws_hdr_total_length(socket, WSI_TOKEN_HTTP_EXPECT) == 0) {
        return true;
    }
    unsigned char padded[LWS_PRE + sizeof GO_ON];
    memcpy(padded + LWS_PRE, GO_ON, sizeof GO_ON);
    return lws_write(socket, padded + LWS_PRE, strlen(GO_ON), LWS_WRITE_HTTP_HEADERS) >= 0;
}

/// Returns true, with an answer, if a browser is only asking whether a page may send its request.
static bool greet_origin(exchange *self, const char *method) {
    sl_api_call *call = self->call;
    char origin[MOST_VALUE_BYTES];
    bool is_preflight = strcmp(method, "OPTIONS") == 0;
    bool is_allowed = sl_write_cors_headers(call->settings->allowed_origins,
                                            copy_header(self->socket, WSI_TOKEN_ORIGIN, origin),
                                            is_preflight, self->cors_headers);
    call->answer = is_allowed && is_preflight ? strdup("{}\n") : NULL;
    call->answer_size = call->answer ? strlen(call->answer) : 0;
    return call->answer != NULL;
}

static bool begin(sl_api *api, struct lws *socket, const char *method, const char *path) {
    exchange *self = malloc(sizeof *self);
    sl_api_call *call = self ? sl_api_begin(api, on_answered, self) : NULL;
    if (!call) {
        free(self);
        return false;
    }
    *self = (exchange){.socket = socket,
                       .call = call,
                       .is_head = strcmp(method, "HEAD") == 0,
                       .allowed_methods = sl_api_allowed_methods(path),
                       .deadline_ms = sl_clock_ms(CLOCK_MONOTONIC) + UPLOAD_TIMEOUT_S * 1e3};
    lws_set_opaque_user_data(socket, self);
    if (greet_origin(self, method)) {
        stop_reading(self);
        on_answered(self);
        return true;
    }
    bool has_body = false;
    sl_status status = admit(self, method, path, &has_body);
    sl_api_call_settle(call, status);
    if (has_body) {
        return status == SL_OK ? invite_body(socket) : refuse_early(self);
    }
    stop_reading(self);
    if (status == SL_OK) {
        sl_api_submit(call);
    } else {
        on_answered(self);
    }
    return true;
}

static bool receive(exchange *self, const void *piece, size_t size) {
    if (size == 0) {
        return true;
    }
    if (sl_clock_ms(CLOCK_MONOTONIC) > self->deadline_ms) {
        return false;
    }
    if (self->stage != RECEIVING) {
        return self->stage == REFUSED;
    }
    return sl_api_receive(self->call, piece, size) == SL_OK || refuse_early(self);
}

/// libwebsockets 4.1 garbles a body whose request came in one piece with the request before, and
/// says again and again that it is complete. Only closing ends that.
static bool complete(exchange *self) {
    if (self->stage != RECEIVING) {
        return self->stage != REFUSED && self->body_bytes == 0;
    }
    stop_reading(self);
    sl_api_submit(self->call);
    return true;
}

static bool write_answer(exchange *self) {
    if (self->stage != ANSWERED) {
        return true;
    }
    struct lws *socket = self->socket;
    bool sent = send_answer(self);
    end(self);
    return sent && !lws_http_transaction_completed(socket);
}

static bool go_on(exchange *self, enum lws_callback_reasons reason, void *data, size_t size) {
    switch (reason) {
    case LWS_CALLBACK_HTTP_BODY:
        return receive(self, data, size);
    case LWS_CALLBACK_HTTP_BODY_COMPLETION:
        return complete(self);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return write_answer(self);
    default:
        end(self);
        return true;
    }
}

bool sl_exchange_take_event(sl_api *api, struct lws *socket, enum lws_callback_reasons reason,
                            void *data, size_t size, int *result) {
    char path[MOST_VALUE_BYTES];
    const char *method = NULL;
    exchange *self = NULL;
    switch (reason) {
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        method = copy_api_path(socket, path);
        if (method) {
            // Java asks for HTTP/2 unbidden. With the word gone, it is an ordinary request.
            *(char *)data = '\0';
        }
        *result = 0;
        return method;
    case LWS_CALLBACK_HTTP:
        method = copy_api_path(socket, path);
        *result = method && begin(api, socket, method, path) ? 0 : -1;
        return method;
    case LWS_CALLBACK_HTTP_BODY:
    case LWS_CALLBACK_HTTP_BODY_COMPLETION:
    case LWS_CALLBACK_HTTP_WRITEABLE:
    case LWS_CALLBACK_CLOSED_HTTP:
    case LWS_CALLBACK_WSI_DESTROY:
        self = lws_get_opaque_user_data(socket);
        *result = !self || go_on(self, reason, data, size) ? 0 : -1;
        return self;
    default:
        return false;
    }
}

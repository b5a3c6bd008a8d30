#include "library/remote.h"

#include "base/options.h"

#include <math.h>
#include <unistd.h>

enum {
    DEFAULT_TIMEOUT_S = 600,
    CONNECT_TIMEOUT_MS = 10000,
    /// With these pauses, doubling, a server has over three seconds to come back.
    MOST_TRIES = 6,
    FIRST_PAUSE_MS = 100,
    /// The set of a whole scene of ten million objects fits.
    MOST_ANSWER_BYTES = 256 << 20,
    /// With the headers, a server takes 32 KiB. It hangs up on more, and cannot say why.
    MOST_URL_KIB = 31,
    HTTP_OK = 200,
    HTTP_TOO_LARGE = 413,
    HTTP_UNPROCESSABLE = 422,
    HTTP_FIRST_SERVER_FAULT = 500,
    HTTP_BUSY = 503,
};

/// Returns NULL if `url` is none of a server's.
static char *base_of(const char *url) {
    static const char *const SCHEMES[][2] = {
        {"ws://", "http"}, {"wss://", "https"}, {"http://", "http"}, {"https://", "https"}};
    for (size_t i = 0; i < SL_LENGTH(SCHEMES); i++) {
        if (strncasecmp(url, SCHEMES[i][0], strlen(SCHEMES[i][0])) != 0) {
            continue;
        }
        const char *rest = url + strlen(SCHEMES[i][0]);
        size_t host_size = strcspn(rest, "/?#");
        size_t size = strcspn(rest, "?#");
        size -= size > host_size && rest[size - 1] == '/';
        size_t ws_size = strlen("/ws");
        if (size >= host_size + ws_size && strncmp(rest + size - ws_size, "/ws", ws_size) == 0) {
            size -= ws_size;
        }
        char *base = NULL;
        return host_size > 0 && asprintf(&base, "%s://%.*s", SCHEMES[i][1], (int)size, rest) > 0
                   ? base
                   : NULL;
    }
    return NULL;
}

sl_status sl_remote_create(const char *url, const sl_remote_options *options, sl_remote **remote,
                           sl_error *error) {
    sl_remote_options adopted = SL_REMOTE_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&adopted, sizeof adopted, options, error));
    if (!(adopted.timeout_s >= 0 && adopted.timeout_s <= INT32_MAX / 1e3)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the time-out must be from 0 to 24 days");
    }
    char *base = url ? base_of(url) : NULL;
    if (!base) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: not a server's address; give http://HOST:PORT or ws://HOST:PORT/ws",
                       url ? url : "");
    }
    sl_remote *made = calloc(1, sizeof *made);
    CURL *curl = made ? curl_easy_init() : NULL;
    if (!curl) {
        free(base);
        free(made);
        return SL_FAIL_MEMORY(error);
    }
    made->base = base;
    made->curl = curl;
    made->timeout_s = adopted.timeout_s > 0 ? adopted.timeout_s : DEFAULT_TIMEOUT_S;
    *remote = made;
    return SL_OK;
}

static void forget_answer(sl_remote *remote) {
    for (size_t i = 0; i < remote->lent.count; i++) {
        free(remote->lent.items[i]);
    }
    SL_RELEASE(&remote->lent);
    SL_RELEASE(&remote->text);
    json_decref(remote->answer);
    remote->answer = NULL;
}

void sl_remote_destroy(sl_remote *remote) {
    if (!remote) {
        return;
    }
    forget_answer(remote);
    curl_easy_cleanup(remote->curl);
    free(remote->base);
    free(remote);
}

uint32_t sl_remote_revision(const sl_remote *remote) {
    uint32_t revision = 0;
    sl_count_from_json(json_object_get(remote->answer, "revision"), &revision);
    return revision;
}

static const char *refusal_member(const sl_remote *remote, const char *name) {
    const json_t *refusal = json_object_get(remote->answer, "error");
    const char *text = json_string_value(json_object_get(refusal, name));
    return text ? text : "";
}

const char *sl_remote_refusal(const sl_remote *remote) {
    return refusal_member(remote, "code");
}

const char *sl_remote_answer(const sl_remote *remote) {
    return remote->answer ? (const char *)remote->text.items : "";
}

static void set_in(sl_remote_request *request, json_t **object, const char *name, json_t *value) {
    *object = *object ? *object : json_object();
    request->is_unsound |= json_object_set_new(*object, name, value) != 0;
}

void sl_request_set_query(sl_remote_request *request, const char *name, json_t *value) {
    set_in(request, &request->query, name, value);
}

void sl_request_set_member(sl_remote_request *request, const char *name, json_t *value) {
    set_in(request, &request->document, name, value);
}

static bool append_text(sl_bytes *out, const char *text) {
    return text && sl_bytes_append(out, text, strlen(text));
}

/// Numbers are written by jansson, which takes no notice of the caller's locale.
static bool append_value(const sl_remote *remote, sl_bytes *url, const json_t *value) {
    char *numbers = json_is_string(value)
                        ? NULL
                        : json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_EMBED);
    const char *text = numbers ? numbers : json_string_value(value);
    char *escaped = text ? curl_easy_escape(remote->curl, text, 0) : NULL;
    bool ok = append_text(url, escaped);
    curl_free(escaped);
    free(numbers);
    return ok;
}

static bool make_url(const sl_remote *remote, const sl_remote_request *request, sl_bytes *url) {
    bool ok = append_text(url, remote->base) && append_text(url, "/api/v1/") &&
              append_text(url, request->route);
    const char *mark = "?";
    json_t *query = request->query;
    for (void *at = json_object_iter(query); ok && at; at = json_object_iter_next(query, at)) {
        ok = append_text(url, mark) && append_text(url, json_object_iter_key(at)) &&
             append_text(url, "=") && append_value(remote, url, json_object_iter_value(at));
        mark = "&";
    }
    return ok && SL_PUSH(url, 0);
}

static size_t on_text(char *piece, size_t one, size_t size, void *context) {
    (void)one;
    sl_bytes *text = context;
    return text->count + size <= MOST_ANSWER_BYTES && sl_bytes_append(text, piece, size) ? size : 0;
}

static void set_up(sl_remote *remote, const char *url, const void *body, size_t body_size,
                   const struct curl_slist *headers) {
    CURL *curl = remote->curl;
    curl_easy_reset(curl); // Keeps the connection.
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); // Straight to the server, as a client goes.
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)ceil(remote->timeout_s * 1e3));
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_text);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &remote->text);
    if (body) {
        curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body_size);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    }
}

/// A server that was never there is reported at once. One that has gone may be restarting.
static bool is_worth_retrying(CURLcode result, long http_status, int tries) {
    return result == CURLE_GOT_NOTHING || result == CURLE_RECV_ERROR ||
           result == CURLE_SEND_ERROR || result == CURLE_PARTIAL_FILE ||
           (result == CURLE_COULDNT_CONNECT && tries > 1) ||
           (result == CURLE_OK && http_status == HTTP_BUSY);
}

static sl_status status_of(long http_status) {
    if (http_status >= HTTP_FIRST_SERVER_FAULT) {
        return SL_ERROR_IO;
    }
    if (http_status == HTTP_TOO_LARGE) {
        return SL_ERROR_LIMIT;
    }
    return http_status == HTTP_UNPROCESSABLE ? SL_ERROR_FORMAT : SL_ERROR_ARGUMENT;
}

static sl_status read_answer(sl_remote *remote, long http_status, sl_error *error) {
    if (!SL_PUSH(&remote->text, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    // Attributes may hold integers that are too long for jansson's.
    const char *text = (const char *)remote->text.items;
    remote->answer = json_loads(text, JSON_ALLOW_NUL, NULL);
    if (!remote->answer) {
        remote->answer = json_loads(text, JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, NULL);
    }
    if (sl_remote_refusal(remote)[0]) {
        return SL_FAIL(error, status_of(http_status), "%s: %s", remote->base,
                       refusal_member(remote, "message"));
    }
    if (http_status != HTTP_OK) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: HTTP status %ld, and no answer of Sightline's API",
                       remote->base, http_status);
    }
    return json_is_object(remote->answer) ? SL_OK : sl_remote_fail_answer(remote, error);
}

static sl_status perform(sl_remote *remote, sl_error *error) {
    CURLcode result = CURLE_OK;
    long http_status = 0;
    for (int tries = 1;; tries++) {
        remote->text.count = 0;
        result = curl_easy_perform(remote->curl);
        curl_easy_getinfo(remote->curl, CURLINFO_RESPONSE_CODE, &http_status);
        if (tries == MOST_TRIES || !is_worth_retrying(result, http_status, tries)) {
            break;
        }
        usleep((useconds_t)(FIRST_PAUSE_MS * 1000) << (tries - 1));
    }
    if (result != CURLE_OK) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: no answer: %s", remote->base,
                       curl_easy_strerror(result));
    }
    return read_answer(remote, http_status, error);
}

sl_status sl_remote_send(sl_remote *remote, sl_remote_request *request, sl_error *error) {
    forget_answer(remote);
    sl_bytes url = {0};
    char *document = request->document ? json_dumps(request->document, JSON_COMPACT) : NULL;
    struct curl_slist *headers =
        curl_slist_append(NULL, document ? "Content-Type: application/json"
                                         : "Content-Type: application/octet-stream");
    sl_status status = SL_OK;
    if (request->is_unsound) {
        status = SL_FAIL(error, SL_ERROR_ARGUMENT, "a number is not finite, or a text not UTF-8");
    } else if (!headers || (request->document && !document) || !make_url(remote, request, &url)) {
        status = SL_FAIL_MEMORY(error);
    } else if (url.count > (size_t)MOST_URL_KIB << 10) {
        status = SL_FAIL(error, SL_ERROR_LIMIT,
                         "the id, attributes and key come to over %d KiB in a URL", MOST_URL_KIB);
    } else {
        set_up(remote, (const char *)url.items, document ? document : request->file,
               document ? strlen(document) : request->file_size, headers);
        status = perform(remote, error);
    }
    curl_slist_free_all(headers);
    free(document);
    SL_RELEASE(&url);
    json_decref(request->query);
    json_decref(request->document);
    return status;
}

void *sl_remote_lend(sl_remote *remote, size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (memory && !SL_PUSH(&remote->lent, memory)) {
        free(memory);
        return NULL;
    }
    return memory;
}

sl_status sl_remote_fail_answer(const sl_remote *remote, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT, "%s: the answer is not one of Sightline's API",
                   remote->base);
}

json_t *sl_point_to_json(sl_vec3 point) {
    return json_pack("[fff]", point.x, point.y, point.z);
}

json_t *sl_area_to_json(sl_box area) {
    return json_pack("[ffff]", area.min.x, area.min.y, area.max.x, area.max.y);
}

bool sl_point_from_json(json_t *value, sl_vec3 *point) {
    return json_unpack(value, "[FFF!]", &point->x, &point->y, &point->z) == 0;
}

bool sl_box_from_json(json_t *value, sl_box *box) {
    return sl_point_from_json(json_object_get(value, "min"), &box->min) &&
           sl_point_from_json(json_object_get(value, "max"), &box->max);
}

bool sl_count_from_json(const json_t *value, uint32_t *count) {
    double number = json_number_value(value);
    bool ok = json_is_number(value) && number >= 0 && number <= UINT32_MAX;
    *count = ok ? (uint32_t)number : 0;
    return ok;
}

bool sl_ids_from_json(sl_remote *remote, const json_t *value, const uint32_t **ids, size_t *count) {
    uint32_t *read = sl_remote_lend(remote, json_array_size(value), sizeof *read);
    bool ok = read && json_is_array(value);
    for (size_t i = 0; ok && i < json_array_size(value); i++) {
        ok = sl_count_from_json(json_array_get(value, i), &read[i]);
    }
    *ids = read;
    *count = ok ? json_array_size(value) : 0;
    return ok;
}

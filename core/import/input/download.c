#include "import/input/download.h"

#include "base/clock.h"
#include "base/error.h"

#include <curl/curl.h>
#include <errno.h>
#include <string.h>

/// As many as browsers follow.
enum {
    MOST_REDIRECTS = 20
};

typedef struct transfer {
    CURL *curl;
    FILE *out;
    sl_report *report;
    double last_data_ms;
    sl_status status; ///< Why a callback stopped the transfer.
    sl_error *error;
    char detail[CURL_ERROR_SIZE];
} transfer;

bool sl_is_url(const char *location) {
    return strncasecmp(location, "http://", 7) == 0 || strncasecmp(location, "https://", 8) == 0;
}

/// Where the host starts, after any user and password.
static const char *find_host(const char *url) {
    const char *authority = strstr(url, "//") + 2;
    const char *at_sign = memrchr(authority, '@', strcspn(authority, "/?#"));
    return at_sign ? at_sign + 1 : authority;
}

void sl_display_name(const char *location, char *name, size_t size) {
    if (!sl_is_url(location)) {
        snprintf(name, size, "%s", location);
        return;
    }
    const char *host = find_host(location);
    snprintf(name, size, "%.*s//%.*s", (int)strcspn(location, "/"), location,
             (int)strcspn(host, "?#"), host);
}

char *sl_url_beside(const char *url, const char *relative_path) {
    const char *host = find_host(url);
    size_t length = strcspn(host, "?#");
    const char *slash = memrchr(host, '/', length);
    char *joined = malloc(strlen(url) + 3 * strlen(relative_path) + 2);
    if (!joined) {
        return NULL;
    }
    char *end =
        joined + sprintf(joined, "%.*s/", (int)((slash ? slash : host + length) - url), url);
    for (const unsigned char *c = (const unsigned char *)relative_path; *c; c++) {
        bool plain = *c > ' ' && *c < 0x7f && !strchr("\"#%;<>?[\\]^`{|}", *c);
        end += plain ? sprintf(end, "%c", *c) : sprintf(end, "%%%02X", *c);
    }
    return joined;
}

static bool same_part(CURLU *a, CURLU *b, CURLUPart part) {
    char *of_a = NULL;
    char *of_b = NULL;
    bool same = curl_url_get(a, part, &of_a, CURLU_DEFAULT_PORT) == CURLUE_OK &&
                curl_url_get(b, part, &of_b, CURLU_DEFAULT_PORT) == CURLUE_OK &&
                strcasecmp(of_a, of_b) == 0;
    curl_free(of_a);
    curl_free(of_b);
    return same;
}

static bool on_same_server(const char *first, const char *second) {
    CURLU *a = curl_url();
    CURLU *b = curl_url();
    bool same = a && b && curl_url_set(a, CURLUPART_URL, first, 0) == CURLUE_OK &&
                curl_url_set(b, CURLUPART_URL, second, 0) == CURLUE_OK &&
                same_part(a, b, CURLUPART_HOST) && same_part(a, b, CURLUPART_PORT);
    curl_url_cleanup(a);
    curl_url_cleanup(b);
    return same;
}

static long response_code(const transfer *self) {
    long code = 0;
    curl_easy_getinfo(self->curl, CURLINFO_RESPONSE_CODE, &code);
    return code;
}

static size_t on_data(char *bytes, size_t unit, size_t count, void *context) {
    transfer *self = context;
    self->last_data_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (response_code(self) / 100 == 2 && fwrite(bytes, unit, count, self->out) != count) {
        self->status = SL_FAIL(self->error, SL_ERROR_IO,
                               "cannot write a temporary copy: %s; set TMPDIR", strerror(errno));
        return 0;
    }
    return unit * count;
}

/// libcurl calls this at least once a second, even while nothing arrives.
static int on_progress(void *context, curl_off_t total, curl_off_t received, curl_off_t to_send,
                       curl_off_t sent) {
    (void)to_send;
    (void)sent;
    transfer *self = context;
    double timeout_s = self->report->options->timeout_s;
    if (self->status == SL_OK) {
        self->status =
            sl_report_progress(self->report, (uint64_t)received, (uint64_t)total, self->error);
    }
    if (self->status == SL_OK &&
        sl_clock_ms(CLOCK_MONOTONIC) - self->last_data_ms > timeout_s * 1000) {
        self->status =
            SL_FAIL(self->error, SL_ERROR_IO,
                    "the server sent nothing for %g s; try again, or raise --timeout", timeout_s);
    }
    return self->status != SL_OK;
}

static bool configure(transfer *self) {
    CURL *curl = self->curl;
    char agent[64];
    snprintf(agent, sizeof agent, "Sightline/%s", sl_version());
    return !curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https") &&
           !curl_easy_setopt(curl, CURLOPT_USERAGENT, agent) &&
           !curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "") &&
           !curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L) &&
           !curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, self->detail) &&
           !curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data) &&
           !curl_easy_setopt(curl, CURLOPT_WRITEDATA, self) &&
           !curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress) &&
           !curl_easy_setopt(curl, CURLOPT_XFERINFODATA, self) &&
           !curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
}

/// Makes one request. `redirect` is where the answer points, or NULL if it was the file.
static sl_status request(transfer *self, const char *url, const char **redirect, sl_error *error) {
    self->last_data_ms = sl_clock_ms(CLOCK_MONOTONIC);
    CURLcode result = curl_easy_setopt(self->curl, CURLOPT_URL, url);
    result = result == CURLE_OK ? curl_easy_perform(self->curl) : result;
    SL_TRY(self->status);
    if (result == CURLE_PARTIAL_FILE) {
        return SL_FAIL(error, SL_ERROR_IO, "the download was cut short; try again");
    }
    if (result != CURLE_OK) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot download it: %s",
                       self->detail[0] ? self->detail : curl_easy_strerror(result));
    }
    long code = response_code(self);
    *redirect = NULL;
    if (code / 100 == 3) {
        curl_easy_getinfo(self->curl, CURLINFO_REDIRECT_URL, redirect);
    }
    if (code / 100 != 2 && !*redirect) {
        return SL_FAIL(error, SL_ERROR_IO, "the server answered with HTTP status %ld; %s", code,
                       code >= 500 ? "try again later" : "check the address");
    }
    return SL_OK;
}

/// People paste addresses with spaces in them, which libcurl refuses. NULL when out of memory.
static char *with_spaces_escaped(const char *url) {
    char *escaped = calloc(3 * strlen(url) + 1, 1);
    for (char *end = escaped; end && *url; url++) {
        end += *url == ' ' ? sprintf(end, "%%20") : sprintf(end, "%c", *url);
    }
    return escaped;
}

/// Redirects are followed here and not by libcurl, to see where each leads before going there.
static sl_status follow(transfer *self, const char *url, bool same_server, char **current,
                        sl_error *error) {
    const char *next = url;
    for (int redirects = 0; next; redirects++) {
        if (redirects > MOST_REDIRECTS) {
            return SL_FAIL(error, SL_ERROR_IO, "the server redirects without end");
        }
        if (!sl_is_url(next) || (same_server && redirects > 0 && !on_same_server(url, next))) {
            return SL_FAIL(error, SL_ERROR_IO, "refused a redirect to %s",
                           sl_is_url(next) ? "another server" : "a URL that is not http or https");
        }
        free(*current);
        *current = with_spaces_escaped(next);
        if (!*current) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(request(self, *current, &next, error));
    }
    return SL_OK;
}

sl_status sl_download(const char *url, bool same_server, FILE *out, sl_report *report,
                      char **final_url, sl_error *error) {
    *final_url = NULL;
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        return SL_FAIL(error, SL_ERROR_IO, "libcurl did not start");
    }
    transfer self = {.curl = curl_easy_init(), .out = out, .report = report, .error = error};
    sl_status status = self.curl && configure(&self)
                           ? follow(&self, url, same_server, final_url, error)
                           : SL_FAIL_MEMORY(error);
    curl_easy_cleanup(self.curl);
    curl_global_cleanup();
    return status;
}

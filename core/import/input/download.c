#include "import/input/download.h"

#include "base/clock.h"
#include "geometry/vector.h"
#include "import/input/files.h"
#include "import/input/partial.h"
#include "import/input/url.h"

#include <curl/curl.h>
#include <inttypes.h>

enum {
    /// As many as browsers follow.
    MOST_REDIRECTS = 20,
    /// Twice the whole of OpenStreetMap, so that only a body with no end reaches it.
    LARGEST_DOWNLOAD_GB = 200,
    HTTP_PARTIAL_CONTENT = 206,
    HTTP_RANGE_NOT_SATISFIABLE = 416,
};

static const double FIRST_PAUSE_MS = 250;
static const double LONGEST_PAUSE_MS = 60000;

typedef struct transfer {
    CURL *curl;
    sl_report *report;
    sl_partial partial;
    bool confined; ///< To the server of `home_url` and those that the options allow.
    const char *home_url;

    // The request in hand.
    bool is_absent;
    bool accepted;    ///< Its body is going into `partial`.
    bool passing;     ///< Its failure may not happen again.
    sl_status status; ///< Why a callback stopped it.
    sl_error *error;
    double last_data_ms;
    char detail[CURL_ERROR_SIZE];
} transfer;

static long response_code(const transfer *self) {
    long code = 0;
    curl_easy_getinfo(self->curl, CURLINFO_RESPONSE_CODE, &code);
    return code;
}

static const char *header(const transfer *self, const char *name) {
    struct curl_header *found = NULL;
    return curl_easy_header(self->curl, name, 0, CURLH_HEADER, -1, &found) ? "" : found->value;
}

static sl_file_version offered_version(const transfer *self) {
    sl_file_version version = {.gzipped =
                                   strcasestr(header(self, "Content-Encoding"), "gzip") != NULL};
    const char *validator = header(self, header(self, "ETag")[0] == '"' ? "ETag" : "Last-Modified");
    if (strlen(validator) < sizeof version.validator) {
        memcpy(version.validator, validator, strlen(validator) + 1);
    }
    const char *total = strchr(header(self, "Content-Range"), '/');
    version.size = strtoull(total ? total + 1 : header(self, "Content-Length"), NULL, 10);
    return version;
}

/// Forgets what has arrived, so that the next try asks for all of it.
static sl_status fail_changed(transfer *self) {
    SL_TRY(sl_partial_restart(&self->partial, &(sl_file_version){0}, self->error));
    self->passing = true;
    return SL_FAIL(self->error, SL_ERROR_IO, "the file changed on the server as it was downloaded");
}

/// A whole file replaces what has arrived. A part must carry on from it, in the same version.
static sl_status accept_body(transfer *self) {
    sl_file_version offered = offered_version(self);
    const sl_file_version *held = &self->partial.version;
    const char *encoding = header(self, "Content-Encoding");
    self->accepted = true;
    if (encoding[0] && !offered.gzipped && strcasestr("br zstd deflate compress", encoding)) {
        return SL_FAIL(self->error, SL_ERROR_UNSUPPORTED,
                       "the server packs it as \"%.20s\", unasked; download it first", encoding);
    }
    const char *range = header(self, "Content-Range");
    uint64_t first = strtoull(range + strcspn(range, "0123456789"), NULL, 10);
    if (response_code(self) != HTTP_PARTIAL_CONTENT || first == 0) {
        return sl_partial_restart(&self->partial, &offered, self->error);
    }
    bool same = first == self->partial.size && offered.gzipped == held->gzipped &&
                (!held->size || offered.size == held->size) &&
                (!offered.validator[0] || strcmp(offered.validator, held->validator) == 0);
    self->partial.version.size = offered.size;
    return same ? SL_OK : fail_changed(self);
}

static sl_status keep(transfer *self, const char *bytes, size_t count) {
    sl_partial *partial = &self->partial;
    if (!self->accepted) {
        SL_TRY(accept_body(self));
    }
    if ((partial->size | partial->version.size) >> 30 >= LARGEST_DOWNLOAD_GB) {
        return SL_FAIL(self->error, SL_ERROR_LIMIT, "a download may be %d GB at most",
                       LARGEST_DOWNLOAD_GB);
    }
    partial->size += count;
    return sl_write_temporary(partial->file, bytes, count, self->error);
}

static size_t on_data(char *bytes, size_t unit, size_t count, void *context) {
    transfer *self = context;
    // The body of an error or a redirect does not count as data, so one with no end times out.
    if (response_code(self) / 100 == 2) {
        self->last_data_ms = sl_clock_ms(CLOCK_MONOTONIC);
        self->status = keep(self, bytes, unit * count);
    }
    return self->status == SL_OK ? unit * count : 0;
}

static sl_status report_progress(const transfer *self) {
    return sl_report_progress(self->report, self->partial.size, self->partial.version.size,
                              self->error);
}

/// libcurl calls this at least once a second, even while nothing arrives.
static int on_progress(void *context, curl_off_t total, curl_off_t received, curl_off_t to_send,
                       curl_off_t sent) {
    (void)total, (void)received, (void)to_send, (void)sent;
    transfer *self = context;
    double timeout_s = self->report->options->timeout_s;
    if (self->status == SL_OK) {
        self->status = report_progress(self);
    }
    if (self->status == SL_OK &&
        sl_clock_ms(CLOCK_MONOTONIC) - self->last_data_ms > timeout_s * 1000) {
        // A server that has never answered has had its time.
        self->passing = self->accepted;
        self->status =
            SL_FAIL(self->error, SL_ERROR_IO,
                    "the server sent nothing for %g s; try again, or raise --timeout", timeout_s);
    }
    return self->status != SL_OK;
}

/// The body is kept as it is sent, since a range counts those bytes. A source unpacks gzip.
static bool configure(transfer *self) {
    CURL *curl = self->curl;
    char agent[64];
    snprintf(agent, sizeof agent, "Sightline/%s", sl_version());
    return !curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https") &&
           !curl_easy_setopt(curl, CURLOPT_USERAGENT, agent) &&
           !curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "gzip") &&
           !curl_easy_setopt(curl, CURLOPT_HTTP_CONTENT_DECODING, 0L) &&
           !curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L) &&
           !curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, self->detail) &&
           !curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data) &&
           !curl_easy_setopt(curl, CURLOPT_WRITEDATA, self) &&
           !curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress) &&
           !curl_easy_setopt(curl, CURLOPT_XFERINFODATA, self) &&
           !curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
}

static CURLcode perform(transfer *self, const char *url) {
    const sl_partial *partial = &self->partial;
    bool resumes = partial->size > 0 && (partial->version.validator[0] || partial->version.size);
    char range[32];
    char condition[sizeof partial->version.validator + 16];
    snprintf(range, sizeof range, "%" PRIu64 "-", partial->size);
    // libcurl leaves out a header that has no value.
    snprintf(condition, sizeof condition, "If-Range: %s",
             resumes ? partial->version.validator : "");
    struct curl_slist *headers = curl_slist_append(NULL, condition);
    bool ready = headers && !curl_easy_setopt(self->curl, CURLOPT_HTTPHEADER, headers) &&
                 !curl_easy_setopt(self->curl, CURLOPT_RANGE, resumes ? range : NULL) &&
                 !curl_easy_setopt(self->curl, CURLOPT_URL, url);
    CURLcode result = ready ? curl_easy_perform(self->curl) : CURLE_OUT_OF_MEMORY;
    curl_easy_setopt(self->curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return result;
}

static bool may_pass(CURLcode result) {
    return result == CURLE_COULDNT_CONNECT || result == CURLE_OPERATION_TIMEDOUT ||
           result == CURLE_GOT_NOTHING || result == CURLE_SEND_ERROR ||
           result == CURLE_RECV_ERROR || result == CURLE_HTTP2 || result == CURLE_HTTP2_STREAM ||
           result == CURLE_SSL_CONNECT_ERROR;
}

/// Makes one request. `redirect` is where the answer points, or NULL if it was the file.
static sl_status request(transfer *self, const char *url, const char **redirect, sl_error *error) {
    self->last_data_ms = sl_clock_ms(CLOCK_MONOTONIC);
    self->accepted = self->passing = false;
    self->status = SL_OK;
    CURLcode result = perform(self, url);
    long code = response_code(self);
    SL_TRY(self->status);
    if (result == CURLE_OK && code / 100 == 2 && !self->accepted) {
        SL_TRY(accept_body(self));
    }
    if (result == CURLE_PARTIAL_FILE ||
        (result == CURLE_OK && self->accepted && self->partial.size < self->partial.version.size)) {
        self->passing = true;
        return SL_FAIL(error, SL_ERROR_IO, "the download was cut short; try again");
    }
    if (result != CURLE_OK) {
        self->passing = may_pass(result);
        return SL_FAIL(error, SL_ERROR_IO, "cannot download it: %s",
                       self->detail[0] ? self->detail : curl_easy_strerror(result));
    }
    *redirect = NULL;
    if (code / 100 == 3) {
        curl_easy_getinfo(self->curl, CURLINFO_REDIRECT_URL, redirect);
    }
    if (code == HTTP_RANGE_NOT_SATISFIABLE && self->partial.size > 0) {
        return fail_changed(self);
    }
    if (code / 100 != 2 && !*redirect) {
        self->is_absent = code == 404 || code == 410;
        self->passing = code == 408 || code == 429 || (code >= 500 && code != 501);
        return SL_FAIL(error, SL_ERROR_IO, "the server answered with HTTP status %ld; %s", code,
                       self->passing ? "try again later" : "check the address");
    }
    return SL_OK;
}

/// A file may name only what is in its folder. Its server may send the request anywhere on itself.
static sl_status check_server(const transfer *self, const char *url, bool redirected,
                              sl_error *error) {
    if (!sl_is_url(url)) {
        return SL_FAIL(error, SL_ERROR_IO, "refused a URL that is not http or https");
    }
    bool stays = self->home_url && sl_url_stays(self->home_url, url);
    if (self->confined && !(stays && (redirected || sl_url_is_below(self->home_url, url))) &&
        !sl_url_host_is_listed(url, self->report->options->allowed_hosts)) {
        char name[160];
        sl_display_name(url, name, sizeof name);
        return SL_FAIL(error, SL_ERROR_IO,
                       "refused %s, which is %s; --allow-host allows all of a server", name,
                       stays ? "outside the input's folder" : "on another server");
    }
    return SL_OK;
}

/// Redirects are followed here and not by libcurl, to see where each leads before going there.
static sl_status follow(transfer *self, const char *url, char **current, sl_error *error) {
    for (int redirects = 0; url; redirects++) {
        self->passing = false;
        if (redirects > MOST_REDIRECTS) {
            return SL_FAIL(error, SL_ERROR_IO, "the server redirects without end");
        }
        // People paste addresses with spaces in them, which libcurl refuses.
        free(*current);
        *current = sl_url_escape(url, false);
        if (!*current) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(check_server(self, *current, redirects > 0, error));
        SL_TRY(request(self, *current, &url, error));
    }
    return SL_OK;
}

/// Twice as long after each failure, or as long as the server asks.
static sl_status pause_after(transfer *self, uint32_t failures) {
    static const struct timespec STEP = {.tv_nsec = 50000000};
    curl_off_t asked_s = 0;
    curl_easy_getinfo(self->curl, CURLINFO_RETRY_AFTER, &asked_s);
    double pause_ms = sl_max(FIRST_PAUSE_MS * exp2(failures - 1), (double)asked_s * 1000);
    double end_ms = sl_clock_ms(CLOCK_MONOTONIC) + sl_min(pause_ms, LONGEST_PAUSE_MS);
    while (sl_clock_ms(CLOCK_MONOTONIC) < end_ms) {
        nanosleep(&STEP, NULL);
        SL_TRY(report_progress(self));
    }
    return SL_OK;
}

/// Only failures in a row count: a try that gets further than any before it is followed at once.
static sl_status persist(transfer *self, const char *url, char **final_url, sl_error *error) {
    uint32_t retries = self->report->options->retries;
    uint64_t furthest = self->partial.size;
    for (uint32_t failures = 0;;) {
        sl_status status = follow(self, url, final_url, error);
        failures = self->partial.size > furthest && self->partial.version.size ? 0 : failures + 1;
        furthest = self->partial.size > furthest ? self->partial.size : furthest;
        if (status == SL_OK || !self->passing || failures > retries || retries == 0) {
            return status;
        }
        if (failures > 0) {
            SL_TRY(pause_after(self, failures));
        }
    }
}

static sl_status start(sl_downloader *downloader, sl_error *error) {
    if (!downloader->curl && curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK) {
        downloader->curl = curl_easy_init();
        if (!downloader->curl) {
            curl_global_cleanup();
        }
    }
    return downloader->curl ? SL_OK : SL_FAIL(error, SL_ERROR_IO, "libcurl did not start");
}

void sl_downloader_release(sl_downloader *downloader) {
    if (downloader->curl) {
        curl_easy_cleanup(downloader->curl);
        curl_global_cleanup();
    }
    downloader->curl = NULL;
}

static sl_status fetch(sl_downloader *downloader, transfer *self, const char *url,
                       sl_download *download, sl_error *error) {
    *download = (sl_download){0};
    SL_TRY(start(downloader, error));
    const char *folder = self->confined ? NULL : self->report->options->download_folder;
    SL_TRY(sl_partial_open(&self->partial, folder, url, error));
    download->body = self->partial.file;
    self->curl = downloader->curl;
    self->error = error;
    sl_status status =
        configure(self) ? persist(self, url, &download->url, error) : SL_FAIL_MEMORY(error);
    download->is_absent = self->is_absent;
    curl_easy_reset(self->curl);
    if (sl_partial_finish(&self->partial, self->passing || status == SL_ERROR_CANCELLED)) {
        sl_report_warning(self->report,
                          "%.1f MB are kept in %s; the next import carries on from them",
                          (double)self->partial.size / 1e6, folder);
    }
    return status;
}

sl_status sl_download_input(sl_downloader *downloader, const char *url, sl_report *report,
                            sl_download *download, sl_error *error) {
    transfer self = {.report = report};
    return fetch(downloader, &self, url, download, error);
}

sl_status sl_download_link(sl_downloader *downloader, const char *url, const char *home_url,
                           sl_report *report, sl_download *download, sl_error *error) {
    transfer self = {.report = report, .confined = true, .home_url = home_url};
    return fetch(downloader, &self, url, download, error);
}

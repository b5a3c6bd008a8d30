#include "import/input/url.h"

#include "base/error.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdio.h>
#include <string.h>

bool sl_is_url(const char *location) {
    return strncasecmp(location, "http://", 7) == 0 || strncasecmp(location, "https://", 8) == 0;
}

void sl_display_name(const char *location, char *name, size_t size) {
    if (!sl_is_url(location)) {
        snprintf(name, size, "%s", location);
        return;
    }
    const char *authority = strstr(location, "//") + 2;
    const char *at_sign = memrchr(authority, '@', strcspn(authority, "/?#"));
    const char *host = at_sign ? at_sign + 1 : authority;
    snprintf(name, size, "%.*s//%.*s", (int)strcspn(location, "/"), location,
             (int)strcspn(host, "?#"), host);
}

char *sl_url_escape(const char *text, bool literal) {
    char *escaped = calloc(3 * strlen(text) + 1, 1);
    char *end = escaped;
    for (const unsigned char *c = (const unsigned char *)text; end && *c; c++) {
        bool plain = *c > ' ' && *c < 0x7f && !strchr("\"<>^`{|}", *c) &&
                     !(literal && strchr("#%:;?[]", *c));
        end += plain ? sprintf(end, "%c", *c == '\\' ? '/' : *c) : sprintf(end, "%%%02X", *c);
    }
    return escaped;
}

size_t sl_url_unescape(char *text) {
    size_t length = 0;
    for (const char *at = text; *at; length++) {
        if (at[0] == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            text[length] = (char)strtol((char[]){at[1], at[2], 0}, NULL, 16);
            at += 3;
        } else {
            text[length] = *at++;
        }
    }
    text[length] = 0;
    return length;
}

typedef struct server {
    char host[256];
    char port[8];
} server;

static bool copy_part(CURLU *parsed, CURLUPart part, char *text, size_t size) {
    char *found = NULL;
    bool ok = curl_url_get(parsed, part, &found, CURLU_DEFAULT_PORT) == CURLUE_OK &&
              (size_t)snprintf(text, size, "%s", found) < size;
    curl_free(found);
    return ok;
}

/// Asks libcurl, so that what is checked is what it connects to.
static bool find_server(const char *url, server *found) {
    CURLU *parsed = curl_url();
    bool ok = parsed && sl_is_url(url) && !curl_url_set(parsed, CURLUPART_URL, url, 0) &&
              copy_part(parsed, CURLUPART_HOST, found->host, sizeof found->host) &&
              copy_part(parsed, CURLUPART_PORT, found->port, sizeof found->port);
    curl_url_cleanup(parsed);
    return ok;
}

bool sl_url_stays(const char *from, const char *to) {
    server a;
    server b;
    return find_server(from, &a) && find_server(to, &b) && strcasecmp(a.host, b.host) == 0 &&
           (strcmp(a.port, b.port) == 0 ||
            (strcmp(a.port, "80") == 0 && strcmp(b.port, "443") == 0));
}

/// As a server may take it: decoded, and with backslashes for slashes. To be freed with
/// `curl_free`.
static char *find_path(const char *url) {
    CURLU *parsed = curl_url();
    char *path = NULL;
    if (parsed && !curl_url_set(parsed, CURLUPART_URL, url, 0) &&
        !curl_url_get(parsed, CURLUPART_PATH, &path, 0)) {
        sl_url_unescape(path);
        for (char *slash = path; (slash = strchr(slash, '\\'));) {
            *slash = '/';
        }
    }
    curl_url_cleanup(parsed);
    return path;
}

bool sl_url_is_below(const char *home, const char *url) {
    char *top = find_path(home);
    char *path = find_path(url);
    const char *slash = top ? strrchr(top, '/') : NULL;
    bool below = slash && path && sl_url_stays(home, url) && !strstr(path, "/../") &&
                 strncmp(path, top, (size_t)(slash - top) + 1) == 0;
    curl_free(top);
    curl_free(path);
    return below;
}

bool sl_url_host_is_listed(const char *url, const char *hosts) {
    server found;
    if (!hosts || !find_server(url, &found)) {
        return false;
    }
    char whole[sizeof found + 1];
    snprintf(whole, sizeof whole, "%s:%s", found.host, found.port);
    while (*(hosts += strspn(hosts, ", "))) {
        size_t length = strcspn(hosts, ", ");
        if ((length == strlen(whole) || length == strlen(found.host)) &&
            strncasecmp(hosts, whole, length) == 0) {
            return true;
        }
        hosts += length;
    }
    return false;
}

/// Whether `query`, which may be NULL, has a parameter of the same name as `parameter`.
static bool has_parameter(const char *query, const char *parameter) {
    size_t length = strcspn(parameter, "=&");
    for (const char *at = query; at && *(at += strspn(at, "&")); at += strcspn(at, "&")) {
        if (strcspn(at, "=&") == length && strncmp(at, parameter, length) == 0) {
            return true;
        }
    }
    return false;
}

/// Adds the parameters in `query` that the URL lacks, cutting `query` up as it goes.
static bool inherit_query(CURLU *parsed, char *query) {
    char *own = NULL;
    curl_url_get(parsed, CURLUPART_QUERY, &own, 0);
    bool ok = true;
    char *rest = NULL;
    for (char *at = strtok_r(query, "&", &rest); ok && at; at = strtok_r(NULL, "&", &rest)) {
        ok =
            has_parameter(own, at) || !curl_url_set(parsed, CURLUPART_QUERY, at, CURLU_APPENDQUERY);
    }
    curl_free(own);
    return ok;
}

char *sl_url_resolve(const char *base, const char *reference) {
    CURLU *parsed = curl_url();
    char *query = NULL;
    char *joined = NULL;
    bool ok = parsed && !curl_url_set(parsed, CURLUPART_URL, base, 0);
    bool inherits = ok && curl_url_get(parsed, CURLUPART_QUERY, &query, 0) == CURLUE_OK;
    ok = ok && !curl_url_set(parsed, CURLUPART_URL, reference, 0) &&
         !curl_url_get(parsed, CURLUPART_URL, &joined, 0);
    if (ok && inherits && sl_url_stays(base, joined)) {
        curl_free(joined);
        joined = NULL;
        ok = inherit_query(parsed, query) && !curl_url_get(parsed, CURLUPART_URL, &joined, 0);
    }
    char *url = ok ? strdup(joined) : NULL;
    curl_free(joined);
    curl_free(query);
    curl_url_cleanup(parsed);
    return url;
}

/// Takes both alphabets of RFC 4648, with any blanks and padding. -1 for what is in neither.
static int base64_digit(uint8_t c) {
    return c >= 'A' && c <= 'Z'   ? c - 'A'
           : c >= 'a' && c <= 'z' ? c - 'a' + 26
           : c >= '0' && c <= '9' ? c - '0' + 52
           : c == '+' || c == '-' ? 62
           : c == '/' || c == '_' ? 63
                                  : -1;
}

static bool decode_base64(sl_bytes *bytes) {
    size_t length = bytes->count;
    uint32_t bits = 0;
    int bit_count = 0;
    bytes->count = 0;
    for (size_t i = 0; i < length; i++) {
        int digit = base64_digit(bytes->items[i]);
        if (digit < 0) {
            if (bytes->items[i] != '=' && !isspace(bytes->items[i])) {
                return false;
            }
            continue;
        }
        bits = (bits & 0xff) << 6 | (uint32_t)digit;
        bit_count += 6;
        if (bit_count >= 8) {
            bit_count -= 8;
            bytes->items[bytes->count++] = (uint8_t)(bits >> bit_count);
        }
    }
    return true;
}

sl_status sl_decode_data_uri(const char *uri, sl_bytes *bytes, sl_error *error) {
    static const char BASE64[] = ";base64";
    const char *comma = strchr(uri, ',');
    if (!comma) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the data: URI has no comma before its data");
    }
    bytes->count = 0;
    if (!sl_bytes_append(bytes, comma + 1, strlen(comma))) {
        return SL_FAIL_MEMORY(error);
    }
    bytes->count = sl_url_unescape((char *)bytes->items);
    size_t mark = strlen(BASE64);
    bool base64 = (size_t)(comma - uri) >= mark && strncasecmp(comma - mark, BASE64, mark) == 0;
    return !base64 || decode_base64(bytes)
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_FORMAT, "the data: URI is not valid base64");
}

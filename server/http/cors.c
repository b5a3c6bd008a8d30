#include "http/cors.h"

#include "api/values.h"

#include <string.h>

enum {
    /// A scheme, the longest host name and a port.
    MOST_ORIGIN_BYTES = 280
};

static const char PREFLIGHT[] = "Access-Control-Allow-Methods: GET, POST\r\n"
                                "Access-Control-Allow-Headers: Authorization, Content-Type\r\n"
                                "Access-Control-Max-Age: 600\r\n";

/// The length of the origin that `text` starts with, or 0.
static size_t origin_size(const char *text) {
    size_t scheme = strcspn(text, ":/, \t\r\n");
    if (scheme == 0 || strncmp(text + scheme, "://", strlen("://")) != 0) {
        return 0;
    }
    size_t host = strcspn(text + scheme + strlen("://"), "/,*?# \t\r\n");
    size_t size = scheme + strlen("://") + host;
    return host > 0 && size <= MOST_ORIGIN_BYTES ? size : 0;
}

bool sl_is_origin_list(const char *list) {
    if (strcmp(list, "*") == 0) {
        return true;
    }
    size_t size = origin_size(list);
    while (size > 0 && list[size] == ',') {
        list += size + 1;
        size = origin_size(list);
    }
    return size > 0 && list[size] == '\0';
}

bool sl_write_cors_headers(const char *list, const char *origin, bool is_preflight,
                           char headers[SL_CORS_HEADER_BYTES]) {
    bool takes_all = list && strcmp(list, "*") == 0;
    if (!list || !origin ||
        !(takes_all || sl_is_listed(origin, strlen(origin), list, strncasecmp))) {
        snprintf(headers, SL_CORS_HEADER_BYTES, "%s", list ? "Vary: Origin\r\n" : "");
        return false;
    }
    snprintf(headers, SL_CORS_HEADER_BYTES, "Vary: Origin\r\nAccess-Control-Allow-Origin: %s\r\n%s",
             takes_all ? "*" : origin, is_preflight ? PREFLIGHT : "");
    return true;
}

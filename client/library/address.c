#include "library/address.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    HTTP_PORT = 80
};

static bool parse_authority(sl_address *address) {
    const char *start = address->authority;
    bool bracketed = *start == '[';
    start += bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":@");
    memcpy(address->host, start, length);
    char *rest = (char *)start + length;
    if (bracketed && *rest++ != ']') {
        return false;
    }
    long port = *rest == ':' ? strtol(rest + 1, &rest, 10) : HTTP_PORT;
    address->port = (int)port;
    return length > 0 && *rest == '\0' && port > 0 && port <= UINT16_MAX;
}

static bool parse_url(sl_address *address, const char *url) {
    for (const unsigned char *at = (const unsigned char *)url; *at; at++) {
        if (*at <= ' ') {
            return false; // It would end a line of the request.
        }
    }
    if (strncasecmp(url, "ws://", strlen("ws://")) != 0 &&
        strncasecmp(url, "http://", strlen("http://")) != 0) {
        return false;
    }
    const char *authority = strchr(url, '/') + strlen("//");
    size_t length = strcspn(authority, "/");
    const char *path = strlen(authority + length) > 1 ? authority + length : "/ws";
    if (length >= SL_MOST_HOST_BYTES || strlen(path) >= SL_MOST_PATH_BYTES) {
        return false;
    }
    memcpy(address->authority, authority, length);
    memcpy(address->path, path, strlen(path) + 1);
    return parse_authority(address);
}

sl_status sl_address_parse(const char *url, sl_address *address, sl_error *error) {
    *address = (sl_address){0};
    if (!parse_url(address, url)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "\"%s\" is not an address of the form ws://HOST:PORT/ws", url);
    }
    return SL_OK;
}

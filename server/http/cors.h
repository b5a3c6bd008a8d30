/// Lets pages of the origins that the operator names read the HTTP API.
#ifndef SL_SERVER_CORS_H
#define SL_SERVER_CORS_H

#include <stdbool.h>

enum {
    SL_CORS_HEADER_BYTES = 512
};

/// Whether `list` is "*", or origins as browsers send them, with commas.
bool sl_is_origin_list(const char *list);

/// Writes whole header lines for a response to `origin`, and returns whether they let it in.
/// `list` has passed the test above. It and `origin` may be NULL.
bool sl_write_cors_headers(const char *list, const char *origin, bool is_preflight,
                           char headers[SL_CORS_HEADER_BYTES]);

#endif

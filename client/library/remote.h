/// Requests to the HTTP API, and the parts of their answers.
#ifndef SL_CLIENT_REMOTE_H
#define SL_CLIENT_REMOTE_H

#include "base/array.h"

#include <sightline/remote.h>

#include <curl/curl.h>
#include <jansson.h>

struct sl_remote {
    char *base; ///< The URL that "/api/v1/" follows.
    double timeout_s;
    CURL *curl;
    sl_bytes text; ///< The last answer, with a NUL after it.
    json_t *answer;
    SL_ARRAY(void *) lent; ///< The memory that the last call gave out.
};

/// Sending it takes over `query` and `document`. Each may be NULL.
typedef struct sl_remote_request {
    const char *route; ///< What follows "/api/v1/".
    json_t *query;     ///< Its members are text, numbers, or arrays of numbers.
    json_t *document;  ///< A body of JSON.
    const void *file;  ///< Or one of bytes.
    size_t file_size;
    bool is_unsound; ///< Some value could not be put into JSON.
} sl_remote_request;

/// Add a member to the query or to the document. `value` is taken over, and may be NULL, which is
/// how jansson fails.
void sl_request_set_query(sl_remote_request *request, const char *name, json_t *value);
void sl_request_set_member(sl_remote_request *request, const char *name, json_t *value);

/// Leaves a JSON object in `remote->answer`. It may send the request more than once.
sl_status sl_remote_send(sl_remote *remote, sl_remote_request *request, sl_error *error);

/// Zeroed memory that lasts until the next request. Returns NULL when out of memory.
void *sl_remote_lend(sl_remote *remote, size_t count, size_t size);

/// Says that the answer is not what its route gives.
sl_status sl_remote_fail_answer(const sl_remote *remote, sl_error *error);

json_t *sl_point_to_json(sl_vec3 point);
json_t *sl_area_to_json(sl_box area);

/// These return false on a value of another form.
bool sl_point_from_json(json_t *value, sl_vec3 *point);
bool sl_box_from_json(json_t *value, sl_box *box);
bool sl_count_from_json(const json_t *value, uint32_t *count);
bool sl_ids_from_json(sl_remote *remote, const json_t *value, const uint32_t **ids, size_t *count);

#endif

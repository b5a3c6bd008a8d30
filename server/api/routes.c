#include "api/routes.h"

#include "api/attributes.h"
#include "api/edits.h"
#include "api/locate.h"
#include "api/queries.h"
#include "api/values.h"
#include "base/error.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <string.h>

#define EDIT_PARAMETERS "if_revision,key"

const sl_api_route sl_api_routes[] = {
    {"GET", "/api/v1/openapi.json", "", sl_answer_openapi, .is_bare = true},
    {"GET", "/api/v1/scene", "", sl_answer_scene, .body = SL_BODY_NONE},
    {"GET", "/api/v1/pvs", "at", sl_answer_pvs, .needs_set = true},
    {"GET", "/api/v1/features", "id,area", sl_answer_features, .body = SL_BODY_NONE},
    {"GET", "/api/v1/features/{feature}", "", sl_answer_feature, .body = SL_BODY_NONE},
    {"POST", "/api/v1/attributes", "", sl_answer_attributes, .body = SL_BODY_JSON},
    {"GET", "/api/v1/locate", "latitude,longitude", sl_answer_locate, .body = SL_BODY_NONE},
    {"GET", "/api/v1/objects/{object}", "", sl_answer_object, .body = SL_BODY_NONE},
    {"GET", "/api/v1/sight", "from,to", sl_answer_sight, .body = SL_BODY_NONE},
    {"POST", "/api/v1/sight", "", sl_answer_sights, .body = SL_BODY_JSON},
    {"GET", "/api/v1/edits", "after,limit", sl_answer_edits, .body = SL_BODY_NONE},
    {"POST", "/api/v1/edits/add", "at,anchor,heading,up,scale,id,attributes," EDIT_PARAMETERS,
     sl_answer_add, SL_BODY_MODEL, .edits = true},
    {"POST", "/api/v1/edits/move", EDIT_PARAMETERS, sl_answer_move, SL_BODY_JSON, .edits = true},
    {"POST", "/api/v1/edits/remove", EDIT_PARAMETERS, sl_answer_remove, SL_BODY_JSON,
     .edits = true},
    {"POST", "/api/v1/edits/undo", EDIT_PARAMETERS, sl_answer_undo, SL_BODY_JSON, .edits = true},
    {0},
};

/// A form can send neither type, and a script of another origin only if the server agreed first.
static const struct {
    const char *content_type;
    uint64_t most_mib;
} BODIES[] = {
    [SL_BODY_NONE] = {NULL, 0},
    [SL_BODY_JSON] = {"application/json", 2},
    [SL_BODY_MODEL] = {"application/octet-stream", 64},
};

static bool has_path(const sl_api_route *route, const char *path) {
    size_t fixed = strcspn(route->path, "{");
    if (!route->path[fixed]) {
        return strcmp(route->path, path) == 0;
    }
    return strncmp(route->path, path, fixed) == 0 && path[fixed] && !strchr(path + fixed, '/');
}

static const sl_api_route *find_route(const char *method, const char *path) {
    for (const sl_api_route *route = sl_api_routes; route->method; route++) {
        if (has_path(route, path) && strcmp(route->method, method) == 0) {
            return route;
        }
    }
    return NULL;
}

const char *sl_api_allowed_methods(const char *path) {
    if (!find_route("GET", path)) {
        return "POST";
    }
    return find_route("POST", path) ? "GET, HEAD, POST" : "GET, HEAD";
}

/// Whether a Host header is one that no stranger's DNS can point at this server.
static bool is_own_host(const char *header, const char *names) {
    bool is_ipv6 = header[0] == '[';
    char host[256];
    snprintf(host, sizeof host, "%.*s", (int)strcspn(header + is_ipv6, is_ipv6 ? "]" : ":"),
             header + is_ipv6);
    struct in6_addr address;
    return inet_pton(is_ipv6 ? AF_INET6 : AF_INET, host, &address) == 1 ||
           strcasecmp(host, "localhost") == 0 ||
           (names && sl_is_listed(host, strlen(host), names, strncasecmp));
}

static bool is_origin_of(const char *origin, const char *host) {
    const char *authority = strstr(origin, "://");
    return authority && strcasecmp(authority + strlen("://"), host) == 0;
}

static sl_status admit_edit(sl_api_call *call, const sl_request_head *head) {
    if (!call->settings->may_edit) {
        return SL_REFUSE(call, SL_FAULT_EDITING_OFF,
                         "editing is off; start the server with --edit");
    }
    if (!head->host || !is_own_host(head->host, call->settings->edit_hosts)) {
        return SL_REFUSE(call, SL_FAULT_FOREIGN_ORIGIN,
                         "edits are not taken under the host name \"%s\"; use the server's IP "
                         "address, or start it with --edit-hosts",
                         head->host ? head->host : "");
    }
    if (head->origin && !is_origin_of(head->origin, head->host)) {
        return SL_REFUSE(call, SL_FAULT_FOREIGN_ORIGIN,
                         "a page from \"%s\" may not edit: it is not of this server", head->origin);
    }
    return SL_OK;
}

static sl_status admit_body(sl_api_call *call, const sl_request_head *head) {
    const char *wanted = BODIES[call->route->body].content_type;
    uint64_t most_mib = BODIES[call->route->body].most_mib;
    const char *given = head->content_type ? head->content_type : "";
    if (wanted && !sl_is_listed(given, strcspn(given, "; \t"), wanted, strncasecmp)) {
        return SL_REFUSE(call, SL_FAULT_WRONG_CONTENT_TYPE,
                         "the Content-Type must be %s, not \"%s\"", wanted, given);
    }
    if (head->body_bytes > most_mib << 20) {
        return SL_REFUSE(call, SL_FAULT_TOO_LARGE,
                         "the body has %" PRIu64 " bytes, and this route takes %" PRIu64 " MiB",
                         head->body_bytes, most_mib);
    }
    return SL_OK;
}

static sl_status set_parameter(sl_api_call *call, const char *name, size_t name_size,
                               const char *value, size_t value_size) {
    if (json_object_getn(call->parameters, name, name_size)) {
        return SL_REFUSE(call, SL_FAULT_BAD_REQUEST, "\"%.*s\" is given twice", (int)name_size,
                         name);
    }
    if (memchr(value, '\0', value_size) ||
        json_object_setn_new(call->parameters, name, name_size, json_stringn(value, value_size))) {
        return SL_REFUSE(call, SL_FAULT_BAD_REQUEST, "\"%.*s\" is not UTF-8 text", (int)name_size,
                         name);
    }
    return SL_OK;
}

sl_status sl_api_admit(sl_api_call *call, const sl_request_head *head) {
    call->route = find_route(strcmp(head->method, "HEAD") == 0 ? "GET" : head->method, head->path);
    if (!call->route && (find_route("GET", head->path) || find_route("POST", head->path))) {
        return SL_REFUSE(call, SL_FAULT_WRONG_METHOD, "%s takes %s, not %s", head->path,
                         sl_api_allowed_methods(head->path), head->method);
    }
    if (!call->route) {
        return SL_REFUSE(call, SL_FAULT_NO_ROUTE,
                         "there is no route %s; /api/v1/openapi.json lists them", head->path);
    }
    SL_TRY(call->route->edits ? admit_edit(call, head) : SL_OK);
    SL_TRY(admit_body(call, head));
    const char *name = strchr(call->route->path, '{');
    if (!name) {
        return SL_OK;
    }
    const char *value = head->path + (name - call->route->path);
    return set_parameter(call, name + 1, strcspn(name + 1, "}"), value, strlen(value));
}

sl_status sl_api_add_parameter(sl_api_call *call, const char *text, size_t size) {
    const char *known = call->route->parameters;
    size_t name_size = strcspn(text, "=");
    // A misspelt if_revision that was passed over would make an edit that was not meant.
    if (!sl_is_listed(text, name_size, known, strncmp)) {
        return SL_REFUSE(call, SL_FAULT_BAD_REQUEST,
                         "there is no parameter \"%.*s\"; this route takes %s", (int)name_size,
                         text, known[0] ? known : "none");
    }
    size_t start = name_size + (name_size < size);
    return set_parameter(call, text, name_size, text + start, size - start);
}

/// Follows the names and URIs by which one file refers to another.
#include "import/input/files.h"
#include "import/input/home.h"
#include "import/input/url.h"

#include <ctype.h>
#include <limits.h>

static const char SLASHES[] = "/\\";

/// Such a path was on its author's machine.
static bool is_absolute(const char *name) {
    return name[0] && (strchr(SLASHES, name[0]) || strncasecmp(name, "file:", 5) == 0 ||
                       (isalpha((unsigned char)name[0]) && name[1] == ':'));
}

static sl_status append_parts(char path[PATH_MAX], const char *parts, sl_error *error) {
    size_t used = strlen(path);
    while (*(parts += strspn(parts, SLASHES))) {
        size_t length = strcspn(parts, SLASHES);
        bool dots = length <= 2 && strspn(parts, ".") == length;
        if (used + length + 2 > PATH_MAX) {
            return SL_FAIL(error, SL_ERROR_IO, "cannot open it: the name is too long");
        }
        if (!dots) {
            used += (size_t)snprintf(path + used, PATH_MAX - used, "/%.*s", (int)length, parts);
        } else if (length == 2 && used == 0) {
            return SL_FAIL(error, SL_ERROR_IO, "it is not inside the input's folder or zip");
        } else if (length == 2) {
            used = (size_t)(sl_file_name(path) - path) - 1;
            path[used] = 0;
        }
        parts += length;
    }
    return SL_OK;
}

static sl_status open_url(sl_source *source, const sl_source *owner, const char *reference,
                          bool literal, sl_error *error) {
    char *escaped = sl_url_escape(reference, literal);
    char *url =
        escaped && sl_is_url(owner->location) ? sl_url_resolve(owner->location, escaped) : NULL;
    const char *chosen = url || sl_is_url(owner->location) ? url : escaped;
    sl_status status = chosen ? sl_home_open_url(owner->home, chosen, source, error)
                              : SL_FAIL(error, SL_ERROR_FORMAT, "it is not a valid address");
    free(escaped);
    free(url);
    return status;
}

/// Opens `name` as it is written, in place of an earlier try.
static sl_status open_literal(sl_source *source, const sl_source *owner, const char *name,
                              sl_error *error) {
    sl_source_close(source);
    if (sl_is_url(owner->location)) {
        return open_url(source, owner, name, true, error);
    }
    char path[PATH_MAX] = "";
    if (name[0] != '/') {
        ptrdiff_t length = sl_file_name(owner->location) - owner->location;
        snprintf(path, sizeof path, "%.*s", length > 0 ? (int)length - 1 : 0, owner->location);
    }
    SL_TRY(path[0] && path[0] != '/' ? SL_FAIL(error, SL_ERROR_IO, "a pipe can name no files")
                                     : append_parts(path, name, error));
    return sl_home_open_path(owner->home, path, source, error);
}

/// Where the last `count` parts of `name` start, or NULL if it has no more than those.
static const char *find_tail(const char *name, int count) {
    for (const char *at = name + strlen(name); at > name; at--) {
        if (strchr(SLASHES, at[-1]) && *at && !strchr(SLASHES, *at) && --count == 0) {
            return strncmp(at, "..", 2) == 0 || is_absolute(at) ? NULL : at;
        }
    }
    return NULL;
}

/// A file that is not where its author had it usually travels beside its owner, or in a folder
/// there. The error is that of the first try.
static sl_status open_nearby(sl_source *source, const sl_source *owner, const char *name,
                             sl_error *error) {
    bool foreign = is_absolute(name) && sl_is_url(owner->location);
    sl_status status = foreign ? SL_FAIL(error, SL_ERROR_IO, "it is not beside the input")
                               : open_literal(source, owner, name, error);
    for (int count = 2; status == SL_ERROR_IO && count > 0; count--) {
        const char *tail = find_tail(name, count);
        if (tail && open_literal(source, owner, tail, NULL) == SL_OK) {
            return SL_OK;
        }
    }
    return status;
}

static sl_status open_data(sl_source *source, const sl_source *owner, const char *uri,
                           sl_error *error) {
    *source = (sl_source){
        .report = owner->report, .home = owner->home, .location = strdup(owner->location)};
    SL_TRY(source->location ? sl_decode_data_uri(uri, &source->owned_memory, error)
                            : SL_FAIL_MEMORY(error));
    source->memory = source->owned_memory.items;
    source->stored_size = source->owned_memory.count;
    return SL_OK;
}

/// Exporters often forget to encode a name, so one that is not found is also tried as it is.
static sl_status open_relative_uri(sl_source *source, const sl_source *owner, const char *uri,
                                   sl_error *error) {
    char *name = strndup(uri, strcspn(uri, "?#"));
    if (!name) {
        return SL_FAIL_MEMORY(error);
    }
    sl_url_unescape(name);
    sl_status status = (is_absolute(name) ? open_nearby : open_literal)(source, owner, name, error);
    if (status == SL_ERROR_IO && strcmp(name, uri) != 0 &&
        open_literal(source, owner, uri, NULL) == SL_OK) {
        status = SL_OK;
    }
    free(name);
    return status;
}

static sl_status follow(sl_source *source, const sl_source *owner, const char *text, bool is_uri,
                        sl_error *error) {
    *source = (sl_source){0};
    if (!owner->home) {
        return SL_FAIL(error, SL_ERROR_IO, "data inside a file can name no other files");
    }
    if (is_uri && strncasecmp(text, "data:", 5) == 0) {
        return open_data(source, owner, text, error);
    }
    if (sl_is_url(text) ||
        (is_uri && sl_is_url(owner->location) && (text[0] == '/' || !is_absolute(text)))) {
        SL_TRY(open_url(source, owner, text, false, error));
    } else {
        SL_TRY((is_uri ? open_relative_uri : open_nearby)(source, owner, text, error));
    }
    return sl_map_put(&owner->home->opened, sl_path_key(source->location), true)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_source_open_companion(sl_source *source, const sl_source *owner, const char *name,
                                   sl_error *error) {
    return follow(source, owner, name, false, error);
}

sl_status sl_source_open_uri(sl_source *source, const sl_source *owner, const char *uri,
                             sl_error *error) {
    return follow(source, owner, uri, true, error);
}

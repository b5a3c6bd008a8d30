/// Looks things up in an element's tags, as `sl_osm_tags` gives them.
#ifndef SL_IMPORT_OSM_TAGS_H
#define SL_IMPORT_OSM_TAGS_H

#include "base/array.h"

#include <string.h>

/// Steps from a key to its value, or from a value to the next key.
static inline const char *sl_tags_next(const char *text) {
    return text + strlen(text) + 1;
}

/// The size of the tags, with the empty key that ends them.
size_t sl_tags_size(const char *tags);

/// Empty if there is no such key.
const char *sl_tag(const char *tags, const char *key);

/// Whether the value is one of `values`, which are parted by spaces.
bool sl_tag_is(const char *tags, const char *key, const char *values);

/// Whether the key is there, and its value is not "no".
bool sl_tag_is_set(const char *tags, const char *key);

/// A number, or a length in metres. NaN unless it is from `least` to `most`.
double sl_tag_number(const char *tags, const char *key, double least, double most);

/// Replaces `tape` by the tags as an `sl_json` object. Returns false when out of memory.
bool sl_tags_to_json(const char *tags, sl_bytes *tape);

#endif

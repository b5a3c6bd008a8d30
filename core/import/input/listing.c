#include "import/input/listing.h"

#include "base/random.h"

#include <ctype.h>
#include <string.h>
#include <xxhash.h>

uint64_t sl_path_key(const char *path) {
    return XXH3_64bits(path, strlen(path));
}

static uint64_t caseless_key(const char *path) {
    uint64_t key = 0;
    for (; *path; path++) {
        key = sl_mix(key + (uint64_t)tolower((unsigned char)*path));
    }
    return key;
}

bool sl_listing_add(sl_listing *listing, const char *path) {
    size_t number = listing->offsets.count;
    return SL_PUSH(&listing->offsets, listing->text.count) &&
           sl_bytes_append(&listing->text, path, strlen(path) + 1) &&
           sl_map_find_or_add(&listing->numbers, sl_path_key(path), number) &&
           sl_map_find_or_add(&listing->numbers, caseless_key(path), number);
}

bool sl_listing_find(const sl_listing *listing, const char *path, size_t *number) {
    const uint64_t *found = sl_map_find(&listing->numbers, sl_path_key(path));
    found = found ? found : sl_map_find(&listing->numbers, caseless_key(path));
    *number = found ? *found : 0;
    return found && strcasecmp(sl_listing_path(listing, *number), path) == 0;
}

void sl_listing_release(sl_listing *listing) {
    SL_RELEASE(&listing->text);
    SL_RELEASE(&listing->offsets);
    sl_map_release(&listing->numbers);
}

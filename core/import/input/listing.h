/// Paths, found as Windows and macOS would: whatever their letter case.
#ifndef SL_IMPORT_INPUT_LISTING_H
#define SL_IMPORT_INPUT_LISTING_H

#include "base/array.h"
#include "base/map.h"

/// A zeroed one is empty.
typedef struct sl_listing {
    sl_bytes text;
    sl_u64s offsets;
    sl_map numbers;
} sl_listing;

/// Returns false when out of memory.
bool sl_listing_add(sl_listing *listing, const char *path);

/// Lasts until the listing next changes.
static inline const char *sl_listing_path(const sl_listing *listing, size_t number) {
    return (const char *)listing->text.items + listing->offsets.items[number];
}

/// Finds `path` as it is spelled, or else in another case.
bool sl_listing_find(const sl_listing *listing, const char *path, size_t *number);

void sl_listing_release(sl_listing *listing);

/// Equal for equal paths, and for no others in practice.
uint64_t sl_path_key(const char *path);

#endif

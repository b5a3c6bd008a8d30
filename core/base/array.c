#include "base/array.h"

#include <string.h>

enum {
    SMALLEST_CAPACITY = 8
};

bool sl_array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    if (wanted > SIZE_MAX / 2 / item_size) {
        return false;
    }
    size_t grown = *capacity + *capacity / 2 + SMALLEST_CAPACITY;
    if (grown < wanted) {
        grown = wanted;
    }
    void *old_items = NULL;
    memcpy(&old_items, items, sizeof old_items);
    void *new_items = realloc(old_items, grown * item_size);
    if (!new_items) {
        return false;
    }
    memcpy(items, &new_items, sizeof new_items);
    *capacity = grown;
    return true;
}

bool sl_bytes_append(sl_bytes *bytes, const void *data, size_t size) {
    if (size == 0) {
        return true;
    }
    if (!SL_RESERVE(bytes, bytes->count + size)) {
        return false;
    }
    memcpy(bytes->items + bytes->count, data, size);
    bytes->count += size;
    return true;
}

int sl_compare_u32(const void *a, const void *b) {
    uint32_t left = *(const uint32_t *)a;
    uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

int sl_compare_u64(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

size_t sl_search_u32(const uint32_t *items, size_t count, uint32_t value) {
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (items[middle] < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

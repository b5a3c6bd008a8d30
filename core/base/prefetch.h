#ifndef SL_BASE_PREFETCH_H
#define SL_BASE_PREFETCH_H

#include <stddef.h>

enum {
    SL_CACHE_LINE = 64
};

/// Starts to bring memory into the cache. It need not all be valid.
static inline void sl_prefetch(const void *start, size_t size) {
    for (size_t offset = 0; offset < size; offset += SL_CACHE_LINE) {
        __builtin_prefetch((const char *)start + offset);
    }
}

#endif

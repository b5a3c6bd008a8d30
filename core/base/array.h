/// The one growable array. A zeroed one is empty. The macros take a pointer to it, may evaluate
/// that pointer more than once, and yield false when out of memory, leaving the array as it was.
#ifndef SL_BASE_ARRAY_H
#define SL_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define SL_ARRAY(type)                                                                             \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

typedef SL_ARRAY(uint8_t) sl_bytes;
typedef SL_ARRAY(uint32_t) sl_u32s;
typedef SL_ARRAY(uint64_t) sl_u64s;

/// `items` is the address of the array's pointer.
bool sl_array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size);

/// Makes room for `wanted` items in all.
#define SL_RESERVE(array, wanted)                                                                  \
    ((size_t)(wanted) <= (array)->capacity ||                                                      \
     sl_array_grow(&(array)->items, &(array)->capacity, (wanted),                                  \
                   sizeof(__typeof__(*(array)->items))))

/// Sets the count. New items are not initialised.
#define SL_RESIZE(array, wanted) (SL_RESERVE(array, wanted) && ((array)->count = (wanted), true))

#define SL_PUSH(array, ...)                                                                        \
    (SL_RESERVE(array, (array)->count + 1) &&                                                      \
     ((array)->items[(array)->count] = (__VA_ARGS__), (array)->count++, true))

#define SL_RELEASE(array)                                                                          \
    (free((array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)

/// Sorts with a `qsort` comparison.
#define SL_SORT(array, compare)                                                                    \
    ((array)->count > 1                                                                            \
         ? qsort((array)->items, (array)->count, sizeof(__typeof__(*(array)->items)), (compare))   \
         : (void)0)

#define SL_LENGTH(fixed) (sizeof(fixed) / sizeof(__typeof__((fixed)[0])))

bool sl_bytes_append(sl_bytes *bytes, const void *data, size_t size);

/// The `qsort` comparisons for `uint32_t` and `uint64_t`.
int sl_compare_u32(const void *a, const void *b);
int sl_compare_u64(const void *a, const void *b);

/// The index of the first of the ascending `items` that is not below `value`, or `count`.
size_t sl_search_u32(const uint32_t *items, size_t count, uint32_t value);

#endif

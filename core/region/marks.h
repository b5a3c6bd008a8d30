/// A set of objects that is quick to add to, to test, and to empty again.
#ifndef SL_REGION_MARKS_H
#define SL_REGION_MARKS_H

#include "base/array.h"

/// A zeroed one is ready for `sl_marks_reset`.
typedef struct sl_marks {
    SL_ARRAY(uint64_t) words;
    SL_ARRAY(uint64_t) used_words; ///< A bit for each word that is not zero.
} sl_marks;

/// Empties the set, and makes room for objects below `object_count`. False when out of memory.
bool sl_marks_reset(sl_marks *marks, uint32_t object_count);

static inline bool sl_is_marked(const sl_marks *marks, uint32_t object) {
    return marks->words.items[object / 64] >> (object % 64) & 1;
}

static inline void sl_mark(sl_marks *marks, uint32_t object) {
    marks->words.items[object / 64] |= (uint64_t)1 << (object % 64);
    marks->used_words.items[object / 4096] |= (uint64_t)1 << (object / 64 % 64);
}

static inline void sl_mark_all(sl_marks *marks, const sl_u32s *objects) {
    for (size_t i = 0; i < objects->count; i++) {
        sl_mark(marks, objects->items[i]);
    }
}

static inline void sl_unmark_all(sl_marks *marks, const sl_u32s *objects) {
    for (size_t i = 0; i < objects->count; i++) {
        uint32_t object = objects->items[i];
        marks->words.items[object / 64] &= ~((uint64_t)1 << (object % 64));
        if (marks->words.items[object / 64] == 0) {
            marks->used_words.items[object / 4096] &= ~((uint64_t)1 << (object / 64 % 64));
        }
    }
}

/// Whether any object from `first` up to `end` is marked.
bool sl_any_marked(const sl_marks *marks, uint32_t first, uint32_t end);

/// Replaces `objects` by the marked ones, ascending. Returns false when out of memory.
bool sl_marks_list(const sl_marks *marks, sl_u32s *objects);

void sl_marks_release(sl_marks *marks);

#endif

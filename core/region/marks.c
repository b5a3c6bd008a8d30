#include "region/marks.h"

#include <string.h>

bool sl_marks_reset(sl_marks *marks, uint32_t object_count) {
    size_t word_count = object_count / 64 + 1;
    size_t used_count = word_count / 64 + 1;
    if (marks->words.count != word_count) {
        marks->words.count = 0;
        if (!SL_RESIZE(&marks->used_words, used_count) || !SL_RESIZE(&marks->words, word_count)) {
            return false;
        }
        memset(marks->words.items, 0, word_count * sizeof(uint64_t));
        memset(marks->used_words.items, 0, used_count * sizeof(uint64_t));
    }
    for (size_t i = 0; i < used_count; i++) {
        for (uint64_t *used = &marks->used_words.items[i]; *used; *used &= *used - 1) {
            marks->words.items[i * 64 + (size_t)__builtin_ctzll(*used)] = 0;
        }
    }
    return true;
}

/// Whether any bit from `first` to `last` is set.
static bool any_bit(const uint64_t *words, uint32_t first, uint32_t last) {
    uint64_t mask = ~(uint64_t)0 << (first % 64);
    for (uint32_t word = first / 64; word < last / 64; word++, mask = ~(uint64_t)0) {
        if (words[word] & mask) {
            return true;
        }
    }
    return words[last / 64] & mask & ~(uint64_t)0 >> (63 - last % 64);
}

bool sl_any_marked(const sl_marks *marks, uint32_t first, uint32_t end) {
    if (first >= end) {
        return false;
    }
    uint32_t last = end - 1;
    if (last / 64 - first / 64 < 2) {
        return any_bit(marks->words.items, first, last);
    }
    return any_bit(marks->used_words.items, first / 64 + 1, last / 64 - 1) ||
           any_bit(marks->words.items, first, first | 63) ||
           any_bit(marks->words.items, last & ~63U, last);
}

bool sl_marks_list(const sl_marks *marks, sl_u32s *objects) {
    objects->count = 0;
    for (uint32_t i = 0; i < marks->used_words.count; i++) {
        for (uint64_t used = marks->used_words.items[i]; used; used &= used - 1) {
            uint32_t word = i * 64 + (uint32_t)__builtin_ctzll(used);
            for (uint64_t bits = marks->words.items[word]; bits; bits &= bits - 1) {
                if (!SL_PUSH(objects, word * 64 + (uint32_t)__builtin_ctzll(bits))) {
                    return false;
                }
            }
        }
    }
    return true;
}

void sl_marks_release(sl_marks *marks) {
    SL_RELEASE(&marks->words);
    SL_RELEASE(&marks->used_words);
}

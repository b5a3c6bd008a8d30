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

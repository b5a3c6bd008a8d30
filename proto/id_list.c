#include "id_list.h"

bool sl_id_list_add(sl_id_list *list, uint32_t id) {
    sl_u32s *words = &list->words;
    if (words->count == 0 || id != list->end) {
        if (!SL_RESERVE(words, words->count + 2)) {
            return false;
        }
        words->items[words->count++] = id - list->end;
        words->items[words->count++] = 0;
    }
    words->items[words->count - 1]++;
    list->end = id + 1;
    return true;
}

bool sl_id_list_check(const uint32_t *words, size_t word_count, uint32_t id_limit,
                      size_t *id_count) {
    uint64_t end = 0;
    *id_count = 0;
    for (size_t i = 0; i + 1 < word_count && end <= id_limit; i += 2) {
        end += (uint64_t)words[i] + words[i + 1];
        *id_count += words[i + 1];
    }
    return word_count % 2 == 0 && end <= id_limit;
}

bool sl_id_read(sl_id_reader *reader, uint32_t *id) {
    while (reader->run_left == 0) {
        if (reader->words_left == 0) {
            return false;
        }
        reader->next += reader->words[0];
        reader->run_left = reader->words[1];
        reader->words += 2;
        reader->words_left -= 2;
    }
    reader->run_left--;
    *id = reader->next++;
    return true;
}

/// The protocol's id lists: ascending ids as pairs of (ids to skip, ids to take).
#ifndef SL_PROTO_ID_LIST_H
#define SL_PROTO_ID_LIST_H

#include "base/array.h"

/// A list being written. A zeroed one is empty.
typedef struct sl_id_list {
    sl_u32s words;
    uint32_t end; ///< One past the last id.
} sl_id_list;

static inline void sl_id_list_clear(sl_id_list *list) {
    list->words.count = 0;
    list->end = 0;
}

/// `id` is above all before it, and below `UINT32_MAX`. Returns false when out of memory.
bool sl_id_list_add(sl_id_list *list, uint32_t id);

/// Checks a received list: it is whole pairs, and every id is below `id_limit`.
bool sl_id_list_check(const uint32_t *words, size_t word_count, uint32_t id_limit,
                      size_t *id_count);

/// Reads a list that has passed its check. Set the first two fields and zero the rest.
typedef struct sl_id_reader {
    const uint32_t *words;
    size_t words_left;
    uint32_t next;
    uint32_t run_left;
} sl_id_reader;

/// Returns false after the last id.
bool sl_id_read(sl_id_reader *reader, uint32_t *id);

#endif

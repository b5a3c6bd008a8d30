#include "session/id_set.h"

enum {
    WORD_BITS = 64,
    PAGE_WORDS = 64,
    PAGE_BITS = WORD_BITS * PAGE_WORDS
};

typedef struct sl_id_page {
    uint64_t words[PAGE_WORDS];
    size_t count;
} page;

static page *page_of(const sl_id_set *set, uint64_t id) {
    return id / PAGE_BITS < set->pages.count ? set->pages.items[id / PAGE_BITS] : NULL;
}

static uint64_t *word_of(page *in, uint64_t id) {
    return &in->words[id % PAGE_BITS / WORD_BITS];
}

static uint64_t bit_of(uint32_t id) {
    return (uint64_t)1 << id % WORD_BITS;
}

bool sl_id_set_has(const sl_id_set *set, uint32_t id) {
    page *in = page_of(set, id);
    return in && (*word_of(in, id) & bit_of(id));
}

bool sl_id_set_add(sl_id_set *set, uint32_t id) {
    while (set->pages.count <= id / PAGE_BITS) {
        if (!SL_PUSH(&set->pages, NULL)) {
            return false;
        }
    }
    page **in = &set->pages.items[id / PAGE_BITS];
    *in = *in ? *in : calloc(1, sizeof **in);
    if (!*in) {
        return false;
    }
    *word_of(*in, id) |= bit_of(id);
    (*in)->count++;
    set->count++;
    return true;
}

void sl_id_set_remove(sl_id_set *set, uint32_t id) {
    page **in = &set->pages.items[id / PAGE_BITS];
    *word_of(*in, id) &= ~bit_of(id);
    set->count--;
    if (--(*in)->count == 0) {
        free(*in);
        *in = NULL;
    }
}

uint32_t sl_id_set_next(const sl_id_set *set, uint32_t from) {
    for (uint64_t id = from; id / PAGE_BITS < set->pages.count;) {
        page *in = page_of(set, id);
        uint64_t rest = in ? *word_of(in, id) >> id % WORD_BITS : 0;
        if (rest) {
            return (uint32_t)id + (uint32_t)__builtin_ctzll(rest);
        }
        uint64_t step = in ? WORD_BITS : PAGE_BITS;
        id += step - id % step;
    }
    return SL_NO_ID;
}

void sl_id_set_release(sl_id_set *set) {
    for (size_t i = 0; i < set->pages.count; i++) {
        free(set->pages.items[i]);
    }
    SL_RELEASE(&set->pages);
    set->count = 0;
}

#include "session/id_set.h"

#include <sightline/scene.h>

enum {
    WORD_BITS = 64,
    PAGE_WORDS = 64,
    PAGE_BITS = WORD_BITS * PAGE_WORDS
};

typedef struct sl_id_page {
    uint64_t words[PAGE_WORDS];
    size_t count;
} page;

static bool half_of(uint64_t id) {
    return id >= SL_FIRST_STAND_IN;
}

/// In the pages of its half.
static size_t place_of(uint64_t id) {
    return (id - (half_of(id) ? SL_FIRST_STAND_IN : 0)) / PAGE_BITS;
}

static page *page_of(const sl_id_set *set, uint64_t id) {
    const sl_id_pages *pages = &set->pages[half_of(id)];
    return place_of(id) < pages->count ? pages->items[place_of(id)] : NULL;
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
    sl_id_pages *pages = &set->pages[half_of(id)];
    while (pages->count <= place_of(id)) {
        if (!SL_PUSH(pages, NULL)) {
            return false;
        }
    }
    page **in = &pages->items[place_of(id)];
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
    page **in = &set->pages[half_of(id)].items[place_of(id)];
    *word_of(*in, id) &= ~bit_of(id);
    set->count--;
    if (--(*in)->count == 0) {
        free(*in);
        *in = NULL;
    }
}

uint32_t sl_id_set_next(const sl_id_set *set, uint32_t from) {
    for (uint64_t id = from; place_of(id) < set->pages[half_of(id)].count;) {
        page *in = page_of(set, id);
        uint64_t rest = in ? *word_of(in, id) >> id % WORD_BITS : 0;
        if (rest) {
            return (uint32_t)id + (uint32_t)__builtin_ctzll(rest);
        }
        uint64_t step = in ? WORD_BITS : PAGE_BITS;
        id += step - id % step;
    }
    return half_of(from) ? SL_NO_ID : sl_id_set_next(set, SL_FIRST_STAND_IN);
}

void sl_id_set_release(sl_id_set *set) {
    for (size_t half = 0; half < SL_LENGTH(set->pages); half++) {
        for (size_t i = 0; i < set->pages[half].count; i++) {
            free(set->pages[half].items[i]);
        }
        SL_RELEASE(&set->pages[half]);
    }
    set->count = 0;
}

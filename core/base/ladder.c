// A rung is the inverted bits of a worth, over a number. The bits of floats that are not negative
// sort as they do, so a radix sort of the upper half does it, and unlike `qsort` never allocates.
#include "base/ladder.h"

#include <string.h>

enum {
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS
};

bool sl_ladder_reset(sl_ladder *ladder, size_t count) {
    return SL_RESIZE(&ladder->spare, count) && SL_RESIZE(&ladder->rungs, count);
}

void sl_ladder_set(sl_ladder *ladder, uint32_t number, float worth) {
    uint32_t bits = 0;
    memcpy(&bits, &worth, sizeof bits);
    ladder->rungs.items[number] = (uint64_t)~bits << 32 | number;
}

static void sort_by_digit(const sl_u64s *from, sl_u64s *to, int shift) {
    uint32_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < from->count; i++) {
        starts[(from->items[i] >> shift) % DIGITS + 1]++;
    }
    for (int digit = 0; digit < DIGITS; digit++) {
        starts[digit + 1] += starts[digit];
    }
    for (size_t i = 0; i < from->count; i++) {
        to->items[starts[(from->items[i] >> shift) % DIGITS]++] = from->items[i];
    }
}

void sl_ladder_sort(sl_ladder *ladder) {
    for (int shift = 32; shift < 64; shift += 2 * DIGIT_BITS) {
        sort_by_digit(&ladder->rungs, &ladder->spare, shift);
        sort_by_digit(&ladder->spare, &ladder->rungs, shift + DIGIT_BITS);
    }
}

void sl_ladder_release(sl_ladder *ladder) {
    SL_RELEASE(&ladder->rungs);
    SL_RELEASE(&ladder->spare);
}

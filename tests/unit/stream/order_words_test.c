#include "base/random.h"
#include "order_words.h"

#include <criterion/criterion.h>
#include <string.h>

#define WORDS(...)                                                                                 \
    (&(sl_u32s){(uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t), 0})

static const sl_u32s NONE = {0};
static sl_u32s words;
static sl_u32s edits;
static sl_stored_order stored;

static void tear_down(void) {
    SL_RELEASE(&words);
    SL_RELEASE(&edits);
    sl_stored_order_release(&stored);
}

TestSuite(order_words, .fini = tear_down);

static bool are_equal(const sl_u32s *a, const sl_u32s *b) {
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, a->count * sizeof *a->items) == 0);
}

Test(order_words, are_as_the_schema_says_for_a_merged_pair_and_a_ring) {
    const uint64_t objects[] = {9, 4, 5, 20, 21, 0x80000000};
    const uint32_t sprite_starts[] = {0, 1, 3, 4, 5, 6};
    const uint32_t layer_starts[] = {0, 1, 2, 5};
    const sl_overlap overlaps[] = {{4, 2}, {2, 3}, {3, 4}};
    const sl_order order = {{0, 0, 0}, objects, 6, sprite_starts, 5, layer_starts, 3, overlaps, 3};
    cr_assert(sl_order_to_words(&order, &words));
    cr_expect(are_equal(&words, WORDS(9, 0, 4, 0, 5, 2, 20, 3, 4, 21, 4, 1, 0x80000000, 4, 1)));
    cr_assert_eq(sl_order_from_words(&words, &stored, NULL), SL_OK);
    const sl_order *read = &stored.order;
    cr_assert(read->object_count == 6 && read->sprite_count == 5 && read->layer_count == 3 &&
              read->overlap_count == 3);
    cr_expect_arr_eq(read->objects, objects, sizeof objects);
    cr_expect_arr_eq(read->sprite_starts, sprite_starts, sizeof sprite_starts);
    cr_expect_arr_eq(read->layer_starts, layer_starts, sizeof layer_starts);
    cr_expect_arr_eq(read->overlaps, overlaps, sizeof overlaps);
}

Test(order_words, edits_copy_what_stayed_and_spell_out_the_rest) {
    const sl_u32s *last = WORDS(1, 0, 2, 0, 3, 0, 4, 0);
    cr_assert(sl_order_find_edits(last, last, &edits));
    cr_expect(are_equal(&edits, WORDS(17, 0)));
    cr_assert(sl_order_find_edits(last, WORDS(3, 0, 4, 0, 7, 0, 2, 2, 1, 0), &edits));
    cr_expect(are_equal(&edits, WORDS(9, 8, 8, 7, 0, 2, 2, 5, 15)));
}

/// Some of 40 objects, nearly in order, with any marks.
static void make_entries(sl_random *random, sl_u32s *list) {
    list->count = 0;
    uint32_t shift = (uint32_t)sl_random_between(random, 0, 40);
    for (uint32_t i = 0; i < 40; i++) {
        double luck = sl_random_between(random, 0, 1);
        uint32_t mark = luck < 0.3 ? (uint32_t)sl_random_between(random, 0, 9) : 0;
        if (luck > 0.1) {
            cr_assert(SL_PUSH(list, (i + shift) % 40) && SL_PUSH(list, mark));
            for (uint32_t k = 0; k < mark / 3; k++) {
                cr_assert(SL_PUSH(list, (uint32_t)sl_random_between(random, 0, 3)));
            }
        }
    }
}

Test(order_words, edits_remake_any_list_and_are_safe_when_damaged) {
    sl_random random = {6};
    sl_u32s lists[2] = {{0}};
    for (int round = 0; round < 500; round++) {
        const sl_u32s *last = &lists[round % 2];
        sl_u32s *next = &lists[1 - round % 2];
        make_entries(&random, next);
        cr_assert(sl_order_find_edits(last, next, &edits));
        cr_assert_eq(sl_order_apply_edits(last, &edits, &words, NULL), SL_OK);
        cr_assert(are_equal(&words, next));
        edits.items[(size_t)sl_random_between(&random, 0, (double)edits.count)] ^= 1U << round % 32;
        if (sl_order_apply_edits(last, &edits, &words, NULL) == SL_OK) {
            cr_assert_neq(sl_order_from_words(&words, &stored, NULL), SL_ERROR_MEMORY);
        }
    }
    SL_RELEASE(&lists[0]);
    SL_RELEASE(&lists[1]);
}

Test(order_words, refuses_edits_that_are_empty_cut_short_or_out_of_bounds) {
    const sl_u32s *bad[] = {WORDS(0),    WORDS(1, 0), WORDS(4, 7),          WORDS(5),
                            WORDS(5, 1), WORDS(5, 2), WORDS(UINT32_MAX, 0), WORDS(5, 0, 5, 0)};
    for (size_t i = 0; i < SL_LENGTH(bad); i++) {
        cr_expect_eq(sl_order_apply_edits(WORDS(1, 0), bad[i], &words, NULL), SL_ERROR_FORMAT,
                     "%zu", i);
    }
}

Test(order_words, a_few_edits_cannot_make_a_vast_list) {
    const uint32_t count = SL_MOST_ORDER_WORDS;
    sl_u32s last = {calloc(count, sizeof(uint32_t)), count, count};
    cr_expect_eq(sl_order_apply_edits(&last, WORDS(2 * count + 1, 0), &words, NULL), SL_OK);
    cr_expect_eq(sl_order_apply_edits(&last, WORDS(2 * count + 1, 0, 3, 1), &words, NULL),
                 SL_ERROR_LIMIT);
    SL_RELEASE(&last);
}

Test(order_words, refuses_lists_that_break_a_rule_of_orders) {
    const sl_u32s *bad[] = {
        WORDS(1),                      // No mark.
        WORDS(1, 3),                   // No overlap, where one is promised.
        WORDS(1, 1),                   // No first layer.
        WORDS(1, 0, 1, 0),             // An object twice.
        WORDS(1, 0, 2, 1, 3, 5, 1),    // An overlap on a merged object.
        WORDS(1, 3, 0),                // A sprite that covers itself.
        WORDS(1, 3, 1),                // One before the first.
        WORDS(1, 0, 2, 3, 1),          // One of an earlier layer.
        WORDS(1, 3, 2, 2, 0),          // One of a later layer.
        WORDS(1, 3, 2, 2, 4, 1),       // Both ways.
        WORDS(1, 0, 2, 1, 3, 7, 1, 3), // Falling.
        WORDS(1, 0, 2, 7, 1, 1),       // The same one twice.
    };
    for (size_t i = 0; i < SL_LENGTH(bad); i++) {
        cr_expect_eq(sl_order_from_words(bad[i], &stored, NULL), SL_ERROR_FORMAT, "%zu", i);
    }
    cr_expect_eq(sl_order_from_words(&NONE, &stored, NULL), SL_OK);
    cr_expect_eq(stored.order.layer_count, 0);
}

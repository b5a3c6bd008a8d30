#include "base/random.h"
#include "codec.h"
#include "id_list.h"
#include "session/id_set.h"

#include <criterion/criterion.h>
#include <string.h>

static sl_status decode(const void *bytes, size_t size) {
    sl_message_memory memory = {0};
    const Sightline__ClientMessage *message = NULL;
    sl_status status = sl_decode_client(bytes, size, &memory, &message, NULL);
    sl_message_memory_release(&memory);
    return status;
}

Test(codec, writes_the_bytes_that_the_protobuf_encoding_prescribes) {
    Sightline__Credit credit = SIGHTLINE__CREDIT__INIT;
    credit.bytes = 300;
    sl_bytes out = {0};
    cr_assert(SL_ENCODE_CLIENT(&out, CREDIT, credit, &credit));
    const uint8_t expected[] = {4 << 3 | 2, 3, 1 << 3, 0xac, 0x02};
    cr_assert_eq(out.count, sizeof expected);
    cr_assert_arr_eq(out.items, expected, sizeof expected);
    SL_RELEASE(&out);
}

Test(codec, accepts_only_well_formed_utf8) {
    const struct {
        char *text;
        bool valid;
    } cases[] = {{"東京 é \xf4\x8f\xbf\xbf", true},
                 {"\xc0\xaf", false},
                 {"\xe0\x9f\xbf", false},
                 {"\xed\xa0\x80", false},
                 {"\xf4\x90\x80\x80", false},
                 {"\xe6\x9d", false},
                 {"\x80", false}};
    for (size_t i = 0; i < SL_LENGTH(cases) * 2; i++) {
        char *texts[] = {"fine", cases[i / 2].text};
        Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
        hello.resume_scene_id = texts[i % 2];
        hello.capabilities = texts;
        hello.n_capabilities = 2 - i % 2;
        sl_bytes out = {0};
        cr_assert(SL_ENCODE_CLIENT(&out, HELLO, hello, &hello));
        cr_expect_eq(decode(out.items, out.count) == SL_OK, cases[i / 2].valid, "case %zu", i);
        SL_RELEASE(&out);
    }
}

Test(codec, bounds_the_size_and_the_memory_of_a_message) {
    static uint8_t bytes[SL_MOST_CLIENT_MESSAGE_BYTES + 2];
    for (size_t i = 0; i < sizeof bytes; i += 2) {
        bytes[i] = 3 << 3 | 2; // An empty Eye: two bytes that cost a hundred.
    }
    cr_expect_eq(decode(bytes, 20), SL_OK);
    cr_expect_eq(decode(bytes, SL_MOST_CLIENT_MESSAGE_BYTES), SL_ERROR_FORMAT);
    cr_expect_eq(decode(bytes, sizeof bytes), SL_ERROR_LIMIT);
}

Test(id_list, matches_the_example_in_the_schema) {
    const uint32_t ids[] = {3, 4, 10};
    const uint32_t words[] = {3, 2, 5, 1};
    sl_id_list list = {0};
    sl_id_reader reader = {words, SL_LENGTH(words), 0, 0};
    uint32_t id = 0;
    for (size_t i = 0; i < SL_LENGTH(ids); i++) {
        cr_assert(sl_id_list_add(&list, ids[i]));
        cr_assert(sl_id_read(&reader, &id) && id == ids[i]);
    }
    cr_assert_not(sl_id_read(&reader, &id));
    cr_assert_eq(list.words.count, SL_LENGTH(words));
    cr_assert_arr_eq(list.words.items, words, sizeof words);
    SL_RELEASE(&list.words);
}

Test(id_list, refuses_half_pairs_unknown_ids_and_overflow) {
    size_t count = 0;
    cr_expect(sl_id_list_check((uint32_t[]){3, 2, 5, 1}, 4, 11, &count) && count == 3);
    cr_expect_not(sl_id_list_check((uint32_t[]){3, 2, 5, 1}, 4, 10, &count));
    cr_expect_not(sl_id_list_check((uint32_t[]){3, 2, 5}, 3, 99, &count));
    cr_expect_not(sl_id_list_check((uint32_t[]){UINT32_MAX, 2}, 2, UINT32_MAX, &count));
}

Test(id_set, agrees_with_a_plain_table_through_random_changes) {
    enum {
        SLOTS = 200,
        SPACING = 1021 ///< A few to a page, so that pages come and go.
    };
    bool table[SLOTS] = {0};
    sl_id_set set = {0};
    sl_random random = {1};
    for (int step = 0; step < 5000; step++) {
        uint32_t slot = sl_random_below(&random, SLOTS);
        cr_assert_eq(sl_id_set_has(&set, slot * SPACING), table[slot]);
        if (table[slot]) {
            sl_id_set_remove(&set, slot * SPACING);
        } else {
            cr_assert(sl_id_set_add(&set, slot * SPACING));
        }
        table[slot] = !table[slot];
        uint32_t next = slot + 1;
        while (next < SLOTS && !table[next]) {
            next++;
        }
        cr_assert_eq(sl_id_set_next(&set, slot * SPACING + 1),
                     next < SLOTS ? next * SPACING : SL_NO_ID);
    }
    sl_id_set_release(&set);
}

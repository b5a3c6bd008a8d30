#include "http/frames.h"

#include <criterion/criterion.h>
#include <string.h>

Test(frames, follow_each_other_with_the_shortest_headers_of_rfc_6455, .timeout = 60) {
    static const struct {
        size_t size;
        size_t header_size;
        uint8_t header[10];
    } FRAMES[] = {{125, 2, {0x82, 125}},
                  {65536, 10, {0x82, 127, 0, 0, 0, 0, 0, 1, 0, 0}},
                  {126, 4, {0x82, 126, 0, 126}},
                  {65535, 4, {0x82, 126, 0xff, 0xff}},
                  {1, 2, {0x82, 1}}};
    static uint8_t message[1 << 16];
    for (size_t i = 0; i < sizeof message; i++) {
        message[i] = (uint8_t)(i % 251);
    }
    sl_bytes out = {0};
    sl_bytes expected = {0};
    for (size_t i = 0; i < SL_LENGTH(FRAMES); i++) {
        size_t start = out.count;
        size_t size = 0;
        cr_assert(sl_frame_begin(&out) && sl_bytes_append(&out, message, FRAMES[i].size) &&
                  sl_frame_end(&out, start, &size));
        cr_expect_eq(size, FRAMES[i].size);
        cr_assert(sl_bytes_append(&expected, FRAMES[i].header, FRAMES[i].header_size) &&
                  sl_bytes_append(&expected, message, FRAMES[i].size));
    }
    cr_expect(out.count == expected.count && memcmp(out.items, expected.items, out.count) == 0);
    SL_RELEASE(&out);
    SL_RELEASE(&expected);
}

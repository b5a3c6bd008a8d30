#include "streaming/delay_line.h"

#include "geometry/vector.h"
#include "support/files.h"

#include <string.h>

void test_line_put(test_delay_line *line, const uint8_t *bytes, size_t size, double now_ms) {
    double sending_ms = line->bits_per_s > 0 ? (double)size * 8 / line->bits_per_s * 1e3 : 0;
    line->busy_until_ms = sl_max(line->busy_until_ms, now_ms) + sending_ms;
    test_packet packet = {.due_ms = line->busy_until_ms + line->delay_ms};
    TEST_REQUIRE(sl_bytes_append(&packet.bytes, bytes, size) && SL_PUSH(&line->packets, packet),
                 "out of memory");
}

double test_line_due_ms(const test_delay_line *line) {
    return line->packets.count > 0 ? line->packets.items[0].due_ms : INFINITY;
}

bool test_line_take(test_delay_line *line, double now_ms, sl_bytes *packet) {
    if (line->packets.count == 0 || test_line_due_ms(line) > now_ms) {
        return false;
    }
    test_packet *packets = line->packets.items;
    *packet = packets[0].bytes;
    memmove(packets, packets + 1, --line->packets.count * sizeof *packets);
    return true;
}

void test_line_release(test_delay_line *line) {
    for (size_t i = 0; i < line->packets.count; i++) {
        SL_RELEASE(&line->packets.items[i].bytes);
    }
    SL_RELEASE(&line->packets);
}

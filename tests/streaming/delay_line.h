/// One direction of a slow link: packets queue for its bandwidth, then take its delay.
#ifndef SL_TESTS_STREAMING_DELAY_LINE_H
#define SL_TESTS_STREAMING_DELAY_LINE_H

#include "base/array.h"

typedef struct test_packet {
    double due_ms;
    sl_bytes bytes;
} test_packet;

/// Set the first two and zero the rest.
typedef struct test_delay_line {
    double delay_ms;
    double bits_per_s; ///< Zero for no limit.
    double busy_until_ms;
    SL_ARRAY(test_packet) packets;
} test_delay_line;

void test_line_put(test_delay_line *line, const uint8_t *bytes, size_t size, double now_ms);

/// When the first packet arrives. Infinite if there is none.
double test_line_due_ms(const test_delay_line *line);

/// Takes the first packet if it has arrived. The caller releases it.
bool test_line_take(test_delay_line *line, double now_ms, sl_bytes *packet);

void test_line_release(test_delay_line *line);

#endif

#include "load/tally.h"

#include "geometry/vector.h"

/// Each bin ends this many times later than the last, which reaches from 0.01 ms to over an hour.
static const double GROWTH = 1.02;
static const double FIRST_BIN_MS = 0.01;

void sl_timings_add(sl_timings *timings, double ms) {
    double bin = ceil(log(sl_max(ms / FIRST_BIN_MS, 1)) / log(GROWTH));
    timings->bins[(size_t)sl_min(bin, SL_TIMING_BINS - 1)]++;
    timings->count++;
    timings->most_ms = sl_max(timings->most_ms, ms);
}

double sl_timings_percentile_ms(const sl_timings *timings, double share) {
    uint64_t within = 0;
    for (int bin = 0; bin < SL_TIMING_BINS && timings->count > 0; bin++) {
        within += timings->bins[bin];
        if ((double)within >= share * (double)timings->count) {
            return sl_min(FIRST_BIN_MS * pow(GROWTH, bin), timings->most_ms);
        }
    }
    return NAN;
}

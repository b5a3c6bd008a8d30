/// Clients that keep jumping and ask for full detail, on a thread of their own.
#ifndef SL_BENCH_NUISANCE_H
#define SL_BENCH_NUISANCE_H

#include <sightline/base.h>

typedef struct test_habit {
    const char *name;
    double lowest_m; ///< With the next, the heights that it jumps to.
    double highest_m;
    uint64_t interval_ms;
    bool never_reads;
} test_habit;

typedef struct test_nuisances test_nuisances;

/// They jump all over the plan of `bounds`. One that is cut off ends the benchmark.
test_nuisances *test_nuisances_start(const char *url, sl_box bounds, const test_habit *habit,
                                     size_t count);
void test_nuisances_stop(test_nuisances *all);

#endif

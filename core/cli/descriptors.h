#ifndef SL_CLI_DESCRIPTORS_H
#define SL_CLI_DESCRIPTORS_H

#include <stdint.h>
#include <sys/resource.h>

/// Raises the limit on open files, whose usual 1,024 would turn connections away long before
/// anything else does. Returns the limit, which may be less than was wanted.
static inline uint64_t sl_allow_descriptors(uint64_t wanted) {
    struct rlimit limit = {0};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < wanted) {
        limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
        setrlimit(RLIMIT_NOFILE, &limit);
        getrlimit(RLIMIT_NOFILE, &limit);
    }
    return limit.rlim_cur;
}

#endif

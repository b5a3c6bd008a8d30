/// Runs code that may crash, hang or allocate without bound in a child process, which can open no
/// file or socket and hands back plain arrays.
#ifndef SL_IMPORT_ASSIMP_ISOLATE_H
#define SL_IMPORT_ASSIMP_ISOLATE_H

#include "import/report.h"

/// An `SL_ARRAY`, empty at first, that the child fills and the parent then has too.
typedef struct sl_parcel {
    void *items; ///< The address of the array's pointer.
    size_t *count;
    size_t *capacity;
    size_t item_size;
} sl_parcel;

#define SL_PARCEL(array)                                                                           \
    { &(array)->items, &(array)->count, &(array)->capacity, sizeof(__typeof__(*(array)->items)) }

typedef struct sl_isolated_work {
    /// Sees a copy of the caller's memory. It need not free anything.
    sl_status (*run)(void *context, sl_error *error);
    void *context;
    const sl_parcel *parcels;
    size_t parcel_count;
    unsigned cpu_limit_s;
    size_t memory_limit; ///< In bytes, beyond what the caller has.
} sl_isolated_work;

/// Limits the caller's own processor time, and its memory beyond what it has, and makes it end with
/// the thread that started it.
void sl_limit_this_process(unsigned cpu_limit_s, size_t memory_limit);

/// Gives the work's own status, `SL_ERROR_LIMIT` if it ran out of time, or `SL_ERROR_FORMAT` if it
/// crashed. Reports progress while it waits. What is in the parcels is not to be trusted.
sl_status sl_run_isolated(const sl_isolated_work *work, sl_report *report, sl_error *error);

#endif

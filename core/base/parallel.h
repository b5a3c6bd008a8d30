/// Runs numbered tasks on several threads, which last only as long as the call.
#ifndef SL_BASE_PARALLEL_H
#define SL_BASE_PARALLEL_H

#include <sightline/base.h>

enum {
    SL_MOST_THREADS = 1024
};

/// No two calls run at once with the same `worker`, so it may pick scratch memory.
typedef sl_status sl_task(void *context, size_t index, uint32_t worker, sl_error *error);

/// `wanted`, or for zero the processors that this process may use. From 1 to `SL_MOST_THREADS`.
uint32_t sl_thread_count(uint32_t wanted);

/// Makes the calling thread, and no other, this much nicer for good.
void sl_lower_thread_priority(int niceness);

/// Calls `task` for each index below `count`, with a `worker` below `threads`, which is 1 or more.
/// The caller is worker 0, and does the share of any thread that cannot be started. After a failure
/// no more tasks begin, and the error is that of the lowest index, as it would be on one thread.
sl_status sl_run_tasks(size_t count, uint32_t threads, sl_task *task, void *context,
                       sl_error *error);

/// The same, and each worker follows its task with `collect`. Those calls come one at a time and in
/// the order of their indices, so what they append is the same for any number of threads.
sl_status sl_run_tasks_in_order(size_t count, uint32_t threads, sl_task *task, sl_task *collect,
                                void *context, sl_error *error);

/// Runs `aside` on a new thread, or first if none can be started, and `here` on the caller's.
/// Returns once both have.
void sl_run_beside(void (*aside)(void *context), void (*here)(void *context), void *context);

/// Items from `first` up to `end`: one task's share of many that are each too small for a task.
typedef struct sl_slice {
    size_t first;
    size_t end;
} sl_slice;

static inline size_t sl_slice_count(size_t item_count, size_t slice_size) {
    return (item_count + slice_size - 1) / slice_size;
}

static inline sl_slice sl_slice_at(size_t index, size_t item_count, size_t slice_size) {
    size_t end = (index + 1) * slice_size;
    return (sl_slice){index * slice_size, end < item_count ? end : item_count};
}

static inline bool sl_slice_has(sl_slice slice, size_t item) {
    return item >= slice.first && item < slice.end;
}

#endif

/// Laine's multipass algorithm: which directed query to ask next, and with what candidates. It
/// knows no solver and starts no thread.
///
/// A task is one cell in one pass. The caller takes a task, answers it with any solver, and hands
/// it in. Once all are in, each cell's set is the union of its tasks'.
#ifndef SL_REGION_BAKE_MULTIPASS_H
#define SL_REGION_BAKE_MULTIPASS_H

#include "region/bake/neighbours.h"
#include "region/query.h"
#include "scene/mesh.h"

/// One thread takes tasks and hands them in, while any number answer them.
typedef struct sl_multipass {
    const sl_scene *scene;
    const sl_cell *cells;
    uint32_t cell_count;
    uint32_t pass_count; ///< 4 quadrants or 8 octants.
    uint32_t task_count; ///< Task t is cell t % `cell_count` in pass t / `cell_count`.
    uint32_t tasks_left;
    sl_neighbours neighbours;
    sl_bytes *answers; ///< For each task: its directed set, packed, or nothing as yet.
    uint32_t *waiting; ///< For each task: how many others it still waits for.
    uint32_t *ready;   ///< A queue with room for every task.
    uint32_t ready_first;
    uint32_t ready_end;
} sl_multipass;

/// Scratch memory. A zeroed one is ready, and each thread needs its own.
typedef struct sl_directed {
    sl_query query;
    sl_marks candidates;
    sl_marks visible;
    sl_mesh mesh;
    sl_pvs *set;
} sl_directed;

/// A solver. `look` is as `sl_solver_look`.
typedef struct sl_looker {
    sl_status (*look)(void *context, const sl_scene *scene, const sl_query *query,
                      sl_marks *visible, sl_error *error);
    void *context;
} sl_looker;

/// `cells` must not overlap, and must outlast `multipass`. Release it even on failure.
sl_status sl_multipass_begin(sl_multipass *multipass, const sl_scene *scene, sl_solver_kind solver,
                             const sl_cell *cells, uint32_t count, sl_error *error);
void sl_multipass_release(sl_multipass *multipass);

/// False if every cell has a face with objects beyond it and no neighbour, as street cells do.
bool sl_multipass_encloses_any(const sl_multipass *multipass);

/// Takes a task whose neighbours are answered, passing over those that have their answer.
/// Returns false if there is none for now.
bool sl_multipass_take(sl_multipass *multipass, uint32_t *task);

/// Finds a task's directed set, and keeps it as its answer.
sl_status sl_multipass_answer(const sl_multipass *multipass, uint32_t task, sl_looker solver,
                              sl_directed *directed, sl_error *error);

/// Readies the tasks that waited for this one.
void sl_multipass_hand_in(sl_multipass *multipass, uint32_t task);

/// Leaves the union of a cell's directed sets, with its bounds, in `directed->set`.
sl_status sl_multipass_unite(const sl_multipass *multipass, uint32_t cell, sl_directed *directed,
                             sl_error *error);

void sl_directed_release(sl_directed *directed);

#endif

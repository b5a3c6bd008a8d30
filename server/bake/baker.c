// Cells are baked in compact parts, one after another, which bounds the memory. A part has two
// stages. The first finds every directed set, and writes each to the journal. The second finishes
// the cells in order: it unites a cell's directed sets and adds its virtual occluders, or solves
// the cell whole if there was no first stage. Finished cells go to the file a block at a time.
#include "bake/baker.h"

#include "bake/file.h"
#include "bake/journal.h"
#include "base/clock.h"
#include "base/error.h"
#include "cells/pool.h"
#include "region/bake/plan.h"
#include "region/settings.h"

enum {
    /// Enough that one slow cell does not leave the other workers idle.
    JOBS_A_THREAD = 8,
    /// Directed sets take less than this for a part even if each cell sees half of the scene.
    PART_BYTES = 1 << 29,
    BYTES_A_CELL = 2048,
    OBJECTS_A_BYTE = 4,
    /// Below this, most cells would be on a border and have no neighbour to learn from.
    FEWEST_CELLS_A_PART = 512,
    MOST_UNSAVED_BLOCKS = 64,
};

/// The most that a kill loses, besides the block in hand. Saving waits for the disk.
static const double SAVE_EVERY_MS = 1000;

typedef struct bake_job {
    sl_job job;
    const struct baker *baker;
    uint32_t number; ///< A task in the first stage, and a cell of the part in the second.
    bool is_finished;
    sl_directed directed;
    sl_status status;
    sl_error error;
} bake_job;

typedef struct baker {
    const sl_bake_options *options;
    sl_bake_progress *progress;
    sl_bake_file *file;
    sl_pool *pool;
    bake_job *jobs;
    size_t job_count;

    // The part in hand.
    const sl_cell *cells;
    uint32_t cell_count;
    uint32_t block_count;
    sl_u32s missing; ///< Its cells that the file lacks.
    sl_multipass multipass;
    bool is_multipass;
    sl_journal journal;

    sl_pvs *sets[SL_BLOCK_CELLS];          ///< Of the block in hand...
    sl_block unsaved[MOST_UNSAVED_BLOCKS]; ///< ...which comes after those that are full.
    size_t unsaved_count;
    double saved_ms;
} baker;

/// A pass, or the finish, as a share of a cell's work.
static double step_share(const baker *self) {
    return self->is_multipass ? 1.0 / (self->multipass.pass_count + 1) : 1;
}

static void report_step(baker *self) {
    self->progress->worked += step_share(self);
    if (self->options->on_progress) {
        self->options->on_progress(self->options->context, self->progress);
    }
}

static void submit(baker *self, bake_job *job, void (*run)(sl_job *, sl_any_solver *),
                   uint32_t number) {
    job->job = (sl_job){.run = run};
    job->baker = self;
    job->number = number;
    job->is_finished = false;
    sl_pool_submit(self->pool, &job->job, false);
}

static sl_status outcome_of(const bake_job *job, sl_error *error) {
    return job->status == SL_OK ? SL_OK : SL_FAIL(error, job->status, "%s", job->error.message);
}

static sl_status look(void *solver, const sl_scene *scene, const sl_query *query, sl_marks *visible,
                      sl_error *error) {
    return sl_any_solver_look(solver, scene, query, visible, error);
}

static void run_task(sl_job *job, sl_any_solver *solver) {
    bake_job *own = (bake_job *)job;
    own->status = sl_multipass_answer(&own->baker->multipass, own->number,
                                      (sl_looker){look, solver}, &own->directed, &own->error);
}

static sl_status find_directed_sets(baker *self, sl_error *error) {
    sl_multipass *multipass = &self->multipass;
    for (size_t i = 0; i < self->job_count; i++) {
        self->jobs[i].is_finished = true;
    }
    for (;;) {
        uint32_t task = 0;
        for (size_t i = 0; i < self->job_count; i++) {
            if (self->jobs[i].is_finished && sl_multipass_take(multipass, &task)) {
                submit(self, &self->jobs[i], run_task, task);
            }
        }
        bake_job *job = (bake_job *)sl_pool_take_finished(self->pool, true);
        if (!job) {
            break;
        }
        job->is_finished = true;
        SL_TRY(outcome_of(job, error));
        SL_TRY(
            sl_journal_add(&self->journal, job->number, &multipass->answers[job->number], error));
        sl_multipass_hand_in(multipass, job->number);
        report_step(self);
    }
    if (multipass->tasks_left > 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the cells depend on one another in a ring; pass --cell-by-cell");
    }
    return SL_OK;
}

static sl_status finish_cell(bake_job *own, sl_any_solver *solver, sl_error *error) {
    const baker *self = own->baker;
    const sl_scene *scene = self->options->scene;
    if (!self->is_multipass) {
        return sl_any_solver_find_pvs(solver, scene, self->cells[own->number].bounds,
                                      own->directed.set, error);
    }
    SL_TRY(sl_multipass_unite(&self->multipass, own->number, &own->directed, error));
    return sl_any_solver_add_occluders(solver, scene, own->directed.set, error);
}

static void run_finish(sl_job *job, sl_any_solver *solver) {
    bake_job *own = (bake_job *)job;
    own->status = finish_cell(own, solver, &own->error);
}

static sl_status save(baker *self, sl_error *error) {
    SL_TRY(sl_bake_file_add(self->file, self->unsaved, self->unsaved_count, error));
    for (; self->unsaved_count > 0; self->unsaved_count--) {
        self->unsaved[self->unsaved_count - 1].count = 0;
    }
    self->saved_ms = sl_clock_ms(CLOCK_MONOTONIC);
    return SL_OK;
}

static size_t block_of(const baker *self, size_t missing) {
    return sl_group_of(self->cell_count, self->block_count, self->missing.items[missing]);
}

/// Moves the set of a missing cell from its job to the block in hand.
static sl_status add_to_block(baker *self, bake_job *job, size_t missing, sl_error *error) {
    sl_block *block = &self->unsaved[self->unsaved_count];
    sl_pvs *spare = self->sets[block->count];
    self->sets[block->count] = job->directed.set;
    job->directed.set = spare;
    block->ids[block->count++] = self->cells[job->number].id;
    bool is_last = missing + 1 == self->missing.count;
    if (!is_last && block_of(self, missing + 1) == block_of(self, missing)) {
        return SL_OK;
    }
    SL_TRY(sl_block_pack(block, self->options->scene, self->sets, error));
    bool is_due = ++self->unsaved_count == MOST_UNSAVED_BLOCKS ||
                  sl_clock_ms(CLOCK_MONOTONIC) - self->saved_ms > SAVE_EVERY_MS;
    return is_due || is_last ? save(self, error) : SL_OK;
}

/// The jobs are a ring: missing cell i uses job i modulo their count.
static sl_status finish_cells(baker *self, sl_error *error) {
    size_t count = self->missing.count;
    for (size_t next = 0, submitted = 0; next < count; next++) {
        for (; submitted < count && submitted < next + self->job_count; submitted++) {
            submit(self, &self->jobs[submitted % self->job_count], run_finish,
                   self->missing.items[submitted]);
        }
        bake_job *job = &self->jobs[next % self->job_count];
        while (!job->is_finished) {
            ((bake_job *)sl_pool_take_finished(self->pool, true))->is_finished = true;
        }
        SL_TRY(outcome_of(job, error));
        SL_TRY(add_to_block(self, job, next, error));
        self->progress->baked++;
        report_step(self);
    }
    return SL_OK;
}

/// A cell that is damaged is missing too.
static sl_status find_missing(baker *self, sl_error *error) {
    uint32_t count = self->cell_count;
    self->missing.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        bool found = false;
        sl_status status = sl_bake_file_load(self->file, self->options->scene, self->cells[i],
                                             self->sets[0], &found, error);
        SL_TRY(status == SL_ERROR_FORMAT ? SL_OK : status);
        if (!found && !SL_PUSH(&self->missing, i)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    self->progress->kept += count - self->missing.count;
    return SL_OK;
}

static sl_status begin_multipass(baker *self, sl_error *error) {
    const sl_bake_options *options = self->options;
    sl_region_options region;
    SL_TRY(sl_region_options_settle(options->scene, options->region, &region, error));
    sl_multipass *multipass = &self->multipass;
    SL_TRY(sl_multipass_begin(multipass, options->scene, region.solver, self->cells,
                              self->cell_count, error));
    self->is_multipass = sl_multipass_encloses_any(multipass);
    if (self->is_multipass) {
        SL_TRY(sl_journal_open(&self->journal, options->path,
                               sl_region_key(options->scene, &region), multipass, error));
    }
    for (uint32_t task = 0; task < multipass->task_count; task++) {
        self->progress->spared += multipass->answers[task].count > 0 ? step_share(self) : 0;
    }
    return SL_OK;
}

static sl_status bake_part(baker *self, sl_cell *cells, uint32_t count, sl_error *error) {
    self->cells = cells;
    self->cell_count = count;
    self->block_count = (count + SL_BLOCK_CELLS - 1) / SL_BLOCK_CELLS;
    sl_group_cells(cells, count, self->block_count);
    self->is_multipass = false;
    SL_TRY(find_missing(self, error));
    if (self->missing.count > 0 && !self->options->cell_by_cell) {
        SL_TRY(begin_multipass(self, error));
    }
    self->progress->spared += (double)(count - self->missing.count) * step_share(self);
    if (self->is_multipass) {
        SL_TRY(find_directed_sets(self, error));
    }
    SL_TRY(finish_cells(self, error));
    sl_journal_close(&self->journal, true);
    sl_multipass_release(&self->multipass);
    return SL_OK;
}

static sl_status start(baker *self, sl_error *error) {
    const sl_bake_options *options = self->options;
    self->jobs = calloc(options->threads * JOBS_A_THREAD, sizeof *self->jobs);
    self->job_count = self->jobs ? options->threads * JOBS_A_THREAD : 0;
    bool fits = self->jobs != NULL;
    for (size_t i = 0; i < self->job_count; i++) {
        self->jobs[i].directed.set = sl_pvs_create();
        fits = fits && self->jobs[i].directed.set;
    }
    for (size_t i = 0; i < SL_BLOCK_CELLS; i++) {
        self->sets[i] = sl_pvs_create();
        fits = fits && self->sets[i];
    }
    if (!fits) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_bake_file_open(options->path, sl_bake_key(options->scene, options->region), true,
                             &self->file, error));
    const sl_pool_options pool = {.region = options->region, .threads = options->threads};
    return sl_pool_create(&pool, &self->pool, error);
}

static void release(baker *self) {
    sl_pool_destroy(self->pool);
    sl_journal_close(&self->journal, false);
    sl_multipass_release(&self->multipass);
    sl_bake_file_close(self->file);
    for (size_t i = 0; i < self->job_count; i++) {
        sl_directed_release(&self->jobs[i].directed);
    }
    for (size_t i = 0; i < SL_BLOCK_CELLS; i++) {
        sl_pvs_destroy(self->sets[i]);
    }
    for (size_t i = 0; i < MOST_UNSAVED_BLOCKS; i++) {
        SL_RELEASE(&self->unsaved[i].bytes);
    }
    SL_RELEASE(&self->missing);
    free(self->jobs);
}

static size_t count_parts(const sl_scene *scene, size_t cells) {
    size_t most =
        PART_BYTES / (BYTES_A_CELL + sl_scene_get_info(scene)->object_count / OBJECTS_A_BYTE);
    most = most > FEWEST_CELLS_A_PART ? most : FEWEST_CELLS_A_PART;
    return (cells + most - 1) / most;
}

sl_status sl_bake(const sl_bake_options *options, sl_cell *cells, size_t count,
                  sl_bake_progress *progress, sl_error *error) {
    *progress = (sl_bake_progress){.cells = count};
    baker self = {.options = options, .progress = progress};
    size_t parts = count_parts(options->scene, count);
    if (parts > 1) {
        sl_group_cells(cells, count, parts);
    }
    sl_status status = start(&self, error);
    for (size_t part = 0; status == SL_OK && part < parts; part++) {
        size_t first = sl_group_start(count, parts, part);
        size_t end = sl_group_start(count, parts, part + 1);
        status = bake_part(&self, cells + first, (uint32_t)(end - first), error);
    }
    release(&self);
    return status;
}

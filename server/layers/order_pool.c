#include "layers/order_pool.h"

#include "base/clock.h"
#include "base/error.h"
#include "order_words.h"

enum {
    /// Holds the largest order that is allowed, and many street views besides.
    SHAPE_CACHE_BYTES = 128 << 20
};

/// Takes the objects that promise most to the picture. The ranks are the cell's, so the choice
/// stays the same while the eye is in it.
static bool choose_objects(sl_order_job *job, size_t most_objects) {
    const sl_scene *scene = job->scene;
    sl_u32s *chosen = &job->sorter.objects;
    size_t triangles_left = SL_MOST_ORDERED_TRIANGLES;
    chosen->count = 0;
    job->left_out = 0;
    for (size_t rank = 0; rank < job->set->count; rank++) {
        uint32_t object = job->set->ids[job->set->order[rank]];
        if (job->question.no_ground && sl_scene_object_kind(scene, object) == SL_KIND_GROUND) {
            continue;
        }
        if (chosen->count == most_objects || object >= SL_FIRST_STAND_IN ||
            sl_scene_object_triangle_count(scene, object) > triangles_left) {
            job->left_out++;
        } else if (SL_PUSH(chosen, object)) {
            triangles_left -= sl_scene_object_triangle_count(scene, object);
        } else {
            return false;
        }
    }
    return true;
}

/// One vast ring could have more overlaps than the protocol allows. Fewer objects then have to do.
static sl_status sort_within_limits(sl_order_job *job, const sl_order **order, sl_error *error) {
    const sl_order_question *question = &job->question;
    size_t most = question->most_objects;
    most = most > 0 && most < SL_MOST_ORDERED_OBJECTS ? most : SL_MOST_ORDERED_OBJECTS;
    for (;; most = job->sorter.objects.count / 2) {
        if (!choose_objects(job, most)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(
            sl_scene_sorter_sort(&job->sorter, question->eye, question->contact_m, order, error));
        if (sl_order_word_count(*order) <= SL_MOST_ORDER_WORDS) {
            return SL_OK;
        }
        if (most == 0) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "the entities alone are too many for an order");
        }
    }
}

static sl_status find_edits(sl_order_job *job, sl_error *error) {
    const sl_order *order = NULL;
    SL_TRY(sort_within_limits(job, &order, error));
    sl_u32s words = {0};
    bool ok =
        sl_order_to_words(order, &words) && sl_order_find_edits(&job->words, &words, &job->edits);
    SL_RELEASE(&job->words);
    job->words = words;
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static void run_job(sl_job *base, sl_any_solver *solver) {
    (void)solver;
    sl_order_job *job = (sl_order_job *)base;
    double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
    job->status = find_edits(job, &job->error);
    job->work_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
}

static sl_status start_pool(sl_order_pool *pool, sl_error *error) {
    if (!pool->shapes) {
        pool->shapes = sl_shape_cache_create(SHAPE_CACHE_BYTES);
    }
    if (!pool->shapes) {
        return SL_FAIL_MEMORY(error);
    }
    pool->options.in_background = true;
    return pool->workers ? SL_OK : sl_pool_create(&pool->options, &pool->workers, error);
}

sl_status sl_order_job_create(sl_order_pool *pool, void (*on_done)(void *context), void *context,
                              sl_order_job **job, sl_error *error) {
    SL_TRY(start_pool(pool, error));
    *job = malloc(sizeof **job);
    if (!*job) {
        return SL_FAIL_MEMORY(error);
    }
    **job = (sl_order_job){.job = {.run = run_job},
                           .pool = pool,
                           .on_done = on_done,
                           .context = context,
                           .sorter = {.shapes = pool->shapes}};
    pool->counts.clients++;
    return SL_OK;
}

void sl_order_job_start(sl_order_job *job, sl_order_question question, const sl_cell_claim *claim) {
    // Its own claim keeps the set in memory, even if the session ends first.
    sl_cell_cache_share(claim, &job->claim);
    job->sorter.scene = job->scene = sl_scene_retain(job->pool->scene);
    job->set = sl_claimed_set(&job->claim);
    job->question = question;
    job->pending = true;
    job->pool->counts.pending++;
    sl_pool_submit(job->pool->workers, &job->job, false);
}

static void take_back(sl_order_job *job) {
    job->pending = false;
    job->pool->counts.pending--;
    sl_cell_cache_release(job->pool->cells, &job->claim);
    sl_scene_close(job->scene);
    job->sorter.scene = job->scene = NULL;
}

static void free_job(sl_order_job *job) {
    job->pool->counts.clients--;
    sl_scene_sorter_release(&job->sorter);
    SL_RELEASE(&job->words);
    SL_RELEASE(&job->edits);
    free(job);
}

void sl_order_job_abandon(sl_order_job *job) {
    if (!job) {
        return;
    }
    job->on_done = NULL;
    if (job->pending && sl_pool_cancel(job->pool->workers, &job->job)) {
        take_back(job);
    }
    if (!job->pending) {
        free_job(job);
    }
}

void sl_order_pool_collect(sl_order_pool *pool, bool wait) {
    while (pool->counts.pending > 0) {
        sl_order_job *job = (sl_order_job *)sl_pool_take_finished(pool->workers, wait);
        if (!job) {
            return;
        }
        take_back(job);
        pool->counts.computed += job->status == SL_OK;
        pool->counts.capped += job->status == SL_OK && job->left_out > 0;
        pool->counts.work_ms += job->work_ms;
        if (job->on_done) {
            job->on_done(job->context);
        } else {
            free_job(job);
        }
    }
}

void sl_order_pool_release(sl_order_pool *pool) {
    sl_order_pool_collect(pool, true);
    sl_pool_destroy(pool->workers);
    sl_shape_cache_destroy(pool->shapes);
    pool->workers = NULL;
    pool->shapes = NULL;
}

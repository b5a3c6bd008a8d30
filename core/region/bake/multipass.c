// After Laine, "A general algorithm for output-sensitive visibility preprocessing" (2005).
//
// A sightline from a cell either ends in it, or leaves through a face and goes on, in the same
// direction, from an eye on the face of a neighbour. So what a cell sees in one octant is among the
// objects that meet it and what its neighbours that way see in that octant. That holds for any sets
// that bound the truth, so by induction a conservative solver stays conservative. A line that
// leaves through an edge is on some neighbour's face too, since queries are closed boxes.
//
// The city solver bounds more than the truth: all that a line clear of its prisms passes under.
// Such a line stays clear when its eye is raised. So a line that leaves a cell downward is
// accounted for by the objects under the cell and by the neighbours beside it, and a quadrant of
// the map depends on the same cells as its upward octant.
#include "region/bake/multipass.h"

#include "base/error.h"
#include "region/bake/packing.h"
#include "region/walk.h"
#include "scene/scene.h"

/// An object's bounds may be rounded, and one that only touches a cell must count.
static const double MARGIN_M = 0.01;

enum {
    QUADRANTS = 4,
    /// With more of the hierarchy than this beyond an open face, every object is a candidate.
    /// Listing them would cost more than it saves, and would grow with the scene.
    MOST_BRANCHES_BEYOND = 4096
};

static bool is_by_quadrant(const sl_multipass *self) {
    return self->pass_count == QUADRANTS;
}

static uint32_t cell_of(const sl_multipass *self, uint32_t task) {
    return task % self->cell_count;
}

static uint32_t pass_of(const sl_multipass *self, uint32_t task) {
    return task / self->cell_count;
}

/// The space that a pass's sightlines from `box` can reach.
static sl_box reach_of(const sl_multipass *self, sl_box box, uint32_t pass) {
    box = sl_box_grow(box, MARGIN_M);
    for (unsigned axis = 0; axis < 3; axis++) {
        bool falls = pass >> axis & 1;
        sl_set_on_axis(falls ? &box.min : &box.max, axis, falls ? -INFINITY : INFINITY);
    }
    box.min.z = is_by_quadrant(self) ? -INFINITY : box.min.z;
    return box;
}

static sl_box face_of(sl_box box, unsigned face) {
    sl_set_on_axis(face % 2 ? &box.max : &box.min, face / 2, sl_face_place(box, face));
    return box;
}

/// A task waits for its neighbours, and for the same cell's pass before.
static uint32_t count_awaited(const sl_multipass *self, uint32_t task) {
    uint32_t awaited = pass_of(self, task) > 0;
    for (unsigned axis = 0; axis < 3; axis++) {
        size_t count = 0;
        sl_neighbours_behind(&self->neighbours, cell_of(self, task),
                             sl_exit_face(pass_of(self, task), axis), &count);
        awaited += (uint32_t)count;
    }
    return awaited;
}

sl_status sl_multipass_begin(sl_multipass *multipass, const sl_scene *scene, sl_solver_kind solver,
                             const sl_cell *cells, uint32_t count, sl_error *error) {
    uint32_t passes = solver == SL_SOLVER_CITY ? QUADRANTS : SL_OCTANTS;
    uint32_t tasks = passes * count;
    *multipass = (sl_multipass){.scene = scene,
                                .cells = cells,
                                .cell_count = count,
                                .pass_count = passes,
                                .task_count = tasks,
                                .tasks_left = tasks,
                                .answers = calloc(tasks + 1, sizeof(sl_bytes)),
                                .waiting = calloc(tasks + 1, sizeof(uint32_t)),
                                .ready = calloc(tasks + 1, sizeof(uint32_t))};
    if (!multipass->answers || !multipass->waiting || !multipass->ready ||
        !sl_find_neighbours(cells, count, &multipass->neighbours)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t task = 0; task < tasks; task++) {
        multipass->waiting[task] = count_awaited(multipass, task);
        if (multipass->waiting[task] == 0) {
            multipass->ready[multipass->ready_end++] = task;
        }
    }
    return SL_OK;
}

void sl_multipass_release(sl_multipass *multipass) {
    for (uint32_t task = 0; multipass->answers && task < multipass->task_count; task++) {
        SL_RELEASE(&multipass->answers[task]);
    }
    free(multipass->answers);
    free(multipass->waiting);
    free(multipass->ready);
    sl_neighbours_release(&multipass->neighbours);
    *multipass = (sl_multipass){0};
}

static bool is_enclosed(const sl_multipass *self, uint32_t cell) {
    for (unsigned face = 0; face < (is_by_quadrant(self) ? SL_BOTTOM_FACE : SL_FACES); face++) {
        double beyond = sl_face_place(self->scene->info.bounds, face) -
                        sl_face_place(self->cells[cell].bounds, face);
        if (!sl_is_covered(&self->neighbours, cell, face) && (face % 2 ? -beyond : beyond) > 0) {
            return false;
        }
    }
    return true;
}

bool sl_multipass_encloses_any(const sl_multipass *multipass) {
    for (uint32_t cell = 0; cell < multipass->cell_count; cell++) {
        if (is_enclosed(multipass, cell)) {
            return true;
        }
    }
    return false;
}

static void count_down(sl_multipass *self, uint32_t task) {
    if (--self->waiting[task] == 0) {
        self->ready[self->ready_end++] = task;
    }
}

void sl_multipass_hand_in(sl_multipass *multipass, uint32_t task) {
    uint32_t cell = cell_of(multipass, task);
    uint32_t pass = pass_of(multipass, task);
    for (unsigned axis = 0; axis < 3; axis++) {
        size_t count = 0;
        const uint32_t *behind = sl_neighbours_behind(&multipass->neighbours, cell,
                                                      sl_exit_face(pass, axis) ^ 1, &count);
        for (size_t i = 0; i < count; i++) {
            count_down(multipass, task - cell + behind[i]);
        }
    }
    if (pass + 1 < multipass->pass_count) {
        count_down(multipass, task + multipass->cell_count);
    }
    multipass->tasks_left--;
}

bool sl_multipass_take(sl_multipass *multipass, uint32_t *task) {
    while (multipass->ready_first < multipass->ready_end) {
        *task = multipass->ready[multipass->ready_first++];
        if (multipass->answers[*task].count == 0) {
            return true;
        }
        sl_multipass_hand_in(multipass, *task);
    }
    return false;
}

typedef struct gathering {
    const sl_scene *scene;
    sl_box space;
    sl_marks *marks;
    size_t branches_left;
} gathering;

static sl_walk_step mark_branch(void *context, const sl_branch *branch) {
    gathering *self = context;
    if (self->branches_left == 0 || !sl_boxes_touch(branch->box, self->space)) {
        return SL_WALK_SKIP;
    }
    self->branches_left--;
    if (branch->end - branch->first == 1 &&
        sl_boxes_touch(sl_scene_object_bounds(self->scene, branch->first), self->space)) {
        sl_mark(self->marks, branch->first);
    }
    return SL_WALK_ENTER;
}

/// Makes candidates of the objects that meet `space`, or of all if it takes `most_branches`.
static sl_status add_objects_in(const sl_scene *scene, sl_box space, size_t most_branches,
                                sl_directed *directed, sl_error *error) {
    gathering found = {scene, space, &directed->candidates, most_branches};
    if (sl_boxes_touch(space, scene->info.bounds)) {
        SL_TRY(sl_walk_scene(scene, mark_branch, &found, error));
    }
    if (found.branches_left == 0) {
        directed->query.candidates = NULL;
    }
    return SL_OK;
}

/// Leaves a task's answer in `directed->set`.
static sl_status unpack(const sl_multipass *self, uint32_t task, sl_directed *directed,
                        sl_error *error) {
    const sl_bytes *answer = &self->answers[task];
    return sl_pvs_decode(directed->set, self->scene, answer->items, answer->count, error);
}

static sl_status add_face(const sl_multipass *self, uint32_t task, unsigned axis,
                          sl_directed *directed, sl_error *error) {
    uint32_t cell = cell_of(self, task);
    unsigned face = sl_exit_face(pass_of(self, task), axis);
    if (!sl_is_covered(&self->neighbours, cell, face)) {
        sl_box beyond =
            reach_of(self, face_of(self->cells[cell].bounds, face), pass_of(self, task));
        beyond.min.z =
            face == SL_TOP_FACE ? self->cells[cell].bounds.max.z - MARGIN_M : beyond.min.z;
        return add_objects_in(self->scene, beyond, MOST_BRANCHES_BEYOND, directed, error);
    }
    size_t count = 0;
    const uint32_t *neighbours = sl_neighbours_behind(&self->neighbours, cell, face, &count);
    for (size_t i = 0; i < count; i++) {
        SL_TRY(unpack(self, task - cell + neighbours[i], directed, error));
        sl_mark_all(&directed->candidates, &directed->set->objects);
    }
    return SL_OK;
}

static sl_status clear(const sl_multipass *self, uint32_t task, sl_directed *directed,
                       sl_error *error) {
    uint32_t octant = 1U << pass_of(self, task);
    directed->query =
        (sl_query){.bounds = self->cells[cell_of(self, task)].bounds,
                   .octants = is_by_quadrant(self) ? octant | octant << QUADRANTS : octant,
                   .candidates = &directed->candidates};
    directed->set = directed->set ? directed->set : sl_pvs_create();
    uint32_t objects = self->scene->info.object_count;
    return directed->set && sl_marks_reset(&directed->candidates, objects) &&
                   sl_marks_reset(&directed->visible, objects)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_multipass_face_candidates(const sl_multipass *multipass, uint32_t task, unsigned axis,
                                       sl_directed *directed, sl_error *error) {
    SL_TRY(clear(multipass, task, directed, error));
    return add_face(multipass, task, axis, directed, error);
}

/// A candidate that an earlier pass found is in the cell's set whatever this one finds. Taking it
/// as visible saves its proof, and can only loosen the candidates of other cells.
static sl_status add_known(const sl_multipass *self, uint32_t task, sl_directed *directed,
                           sl_error *error) {
    const sl_marks *candidates = directed->query.candidates;
    sl_box reach = reach_of(self, directed->query.bounds, pass_of(self, task));
    for (uint32_t earlier = cell_of(self, task); earlier < task; earlier += self->cell_count) {
        SL_TRY(unpack(self, earlier, directed, error));
        for (size_t i = 0; i < directed->set->objects.count; i++) {
            uint32_t object = directed->set->objects.items[i];
            if (candidates ? sl_is_marked(candidates, object)
                           : sl_boxes_touch(sl_scene_object_bounds(self->scene, object), reach)) {
                sl_mark(&directed->visible, object);
            }
        }
    }
    return SL_OK;
}

sl_status sl_multipass_prepare(const sl_multipass *multipass, uint32_t task, sl_directed *directed,
                               sl_error *error) {
    SL_TRY(clear(multipass, task, directed, error));
    sl_box own = sl_box_grow(directed->query.bounds, MARGIN_M);
    own.min.z = is_by_quadrant(multipass) ? -INFINITY : own.min.z;
    SL_TRY(add_objects_in(multipass->scene, own, SIZE_MAX, directed, error));
    for (unsigned axis = 0; axis < 3 && directed->query.candidates; axis++) {
        SL_TRY(add_face(multipass, task, axis, directed, error));
    }
    return add_known(multipass, task, directed, error);
}

static sl_status list_visible(sl_directed *directed, sl_error *error) {
    directed->set->bounds = directed->query.bounds;
    return sl_marks_list(&directed->visible, &directed->set->objects) ? SL_OK
                                                                      : SL_FAIL_MEMORY(error);
}

sl_status sl_multipass_pack(const sl_multipass *multipass, uint32_t task, sl_directed *directed,
                            sl_error *error) {
    SL_TRY(list_visible(directed, error));
    const sl_pvs plain = {.bounds = directed->set->bounds, .objects = directed->set->objects};
    return sl_append_pvs(&multipass->answers[task], &plain) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_multipass_unite(const sl_multipass *multipass, uint32_t cell, sl_directed *directed,
                             sl_error *error) {
    SL_TRY(clear(multipass, cell, directed, error));
    for (uint32_t task = cell; task < multipass->task_count; task += multipass->cell_count) {
        SL_TRY(unpack(multipass, task, directed, error));
        sl_mark_all(&directed->visible, &directed->set->objects);
    }
    return list_visible(directed, error);
}

void sl_directed_release(sl_directed *directed) {
    sl_marks_release(&directed->candidates);
    sl_marks_release(&directed->visible);
    sl_pvs_destroy(directed->set);
    directed->set = NULL;
}

// After Laine, "A general algorithm for output-sensitive visibility preprocessing" (2005).
//
// A sightline from a cell either ends in it, or leaves through a face and goes on, in the same
// direction, from an eye on the face of a neighbour. So a cell sees in one octant the objects that
// meet it, and what is seen from three of its faces; and a face sees only what the neighbours
// behind it see in that octant. That holds for any sets that bound the truth, so by induction a
// conservative solver stays conservative. A line that leaves through an edge or runs along a face
// needs no more thought, since boxes and octants are closed.
//
// The city solver bounds more than the truth: all that a line clear of its prisms passes under.
// Such a line stays clear when its eye is raised. So a line that leaves a cell downward is
// accounted for by the objects under the cell and by the neighbours beside it, and a quadrant of
// the map depends on the same cells as its upward octant. The solver's eyes are on the
// top alone, so it is asked once for the whole cell, with the candidates of all three faces.
#include "region/bake/multipass.h"

#include "base/error.h"
#include "geometry/polygon.h"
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

static sl_box face_of(sl_box box, unsigned face) {
    sl_vec3 *far = face % 2 ? &box.max : &box.min;
    *far = sl_moved_along(*far, (int)face / 2, sl_face_place(box, face));
    return box;
}

/// The space that a pass's sightlines can reach once they have left `box` through `face`.
static sl_box space_beyond(const sl_multipass *self, sl_box box, unsigned face, uint32_t pass) {
    box = sl_box_grow(face_of(box, face), MARGIN_M);
    for (int axis = 0; axis < 3; axis++) {
        bool falls = pass >> axis & 1;
        sl_vec3 *end = falls ? &box.min : &box.max;
        *end = sl_moved_along(*end, axis, falls ? -INFINITY : INFINITY);
    }
    box.min.z = is_by_quadrant(self) && face != SL_TOP_FACE ? -INFINITY : box.min.z;
    return box;
}

static uint32_t count_awaited(const sl_multipass *self, uint32_t task) {
    uint32_t awaited = 0;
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

void sl_multipass_hand_in(sl_multipass *multipass, uint32_t task) {
    uint32_t cell = cell_of(multipass, task);
    uint32_t pass = pass_of(multipass, task);
    for (unsigned axis = 0; axis < 3; axis++) {
        size_t count = 0;
        const uint32_t *behind = sl_neighbours_behind(&multipass->neighbours, cell,
                                                      sl_exit_face(pass, axis) ^ 1, &count);
        for (size_t i = 0; i < count; i++) {
            uint32_t waiter = task - cell + behind[i];
            if (--multipass->waiting[waiter] == 0) {
                multipass->ready[multipass->ready_end++] = waiter;
            }
        }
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
        sl_box beyond = space_beyond(self, self->cells[cell].bounds, face, pass_of(self, task));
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

/// Starts a query with no candidates.
static sl_status begin_query(const sl_multipass *self, sl_box bounds, uint32_t octants,
                             sl_directed *directed, sl_error *error) {
    directed->query =
        (sl_query){.bounds = bounds, .octants = octants, .candidates = &directed->candidates};
    return sl_marks_reset(&directed->candidates, self->scene->info.object_count)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status look_by_quadrant(const sl_multipass *self, uint32_t task, sl_looker solver,
                                  sl_directed *directed, sl_error *error) {
    sl_box cell = self->cells[cell_of(self, task)].bounds;
    uint32_t upward = 1U << pass_of(self, task);
    SL_TRY(begin_query(self, cell, upward | upward << QUADRANTS, directed, error));
    sl_box column = sl_box_grow(cell, MARGIN_M);
    column.min.z = -INFINITY;
    SL_TRY(add_objects_in(self->scene, column, SIZE_MAX, directed, error));
    for (unsigned axis = 0; axis < 3 && directed->query.candidates; axis++) {
        SL_TRY(add_face(self, task, axis, directed, error));
    }
    return solver.look(solver.context, self->scene, &directed->query, &directed->visible, error);
}

static bool has_triangle_in(const sl_mesh *mesh, sl_box box) {
    for (size_t i = 0; i < mesh->indices.count; i += 3) {
        sl_polygon part;
        sl_polygon_set_triangle(&part, mesh->vertices.items, &mesh->indices.items[i]);
        if (sl_boxes_touch(sl_triangle_bounds(part.corners), box)) {
            sl_polygon_clip_xy(&part, box);
            if (sl_boxes_touch(sl_polygon_bounds(&part), box)) {
                return true;
            }
        }
    }
    return false;
}

/// An object with a triangle in the cell is seen by an eye beside it, and needs no solver.
static sl_status mark_contents(const sl_multipass *self, sl_box cell, sl_directed *directed,
                               sl_error *error) {
    sl_u32s *near = &directed->set->objects;
    cell = sl_box_grow(cell, MARGIN_M);
    SL_TRY(begin_query(self, cell, 0, directed, error));
    SL_TRY(add_objects_in(self->scene, cell, SIZE_MAX, directed, error));
    if (!sl_marks_list(&directed->candidates, near)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < near->count; i++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(self->scene, near->items[i], &size);
        SL_TRY(sl_mesh_decode(&directed->mesh, bytes, size, error));
        if (has_triangle_in(&directed->mesh, cell)) {
            sl_mark(&directed->visible, near->items[i]);
        }
    }
    return SL_OK;
}

static sl_status look_by_octant(const sl_multipass *self, uint32_t task, sl_looker solver,
                                sl_directed *directed, sl_error *error) {
    sl_box cell = self->cells[cell_of(self, task)].bounds;
    uint32_t octant = pass_of(self, task);
    SL_TRY(mark_contents(self, cell, directed, error));
    for (unsigned axis = 0; axis < 3; axis++) {
        SL_TRY(begin_query(self, face_of(cell, sl_exit_face(octant, axis)), 1U << octant, directed,
                           error));
        SL_TRY(add_face(self, task, axis, directed, error));
        const sl_marks *candidates = directed->query.candidates;
        if (!candidates || sl_any_marked(candidates, 0, self->scene->info.object_count)) {
            SL_TRY(solver.look(solver.context, self->scene, &directed->query, &directed->visible,
                               error));
        }
    }
    return SL_OK;
}

static sl_status clear_visible(const sl_multipass *self, sl_directed *directed, sl_error *error) {
    directed->set = directed->set ? directed->set : sl_pvs_create();
    return directed->set && sl_marks_reset(&directed->visible, self->scene->info.object_count)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_multipass_answer(const sl_multipass *multipass, uint32_t task, sl_looker solver,
                              sl_directed *directed, sl_error *error) {
    SL_TRY(clear_visible(multipass, directed, error));
    SL_TRY((is_by_quadrant(multipass) ? look_by_quadrant : look_by_octant)(multipass, task, solver,
                                                                           directed, error));
    return sl_marks_list(&directed->visible, &directed->set->objects) &&
                   sl_append_pvs(&multipass->answers[task],
                                 &(sl_pvs){.objects = directed->set->objects})
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_multipass_unite(const sl_multipass *multipass, uint32_t cell, sl_directed *directed,
                             sl_error *error) {
    SL_TRY(clear_visible(multipass, directed, error));
    for (uint32_t task = cell; task < multipass->task_count; task += multipass->cell_count) {
        SL_TRY(unpack(multipass, task, directed, error));
        sl_mark_all(&directed->visible, &directed->set->objects);
    }
    directed->set->bounds = multipass->cells[cell].bounds;
    return sl_marks_list(&directed->visible, &directed->set->objects) ? SL_OK
                                                                      : SL_FAIL_MEMORY(error);
}

void sl_directed_release(sl_directed *directed) {
    sl_marks_release(&directed->candidates);
    sl_marks_release(&directed->visible);
    sl_mesh_release(&directed->mesh);
    sl_pvs_destroy(directed->set);
    directed->set = NULL;
}

#include "cells/grades.h"

#include "base/error.h"
#include "detail/cut.h"
#include "geometry/vector.h"
#include "region/cell.h"

enum {
    /// Nearly every street's set is smaller. It comes at once anyway, so it goes as it is.
    LEAST_BYTES_TO_COARSEN = 32 << 10,
    /// Away from the streets, a set at full detail is for clients that want nothing else.
    MOST_OBJECTS_TO_COARSEN = 1 << 16,
};

/// Bounds the memory of all grades together at four times that of the finest.
static const double MOST_BYTES_SHARE = 0.75;

double sl_grade_angle(unsigned grade) {
    return grade <= SL_EXACT_GRADE
               ? 0
               : SL_DEFAULT_ERROR_ANGLE * exp2(((double)grade - SL_DEFAULT_GRADE) / 2);
}

unsigned sl_grade_for(double error_angle) {
    const double slack = 1.001; // The angle came as a float, from a focal length that was rounded.
    unsigned grade = SL_GRADES - 1;
    while (grade > SL_EXACT_GRADE && !(sl_grade_angle(grade) <= error_angle * slack)) {
        grade--;
    }
    return grade;
}

static uint64_t geometry_bytes(const sl_scene *scene, const sl_u32s *ids) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < ids->count; i++) {
        bytes += sl_scene_record(scene, ids->items[i])->geometry_size;
    }
    return bytes;
}

static sl_status rank(sl_graded_set *set, const sl_grades_source *source, sl_lookout *lookout,
                      const uint32_t *ids, size_t count, sl_error *error) {
    for (size_t i = sl_search_u32(ids, count, SL_FIRST_STAND_IN); i < count; i++) {
        double angle = sl_stand_in_error_angle(
            source->scene, sl_scene_stand_in(source->scene, ids[i]), source->cell);
        set->error_angle = fmaxf(set->error_angle, sl_float_up(angle));
    }
    return sl_ranked_set_build(&set->ranked, source->scene, lookout, source->cell, ids, count,
                               error);
}

/// Adds a set for `grade` if that saves enough. It then takes `cut` over.
static sl_status try_grade(sl_grades *grades, const sl_grades_source *source, unsigned grade,
                           sl_u32s *cut, sl_error *error) {
    const sl_ranked_set *last = &grades->sets.items[grades->sets.count - 1].ranked;
    if (grades->sets.items[0].ranked.geometry_bytes < LEAST_BYTES_TO_COARSEN ||
        (source->grade == SL_FULL_GRADE && last->count > MOST_OBJECTS_TO_COARSEN &&
         !sl_cell_is_usual(source->scene, source->cell))) {
        return SL_OK;
    }
    SL_TRY(sl_any_solver_go_on(source->solver, error));
    SL_TRY(sl_coarsen(source->scene, source->cell, sl_grade_angle(grade), last->ids, last->count,
                      cut, error));
    if ((double)geometry_bytes(source->scene, cut) >
        MOST_BYTES_SHARE * (double)last->geometry_bytes) {
        return SL_OK;
    }
    if (!SL_PUSH(&grades->sets, (sl_graded_set){.ids = *cut})) {
        return SL_FAIL_MEMORY(error);
    }
    *cut = (sl_u32s){0};
    sl_graded_set *set = &grades->sets.items[grades->sets.count - 1];
    return rank(set, source, NULL, set->ids.items, set->ids.count, error);
}

sl_status sl_grades_build(sl_grades *grades, const sl_grades_source *source, sl_error *error) {
    grades->sets.items = calloc(1, sizeof *grades->sets.items); // Most cells have just the one.
    if (!grades->sets.items) {
        return SL_FAIL_MEMORY(error);
    }
    grades->sets.count = grades->sets.capacity = 1;
    sl_status status =
        rank(grades->sets.items, source, source->lookout, source->ids, source->count, error);
    sl_u32s cut = {0};
    for (unsigned grade = source->grade + 1; status == SL_OK && grade < SL_GRADES; grade++) {
        status = try_grade(grades, source, grade, &cut, error);
        grades->set_of[grade] = (uint8_t)(grades->sets.count - 1);
    }
    SL_RELEASE(&cut);
    return status;
}

void sl_grades_release(sl_grades *grades) {
    for (size_t i = 0; i < grades->sets.count; i++) {
        SL_RELEASE(&grades->sets.items[i].ids);
        sl_ranked_set_release(&grades->sets.items[i].ranked);
    }
    SL_RELEASE(&grades->sets);
    *grades = (sl_grades){0};
}

size_t sl_grades_bytes(const sl_grades *grades) {
    size_t bytes = grades->sets.capacity * sizeof *grades->sets.items;
    for (size_t i = 0; i < grades->sets.count; i++) {
        bytes += sl_ranked_set_bytes(&grades->sets.items[i].ranked);
    }
    return bytes;
}

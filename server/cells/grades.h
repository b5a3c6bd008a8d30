/// One cell's set at each grade of detail. From grade 2 on, the angle that
/// stand-ins may stray by doubles every second grade. Clients share grades, and so share cells.
#ifndef SL_SERVER_GRADES_H
#define SL_SERVER_GRADES_H

#include "cells/any_solver.h"
#include "cells/ranked_set.h"

enum {
    SL_FULL_GRADE = 0,
    SL_EXACT_GRADE = 1,    ///< It has no stand-ins either, but may fall to fit a budget.
    SL_DEFAULT_GRADE = 10, ///< Two pixels. The finest with stand-ins is then an eighth of one.
    SL_GRADES = 23,        ///< The coarsest is 128 pixels.
};

double sl_grade_angle(unsigned grade);
/// The coarsest grade that keeps within the angle.
unsigned sl_grade_for(double error_angle);

typedef struct sl_graded_set {
    sl_u32s ids;
    sl_ranked_set ranked;
    float error_angle; ///< The most that any of its stand-ins strays.
} sl_graded_set;

/// A grade that would save little has the set of the grade before.
typedef struct sl_grades {
    SL_ARRAY(sl_graded_set) sets; ///< The finest first.
    uint8_t set_of[SL_GRADES];
} sl_grades;

typedef struct sl_grades_source {
    const sl_scene *scene;
    const sl_any_solver *solver; ///< An interrupt of it stops the work between grades.
    sl_lookout *lookout;
    sl_box cell;
    const uint32_t *ids; ///< They must last as long as the result.
    size_t count;
    unsigned grade; ///< That of `ids`, which also serve for any that is finer.
} sl_grades_source;

/// `grades` starts zeroed. Release it even after a failure.
sl_status sl_grades_build(sl_grades *grades, const sl_grades_source *source, sl_error *error);
void sl_grades_release(sl_grades *grades);

static inline const sl_graded_set *sl_grades_at(const sl_grades *grades, unsigned grade) {
    return &grades->sets.items[grades->set_of[grade]];
}

/// The memory that they take, with the source's ids.
size_t sl_grades_bytes(const sl_grades *grades);

#endif

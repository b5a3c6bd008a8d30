/// Finds places where an eye can be.
#ifndef SL_SERVER_EYES_H
#define SL_SERVER_EYES_H

#include "base/random.h"
#include "cli/points.h"
#include "verify/tracer.h"

/// Which of a cell's eyes count.
typedef enum sl_eye_rule {
    /// In the open in a city, in free space in a scene that has solids, and otherwise anywhere.
    SL_EYES_OF_SCENE,
    SL_EYES_IN_THE_OPEN,   ///< Not in the earth or a solid. Tunnels and rooms count.
    SL_EYES_ANYWHERE,      ///< On either side of any wall.
    SL_EYES_IN_FREE_SPACE, ///< As `sl_is_in_free_space` has it.
} sl_eye_rule;

/// Replaces `SL_EYES_OF_SCENE` by the scene's rule.
sl_eye_rule sl_eye_rule_for(const sl_tracer *tracer, sl_eye_rule rule);

/// Clears `ok` when out of memory.
bool sl_eye_counts(const sl_tracer *tracer, sl_eye_rule rule, sl_vec3 eye, bool *ok);

/// Makes `tries` uniform draws from `bounds`, and replaces `eyes` by those that count.
/// This call and those below return false when out of memory.
bool sl_draw_eyes(const sl_tracer *tracer, sl_eye_rule rule, sl_box bounds, size_t tries,
                  sl_random *random, sl_points *eyes);

/// Appends up to `count` eyes at a person's height, spread evenly over the open ground that is
/// near buildings.
bool sl_draw_street_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes);

/// Street eyes in a city, and those of `sl_draw_level_eyes` in any other scene.
bool sl_draw_usual_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes);

#endif

/// A cut is a set in which stand-ins take the place of far objects. It lists ids in ascending
/// order, so objects come first, and it never has both a stand-in and anything that it stands for.
#ifndef SL_DETAIL_CUT_H
#define SL_DETAIL_CUT_H

#include "scene/scene.h"

/// Two pixels of a picture that is 1,080 pixels and 60 degrees high, in radians.
#define SL_DEFAULT_ERROR_ANGLE (2.0 / 935)

/// NULL unless the stand-in with this index, counted from 0, is there and sound: its members are
/// objects of the file, and its `next` is after it and no greater than the count.
const sl_stand_in_record *sl_sound_stand_in(const sl_scene *scene, uint32_t index);

/// The most that the stand-in may stray as seen from `cell`, in radians. It is infinite if the
/// stand-in has no geometry, touches the cell, or has lost a member to an edit.
double sl_stand_in_error_angle(const sl_scene *scene, const sl_stand_in_record *stand_in,
                               sl_box cell);

/// Makes from a set or a cut the cut with the fewest bytes in which no new stand-in strays by more
/// than `error_angle`. A stand-in is taken only if it is smaller than the listed things that it
/// replaces, so one tower that shows from afar goes as itself. `out` does not hold `ids`.
sl_status sl_coarsen(const sl_scene *scene, sl_box cell, double error_angle, const uint32_t *ids,
                     size_t count, sl_u32s *out, sl_error *error);

#endif

/// Where edits may have made new sightlines.
#ifndef SL_EDIT_CLEARED_H
#define SL_EDIT_CLEARED_H

#include <sightline/edit.h>

/// Gives boxes, of which every sightline that is new since `revision` meets one, unless it ends on
/// an added object. They are round what went, and round eyes that used to be in a solid.
void sl_visit_cleared(const sl_scene *scene, uint32_t revision,
                      void (*visit)(void *context, sl_box box), void *context);

#endif

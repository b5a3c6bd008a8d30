/// Looks round from a few places in a cell, to learn which objects of its set really show.
#ifndef SL_SERVER_LOOKOUT_H
#define SL_SERVER_LOOKOUT_H

#include <sightline/scene.h>

/// Keeps models from one cell to the next, in bounded memory. Each thread needs its own.
typedef struct sl_lookout sl_lookout;

/// Returns NULL when out of memory.
sl_lookout *sl_lookout_create(const sl_scene *scene);
void sl_lookout_destroy(sl_lookout *lookout);

/// Turns to another revision in the same history.
void sl_lookout_follow(sl_lookout *lookout, const sl_scene *revision);

/// About the solid angle that `object` would cover from the nearest point of `eyes`, if nothing
/// were in the way.
double sl_projected_size(sl_box object, sl_box eyes);

/// Gives each object's exposure: roughly the share of its projected size that shows. It is
/// never zero, and does not depend on earlier calls. Only the objects that look largest are drawn,
/// so the rest cost little.
sl_status sl_lookout_survey(sl_lookout *lookout, sl_box cell, const uint32_t *objects, size_t count,
                            float *exposures, sl_error *error);

#endif

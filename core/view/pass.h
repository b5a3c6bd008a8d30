/// One front-to-back walk of one zone through one lens.
#ifndef SL_VIEW_PASS_H
#define SL_VIEW_PASS_H

#include "base/array.h"
#include "view/canvas.h"
#include "view/world.h"

/// Holds a canvas, and what earlier runs taught about occluders. It learns best if each run is
/// like the last.
typedef struct sl_pass sl_pass;

/// The options must be sound. Returns NULL when out of memory.
sl_pass *sl_pass_create(const sl_view_options *options);
void sl_pass_destroy(sl_pass *pass);

sl_canvas *sl_pass_canvas(sl_pass *pass);

/// Appends the slots of the zone's objects that may be seen, near ones first, and adds to
/// `counters`. The canvas must have been begun and the world settled. Afterwards the canvas holds
/// the occluders that were drawn: with `draws_all`, those of every visible object.
sl_status sl_pass_run(sl_pass *pass, sl_world *world, uint32_t zone, bool draws_all, sl_u32s *slots,
                      sl_view_counters *counters, sl_error *error);

#endif

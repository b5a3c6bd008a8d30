/// Orders a stage's objects on the client, for when the server has not ordered them all.
#ifndef SL_RENDER_OWN_ORDER_H
#define SL_RENDER_OWN_ORDER_H

#include "render/stage.h"

/// The order is the sorter's, and its eye is the origin.
sl_status sl_stage_sort(const sl_stage *stage, sl_sorter *sorter, const sl_order **order,
                        sl_error *error);

#endif

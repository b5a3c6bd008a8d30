/// What a compiled expression holds.
#ifndef SL_LAYERS_EXPRESSION_H
#define SL_LAYERS_EXPRESSION_H

#include "base/array.h"

#include <sightline/composite.h>

struct sl_expression {
    SL_ARRAY(sl_expression_step) steps;
    sl_u32s layer_starts; ///< Into `steps`, with one more for the end.
    /// Copies of the order's, for the text.
    sl_u64s objects;
    sl_u32s sprite_starts;
};

/// Whether an order keeps every rule of `sl_order`.
sl_status sl_check_order(const sl_order *order, sl_error *error);

#endif

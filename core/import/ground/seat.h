/// A map gives heights above the ground, and another input may say where that is.
#ifndef SL_IMPORT_GROUND_SEAT_H
#define SL_IMPORT_GROUND_SEAT_H

#include "import/ground/cover.h"

/// Moves each tenant up or down onto the terrain under it, or else to the level of the nearest
/// terrain and of other inputs' buildings. `bounds` holds every object.
sl_status sl_seat_tenants(sl_builder *builder, sl_land_cover *cover, sl_box bounds,
                          sl_error *error);

#endif

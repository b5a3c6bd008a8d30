/// Decides what a scene stands on. docs/generate.md gives the rules.
#ifndef SL_IMPORT_GROUND_H
#define SL_IMPORT_GROUND_H

#include "import/ground/cover.h"

/// Call this once everything is added. It checks the objects of `SL_KIND_GROUND`, or if there are
/// none, looks for terrain among those of `SL_KIND_OTHER`. With `may_make_ground` it then closes
/// that ground's edges, or if there is none to speak of, adds ground and sets `made`, which may be
/// NULL.
sl_status sl_settle_ground(sl_builder *builder, bool may_make_ground, bool *made, sl_error *error);

/// The same, with a map's cover. Its tenants are first seated, and made ground gets its paint.
sl_status sl_settle_covered_ground(sl_builder *builder, sl_land_cover *cover, sl_report *report,
                                   bool may_make_ground, bool *made, sl_error *error);

#endif

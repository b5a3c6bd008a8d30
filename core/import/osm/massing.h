/// Decides what is drawn of a building that has parts. Simple 3D Buildings has the parts replace
/// the outline, but mappers often draw only a tower or a dome.
#ifndef SL_IMPORT_OSM_MASSING_H
#define SL_IMPORT_OSM_MASSING_H

#include "import/osm/form.h"

typedef SL_ARRAY(sl_form) sl_forms;

/// Adds to `parts` what they leave out of `whole`, and sets `is_whole_drawn` if there is any.
/// Both calls return false when out of memory.
bool sl_add_remainder(sl_planar *planar, const sl_form *whole, sl_forms *parts,
                      bool *is_whole_drawn);

/// Adds walls under each of `solids` that nothing holds up, and counts them in the report.
bool sl_add_supports(sl_report *report, sl_planar *planar, const sl_form *whole, sl_forms *solids);

#endif

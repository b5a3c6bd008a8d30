/// Looks through a document for what a city object may need from elsewhere in it, before or after
/// it: geometry that it links to, appearances, and the coordinate system.
#ifndef SL_IMPORT_CITYGML_SURVEY_H
#define SL_IMPORT_CITYGML_SURVEY_H

#include "import/citygml/appearance.h"
#include "import/citygml/crs.h"

typedef struct sl_gml_survey {
    sl_gml_tree shared;           ///< The geometry that one member links to in another.
    sl_gml_appearance appearance; ///< For that, and for geometry outside the member that has it.
    sl_gml_crs crs;               ///< The first that is named.
    /// Above 0 if most objects face outward with east first, and below 0 if with north first.
    int handedness;
    bool seems_in_degrees; ///< Objects are hundreds of times as tall as they are wide.
} sl_gml_survey;

/// Reads the source once, and once more if members link to each other. `survey` starts zeroed.
/// Release it whether or not this succeeds.
sl_status sl_gml_take_survey(sl_source *source, sl_gml_survey *survey, sl_error *error);
void sl_gml_release_survey(sl_gml_survey *survey);

#endif

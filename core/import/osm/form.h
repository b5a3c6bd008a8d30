/// Reads the heights, roof and colours of a building or a part from its tags.
#ifndef SL_IMPORT_OSM_FORM_H
#define SL_IMPORT_OSM_FORM_H

#include "import/geojson/properties.h"
#include "import/importer.h"
#include "import/osm/roof.h"

/// A solid. Heights are whole centimetres above the ground, and the top is above the base.
typedef struct sl_form {
    sl_figure *footprint;
    sl_roof roof;
    double base_cm;
    double eaves_cm;
    double top_cm;
    uint32_t wall_color;
    uint32_t roof_color;
} sl_form;

typedef struct sl_form_source {
    const char *tags;
    sl_building_facts facts;
    sl_figure *footprint;
    const sl_form *whole; ///< The building that a part takes what it lacks from, or NULL.
    uint64_t seed;        ///< Picks the colours that nothing gives.
} sl_form_source;

bool sl_is_underground(const char *tags);

/// Whether it is a roof with no walls.
bool sl_is_canopy(const char *tags);

/// Returns false when out of memory.
bool sl_read_form(sl_planar *planar, const sl_form_source *source, double default_height_m,
                  sl_form *form);

/// Counts what `sl_read_form` had to guess.
void sl_count_guesses(sl_import_job *job, const sl_form_source *source);

#endif

/// The state of the last pass over a document, which packs each member into the city's model.
#ifndef SL_IMPORT_CITYGML_READER_H
#define SL_IMPORT_CITYGML_READER_H

#include "import/city/city.h"
#include "import/citygml/survey.h"

typedef struct sl_gml_reader {
    sl_city city;
    sl_gml_survey survey;
    sl_gml_crs crs;   ///< The one that the projection is set to.
    uint64_t srs_key; ///< Of the `srsName` last seen, or 0 for none.
    int crs_change_count;

    const sl_gml_tree *member;
    sl_gml_appearance appearance; ///< The member's own.
    uint64_t linked_bytes;        ///< Of the elements that the member's links have led to.

    sl_map surface_of_shape; ///< The current feature's polygons, by a hash of their points.
    sl_map known_templates;  ///< Its templates' numbers.
    sl_map known_textures;   ///< Its textures' numbers, in the model or among the templates.
} sl_gml_reader;

#endif

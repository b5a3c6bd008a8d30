/// The many spellings of `srsName`.
#ifndef SL_IMPORT_CITYGML_CRS_H
#define SL_IMPORT_CITYGML_CRS_H

#include <stdbool.h>

typedef struct sl_gml_crs {
    char name[200]; ///< Such as "EPSG:25832+5783", or else as it was given. Empty for none.
    /// URNs and OGC's addresses promise the authority's order of axes. By custom, the older
    /// spellings give east first.
    bool promises_axes;
} sl_gml_crs;

sl_gml_crs sl_gml_parse_crs(const char *srs_name);

#endif

/// Reads GML's four ways to write coordinates.
#ifndef SL_IMPORT_CITYGML_POSITIONS_H
#define SL_IMPORT_CITYGML_POSITIONS_H

#include "import/citygml/tree.h"
#include "import/triangulate.h"

/// Reads the next of a list of finite numbers, and moves `*text` past it. False at the end of the
/// list, and at anything else.
bool sl_gml_next_number(const char **text, double *number);

/// Whether the element's text is `count` numbers.
bool sl_gml_numbers(const sl_gml *element, double *numbers, size_t count);

/// The `srsDimension` that the element states, or else `inherited`.
int sl_gml_dimension(const sl_gml *element, int inherited);

/// Appends the points of an element that lists positions. `dimension` is what the elements round it
/// state, or 0. Points in two dimensions get a height of 0.
sl_status sl_gml_read_positions(const sl_gml *element, int dimension, sl_vec3s *points,
                                sl_error *error);

#endif

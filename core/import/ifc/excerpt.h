/// Writes sweeps as a small IFC 2x3 file for assimp, with only what it is known to read: one entity
/// that it cannot parse would cost the whole file. Each sweep is an element of its own, at the
/// origin, whose GlobalId is the sweep's number.
#ifndef SL_IMPORT_IFC_EXCERPT_H
#define SL_IMPORT_IFC_EXCERPT_H

#include "import/ifc/ifc.h"

#include <stdio.h>

/// The sweeps from `first` to `end`, less the last, without their own Position. Sets the obstacle
/// of each that it leaves out. Returns false when out of memory.
bool sl_ifc_write_excerpt(sl_ifc *ifc, size_t first, size_t end, FILE *file);

#endif

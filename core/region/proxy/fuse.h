/// Joins prisms that touch. Both calls return false when out of memory.
#ifndef SL_REGION_PROXY_FUSE_H
#define SL_REGION_PROXY_FUSE_H

#include "base/parallel.h"
#include "region/proxy/prisms.h"

/// Keeps of each raised prism only the parts that stand on a grounded one, such as a tower on its
/// podium, and grounds those. Bridges, arcades and canopies fall away.
bool sl_stack_prisms(sl_prisms *prisms, double smallest_gap_m);

/// Adds a prism across each wall that two prisms share, so that no beam slips between them. Only
/// the splices that are stored with `objects` are made.
bool sl_splice_prisms(sl_prisms *prisms, sl_slice objects, double smallest_gap_m);

#endif

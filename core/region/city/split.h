/// Makes beams. The parts of a beam share their bounds exactly, so no line falls between them.
#ifndef SL_REGION_CITY_SPLIT_H
#define SL_REGION_CITY_SPLIT_H

#include "region/city/sweep.h"

/// One packet of beams that hold every line through the cell with a drift in the interval.
void sl_begin_wedge(const sl_frame *frame, float low_drift, float high_drift, sl_bundle *bundle);

/// Shares one packet out among the given lanes of `from`, making the parts as narrow as they can be
/// at `depth`.
void sl_split_beams(const sl_packet *from, uint32_t lanes, float depth, sl_bundle *bundle);

void sl_thin_to_middle_lines(sl_packet *packet);

#endif

#ifndef SL_REGION_PROXY_WRITER_H
#define SL_REGION_PROXY_WRITER_H

#include "region/proxy/outline.h"
#include "region/proxy/prisms.h"

/// Appends the proxy of one object: the outliner's latest result, and the prisms from `first` up to
/// `end`. `reach` holds them all. Returns false when out of memory.
bool sl_write_proxy(sl_box reach, const sl_outliner *outliner, const sl_prisms *prisms,
                    size_t first, size_t end, sl_u32s *words);

#endif

/// Groups of faces that are drawn only if a test finds an open pixel that one of them would hide.
#ifndef SL_VIEW_WRITE_QUEUE_H
#define SL_VIEW_WRITE_QUEUE_H

#include "view/kernels/kernels.h"

typedef struct sl_postponed {
    uint32_t projection; ///< Among the kept ones.
    uint32_t group;
    uint32_t faces; ///< A bit for each that is to be drawn.
    uint32_t *credit;
} sl_postponed;

typedef struct sl_write_queue {
    sl_patch_list patches;
    sl_postponed groups[SL_MOST_LISTED_PATCHES];
} sl_write_queue;

#endif

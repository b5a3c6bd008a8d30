#include "lanes/floats_portable.h"
#include "region/soup/beams_portable.h"

#include "region/soup/flood_kernel.h"

bool sl_flood_portable(sl_flood *flood, sl_touches *rooms, sl_touches *objects) {
    return run_flood(flood, rooms, objects);
}

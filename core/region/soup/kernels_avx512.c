#include "lanes/floats_avx512.h"
#include "region/soup/beams_avx2.h"

#include "region/soup/flood_kernel.h"

bool sl_flood_avx512(sl_flood *flood, sl_touches *rooms, sl_touches *objects) {
    return run_flood(flood, rooms, objects);
}

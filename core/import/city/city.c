#include "import/city/city.h"

#include "base/error.h"
#include "import/input/text.h"

#include <string.h>

sl_city sl_city_start(sl_import_job *job, sl_source *source) {
    sl_city city = {.job = job, .source = source, .wanted_lod = INFINITY};
    if (job->options.lod) {
        sl_parse_number(job->options.lod, &city.wanted_lod);
        city.wanted_lod_span = strchr(job->options.lod, '.') ? 0 : 1;
    }
    return city;
}

void sl_city_finish(sl_city *city) {
    sl_city_release(&city->model);
    sl_city_release(&city->templates);
    sl_rings_release(&city->polygon);
}

sl_status sl_city_count_copies(sl_city *city, uint64_t count, sl_error *error) {
    // A file of nothing but trees of 5,000 triangles each repeats about 100 corners a byte.
    enum {
        FREE_COPIES = 20 * 1000 * 1000,
        COPIES_A_BYTE = 200
    };
    city->copy_count += count;
    if (city->copy_count > FREE_COPIES + COPIES_A_BYTE * city->source->stored_size) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "templates or links repeat over %d million corners, plus %d for each byte "
                       "of the file; split the file, or unpack it if it is gzipped",
                       FREE_COPIES / 1000000, COPIES_A_BYTE);
    }
    return SL_OK;
}

double sl_city_lod_distance(const sl_city *city, double lod) {
    if (isinf(city->wanted_lod)) {
        return 0;
    }
    double above = lod - city->wanted_lod;
    return above >= 0 && above < city->wanted_lod_span ? 0 : fabs(above);
}

bool sl_city_prefers_lod(const sl_city *city, double a, double b) {
    double lead = sl_city_lod_distance(city, b) - sl_city_lod_distance(city, a);
    return !isnan(a) && (isnan(b) || lead > 0 || (lead == 0 && a > b));
}

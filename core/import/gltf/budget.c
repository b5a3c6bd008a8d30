#include "import/gltf/budget.h"

#include "base/error.h"

#include <inttypes.h>
#include <xxhash.h>

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
static const uint64_t FREE_TRIANGLES = 20000;
static const uint64_t TRIANGLES_A_BYTE = 1;
#else
/// A forest of ten thousand detailed trees fits, however small its file.
static const uint64_t FREE_TRIANGLES = 50000000;
/// Draco reaches about one triangle a byte.
static const uint64_t TRIANGLES_A_BYTE = 100;
#endif

sl_status sl_budget_spend(sl_budget *budget, uint64_t triangles, sl_error *error) {
    uint64_t allowed = FREE_TRIANGLES + TRIANGLES_A_BYTE * budget->bytes_read;
    if (triangles > allowed - budget->spent) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "%" PRIu64 " bytes expand to more than %" PRIu64
                       " triangles or their worth, which is the limit; if the input is sound, "
                       "split it",
                       budget->bytes_read, allowed);
    }
    budget->spent += triangles;
    return SL_OK;
}

sl_status sl_budget_read(sl_budget *budget, sl_source *source, sl_bytes *bytes, sl_error *error) {
    SL_TRY(sl_source_read_all(source, bytes, error));
    uint64_t hash = XXH3_64bits(bytes->items, bytes->count);
    if (sl_map_find(&budget->contents_seen, hash)) {
        return sl_budget_spend(budget, bytes->count / SL_BYTES_A_TRIANGLE, error);
    }
    budget->bytes_read += bytes->count;
    return sl_map_put(&budget->contents_seen, hash, 0) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_budget_fetch(sl_budget *budget, const sl_source *owner, const char *uri,
                          sl_source *source, sl_bytes *bytes, sl_error *error) {
    *source = (sl_source){0};
    SL_TRY(sl_budget_spend(budget, SL_COST_OF_FILE, error));
    SL_TRY(sl_source_open_uri(source, owner, uri, error));
    return sl_budget_read(budget, source, bytes, error);
}

void sl_budget_release(sl_budget *budget) {
    sl_map_release(&budget->contents_seen);
}

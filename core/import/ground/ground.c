#include "import/ground/ground.h"

#include "base/error.h"
#include "import/ground/field.h"
#include "import/ground/layers.h"
#include "import/ground/mend.h"
#include "import/ground/terrain.h"

/// Tiles of 128 m cover 4 km square however few the objects; past that, the tiles of empty land
/// grow until there are no more of them than objects.
static const double FREE_TILES = 1024;
/// A model that fits in a box this wide is a thing to look at, not a place to walk in.
static const double SMALLEST_PLACE_M = 3;
/// Level ground lies this far under a model, and up to 1 cm more: clear of its floor, and near
/// enough that the model still stands on it.
static const double CLEARANCE_CM = 3;

static bool has_kind(const sl_builder *builder, sl_kind kind) {
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        if (sl_builder_object(builder, i).kind == kind) {
            return true;
        }
    }
    return false;
}

static sl_status make_ground(sl_builder *builder, sl_box bounds, sl_error *error) {
    sl_field field = sl_field_empty(bounds, FREE_TILES + sl_builder_object_count(builder));
    sl_footings footings = {0};
    sl_status status = sl_find_footings(builder, field.corner, has_kind(builder, SL_KIND_BUILDING),
                                        &footings, error);
    if (status == SL_OK && footings.count > 0) {
        status = sl_field_fit(&field, builder, &footings, error);
    } else if (status == SL_OK) {
        double level = (floor(bounds.min.z * 100) - CLEARANCE_CM) / 100;
        status = sl_trend_add(&field.trend, (sl_vec2){0, 0}, level) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    SL_RELEASE(&footings);
    if (status == SL_OK) {
        status = sl_field_add_tiles(&field, builder, error);
    }
    sl_field_release(&field);
    return status;
}

static sl_status mend_or_demote(sl_builder *builder, sl_box bounds, bool may_add, sl_error *error) {
    bool serves = true;
    SL_TRY(sl_mend_ground(builder, bounds, may_add, &serves, error));
    for (uint32_t i = 0; !serves && i < sl_builder_object_count(builder); i++) {
        if (sl_builder_object(builder, i).kind == SL_KIND_GROUND) {
            sl_builder_set_object_kind(builder, i, SL_KIND_OTHER);
        }
    }
    return SL_OK;
}

sl_status sl_settle_ground(sl_builder *builder, bool may_make_ground, bool *made, sl_error *error) {
    sl_box bounds = sl_box_empty();
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        bounds = sl_box_union(bounds, sl_builder_object(builder, i).bounds);
    }
    sl_vec3 size = sl_box_size(bounds);
    bool is_place = sl_max(size.z, sl_max(size.x, size.y)) >= SMALLEST_PLACE_M;
    if (has_kind(builder, SL_KIND_GROUND)) {
        SL_TRY(sl_demote_upper_ground(builder, bounds, error));
    } else if (is_place) {
        SL_TRY(sl_mark_terrain(builder, bounds, error));
    }
    if (has_kind(builder, SL_KIND_GROUND)) {
        SL_TRY(mend_or_demote(builder, bounds, may_make_ground, error));
    }
    bool makes = may_make_ground && is_place && !has_kind(builder, SL_KIND_GROUND);
    if (makes) {
        SL_TRY(make_ground(builder, bounds, error));
    }
    if (made) {
        *made = makes;
    }
    return SL_OK;
}

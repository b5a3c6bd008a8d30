#include "import/ground/ground.h"

#include "base/error.h"
#include "import/ground/field.h"
#include "import/ground/layers.h"
#include "import/ground/mend.h"
#include "import/ground/seat.h"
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

/// There is no need to guess which of a tenant's parts are raised. A tenant of which none stands
/// still tells the height of the ground.
static bool know_footings(const sl_builder *builder, const sl_land_cover *cover,
                          sl_footing *footing, sl_field *field) {
    bool ok = true;
    uint32_t object = 0;
    for (size_t i = 0; i < cover->tenants.count; i++) {
        const sl_tenant *tenant = &cover->tenants.items[i];
        for (; object < tenant->end_object; object++) {
            for (uint32_t left = sl_builder_object(builder, object).triangle_count; left;
                 footing++) {
                left -= footing->triangle_count;
                if (object >= tenant->first_object) {
                    footing->stands = footing->bounds.min.z < tenant->ground_z + 0.5 / SL_CM_PER_M;
                }
            }
        }
        sl_vec2 place = sl_vec2_sub(sl_vec3_xy(sl_box_center(footing[-1].bounds)), field->corner);
        ok = ok && (footing[-1].stands || sl_trend_add(&field->trend, place, tenant->ground_z));
    }
    return ok;
}

static sl_status add_tiles(sl_field *field, sl_builder *builder, const sl_land_cover *cover,
                           sl_report *report, sl_error *error) {
    if (cover->patches.count == 0) {
        return sl_field_add_tiles(field, builder, NULL, error);
    }
    sl_painter painter;
    sl_status status = sl_painter_open(&painter, cover, field->corner, report, error);
    status = status == SL_OK ? sl_field_add_tiles(field, builder, &painter, error) : status;
    status = status == SL_OK ? sl_quilt_finish(&painter.quilt, builder, error) : status;
    sl_painter_close(&painter);
    sl_report_flush(report);
    return status;
}

static sl_status make_ground(sl_builder *builder, const sl_land_cover *cover, sl_report *report,
                             sl_box bounds, sl_error *error) {
    sl_field field = sl_field_empty(bounds, FREE_TILES + sl_builder_object_count(builder));
    sl_footings footings = {0};
    sl_status status = sl_find_footings(builder, field.corner, has_kind(builder, SL_KIND_BUILDING),
                                        &footings, error);
    if (status == SL_OK && footings.count > 0) {
        status = know_footings(builder, cover, footings.items, &field)
                     ? sl_field_fit(&field, builder, &footings, error)
                     : SL_FAIL_MEMORY(error);
    } else if (status == SL_OK) {
        double level = (floor(bounds.min.z * 100) - CLEARANCE_CM) / 100;
        status = sl_trend_add(&field.trend, (sl_vec2){0, 0}, level) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    SL_RELEASE(&footings);
    if (status == SL_OK) {
        status = add_tiles(&field, builder, cover, report, error);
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

static sl_box bounds_of(const sl_builder *builder) {
    sl_box bounds = sl_box_empty();
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        bounds = sl_box_union(bounds, sl_builder_object(builder, i).bounds);
    }
    return bounds;
}

sl_status sl_settle_covered_ground(sl_builder *builder, sl_land_cover *cover, sl_report *report,
                                   bool may_make_ground, bool *made, sl_error *error) {
    if (cover->tenants.count > 0) {
        SL_TRY(sl_seat_tenants(builder, cover, bounds_of(builder), error));
    }
    sl_box bounds = bounds_of(builder);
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
        SL_TRY(make_ground(builder, cover, report, bounds, error));
    } else if (cover->patches.count > 0 && is_place) {
        sl_report_warning(report, "a map's roads, water and parks are not drawn, as another input "
                                  "has ground of its own");
    }
    if (made) {
        *made = makes;
    }
    return SL_OK;
}

sl_status sl_settle_ground(sl_builder *builder, bool may_make_ground, bool *made, sl_error *error) {
    return sl_settle_covered_ground(builder, &(sl_land_cover){0}, NULL, may_make_ground, made,
                                    error);
}

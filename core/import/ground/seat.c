#include "import/ground/seat.h"

#include "base/error.h"
#include "import/ground/probes.h"
#include "import/ground/trend.h"

/// The corners and the middle of a tenant's bounds.
enum {
    PROBES_A_TENANT = 5
};

/// The lowest heights at which a probe meets what a file calls ground, and anything else.
typedef struct depth {
    double ground_z;
    double other_z;
} depth;

typedef struct survey {
    sl_builder *builder;
    sl_land_cover *cover;
    sl_probes probes;
    SL_ARRAY(depth) depths;
    sl_vec3s bases; ///< Of the other inputs' buildings.
    sl_mesh mesh;
    sl_kind kind; ///< Of `mesh`.
    sl_trend trend;
    bool has_trend;
} survey;

static bool place_probes(survey *s, sl_tenant tenant) {
    sl_box box = sl_box_empty();
    for (uint32_t i = tenant.first_object; i < tenant.end_object; i++) {
        box = sl_box_union(box, sl_builder_object(s->builder, i).bounds);
    }
    const sl_vec2 places[PROBES_A_TENANT] = {sl_vec3_xy(sl_box_center(box)),
                                             {box.min.x, box.min.y},
                                             {box.max.x, box.min.y},
                                             {box.min.x, box.max.y},
                                             {box.max.x, box.max.y}};
    bool ok = true;
    for (size_t i = 0; ok && i < PROBES_A_TENANT; i++) {
        ok = SL_PUSH(&s->probes.places, places[i]) && SL_PUSH(&s->depths, (depth){NAN, NAN});
    }
    return ok;
}

static void note_hit(void *context, uint32_t probe, double z) {
    survey *s = context;
    depth *own = &s->depths.items[probe];
    double *lowest = s->kind == SL_KIND_GROUND ? &own->ground_z : &own->other_z;
    *lowest = fmin(*lowest, z);
}

static sl_status survey_objects(survey *s, uint32_t first, uint32_t end, sl_error *error) {
    for (uint32_t i = first; i < end; i++) {
        sl_draft_object object = sl_builder_object(s->builder, i);
        s->kind = object.kind;
        if (object.kind != SL_KIND_BUILDING) {
            SL_TRY(sl_builder_object_mesh(s->builder, i, &s->mesh, error));
            sl_probes_cross(&s->probes, &s->mesh, note_hit, s);
            continue;
        }
        sl_vec3 middle = sl_box_center(object.bounds);
        if (!SL_PUSH(&s->bases, (sl_vec3){middle.x, middle.y, object.bounds.min.z})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// The lowest, so that no corner floats. What is not known to be ground must lie under it all.
static double terrain_under(const survey *s, size_t tenant) {
    double ground_z = NAN;
    double other_z = INFINITY;
    bool is_all_met = true;
    for (size_t i = tenant * PROBES_A_TENANT; i < (tenant + 1) * PROBES_A_TENANT; i++) {
        ground_z = fmin(ground_z, s->depths.items[i].ground_z);
        other_z = fmin(other_z, s->depths.items[i].other_z);
        is_all_met = is_all_met && !isnan(s->depths.items[i].other_z);
    }
    return isnan(ground_z) && is_all_met ? other_z : ground_z;
}

static sl_vec2 on_trend(const survey *s, sl_vec2 place) {
    return sl_vec2_sub(place, sl_vec3_xy(s->probes.bounds.min));
}

static bool add_to_trend(survey *s, sl_vec2 place, double z) {
    s->has_trend = s->has_trend || !isnan(z);
    return isnan(z) || sl_trend_add(&s->trend, on_trend(s, place), z);
}

static bool fit_trend(survey *s) {
    // If most bases are at zero they are no elevations, and the rest are raised parts.
    size_t zero_count = 0;
    for (size_t i = 0; i < s->bases.count; i++) {
        zero_count += s->bases.items[i].z == 0;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < s->bases.count && 2 * zero_count < s->bases.count; i++) {
        ok = add_to_trend(s, sl_vec3_xy(s->bases.items[i]), s->bases.items[i].z);
    }
    for (size_t i = 0; ok && i < s->cover->tenants.count; i++) {
        ok = add_to_trend(s, s->probes.places.items[i * PROBES_A_TENANT], terrain_under(s, i));
    }
    return ok;
}

static bool move_tenant(survey *s, size_t number) {
    sl_tenant *tenant = &s->cover->tenants.items[number];
    sl_vec2 middle = s->probes.places.items[number * PROBES_A_TENANT];
    double z = terrain_under(s, number);
    bool ok = !isnan(z) || sl_trend_height(&s->trend, on_trend(s, middle), &z);
    tenant->ground_z = floor(z * SL_CM_PER_M) / SL_CM_PER_M;
    for (uint32_t i = tenant->first_object; ok && i < tenant->end_object; i++) {
        ok = sl_builder_raise_object(s->builder, i, tenant->ground_z);
    }
    return ok;
}

static sl_status seat(survey *s, sl_error *error) {
    const sl_tenant *tenants = s->cover->tenants.items;
    size_t count = s->cover->tenants.count;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = place_probes(s, tenants[i]);
    }
    if (!ok || !sl_probes_index(&s->probes)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i <= count; i++) {
        uint32_t end = i < count ? tenants[i].first_object : sl_builder_object_count(s->builder);
        SL_TRY(survey_objects(s, i ? tenants[i - 1].end_object : 0, end, error));
    }
    ok = fit_trend(s);
    for (size_t i = 0; ok && s->has_trend && i < count; i++) {
        ok = move_tenant(s, i);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_seat_tenants(sl_builder *builder, sl_land_cover *cover, sl_box bounds,
                          sl_error *error) {
    sl_vec3 size = sl_box_size(bounds);
    survey s = {.builder = builder,
                .cover = cover,
                .probes.bounds = bounds,
                .trend = sl_trend_empty(sl_max(size.x, size.y) + 1)};
    sl_status status = seat(&s, error);
    sl_probes_release(&s.probes);
    SL_RELEASE(&s.depths);
    SL_RELEASE(&s.bases);
    sl_mesh_release(&s.mesh);
    sl_trend_release(&s.trend);
    return status;
}

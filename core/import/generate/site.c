#include "import/generate/site.h"

#include "geometry/polygon.h"

#include <stdio.h>

/// Far more than rounding can lift a base or lower the ground.
static const double FOUNDATION_M = 0.2;

sl_extent sl_site_ground_under(const sl_site *site, const sl_outline *outline) {
    sl_extent x = sl_outline_extent(outline, (sl_vec2){1, 0});
    sl_extent y = sl_outline_extent(outline, (sl_vec2){0, 1});
    sl_box area = {{x.low, y.low, 0}, {x.high, y.high, 0}};
    sl_box under = sl_box_empty();
    const sl_shell *ground = &site->ground;
    for (size_t t = 0; t < ground->colors.count; t++) {
        sl_polygon piece;
        sl_polygon_set_triangle(&piece, ground->vertices.items, &ground->indices.items[3 * t]);
        if (sl_box_meets_xy(sl_polygon_bounds(&piece), area)) {
            sl_polygon_clip_xy(&piece, area);
            under = sl_box_union(under, sl_polygon_bounds(&piece));
        }
    }
    // The ground can be missing only after memory has run out.
    return under.min.z <= under.max.z ? (sl_extent){under.min.z, under.max.z} : (sl_extent){0, 0};
}

sl_building sl_site_found(const sl_site *site, const sl_outline *footprint, const char *use,
                          int levels) {
    sl_extent ground = sl_site_ground_under(site, footprint);
    return (sl_building){use, "flat", levels, ground.low - FOUNDATION_M, ground.high, ground.high};
}

/// Returns false if the building is not to be added.
static bool add_feature(sl_site *site, const sl_building *building, uint32_t *feature) {
    if (site->status != SL_OK || site->built == site->wanted) {
        return false;
    }
    char id[16];
    char attributes[128];
    // In whole decimetres, as the locale decides how a double is printed.
    int height_dm = (int)round((building->top_z - building->floor_z) * 10);
    snprintf(id, sizeof id, "b%u", site->built++);
    snprintf(attributes, sizeof attributes,
             "{\"use\":\"%s\",\"height\":%d.%d,\"levels\":%d,\"roof\":\"%s\"}", building->use,
             height_dm / 10, height_dm % 10, building->levels, building->roof);
    site->status = sl_builder_add_feature(site->builder, id, attributes, feature, site->error);
    return site->status == SL_OK;
}

void sl_site_finish(sl_site *site, const sl_building *building) {
    uint32_t feature = 0;
    if (add_feature(site, building, &feature)) {
        site->status = sl_shell_flush(&site->shell, site->builder, site->queue, feature,
                                      SL_KIND_BUILDING, site->error);
    }
}

void sl_site_finish_prism(sl_site *site, const sl_building *building, const sl_outline *footprint,
                          sl_color wall, sl_color roof) {
    uint32_t indices[3 * SL_OUTLINE_MOST_CORNERS];
    sl_source_extrusion prism = {.vertices = footprint->corners,
                                 .vertex_count = (size_t)footprint->count,
                                 .indices = indices,
                                 .base_z = building->base_z,
                                 .top_z = building->top_z,
                                 .decimals = SL_DECIMALS_CENTIMETRE};
    for (uint32_t i = 2; i < prism.vertex_count; i++) {
        uint32_t *triangle = &indices[3 * prism.triangle_count++];
        triangle[0] = 0;
        triangle[1] = i - 1;
        triangle[2] = i;
    }
    uint32_t feature = 0;
    if (!add_feature(site, building, &feature)) {
        return;
    }
    site->status = sl_add_color(site->builder, wall, &prism.wall_material, site->error);
    if (site->status == SL_OK) {
        site->status = sl_add_color(site->builder, roof, &prism.roof_material, site->error);
    }
    if (site->status == SL_OK) {
        site->status = sl_mesh_queue_add_extrusion(site->queue, feature, SL_KIND_BUILDING, &prism,
                                                   site->error);
    }
}

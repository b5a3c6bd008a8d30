#include "import/osm/land.h"

#include "base/error.h"
#include "import/osm/tags.h"

static const double LANE_M = 3.25;
static const double MOST_LANES = 12;
static const double PAVEMENT_M = 2.5;
static const float TRACK_M = 1.5F;
static const double NARROWEST_M = 0.3;
static const double WIDEST_ROAD_M = 60;
static const double WIDEST_RIVER_M = 300;

typedef struct rule {
    const char *key;
    const char *values; ///< Parted by spaces. NULL for any.
    sl_paint paint;
    float width_m;      ///< Where the tags give none. 0 for what is always an area.
    bool has_pavements; ///< Unless the tags deny it.
} rule;

/// The first that fits is used.
static const rule RULES[] = {
    {"highway", "motorway trunk", SL_PAINT_ROAD, 10, false},
    {"highway", "motorway_link trunk_link", SL_PAINT_ROAD, 6, false},
    {"highway", "primary", SL_PAINT_ROAD, 10, true},
    {"highway", "secondary", SL_PAINT_ROAD, 9, true},
    {"highway", "tertiary", SL_PAINT_ROAD, 8, true},
    {"highway", "residential unclassified road busway primary_link secondary_link tertiary_link",
     SL_PAINT_ROAD, 6, true},
    {"highway", "living_street raceway", SL_PAINT_ROAD, 5, false},
    {"highway", "service", SL_PAINT_ROAD, 3.5F, false},
    {"highway", "pedestrian", SL_PAINT_PAVEMENT, 6, false},
    {"highway", "footway cycleway steps platform", SL_PAINT_PAVEMENT, 2, false},
    {"highway", "track", SL_PAINT_PATH, 3, false},
    {"highway", "path bridleway", SL_PAINT_PATH, 1.5F, false},
    {"railway", "rail light_rail subway narrow_gauge funicular", SL_PAINT_BALLAST, 4.5F, false},
    {"railway", "tram", SL_PAINT_TRACK, TRACK_M, false},
    {"railway", "platform", SL_PAINT_PAVEMENT, 3, false},
    {"aeroway", "runway", SL_PAINT_ROAD, 45, false},
    {"aeroway", "taxiway", SL_PAINT_ROAD, 20, false},
    {"man_made", "pier breakwater", SL_PAINT_PAVEMENT, 3, false},
    {"waterway", "river", SL_PAINT_WATER, 12, false},
    {"waterway", "canal", SL_PAINT_WATER, 8, false},
    {"waterway", "stream", SL_PAINT_WATER, 2, false},
    {"area:highway", "footway cycleway pedestrian steps traffic_island", SL_PAINT_PAVEMENT, 0,
     false},
    {"area:highway", NULL, SL_PAINT_ROAD, 0, false},
    {"man_made", "bridge", SL_PAINT_PAVEMENT, 0, false},
    {"natural", "water", SL_PAINT_WATER, 0, false},
    {"waterway", "riverbank dock", SL_PAINT_WATER, 0, false},
    {"landuse", "reservoir basin", SL_PAINT_WATER, 0, false},
    {"leisure", "swimming_pool", SL_PAINT_WATER, 0, false},
    {"amenity", "fountain", SL_PAINT_WATER, 0, false},
    {"natural", "beach sand", SL_PAINT_SAND, 0, false},
    {"leisure", "playground", SL_PAINT_SAND, 0, false},
    {"landuse", "grass flowerbed", SL_PAINT_GRASS, 0, false},
    {"leisure", "pitch", SL_PAINT_GRASS, 0, false},
    {"place", "square", SL_PAINT_SQUARE, 0, false},
    {"amenity", "marketplace", SL_PAINT_SQUARE, 0, false},
    {"amenity", "parking", SL_PAINT_PARKING, 0, false},
    {"aeroway", "apron", SL_PAINT_PARKING, 0, false},
    {"natural", "wood scrub", SL_PAINT_WOOD, 0, false},
    {"landuse", "forest", SL_PAINT_WOOD, 0, false},
    {"leisure", "park garden common dog_park golf_course", SL_PAINT_PARK, 0, false},
    {"landuse", "meadow village_green recreation_ground cemetery allotments", SL_PAINT_PARK, 0,
     false},
    {"natural", "grassland heath wetland", SL_PAINT_PARK, 0, false},
    {"landuse", "farmland orchard vineyard", SL_PAINT_FIELD, 0, false},
};

static const rule *rule_for(const char *tags) {
    // Squares and car parks can also be on top of a building, or under one.
    if (sl_tag_is_set(tags, "building") || sl_tag_is_set(tags, "indoor") ||
        sl_tag_is(tags, "location", "underground indoor roof rooftop") ||
        sl_tag_is(tags, "parking", "underground rooftop") ||
        (sl_tag_is_set(tags, "tunnel") && !sl_tag_is(tags, "tunnel", "building_passage")) ||
        sl_tag(tags, "level")[0] == '-') {
        return NULL;
    }
    for (const rule *own = RULES; own < RULES + SL_LENGTH(RULES); own++) {
        if (own->values ? sl_tag_is(tags, own->key, own->values) : sl_tag_is_set(tags, own->key)) {
            return own;
        }
    }
    return NULL;
}

static bool is_unpaved(const char *tags) {
    return sl_tag_is(tags, "surface",
                     "unpaved gravel fine_gravel compacted dirt earth ground grass sand mud");
}

static double width_of(const char *tags, const rule *own) {
    double widest_m = own->paint == SL_PAINT_WATER ? WIDEST_RIVER_M : WIDEST_ROAD_M;
    double width_m = sl_tag_number(tags, "width", NARROWEST_M, widest_m);
    if (isnan(width_m) && own->paint == SL_PAINT_ROAD) {
        // One lane is still wide enough to park beside.
        width_m = sl_tag_number(tags, "lanes", 1, MOST_LANES) * LANE_M;
        width_m = width_m == LANE_M ? sl_min(own->width_m, 1.5 * LANE_M) : width_m;
        if (isnan(width_m) && sl_tag_is(tags, "oneway", "yes -1")) {
            width_m = sl_min(own->width_m, 2 * LANE_M);
        }
    }
    return isnan(width_m) ? own->width_m : width_m;
}

static bool has_pavements(const char *tags, const rule *own) {
    return own->paint == SL_PAINT_ROAD &&
           (own->has_pavements ? !sl_tag_is(tags, "sidewalk", "no none")
                               : sl_tag_is(tags, "sidewalk", "both left right yes"));
}

static sl_status add_line(sl_osm_tracer *tracer, const sl_osm_element *way, const rule *own,
                          sl_error *error) {
    const char *tags = sl_osm_tags(&tracer->data, way);
    double width_m = width_of(tags, own);
    SL_TRY(sl_osm_trace_line(tracer, way, error));
    if (!sl_osm_is_wanted(tracer, SL_OSM_LAND_MARGIN_M)) {
        return SL_OK;
    }
    if (tracer->is_partial) {
        sl_report_tally(&tracer->job->report, "roads and rivers broken off at missing nodes");
    }
    sl_land_cover *cover = &tracer->job->cover;
    sl_planar *planar = &tracer->planar;
    const sl_rings *lines = &tracer->paths;
    sl_paint paint = *sl_tag(tags, "highway") && is_unpaved(tags) ? SL_PAINT_PATH : own->paint;
    bool ok = sl_land_cover_add_lines(cover, planar, lines, width_m, paint);
    if (paint == SL_PAINT_ROAD && has_pavements(tags, own)) {
        ok = ok && sl_land_cover_add_lines(cover, planar, lines, width_m + 2 * PAVEMENT_M,
                                           SL_PAINT_PAVEMENT);
    } else if (paint == SL_PAINT_BALLAST) {
        ok = ok && sl_land_cover_add_lines(cover, planar, lines, TRACK_M, SL_PAINT_TRACK);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status add_area(sl_osm_tracer *tracer, const sl_osm_element *element, const rule *own,
                          sl_error *error) {
    SL_TRY(sl_osm_trace_area(tracer, element, error));
    if (!sl_osm_is_wanted(tracer, SL_OSM_LAND_MARGIN_M)) {
        return SL_OK;
    }
    sl_figure *area = NULL;
    SL_TRY(sl_osm_enclose(tracer, &area, error));
    if (sl_planar_count(&tracer->planar, area) == 0) {
        sl_report_tally(&tracer->job->report,
                        "parks, squares and waters left out for having no area");
    }
    // As a square, it lies under the lawns and fountains in it.
    bool is_square =
        sl_tag_is(sl_osm_tags(&tracer->data, element), "highway", "pedestrian footway");
    return sl_land_cover_add_area(&tracer->job->cover, &tracer->planar, area,
                                  is_square ? SL_PAINT_SQUARE : own->paint)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status add_element(sl_osm_tracer *tracer, const sl_osm_element *element,
                             sl_error *error) {
    const char *tags = sl_osm_tags(&tracer->data, element);
    const rule *own = sl_osm_has_shape(&tracer->data, element) ? rule_for(tags) : NULL;
    if (!own) {
        return SL_OK;
    }
    const sl_osm_members *nodes = &tracer->nodes;
    if (!sl_osm_list_members(&tracer->data, element, &tracer->nodes)) {
        return SL_FAIL_MEMORY(error);
    }
    // A closed road is a roundabout, but a closed pier or platform is its outline.
    bool is_closed = nodes->count > 0 && nodes->items[0].id == nodes->items[nodes->count - 1].id;
    bool is_outline = sl_tag_is(tags, "area", "yes") ||
                      (own->paint == SL_PAINT_PAVEMENT && strcmp(own->key, "highway") != 0);
    bool is_area =
        own->width_m == 0 || element->type == SL_OSM_RELATION || (is_closed && is_outline);
    return is_area ? add_area(tracer, element, own, error) : add_line(tracer, element, own, error);
}

sl_status sl_osm_add_land(sl_osm_tracer *tracer, sl_error *error) {
    for (size_t i = 0; i < tracer->data.elements.count; i++) {
        SL_TRY(add_element(tracer, &tracer->data.elements.items[i], error));
        sl_planar_rewind(&tracer->planar, 0);
    }
    return SL_OK;
}

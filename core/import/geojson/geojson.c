/// Extrudes the footprints in GeoJSON (RFC 7946) and GeoJSON text sequences (RFC 8142).
#include "base/error.h"
#include "base/parallel.h"
#include "import/color.h"
#include "import/geojson/properties.h"
#include "import/geojson/survey.h"
#include "import/input/json.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

static const double CENTIMETRES_PER_M = 100;

/// No building is this wide. A footprint that is was probably drawn in metres and read as degrees.
static const double WIDEST_FOOTPRINT_M = 20000;

typedef struct reader {
    sl_import_job *job;
    bool traces_roofs;
    bool found_height_field;
    uint64_t feature_number;
    double last_ground_m; ///< Stands in where one feature of many lacks its elevation.

    // The feature in hand.
    sl_rings polygon; ///< In whole centimetres, so that the triangulator's tests are exact.
    size_t polygon_count;
    sl_box bounds_cm;
    double lowest_z; ///< Of its third coordinates. Infinite if it has none.
    double highest_z;
    SL_ARRAY(sl_vec2) roof;
    sl_bytes attributes;
} reader;

static sl_status read_position(reader *self, const sl_json *position, sl_error *error) {
    double numbers[3] = {0};
    size_t count = sl_json_numbers(position, numbers, 3);
    if (count < 2) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "a position is not a list of two or three numbers; do the coordinates nest "
                       "as the geometry's type says?");
    }
    sl_vec3 point = {numbers[0], numbers[1], numbers[2]};
    SL_TRY(sl_project(self->job->projection, &point, 1, error));
    if (count == 3 && point.z >= SL_LOWEST_LAND_M && point.z <= SL_HIGHEST_LAND_M) {
        self->lowest_z = sl_min(self->lowest_z, point.z);
        self->highest_z = sl_max(self->highest_z, point.z);
    }
    point = (sl_vec3){round(point.x * CENTIMETRES_PER_M), round(point.y * CENTIMETRES_PER_M), 0};
    self->bounds_cm = sl_box_add_point(self->bounds_cm, point);
    return SL_PUSH(&self->polygon.points, point) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status check_list(const sl_json *value, sl_error *error) {
    if (!sl_json_is(value, SL_JSON_ARRAY) && !sl_json_is(value, SL_JSON_NULL)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the coordinates do not nest as the geometry's type says");
    }
    return SL_OK;
}

static sl_status read_polygon(reader *self, const sl_json *rings, sl_error *error) {
    SL_TRY(check_list(rings, error));
    sl_rings_clear(&self->polygon);
    SL_JSON_EACH (ring, rings) {
        SL_TRY(check_list(ring, error));
        SL_JSON_EACH (position, ring) {
            SL_TRY(read_position(self, position, error));
        }
        if (!sl_rings_close(&self->polygon)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    self->polygon_count++;
    return sl_triangulate_footprint(self->job->triangulator, &self->polygon, error);
}

static sl_status read_geometry(reader *self, const sl_json *geometry, sl_error *error) {
    static const char *const WITHOUT_AREA[] = {"Point", "MultiPoint", "LineString",
                                               "MultiLineString"};
    const sl_json *type = sl_json_member(geometry, "type");
    const sl_json *coordinates = sl_json_member(geometry, "coordinates");
    if (sl_json_text_is(type, "Polygon")) {
        return read_polygon(self, coordinates, error);
    }
    bool polygons = sl_json_text_is(type, "MultiPolygon");
    if (polygons || sl_json_text_is(type, "GeometryCollection")) {
        const sl_json *parts = polygons ? coordinates : sl_json_member(geometry, "geometries");
        SL_TRY(check_list(parts, error));
        SL_JSON_EACH (part, parts) {
            SL_TRY((polygons ? read_polygon : read_geometry)(self, part, error));
        }
        return SL_OK;
    }
    for (size_t i = 0; i < SL_LENGTH(WITHOUT_AREA); i++) {
        if (sl_json_text_is(type, WITHOUT_AREA[i])) {
            return SL_OK;
        }
    }
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "the geometry's type, \"%.60s\", is not one of GeoJSON's",
                   sl_json_text(type) ? sl_json_text(type) : "");
}

static double choose_height(reader *self, const sl_building_facts *facts, double raised_m) {
    sl_report *report = &self->job->report;
    if (facts->unreadable_height) {
        size_t used = strlen(report->place);
        snprintf(report->place + used, sizeof report->place - used, ", with \"%.40s\"",
                 facts->unreadable_height);
        sl_report_tally(report, "heights ignored because they are not lengths");
        report->place[used] = 0;
    }
    if (facts->height_from_levels) {
        sl_report_tally(report, "heights estimated from the number of levels");
    }
    if (!isnan(facts->height_m)) {
        return facts->height_m;
    }
    double height_m = self->job->options.default_height_m;
    sl_report_tally(report,
                    "footprints with no height, made %g m tall (see --height-field and "
                    "--default-height)",
                    height_m);
    return raised_m + height_m;
}

static void choose_levels(reader *self, const sl_building_facts *facts,
                          sl_source_extrusion *extrusion) {
    double raised_m = fmax(facts->min_height_m, 0);
    double ground_m = facts->ground_m;
    bool has_z = isfinite(self->lowest_z);
    double top_m = self->highest_z;
    if (has_z && self->traces_roofs) {
        if (!(ground_m + 1 / CENTIMETRES_PER_M < top_m)) {
            ground_m = top_m - choose_height(self, facts, raised_m);
        }
    } else {
        if (isnan(ground_m)) {
            ground_m = has_z ? self->lowest_z : self->last_ground_m;
        }
        top_m = ground_m + choose_height(self, facts, raised_m);
    }
    self->last_ground_m = ground_m;
    double base_cm = round((ground_m + raised_m) * CENTIMETRES_PER_M);
    double top_cm = round(top_m * CENTIMETRES_PER_M);
    if (top_cm <= base_cm && raised_m > 0) {
        sl_report_tally(&self->job->report, "parts that start at or above their top, made thin");
        base_cm = top_cm - 10;
    }
    extrusion->base_z = base_cm / CENTIMETRES_PER_M;
    extrusion->top_z = sl_max(top_cm, base_cm + 1) / CENTIMETRES_PER_M;
    extrusion->has_floor = raised_m > 0;
}

static sl_status choose_materials(reader *self, const sl_building_facts *facts,
                                  sl_source_extrusion *extrusion, sl_error *error) {
    uint64_t seed = XXH3_64bits(&self->feature_number, sizeof self->feature_number);
    uint32_t wall = sl_wall_color(seed);
    uint32_t roof = sl_roof_color(seed);
    sl_parse_color(facts->wall_color ? facts->wall_color : "", &wall);
    sl_parse_color(facts->roof_color ? facts->roof_color : "", &roof);
    SL_TRY(sl_builder_add_material(self->job->builder, wall, &extrusion->wall_material, error));
    return sl_builder_add_material(self->job->builder, roof, &extrusion->roof_material, error);
}

static sl_status add_building(reader *self, const char *id, const sl_json *properties,
                              const sl_building_facts *facts, sl_error *error) {
    sl_import_job *job = self->job;
    sl_source_mesh roof = sl_triangulator_mesh(job->triangulator, SL_DECIMALS_CENTIMETRE);
    bool has_attributes = sl_json_is(properties, SL_JSON_OBJECT);
    self->attributes.count = 0;
    if (!SL_RESIZE(&self->roof, roof.vertex_count) ||
        (has_attributes && !sl_json_write(&self->attributes, properties)) ||
        !SL_PUSH(&self->attributes, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < roof.vertex_count; i++) {
        self->roof.items[i] = sl_vec2_scale(sl_vec3_xy(roof.vertices[i]), 1 / CENTIMETRES_PER_M);
    }
    sl_source_extrusion extrusion = {.vertices = self->roof.items,
                                     .vertex_count = roof.vertex_count,
                                     .indices = roof.indices,
                                     .triangle_count = roof.triangle_count,
                                     .decimals = roof.decimals};
    choose_levels(self, facts, &extrusion);
    SL_TRY(choose_materials(self, facts, &extrusion, error));
    SL_TRY(sl_job_begin_feature(job, id, (char *)self->attributes.items, error));
    SL_TRY(sl_job_add_extrusion(job, SL_KIND_BUILDING, &extrusion, error));
    return sl_job_end_feature(job, error);
}

static sl_status read_footprint(reader *self, const sl_json *geometry, bool *found,
                                sl_error *error) {
    sl_report *report = &self->job->report;
    sl_triangulator_clear(self->job->triangulator);
    self->polygon_count = 0;
    self->bounds_cm = sl_box_empty();
    self->lowest_z = INFINITY;
    self->highest_z = -INFINITY;
    if (sl_json_is(geometry, SL_JSON_NULL)) {
        sl_report_skip(report, "having no geometry");
        return SL_OK;
    }
    SL_TRY(read_geometry(self, geometry, error));
    *found = sl_triangulator_mesh(self->job->triangulator, 0).triangle_count > 0;
    sl_vec3 size_cm = sl_box_size(self->bounds_cm);
    if (!*found) {
        sl_report_skip(report, self->polygon_count ? "having no area" : "being points or lines");
    } else if (sl_max(size_cm.x, size_cm.y) > WIDEST_FOOTPRINT_M * CENTIMETRES_PER_M) {
        sl_report_tally(report, "footprints over %g km wide (for metres, use --crs local)",
                        WIDEST_FOOTPRINT_M / 1000);
    }
    return SL_OK;
}

static sl_status read_feature(void *context, const char *member, const sl_json *feature,
                              sl_error *error) {
    (void)member;
    reader *self = context;
    sl_report *report = &self->job->report;
    const sl_json *properties = sl_json_member(feature, "properties");
    sl_building_facts facts = sl_read_building_facts(properties, self->job->options.height_field);
    const char *id = sl_json_text(sl_json_member(feature, "id"));
    id = id ? id : facts.id;
    self->found_height_field = self->found_height_field || facts.has_height_field;
    sl_report_place(report, "feature %" PRIu64 "%s%.80s", ++self->feature_number, id ? ", id " : "",
                    id ? id : "");
    bool bare = sl_json_member(feature, "coordinates") || sl_json_member(feature, "geometries");
    bool found = false;
    sl_status status =
        sl_json_is(feature, SL_JSON_OBJECT) || sl_json_is(feature, SL_JSON_NULL)
            ? read_footprint(self, bare ? feature : sl_json_member(feature, "geometry"), &found,
                             error)
            : SL_FAIL(error, SL_ERROR_FORMAT, "a feature must be a JSON object");
    if (status == SL_OK && found) {
        status = add_building(self, id, properties, &facts, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", report->place);
    }
    return status;
}

static sl_status read_document(void *context, const sl_json *document, sl_error *error) {
    return sl_json_member(document, "features") ? SL_OK
                                                : read_feature(context, NULL, document, error);
}

static sl_status read_geojson(sl_import_job *job, sl_source *source, sl_error *error) {
    reader self = {.job = job};
    SL_TRY(sl_survey_geojson(job, source, &self.traces_roofs, error));
    if (self.traces_roofs) {
        sl_report_warning(&job->report, "the third coordinates are taken as the roofs' elevations");
    }
    sl_json_handler handler = {.context = &self,
                               .streamed = {"features"},
                               .on_item = read_feature,
                               .on_document = read_document,
                               .parses_ahead = sl_thread_count(job->options.threads) > 1};
    sl_status status = sl_json_read(source, &handler, error);
    sl_rings_release(&self.polygon);
    SL_RELEASE(&self.roof);
    SL_RELEASE(&self.attributes);
    if (status == SL_OK && job->options.height_field && !self.found_height_field &&
        self.feature_number > 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "no feature has the property \"%.100s\"; check --height-field",
                       job->options.height_field);
    }
    return status;
}

static bool recognises(const sl_head *head) {
    return sl_json_starts_with_member(head->json, "features") ||
           sl_json_starts_with_member(head->json, "geometry") ||
           sl_json_starts_with_member(head->json, "geometries") ||
           sl_json_starts_with_member(head->json, "coordinates");
}

const sl_importer sl_geojson_importer = {
    .name = "GeoJSON", .recognises = recognises, .read = read_geojson};

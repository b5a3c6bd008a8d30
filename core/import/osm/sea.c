// The sea is not mapped as an area: it is what lies to the right of the coastline. An extract has
// only pieces of that line, so their ends are led to the edge of the map, and each face that this
// makes is judged by the way its shores run.
#include "import/osm/land.h"

#include "base/error.h"
#include "import/osm/tags.h"

/// A face with more of the buildings than this is land, which a broken coastline would flood.
static const double MOST_BUILDINGS_AT_SEA = 0.05;
enum {
    FREE_BUILDINGS_AT_SEA = 3,
    BUILDINGS_SAMPLED = 1000
};

typedef struct coast {
    sl_osm_tracer *tracer;
    sl_box map_cm;
    sl_figures lines;
    sl_map steps; ///< Those that the coastline takes.
} coast;

static sl_status gather_lines(coast *self, sl_error *error) {
    sl_osm_tracer *tracer = self->tracer;
    const sl_rings *paths = &tracer->paths;
    for (size_t i = 0; i < tracer->data.elements.count; i++) {
        const sl_osm_element *way = &tracer->data.elements.items[i];
        if (way->type != SL_OSM_WAY ||
            !sl_tag_is(sl_osm_tags(&tracer->data, way), "natural", "coastline")) {
            continue;
        }
        SL_TRY(sl_osm_trace_line(tracer, way, error));
        for (size_t path = 0, start = 0; path < paths->ends.count;
             start = paths->ends.items[path++]) {
            if (!SL_PUSH(&self->lines, sl_planar_line(&tracer->planar, paths->points.items + start,
                                                      paths->ends.items[path] - start))) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

static sl_vec3 nearest_on_edge(sl_box map, sl_vec3 point) {
    sl_vec3 center = sl_box_center(map);
    sl_vec3 sideways = {point.x < center.x ? map.min.x : map.max.x, point.y, 0};
    sl_vec3 lengthways = {point.x, point.y < center.y ? map.min.y : map.max.y, 0};
    return fabs(sideways.x - point.x) < fabs(lengthways.y - point.y) ? sideways : lengthways;
}

/// Adds a stretch of coast to `lines`, on the grid and with its ends on the edge of the map.
static bool add_shore(coast *self, sl_figure *stretch) {
    sl_planar *planar = &self->tracer->planar;
    sl_vec3s *shore = &self->tracer->ring;
    if (!sl_planar_read(planar, stretch) || !SL_RESIZE(shore, planar->rings.points.count + 2)) {
        return false;
    }
    size_t count = planar->rings.points.count;
    sl_vec3 *at = shore->items;
    for (size_t i = 0; i < count; i++) {
        sl_vec3 point = planar->rings.points.items[i];
        at[i + 1] = (sl_vec3){round(point.x), round(point.y), 0};
    }
    bool is_island = at[1].x == at[count].x && at[1].y == at[count].y;
    at[0] = is_island ? at[1] : nearest_on_edge(self->map_cm, at[1]);
    at[count + 1] = is_island ? at[1] : nearest_on_edge(self->map_cm, at[count]);
    bool ok = true;
    for (size_t i = 1; ok && i < count; i++) {
        ok = sl_map_put(&self->steps, sl_planar_step_key(at[i], at[i + 1]), 1);
    }
    return ok && SL_PUSH(&self->lines, sl_planar_line(planar, at, count + 2));
}

/// The length of shore that has the face on its right, less that which has it on its left.
static double seaward_length_cm(const coast *self, const sl_vec3s *outline) {
    double length_cm = 0;
    for (size_t i = 1; i < outline->count; i++) {
        sl_vec3 from = outline->items[i - 1];
        sl_vec3 to = outline->items[i];
        int side = (sl_map_find(&self->steps, sl_planar_step_key(to, from)) != NULL) -
                   (sl_map_find(&self->steps, sl_planar_step_key(from, to)) != NULL);
        length_cm += side * sl_vec3_length(sl_vec3_sub(to, from));
    }
    return length_cm;
}

static bool is_built_up(const coast *self, sl_figure *face) {
    const sl_import_job *job = self->tracer->job;
    size_t count = job->cover.tenants.count;
    size_t stride = count / BUILDINGS_SAMPLED + 1;
    size_t inside = 0;
    for (size_t i = 0; i < count; i += stride) {
        sl_box bounds =
            sl_builder_object(job->builder, job->cover.tenants.items[i].first_object).bounds;
        sl_vec2 place = sl_vec2_scale(sl_vec3_xy(sl_box_center(bounds)), SL_CM_PER_M);
        inside += sl_planar_holds(&self->tracer->planar, face, place) ? stride : 0;
    }
    return (double)inside > FREE_BUILDINGS_AT_SEA + MOST_BUILDINGS_AT_SEA * (double)count;
}

static bool flood(coast *self) {
    sl_planar *planar = &self->tracer->planar;
    sl_import_job *job = self->tracer->job;
    sl_figure *whole =
        sl_planar_chain(planar, sl_planar_collect(planar, self->lines.items, self->lines.count));
    sl_box built = job->cover.tenants.count ? sl_box_scale(job->bounds, SL_CM_PER_M)
                                            : sl_planar_bounds(planar, whole);
    sl_box map = sl_box_grow(built, SL_OSM_LAND_MARGIN_M * SL_CM_PER_M);
    self->map_cm =
        (sl_box){{floor(map.min.x), floor(map.min.y), 0}, {ceil(map.max.x), ceil(map.max.y), 0}};
    sl_figure *stretches = sl_planar_chain(planar, sl_planar_clip(planar, whole, self->map_cm));
    self->lines.count = 0;
    bool ok = true;
    for (size_t i = 0, count = sl_planar_count(planar, stretches); ok && i < count; i++) {
        ok = add_shore(self, sl_planar_member(planar, stretches, i));
    }
    if (!ok || self->lines.count == 0) {
        return ok;
    }
    ok = SL_PUSH(&self->lines, sl_planar_boundary(planar, sl_planar_box(planar, self->map_cm)));
    sl_figure *faces =
        sl_planar_faces(planar, sl_planar_collect(planar, self->lines.items, self->lines.count));
    for (size_t i = 0, count = sl_planar_count(planar, faces); ok && i < count; i++) {
        sl_figure *face = sl_planar_member(planar, faces, i);
        ok = sl_planar_read(planar, face);
        if (ok && seaward_length_cm(self, &planar->rings.points) > 0) {
            if (is_built_up(self, face)) {
                sl_report_tally(&job->report,
                                "stretches of sea left dry, as the coastline has gaps");
            } else {
                ok = sl_land_cover_add_area(&job->cover, planar, face, SL_PAINT_WATER);
            }
        }
    }
    return ok;
}

sl_status sl_osm_add_sea(sl_osm_tracer *tracer, sl_error *error) {
    coast self = {.tracer = tracer};
    sl_status status = gather_lines(&self, error);
    if (status == SL_OK && self.lines.count > 0 && !flood(&self)) {
        status = SL_FAIL_MEMORY(error);
    }
    sl_planar_rewind(&tracer->planar, 0);
    SL_RELEASE(&self.lines);
    sl_map_release(&self.steps);
    return status;
}

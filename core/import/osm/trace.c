#include "import/osm/trace.h"

#include "base/error.h"
#include "import/osm/tags.h"

#include <inttypes.h>

/// In real data a way serves two or three areas.
enum {
    MOST_REUSE = 50,
    FREE_WORK = 1000000
};

/// A loose end is joined to the nearest of this many others.
enum {
    MOST_ENDS_SEARCHED = 256
};

static const uint32_t NO_END = UINT32_MAX;

void sl_osm_tracer_release(sl_osm_tracer *tracer) {
    sl_osm_release(&tracer->data);
    sl_planar_close(&tracer->planar);
    sl_rings_release(&tracer->paths);
    SL_RELEASE(&tracer->members);
    SL_RELEASE(&tracer->nodes);
    sl_map_release(&tracer->seen);
    SL_RELEASE(&tracer->partners);
    SL_RELEASE(&tracer->loose_ends);
    SL_RELEASE(&tracer->ring);
    SL_RELEASE(&tracer->areas);
}

void sl_osm_point_at(sl_osm_tracer *tracer, const sl_osm_element *element) {
    sl_report_place(&tracer->job->report, "%s/%" PRId64,
                    element->type == SL_OSM_WAY ? "way" : "relation", element->id);
}

bool sl_osm_has_shape(const sl_osm_data *data, const sl_osm_element *element) {
    return element->type == SL_OSM_WAY
               ? !element->is_replaced
               : sl_tag_is(sl_osm_tags(data, element), "type", "multipolygon");
}

static size_t path_start(const sl_rings *paths, size_t path) {
    return path ? paths->ends.items[path - 1] : 0;
}

/// Drops a path of one point.
static bool end_path(sl_rings *paths) {
    size_t start = path_start(paths, paths->ends.count);
    if (paths->points.count - start < 2) {
        paths->points.count = start;
        return true;
    }
    return sl_rings_close(paths);
}

static sl_status add_point(sl_osm_tracer *tracer, const sl_osm_node *node, sl_error *error) {
    sl_vec3 point = {node->longitude / SL_OSM_STEPS_PER_DEGREE,
                     node->latitude / SL_OSM_STEPS_PER_DEGREE, 0};
    SL_TRY(sl_project(tracer->job->projection, &point, 1, error));
    point = (sl_vec3){round(point.x * SL_CM_PER_M), round(point.y * SL_CM_PER_M), 0};
    tracer->bounds_cm = sl_box_add_point(tracer->bounds_cm, point);
    return SL_PUSH(&tracer->paths.points, point) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status add_way(sl_osm_tracer *tracer, const sl_osm_element *way, bool breaks_at_gaps,
                         sl_error *error) {
    if (!sl_osm_list_members(&tracer->data, way, &tracer->nodes)) {
        return SL_FAIL_MEMORY(error);
    }
    tracer->work += tracer->nodes.count;
    if (tracer->work > FREE_WORK + MOST_REUSE * tracer->data.member_count) {
        return SL_FAIL(
            error, SL_ERROR_LIMIT,
            "the areas share their ways or overlap over %d times, which no real map does",
            MOST_REUSE);
    }
    for (size_t i = 0; i < tracer->nodes.count; i++) {
        const sl_osm_node *node = sl_osm_find_node(&tracer->data, tracer->nodes.items[i].id);
        sl_status status = node ? add_point(tracer, node, error) : SL_ERROR_FORMAT;
        // A node on the far side of the globe has no place in the scene's projection.
        bool is_missing = !node || (status == SL_ERROR_FORMAT &&
                                    sl_projection_scene_crs(tracer->job->projection));
        SL_TRY(is_missing ? SL_OK : status);
        tracer->is_partial = tracer->is_partial || is_missing;
        if (is_missing && breaks_at_gaps && !end_path(&tracer->paths)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return end_path(&tracer->paths) ? SL_OK : SL_FAIL_MEMORY(error);
}

static void begin(sl_osm_tracer *tracer, const sl_osm_element *element) {
    sl_osm_point_at(tracer, element);
    sl_rings_clear(&tracer->paths);
    tracer->bounds_cm = sl_box_empty();
    tracer->is_partial = false;
}

sl_status sl_osm_trace_line(sl_osm_tracer *tracer, const sl_osm_element *way, sl_error *error) {
    begin(tracer, way);
    return add_way(tracer, way, true, error);
}

sl_status sl_osm_trace_area(sl_osm_tracer *tracer, const sl_osm_element *element, sl_error *error) {
    begin(tracer, element);
    if (element->type == SL_OSM_WAY) {
        return add_way(tracer, element, false, error);
    }
    if (!sl_osm_list_members(&tracer->data, element, &tracer->members)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_map_clear(&tracer->seen);
    bool has_outer = false;
    for (size_t i = 0; i < tracer->members.count; i++) {
        sl_osm_member member = tracer->members.items[i];
        if (member.type != SL_OSM_WAY || sl_map_find(&tracer->seen, (uint64_t)member.id)) {
            continue;
        }
        if (!sl_map_put(&tracer->seen, (uint64_t)member.id, 1)) {
            return SL_FAIL_MEMORY(error);
        }
        const sl_osm_element *way = sl_osm_find(&tracer->data, SL_OSM_WAY, member.id);
        size_t paths_before = tracer->paths.ends.count;
        tracer->is_partial = tracer->is_partial || !way;
        SL_TRY(way ? add_way(tracer, way, false, error) : SL_OK);
        has_outer |= member.role != SL_OSM_INNER && tracer->paths.ends.count > paths_before;
    }
    if (tracer->is_partial && !has_outer) {
        sl_rings_clear(&tracer->paths); // Alone, a courtyard would pass for the building.
    }
    return SL_OK;
}

bool sl_osm_is_wanted(const sl_osm_tracer *tracer, double margin_m) {
    sl_box bounds = sl_box_scale(tracer->bounds_cm, 1 / SL_CM_PER_M);
    return !tracer->paths.points.count || sl_job_wants(tracer->job, sl_box_grow(bounds, margin_m));
}

/// End 2n is the first point of path n, and end 2n + 1 its last.
static size_t point_at_end(const sl_rings *paths, uint32_t end) {
    return end % 2 ? paths->ends.items[end / 2] - 1 : path_start(paths, end / 2);
}

static sl_vec3 place_of_end(const sl_osm_tracer *tracer, uint32_t end) {
    return tracer->paths.points.items[point_at_end(&tracer->paths, end)];
}

static double gap_cm(const sl_osm_tracer *tracer, uint32_t a, uint32_t b) {
    return sl_vec3_length(sl_vec3_sub(place_of_end(tracer, a), place_of_end(tracer, b)));
}

static void pair(sl_osm_tracer *tracer, uint32_t a, uint32_t b) {
    tracer->partners.items[a] = b;
    tracer->partners.items[b] = a;
}

/// Pairs the ends that meet, and lists the others.
static bool pair_meeting_ends(sl_osm_tracer *tracer) {
    uint32_t count = 2 * (uint32_t)tracer->paths.ends.count;
    if (!SL_RESIZE(&tracer->partners, count)) {
        return false;
    }
    sl_map_clear(&tracer->seen);
    for (uint32_t end = 0; end < count; end++) {
        if (gap_cm(tracer, end, end ^ 1) == 0) {
            pair(tracer, end, end ^ 1);
            continue;
        }
        sl_vec3 place = place_of_end(tracer, end);
        uint64_t *waiting =
            sl_map_find_or_add(&tracer->seen, sl_planar_step_key(place, place), NO_END);
        if (!waiting) {
            return false;
        }
        tracer->partners.items[end] = NO_END;
        if (*waiting != NO_END) {
            pair(tracer, end, (uint32_t)*waiting);
        }
        *waiting = *waiting == NO_END ? end : NO_END;
    }
    tracer->loose_ends.count = 0;
    bool ok = true;
    for (uint32_t end = 0; ok && end < count; end++) {
        ok = tracer->partners.items[end] != NO_END || SL_PUSH(&tracer->loose_ends, end);
    }
    return ok;
}

/// Where an extract cuts a river, this joins one bank to the other.
static void pair_loose_ends(sl_osm_tracer *tracer) {
    uint32_t *ends = tracer->loose_ends.items;
    size_t count = tracer->loose_ends.count;
    for (size_t i = 0; i < count; i += 2) {
        size_t best = i + 1;
        for (size_t other = best; other < count && other < i + MOST_ENDS_SEARCHED; other++) {
            if (gap_cm(tracer, ends[i], ends[other]) < gap_cm(tracer, ends[i], ends[best])) {
                best = other;
            }
        }
        pair(tracer, ends[i], ends[best]);
        ends[best] = ends[i + 1];
    }
}

/// Follows paths from `end` until they come back to it, and uses their pairs up.
static bool follow_ring(sl_osm_tracer *tracer, uint32_t end) {
    uint32_t *partners = tracer->partners.items;
    tracer->ring.count = 0;
    while (partners[end] != NO_END) {
        size_t first = point_at_end(&tracer->paths, end & ~1U);
        size_t last = point_at_end(&tracer->paths, end | 1);
        for (size_t i = 0; i <= last - first; i++) {
            if (!SL_PUSH(&tracer->ring,
                         tracer->paths.points.items[end % 2 ? last - i : first + i])) {
                return false;
            }
        }
        uint32_t next = partners[end ^ 1];
        partners[end] = partners[end ^ 1] = NO_END;
        end = next;
    }
    return true;
}

static void count_repairs(sl_osm_tracer *tracer, bool crosses) {
    sl_report *report = &tracer->job->report;
    if (tracer->is_partial) {
        sl_report_tally(report, "outlines with missing nodes or ways, closed with those there are");
    } else if (tracer->loose_ends.count > 0) {
        sl_report_tally(report, "outlines that were open, closed with a straight line");
    } else if (crosses) {
        report->summary.repaired_count++;
        sl_report_tally(report, "polygons repaired because their edges cross");
    }
}

sl_status sl_osm_enclose(sl_osm_tracer *tracer, sl_figure **area, sl_error *error) {
    sl_planar *planar = &tracer->planar;
    if (!pair_meeting_ends(tracer)) {
        return SL_FAIL_MEMORY(error);
    }
    pair_loose_ends(tracer);
    bool crosses = false;
    sl_figures *areas = &tracer->areas;
    areas->count = 0;
    for (uint32_t end = 0; end < tracer->partners.count; end += 2) {
        if (!follow_ring(tracer, end) ||
            (tracer->ring.count >= 3 &&
             !SL_PUSH(areas,
                      sl_planar_ring(planar, tracer->ring.items, tracer->ring.count, &crosses)))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    // Roles are often missing or wrong, and nesting tells holes and islands apart without them.
    *area = areas->count ? sl_planar_odd(planar, areas->items, areas->count) : NULL;
    if (areas->count > 1) {
        // A ring that was drawn twice would cancel itself.
        bool is_doubled = sl_planar_count(planar, *area) == 0;
        *area = sl_planar_snap(
            planar, is_doubled ? sl_planar_union(planar, areas->items, areas->count) : *area);
    }
    if (sl_planar_count(planar, *area) > 0) {
        count_repairs(tracer, crosses);
    }
    return SL_OK;
}

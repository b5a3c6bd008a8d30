#include "import/citygml/trail.h"

#include "base/error.h"
#include "import/citygml/positions.h"

#include <xxhash.h>

enum {
    /// Of elements and links together. Real files reach about 15.
    LONGEST_TRAIL = 256,
    /// A polygon is linked to once or twice. This is how often each may be, on average.
    MOST_REPEATS = 16,
    FREE_LINKED_MB = 64,
    BYTES_A_CORNER = 32,
    /// Each takes PROJ some milliseconds. Real files have one system, or one for each of a few
    /// zones.
    MOST_CRS_CHANGES = 200,
};

/// Takes what an appearance says of `element`. The object's own appearances come first.
static void take_looks(const sl_gml_reader *reader, const sl_gml *element, sl_gml_trail *trail) {
    const sl_gml_appearance *owners[] = {&reader->survey.appearance, &reader->appearance};
    for (size_t i = 0; element->id && i < SL_LENGTH(owners); i++) {
        const sl_gml_placement *projection = sl_gml_find_projection(owners[i], element->id);
        trail->has_color |= sl_gml_find_color(owners[i], element->id, &trail->color);
        if (projection) {
            trail->projection = projection;
            trail->projection_owner = owners[i];
        }
    }
}

sl_gml_trail sl_gml_enter(const sl_gml_reader *reader, const sl_gml_trail *outer,
                          const sl_gml *element) {
    sl_gml_trail trail = *outer;
    const char *srs_name = sl_gml_attribute(element, "srsName");
    const char *orientation = sl_gml_attribute(element, "orientation");
    trail.outer = outer;
    trail.element = element;
    trail.depth++;
    trail.srs_name = srs_name && srs_name[0] ? srs_name : trail.srs_name;
    trail.dimension = sl_gml_dimension(element, trail.dimension);
    trail.reversed ^= orientation && orientation[0] == '-';
    take_looks(reader, element, &trail);
    return trail;
}

/// A material for a group of surfaces stays with one that is reached from elsewhere.
static void take_looks_from_above(const sl_gml_reader *reader, const sl_gml *element,
                                  sl_gml_trail *trail) {
    const sl_gml *parent = sl_gml_parent(element);
    if (parent && parent->in_geometry) {
        take_looks_from_above(reader, parent, trail);
    }
    take_looks(reader, element, trail);
}

static bool leads_back(const sl_gml_trail *trail, const sl_gml *target) {
    while (trail && !(trail->element && sl_gml_holds(target, trail->element))) {
        trail = trail->outer;
    }
    return trail != NULL;
}

static sl_status count_link(sl_gml_reader *reader, const sl_gml_trail *trail, const sl_gml *target,
                            sl_error *error) {
    uint64_t reachable = reader->member->elements.count + reader->survey.shared.elements.count;
    reader->linked_bytes += target->size;
    if (trail->depth > LONGEST_TRAIL) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "its geometry and links nest over %d deep",
                       LONGEST_TRAIL);
    }
    if (reader->linked_bytes > ((uint64_t)FREE_LINKED_MB << 20) + MOST_REPEATS * reachable) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "its links repeat its geometry over %d times, and beyond %d MB",
                       MOST_REPEATS, FREE_LINKED_MB);
    }
    return sl_city_count_copies(&reader->city, target->size / BYTES_A_CORNER, error);
}

sl_status sl_gml_follow(sl_gml_reader *reader, const sl_gml_trail *outer, sl_gml_trail *inner,
                        sl_error *error) {
    uint64_t link = outer->element->link;
    inner->element = NULL;
    if (!link || sl_gml_first(outer->element)) { // What is written out is a copy of the target.
        return SL_OK;
    }
    const sl_gml *target = sl_gml_find(reader->member, link);
    target = target ? target : sl_gml_find(&reader->survey.shared, link);
    if (!target || leads_back(outer, target)) {
        sl_report_tally(&reader->city.job->report, "links skipped for leading %s",
                        target ? "in a circle" : "to nothing in the file");
        return SL_OK;
    }
    SL_TRY(count_link(reader, outer, target, error));
    *inner = sl_gml_enter(reader, outer, target);
    take_looks_from_above(reader, target, inner);
    return SL_OK;
}

sl_status sl_gml_collect_points(sl_gml_reader *reader, const sl_gml_trail *trail, sl_vec3s *points,
                                const char **srs_name, sl_error *error) {
    static const char *const ARCS[] = {"Arc", "ArcString", "Circle", NULL};
    const sl_gml *element = trail->element;
    if (sl_gml_lists_positions(element)) {
        *srs_name = trail->srs_name;
        return sl_gml_read_positions(element, trail->dimension, points, error);
    }
    if (sl_gml_is_any(element, ARCS)) {
        sl_report_tally(&reader->city.job->report, "arcs drawn as straight lines");
    }
    size_t first = points->count;
    sl_gml_trail inner;
    SL_TRY(sl_gml_follow(reader, trail, &inner, error));
    if (inner.element) {
        SL_TRY(sl_gml_collect_points(reader, &inner, points, srs_name, error));
    }
    SL_GML_EACH(child, element) {
        inner = sl_gml_enter(reader, trail, child);
        SL_TRY(sl_gml_collect_points(reader, &inner, points, srs_name, error));
    }
    if (trail->reversed != trail->outer->reversed) { // An OrientableCurve.
        for (size_t end = points->count; first + 1 < end; first++, end--) {
            sl_vec3 point = points->items[first];
            points->items[first] = points->items[end - 1];
            points->items[end - 1] = point;
        }
    }
    return SL_OK;
}

sl_status sl_gml_use_crs(sl_gml_reader *reader, const sl_gml_crs *crs, sl_error *error) {
    sl_projection *projection = reader->city.job->projection;
    int handedness = reader->survey.handedness;
    if (reader->crs_change_count++ > MOST_CRS_CHANGES) {
        return SL_FAIL(
            error, SL_ERROR_LIMIT,
            "the srsName changes over %d times; group the objects by system, or set --crs",
            MOST_CRS_CHANGES);
    }
    reader->crs = *crs;
    SL_TRY(sl_projection_set_source(projection, crs->name[0] ? crs->name : NULL, false, error));
    sl_projection_doubt_axes(projection, handedness ? handedness < 0 : crs->promises_axes);
    return SL_OK;
}

sl_status sl_gml_project(sl_gml_reader *reader, const char *srs_name, sl_vec3 *points, size_t count,
                         sl_error *error) {
    uint64_t key = srs_name ? XXH3_64bits(srs_name, strnlen(srs_name, sizeof reader->crs.name)) : 0;
    if (key != reader->srs_key && !reader->city.job->options.crs) {
        sl_gml_crs crs = srs_name ? sl_gml_parse_crs(srs_name) : reader->survey.crs;
        reader->srs_key = key;
        // Changing system is slow, and one file often names its system with and without a datum.
        size_t length = strcspn(crs.name, "+");
        if (length != strcspn(reader->crs.name, "+") ||
            strncmp(crs.name, reader->crs.name, length) != 0 ||
            (crs.name[length] && strcmp(crs.name, reader->crs.name) != 0)) {
            SL_TRY(sl_gml_use_crs(reader, &crs, error));
        }
    }
    return sl_project(reader->city.job->projection, points, count, error);
}

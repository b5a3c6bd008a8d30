#include "import/planar.h"

#include "base/error.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <xxhash.h>

static const double GRID_CM = 1;
static const double LONGEST_MITRE = 1.5;
enum {
    SEGMENTS_A_QUARTER_TURN = 2
};

bool sl_planar_open(sl_planar *planar) {
    *planar = (sl_planar){.geos = GEOS_init_r()};
    return planar->geos;
}

uint64_t sl_planar_step_key(sl_vec3 from, sl_vec3 to) {
    // Adding zero leaves no negative zero.
    const double numbers[] = {from.x + 0.0, from.y + 0.0, to.x + 0.0, to.y + 0.0};
    return XXH3_64bits(numbers, sizeof numbers);
}

void sl_planar_rewind(sl_planar *planar, size_t mark) {
    while (planar->made.count > mark) {
        GEOSGeom_destroy_r(planar->geos, (GEOSGeometry *)planar->made.items[--planar->made.count]);
    }
}

void sl_planar_close(sl_planar *planar) {
    sl_planar_rewind(planar, 0);
    SL_RELEASE(&planar->made);
    sl_rings_release(&planar->rings);
    if (planar->geos) {
        GEOS_finish_r(planar->geos);
    }
}

static sl_figure *own(sl_planar *planar, GEOSGeometry *figure) {
    if (figure && !SL_PUSH(&planar->made, figure)) {
        GEOSGeom_destroy_r(planar->geos, figure);
        return NULL;
    }
    return figure;
}

/// Has `size` points, going round `points` again if there are fewer.
static GEOSCoordSequence *sequence_of(sl_planar *planar, const sl_vec3 *points, size_t count,
                                      size_t size) {
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(planar->geos, (unsigned)size, 2);
    for (unsigned i = 0; sequence && i < size; i++) {
        GEOSCoordSeq_setXY_r(planar->geos, sequence, i, points[i % count].x, points[i % count].y);
    }
    return sequence;
}

sl_figure *sl_planar_line(sl_planar *planar, const sl_vec3 *points, size_t count) {
    GEOSCoordSequence *sequence = sequence_of(planar, points, count, count);
    return sequence ? own(planar, GEOSGeom_createLineString_r(planar->geos, sequence)) : NULL;
}

static sl_figure *repair(sl_planar *planar, sl_figure *polygon) {
    GEOSMakeValidParams *how = GEOSMakeValidParams_create_r(planar->geos);
    if (!how) {
        return NULL;
    }
    GEOSMakeValidParams_setMethod_r(planar->geos, how, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(planar->geos, how, false);
    sl_figure *valid = own(planar, GEOSMakeValidWithParams_r(planar->geos, polygon, how));
    GEOSMakeValidParams_destroy_r(planar->geos, how);
    return sl_planar_snap(planar, valid);
}

sl_figure *sl_planar_ring(sl_planar *planar, const sl_vec3 *points, size_t count, bool *repaired) {
    GEOSCoordSequence *sequence = sequence_of(planar, points, count, count + 1);
    GEOSGeometry *ring = sequence ? GEOSGeom_createLinearRing_r(planar->geos, sequence) : NULL;
    sl_figure *polygon =
        ring ? own(planar, GEOSGeom_createPolygon_r(planar->geos, ring, NULL, 0)) : NULL;
    if (!polygon || GEOSisValid_r(planar->geos, polygon) == 1) {
        return polygon;
    }
    *repaired = true;
    double width_cm = sl_vec3_length(sl_box_size(sl_planar_bounds(planar, polygon)));
    return sl_planar_length_cm(planar, polygon) <= SL_MOST_TANGLE * width_cm
               ? repair(planar, polygon)
               : NULL;
}

sl_figure *sl_planar_box(sl_planar *planar, sl_box box) {
    return own(planar, GEOSGeom_createRectangle_r(planar->geos, box.min.x, box.min.y, box.max.x,
                                                  box.max.y));
}

static sl_figure *collect_as(sl_planar *planar, int type, sl_figure *const *figures, size_t count) {
    SL_ARRAY(GEOSGeometry *) copies = {0};
    bool ok = SL_RESERVE(&copies, count);
    for (size_t i = 0; ok && i < count; i++) {
        GEOSGeometry *copy = figures[i] ? GEOSGeom_clone_r(planar->geos, figures[i]) : NULL;
        ok = copy && SL_PUSH(&copies, copy);
    }
    for (size_t i = 0; !ok && i < copies.count; i++) {
        GEOSGeom_destroy_r(planar->geos, copies.items[i]);
    }
    GEOSGeometry *all =
        ok ? GEOSGeom_createCollection_r(planar->geos, type, copies.items, (unsigned)count) : NULL;
    SL_RELEASE(&copies);
    return own(planar, all);
}

sl_figure *sl_planar_collect(sl_planar *planar, sl_figure *const *figures, size_t count) {
    return collect_as(planar, GEOS_GEOMETRYCOLLECTION, figures, count);
}

sl_figure *sl_planar_union(sl_planar *planar, sl_figure *const *figures, size_t count) {
    if (count <= 1) {
        return count ? figures[0] : own(planar, GEOSGeom_createEmptyPolygon_r(planar->geos));
    }
    sl_figure *all = sl_planar_collect(planar, figures, count);
    return all ? own(planar, GEOSUnaryUnion_r(planar->geos, all)) : NULL;
}

sl_figure *sl_planar_intersect(sl_planar *planar, sl_figure *a, sl_figure *b) {
    return a && b ? own(planar, GEOSIntersection_r(planar->geos, a, b)) : NULL;
}

sl_figure *sl_planar_subtract(sl_planar *planar, sl_figure *a, sl_figure *b) {
    return a && b ? own(planar, GEOSDifference_r(planar->geos, a, b)) : NULL;
}

sl_figure *sl_planar_odd(sl_planar *planar, sl_figure *const *areas, size_t count) {
    if (count == 1) {
        return areas[0];
    }
    // By halves, so that no ring is gone over more than log(count) times.
    sl_figure *a = sl_planar_odd(planar, areas, count / 2);
    sl_figure *b = sl_planar_odd(planar, areas + count / 2, count - count / 2);
    return a && b ? own(planar, GEOSSymDifference_r(planar->geos, a, b)) : NULL;
}

sl_figure *sl_planar_clip(sl_planar *planar, sl_figure *figure, sl_box box) {
    if (sl_box_holds(box, sl_planar_bounds(planar, figure))) {
        return figure;
    }
    return sl_planar_intersect(planar, figure, sl_planar_box(planar, box));
}

sl_figure *sl_planar_widen(sl_planar *planar, sl_figure *figure, double margin_cm) {
    return figure ? own(planar, GEOSBufferWithStyle_r(planar->geos, figure, margin_cm,
                                                      SEGMENTS_A_QUARTER_TURN, GEOSBUF_CAP_ROUND,
                                                      GEOSBUF_JOIN_MITRE, LONGEST_MITRE))
                  : NULL;
}

sl_figure *sl_planar_simplify(sl_planar *planar, sl_figure *figure, double tolerance_cm) {
    return figure ? own(planar, GEOSTopologyPreserveSimplify_r(planar->geos, figure, tolerance_cm))
                  : NULL;
}

sl_figure *sl_planar_areas(sl_planar *planar, sl_figure *figure) {
    int type = figure ? GEOSGeomTypeId_r(planar->geos, figure) : GEOS_POLYGON;
    if (type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON) {
        return figure;
    }
    sl_figures polygons = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < sl_planar_count(planar, figure); i++) {
        sl_figure *member = sl_planar_member(planar, figure, i);
        ok = GEOSGeomTypeId_r(planar->geos, member) != GEOS_POLYGON || SL_PUSH(&polygons, member);
    }
    figure = ok ? collect_as(planar, GEOS_MULTIPOLYGON, polygons.items, polygons.count) : NULL;
    SL_RELEASE(&polygons);
    return figure;
}

sl_figure *sl_planar_snap(sl_planar *planar, sl_figure *area) {
    sl_figure *nothing = sl_planar_union(planar, NULL, 0);
    area = sl_planar_areas(planar, area);
    return area && nothing ? own(planar, GEOSUnionPrec_r(planar->geos, area, nothing, GRID_CM))
                           : NULL;
}

sl_figure *sl_planar_boundary(sl_planar *planar, sl_figure *area) {
    return area ? own(planar, GEOSBoundary_r(planar->geos, area)) : NULL;
}

sl_figure *sl_planar_chain(sl_planar *planar, sl_figure *lines) {
    return lines ? own(planar, GEOSLineMergeDirected_r(planar->geos, lines)) : NULL;
}

sl_figure *sl_planar_narrowest_rectangle(sl_planar *planar, sl_figure *area) {
    return area ? own(planar, GEOSMinimumRotatedRectangle_r(planar->geos, area)) : NULL;
}

sl_figure *sl_planar_faces(sl_planar *planar, sl_figure *lines) {
    sl_figure *noded =
        lines ? own(planar, GEOSUnaryUnionPrec_r(planar->geos, lines, GRID_CM)) : NULL;
    return noded ? own(planar, GEOSPolygonize_r(planar->geos, &noded, 1)) : NULL;
}

bool sl_planar_pack(sl_planar *planar, sl_figure *figure, sl_bytes *out) {
    size_t size = 0;
    GEOSWKBWriter *writer = figure ? GEOSWKBWriter_create_r(planar->geos) : NULL;
    uint8_t *bytes = writer ? GEOSWKBWriter_write_r(planar->geos, writer, figure, &size) : NULL;
    bool ok = bytes && sl_bytes_append(out, bytes, size);
    GEOSFree_r(planar->geos, bytes);
    GEOSWKBWriter_destroy_r(planar->geos, writer);
    return ok;
}

sl_figure *sl_planar_unpack(sl_planar *planar, const uint8_t *bytes, size_t size) {
    GEOSWKBReader *reader = GEOSWKBReader_create_r(planar->geos);
    GEOSGeometry *figure = reader ? GEOSWKBReader_read_r(planar->geos, reader, bytes, size) : NULL;
    GEOSWKBReader_destroy_r(planar->geos, reader);
    return own(planar, figure);
}

size_t sl_planar_count(const sl_planar *planar, sl_figure *figure) {
    bool is_empty = !figure || GEOSisEmpty_r(planar->geos, figure);
    return is_empty ? 0 : (size_t)GEOSGetNumGeometries_r(planar->geos, figure);
}

sl_figure *sl_planar_member(const sl_planar *planar, sl_figure *figure, size_t number) {
    return GEOSGetGeometryN_r(planar->geos, figure, (int)number);
}

size_t sl_planar_point_count(const sl_planar *planar, sl_figure *figure) {
    return figure ? (size_t)GEOSGetNumCoordinates_r(planar->geos, figure) : 0;
}

double sl_planar_area_cm2(const sl_planar *planar, sl_figure *figure) {
    double area = 0;
    return figure && GEOSArea_r(planar->geos, figure, &area) ? area : 0;
}

double sl_planar_length_cm(const sl_planar *planar, sl_figure *figure) {
    double length = 0;
    return figure && GEOSLength_r(planar->geos, figure, &length) ? length : 0;
}

sl_box sl_planar_bounds(const sl_planar *planar, sl_figure *figure) {
    sl_box box = {{0, 0, 0}, {0, 0, 0}};
    bool known =
        sl_planar_count(planar, figure) > 0 &&
        GEOSGeom_getExtent_r(planar->geos, figure, &box.min.x, &box.min.y, &box.max.x, &box.max.y);
    return known ? box : sl_box_empty();
}

static sl_vec2 take_point(sl_planar *planar, GEOSGeometry *point) {
    sl_vec2 place = {NAN, NAN};
    if (point) {
        GEOSGeomGetX_r(planar->geos, point, &place.x);
        GEOSGeomGetY_r(planar->geos, point, &place.y);
        GEOSGeom_destroy_r(planar->geos, point);
    }
    return place;
}

sl_vec2 sl_planar_inner_point(sl_planar *planar, sl_figure *area) {
    return take_point(planar, area ? GEOSPointOnSurface_r(planar->geos, area) : NULL);
}

sl_vec2 sl_planar_centroid(sl_planar *planar, sl_figure *area) {
    return take_point(planar, area ? GEOSGetCentroid_r(planar->geos, area) : NULL);
}

static sl_vec2 point_of(const sl_planar *planar, const GEOSCoordSequence *sequence, unsigned i) {
    sl_vec2 point = {0, 0};
    GEOSCoordSeq_getXY_r(planar->geos, sequence, i, &point.x, &point.y);
    return point;
}

/// The rings of a polygon, its outline first. A line is its own only ring.
static const GEOSCoordSequence *ring_of(const sl_planar *planar, sl_figure *figure, int ring,
                                        unsigned *size) {
    GEOSContextHandle_t geos = planar->geos;
    if (GEOSGeomTypeId_r(geos, figure) != GEOS_POLYGON) {
        figure = ring == 0 ? figure : NULL;
    } else if (ring > GEOSGetNumInteriorRings_r(geos, figure)) {
        figure = NULL;
    } else {
        figure = ring ? GEOSGetInteriorRingN_r(geos, figure, ring - 1)
                      : GEOSGetExteriorRing_r(geos, figure);
    }
    const GEOSCoordSequence *sequence = figure ? GEOSGeom_getCoordSeq_r(geos, figure) : NULL;
    return sequence && GEOSCoordSeq_getSize_r(geos, sequence, size) ? sequence : NULL;
}

/// Counts the edges to the east of the point. GEOS would build a graph or an index first.
static bool polygon_holds(const sl_planar *planar, sl_figure *polygon, sl_vec2 point) {
    bool inside = false;
    unsigned size = 0;
    const GEOSCoordSequence *sequence = NULL;
    for (int ring = 0; (sequence = ring_of(planar, polygon, ring, &size)); ring++) {
        sl_vec2 from = {0, 0};
        for (unsigned i = 0; i < size; i++) {
            sl_vec2 to = sl_vec2_sub(point_of(planar, sequence, i), point);
            inside ^=
                i > 0 && (from.y > 0) != (to.y > 0) && (sl_vec2_cross(from, to) > 0) == (to.y > 0);
            from = to;
        }
    }
    return inside;
}

bool sl_planar_holds(sl_planar *planar, sl_figure *area, sl_vec2 point) {
    sl_box spot = {{point.x, point.y, 0}, {point.x, point.y, 0}};
    for (size_t i = 0, count = sl_planar_count(planar, area); i < count; i++) {
        sl_figure *polygon = sl_planar_member(planar, area, i);
        if (sl_box_holds(sl_planar_bounds(planar, polygon), spot) &&
            polygon_holds(planar, polygon, point)) {
            return true;
        }
    }
    return false;
}

bool sl_planar_read(sl_planar *planar, sl_figure *figure) {
    sl_rings_clear(&planar->rings);
    bool is_polygon = GEOSGeomTypeId_r(planar->geos, figure) == GEOS_POLYGON;
    bool ok = true;
    unsigned size = 0;
    const GEOSCoordSequence *sequence = NULL;
    for (int ring = 0; ok && (sequence = ring_of(planar, figure, ring, &size)); ring++) {
        char turns_left = 0;
        bool reversed = is_polygon && GEOSCoordSeq_isCCW_r(planar->geos, sequence, &turns_left) &&
                        (turns_left != 0) != (ring == 0);
        for (unsigned i = 0; ok && i < size; i++) {
            sl_vec2 point = point_of(planar, sequence, reversed ? size - 1 - i : i);
            ok = SL_PUSH(&planar->rings.points, (sl_vec3){point.x, point.y, 0});
        }
        ok = ok && sl_rings_close(&planar->rings);
    }
    return ok;
}

sl_status sl_planar_triangulate(sl_planar *planar, sl_figure *area, sl_triangulator *triangulator,
                                sl_error *error) {
    for (size_t i = 0, count = sl_planar_count(planar, area); i < count; i++) {
        if (!sl_planar_read(planar, sl_planar_member(planar, area, i))) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_triangulate_footprint(triangulator, &planar->rings, error));
    }
    return SL_OK;
}

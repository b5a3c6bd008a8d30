#include "import/ground/paint.h"

#include "base/error.h"
#include "geometry/polygon.h"

/// Shapes are cut this far outside the tile, so that the cuts leave no mark on it.
static const double OVERLAP_CM = 100;
/// A corner that matters less than this is not worth its bytes.
static const double DETAIL_CM = 8;
/// Keeps the error of a double from rounding a whole centimetre up to the next.
static const double ROUNDING_SLACK_CM = 1e-6;
static const double AREA_TOLERANCE = 1e-9;
/// About a kilobyte of triangles.
enum {
    BUSY_PATCHES = 30
};

static sl_box patch_box(const void *cover, uint32_t number) {
    return ((const sl_land_cover *)cover)->patches.items[number].bounds_cm;
}

sl_status sl_painter_open(sl_painter *painter, const sl_land_cover *cover, sl_vec2 corner,
                          sl_report *report, sl_error *error) {
    *painter = (sl_painter){.cover = cover,
                            .report = report,
                            .triangulator = sl_triangulator_create(report),
                            .quilt.corner_cm = sl_vec2_scale(corner, SL_CM_PER_M)};
    bool ok = painter->triangulator && sl_planar_open(&painter->planar) &&
              sl_box_index_build(&painter->index, cover->patches.count, patch_box, cover);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_painter_close(sl_painter *painter) {
    sl_planar_close(&painter->planar);
    sl_triangulator_destroy(painter->triangulator);
    sl_box_index_release(&painter->index);
    sl_quilt_release(&painter->quilt);
    SL_RELEASE(&painter->corners);
    SL_RELEASE(&painter->near);
    SL_RELEASE(&painter->clipped);
    SL_RELEASE(&painter->pieces);
}

bool sl_is_busy(sl_painter *painter, sl_box area) {
    return sl_box_index_find(&painter->index, sl_box_scale(area, SL_CM_PER_M), &painter->near) &&
           painter->near.count > BUSY_PATCHES;
}

static bool load_tile(sl_painter *painter, const sl_source_mesh *tile) {
    if (!SL_RESIZE(&painter->corners, 3 * tile->triangle_count)) {
        return false;
    }
    painter->bounds = sl_box_empty();
    for (size_t i = 0; i < painter->corners.count; i++) {
        sl_vec3 at = sl_vec3_scale(tile->vertices[tile->indices[i]], SL_CM_PER_M);
        painter->corners.items[i] = (sl_vec3){round(at.x), round(at.y), round(at.z)};
        painter->bounds = sl_box_add_point(painter->bounds, painter->corners.items[i]);
    }
    bool ok = sl_box_index_find(&painter->index, painter->bounds, &painter->near);
    SL_SORT(&painter->near, sl_compare_u32);
    return ok;
}

static bool is_level(const sl_painter *painter) {
    return painter->bounds.min.z == painter->bounds.max.z;
}

static const sl_land_patch *near_patch(const sl_painter *painter, size_t number) {
    return &painter->cover->patches.items[painter->near.items[number]];
}

/// Cuts the near patches down to the tile. False if they are too tangled.
static bool clip_patches(sl_painter *painter) {
    sl_planar *planar = &painter->planar;
    double length_left_cm = SL_MOST_TANGLE * sl_vec3_length(sl_box_size(painter->bounds));
    painter->clipped.count = 0;
    for (size_t i = 0; i < painter->near.count; i++) {
        const sl_land_patch *patch = near_patch(painter, i);
        sl_box reach = sl_box_grow(painter->bounds, patch->margin_cm + OVERLAP_CM);
        reach.min.z = reach.max.z = 0;
        sl_figure *whole =
            sl_planar_unpack(planar, painter->cover->packed.items + patch->offset, patch->size);
        sl_figure *piece = sl_planar_clip(planar, whole, reach);
        length_left_cm -= sl_planar_length_cm(planar, piece);
        if (length_left_cm < 0 || !SL_PUSH(&painter->clipped, piece)) {
            return false;
        }
    }
    return true;
}

/// All that one paint covers, on and near the tile.
static sl_figure *gather_coat(sl_painter *painter, sl_paint paint) {
    sl_planar *planar = &painter->planar;
    painter->pieces.count = 0;
    for (size_t i = 0; i < painter->near.count; i++) {
        const sl_land_patch *patch = near_patch(painter, i);
        if (patch->paint != paint) {
            continue;
        }
        sl_figure *piece = painter->clipped.items[i];
        piece = patch->margin_cm > 0 ? sl_planar_widen(planar, piece, patch->margin_cm)
                                     : sl_planar_areas(planar, piece);
        if (!piece || (sl_planar_count(planar, piece) > 0 && !SL_PUSH(&painter->pieces, piece))) {
            return NULL;
        }
    }
    sl_figure *coat = sl_planar_union(planar, painter->pieces.items, painter->pieces.count);
    return sl_planar_simplify(planar, coat, DETAIL_CM);
}

/// The edges of an uneven tile's triangles, which the paint must bend at.
static sl_figure *gather_folds(sl_painter *painter) {
    sl_planar *planar = &painter->planar;
    painter->pieces.count = 0;
    for (size_t i = 0; i < painter->corners.count && !is_level(painter); i += 3) {
        const sl_vec3 *at = &painter->corners.items[i];
        const sl_vec3 ring[] = {at[0], at[1], at[2], at[0]};
        if (!SL_PUSH(&painter->pieces, sl_planar_line(planar, ring, SL_LENGTH(ring)))) {
            return NULL;
        }
    }
    return sl_planar_collect(planar, painter->pieces.items, painter->pieces.count);
}

/// Cuts the tile along every edge of a coat that no higher coat hides.
static sl_figure *cut_tile(sl_painter *painter) {
    sl_planar *planar = &painter->planar;
    sl_figure *bare = sl_planar_box(planar, painter->bounds);
    sl_figure *lines[SL_PAINT_COUNT + 1] = {sl_planar_boundary(planar, bare),
                                            gather_folds(painter)};
    size_t count = 2;
    for (sl_paint paint = SL_PAINT_COUNT - 1; paint > SL_PAINT_NONE; paint--) {
        sl_figure *coat = painter->coats[paint] = gather_coat(painter, paint);
        if (!coat || sl_planar_count(planar, coat) > 0) {
            lines[count++] = sl_planar_intersect(planar, sl_planar_boundary(planar, coat), bare);
            bare = sl_planar_areas(planar, sl_planar_subtract(planar, bare, coat));
        }
    }
    return sl_planar_faces(planar, sl_planar_collect(planar, lines, count));
}

static sl_paint paint_of(sl_painter *painter, sl_figure *face) {
    sl_vec2 point = sl_planar_inner_point(&painter->planar, face);
    sl_paint paint = SL_PAINT_COUNT - 1;
    while (paint > SL_PAINT_NONE &&
           !sl_planar_holds(&painter->planar, painter->coats[paint], point)) {
        paint--;
    }
    return paint;
}

/// Rounds up, so that the ground still reaches what stands on it.
static sl_vec3 drape(const sl_painter *painter, sl_vec3 point) {
    point.z = painter->bounds.max.z;
    bool found = is_level(painter);
    for (size_t i = 0; !found && i < painter->corners.count; i += 3) {
        found = sl_triangle_height_at(&painter->corners.items[i], sl_vec3_xy(point), &point.z);
    }
    point.z = ceil(point.z - ROUNDING_SLACK_CM);
    return point;
}

static sl_status add_face(sl_painter *painter, sl_figure *face, sl_error *error) {
    sl_paint paint = paint_of(painter, face);
    sl_triangulator_clear(painter->triangulator);
    SL_TRY(sl_planar_triangulate(&painter->planar, face, painter->triangulator, error));
    sl_source_mesh mesh = sl_triangulator_mesh(painter->triangulator, 0);
    for (size_t t = 0; t < mesh.triangle_count; t++) {
        sl_vec3 corners[3];
        for (size_t i = 0; i < 3; i++) {
            corners[i] = drape(painter, mesh.vertices[mesh.indices[3 * t + i]]);
        }
        if (!sl_quilt_add(&painter->quilt, painter->bounds, corners, paint)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// A hole in the ground would be far worse than a tile with no paint.
static bool fills_tile(const sl_painter *painter, sl_figure *faces) {
    sl_vec3 size = sl_box_size(painter->bounds);
    return fabs(sl_planar_area_cm2(&painter->planar, faces) / (size.x * size.y) - 1) <
           AREA_TOLERANCE;
}

sl_status sl_paint_tile(sl_painter *painter, const sl_source_mesh *tile, sl_error *error) {
    sl_planar *planar = &painter->planar;
    sl_planar_rewind(planar, 0);
    SL_TRY(sl_report_progress(painter->report, 0, 0, error));
    bool ok = load_tile(painter, tile);
    sl_figure *faces =
        ok && painter->near.count > 0 && clip_patches(painter) ? cut_tile(painter) : NULL;
    if (fills_tile(painter, faces)) {
        for (size_t i = 0, count = sl_planar_count(planar, faces); i < count; i++) {
            SL_TRY(add_face(painter, sl_planar_member(planar, faces, i), error));
        }
    } else {
        if (ok && painter->near.count > 0) {
            sl_vec3 middle = sl_vec3_scale(sl_box_center(painter->bounds), 1 / SL_CM_PER_M);
            sl_report_place(painter->report, "at %.0f, %.0f", middle.x, middle.y);
            sl_report_tally(painter->report, "tiles of ground left bare, their roads too tangled");
        }
        for (size_t i = 0; ok && i < painter->corners.count; i += 3) {
            ok = sl_quilt_add(&painter->quilt, painter->bounds, &painter->corners.items[i],
                              SL_PAINT_NONE);
        }
    }
    return ok && sl_quilt_end_tile(&painter->quilt) ? SL_OK : SL_FAIL_MEMORY(error);
}

// Triangulates a field as a forest of quadtrees. A square is split if it holds a stored tile, and a
// stored tile is split into single squares if it is uneven. A leaf takes in every corner that its
// neighbours put on its edges, and so each edge is shared by exactly two triangles.
#include "import/ground/field.h"

#include "base/error.h"
#include "import/ground/parts.h"

typedef struct square {
    int level; ///< It is 2^level posts wide, and `x` and `y` count squares of that width.
    int64_t x;
    int64_t y;
} square;

typedef struct tiler {
    sl_field *field;
    sl_builder *builder;
    sl_painter *painter;
    sl_map split;
    uint32_t material;
    SL_ARRAY(sl_vec3) vertices;
    sl_u32s indices;
    sl_u32s materials;
} tiler;

/// Counter-clockwise from the south-west, as are the edges that start at them.
static const int CORNERS[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
static const int OUTWARD[4][2] = {{0, -1}, {1, 0}, {0, 1}, {-1, 0}};

static bool is_split(const tiler *t, square at) {
    return sl_map_find(&t->split, sl_lattice_key(at.level, at.x, at.y));
}

static square quarter(square at, int corner) {
    return (square){at.level - 1, 2 * at.x + CORNERS[corner][0], 2 * at.y + CORNERS[corner][1]};
}

static bool push_post(tiler *t, int64_t x, int64_t y) {
    sl_vec3 post;
    return sl_field_post(t->field, x, y, &post) && SL_PUSH(&t->vertices, post);
}

static bool push_triangle(tiler *t, size_t a, size_t b, size_t c) {
    return SL_PUSH(&t->indices, (uint32_t)a) && SL_PUSH(&t->indices, (uint32_t)b) &&
           SL_PUSH(&t->indices, (uint32_t)c) && SL_PUSH(&t->materials, t->material);
}

/// Replaces the vertices with every post of a square, row by row.
static bool load_posts(tiler *t, square at) {
    int64_t side = INT64_C(1) << at.level;
    bool ok = true;
    t->vertices.count = 0;
    for (int64_t y = 0; y <= side; y++) {
        for (int64_t x = 0; x <= side; x++) {
            ok = ok && push_post(t, at.x * side + x, at.y * side + y);
        }
    }
    return ok;
}

static bool mark_splits(tiler *t, square tile) {
    if (!load_posts(t, tile)) {
        return false;
    }
    bool is_level = true;
    for (size_t i = 1; i < t->vertices.count; i++) {
        is_level = is_level && t->vertices.items[i].z == t->vertices.items[0].z;
    }
    bool ok = true;
    for (int up = is_level; ok && tile.level + up <= t->field->root_level; up++) {
        ok = sl_map_put(&t->split, sl_lattice_key(tile.level + up, tile.x >> up, tile.y >> up), 1);
    }
    return ok;
}

static bool make_grid(tiler *t, square tile) {
    size_t side = (size_t)1 << tile.level;
    size_t row = side + 1;
    bool ok = load_posts(t, tile);
    for (size_t y = 0; y < side; y++) {
        for (size_t at = y * row; ok && at < y * row + side; at++) {
            ok = push_triangle(t, at, at + 1, at + row + 1) &&
                 push_triangle(t, at, at + row + 1, at + row);
        }
    }
    return ok;
}

/// Adds the posts along one edge, without the last.
static bool trace_edge(tiler *t, square at, int edge, bool is_every_post) {
    square beyond = {at.level, at.x + OUTWARD[edge][0], at.y + OUTWARD[edge][1]};
    if (at.level > 0 && (is_every_post || is_split(t, beyond))) {
        is_every_post = at.level <= SL_TILE_LEVEL;
        return trace_edge(t, quarter(at, edge), edge, is_every_post) &&
               trace_edge(t, quarter(at, (edge + 1) % 4), edge, is_every_post);
    }
    return push_post(t, (at.x + CORNERS[edge][0]) << at.level,
                     (at.y + CORNERS[edge][1]) << at.level);
}

static bool make_fan(tiler *t, square at) {
    bool ok = true;
    t->vertices.count = 0;
    for (int edge = 0; edge < 4; edge++) {
        ok = ok && trace_edge(t, at, edge, false);
    }
    size_t rim = t->vertices.count;
    if (rim == 4) {
        return ok && push_triangle(t, 0, 1, 2) && push_triangle(t, 0, 2, 3);
    }
    square north_east = quarter(at, 2);
    ok = ok && push_post(t, north_east.x << north_east.level, north_east.y << north_east.level);
    for (size_t i = 0; ok && i < rim; i++) {
        ok = push_triangle(t, rim, i, (i + 1) % rim);
    }
    return ok;
}

static sl_box bounds_of(const tiler *t, square at) {
    double side_m = ldexp(SL_POST_SPACING_M, at.level);
    sl_vec3 low = {t->field->corner.x + (double)at.x * side_m,
                   t->field->corner.y + (double)at.y * side_m, 0};
    return (sl_box){low, {low.x + side_m, low.y + side_m, 0}};
}

/// A view down a street sees a little of many tiles, so those with much paint are made smaller.
static sl_status add_leaf(tiler *t, square at, bool is_grid, sl_error *error) {
    if (t->painter && at.level == SL_TILE_LEVEL && sl_is_busy(t->painter, bounds_of(t, at))) {
        for (int corner = 0; corner < 4; corner++) {
            SL_TRY(add_leaf(t, quarter(at, corner), is_grid, error));
        }
        return SL_OK;
    }
    t->indices.count = 0;
    t->materials.count = 0;
    if (!(is_grid ? make_grid(t, at) : make_fan(t, at))) {
        return SL_FAIL_MEMORY(error);
    }
    sl_source_mesh mesh = {.vertices = t->vertices.items,
                           .vertex_count = t->vertices.count,
                           .indices = t->indices.items,
                           .materials = t->materials.items,
                           .triangle_count = t->materials.count,
                           .decimals = SL_DECIMALS_CENTIMETRE};
    return t->painter
               ? sl_paint_tile(t->painter, &mesh, error)
               : sl_builder_add_mesh(t->builder, SL_NO_FEATURE, SL_KIND_GROUND, &mesh, error);
}

static sl_status add_square(tiler *t, square at, sl_error *error) {
    if (!is_split(t, at) || at.level <= SL_TILE_LEVEL) {
        return add_leaf(t, at, is_split(t, at), error);
    }
    for (int corner = 0; corner < 4; corner++) {
        SL_TRY(add_square(t, quarter(at, corner), error));
    }
    return SL_OK;
}

sl_status sl_field_add_tiles(sl_field *field, sl_builder *builder, sl_painter *painter,
                             sl_error *error) {
    tiler t = {.field = field, .builder = builder, .painter = painter};
    sl_status status =
        sl_builder_add_material(builder, sl_paint_color(SL_PAINT_NONE), &t.material, error);
    for (size_t i = 0; status == SL_OK && i < field->tiles.count; i++) {
        square tile = {SL_TILE_LEVEL, field->tiles.items[i].x, field->tiles.items[i].y};
        status = mark_splits(&t, tile) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    for (int64_t y = 0; y < field->root_count[1]; y++) {
        for (int64_t x = 0; status == SL_OK && x < field->root_count[0]; x++) {
            status = add_square(&t, (square){field->root_level, x, y}, error);
        }
    }
    sl_map_release(&t.split);
    SL_RELEASE(&t.vertices);
    SL_RELEASE(&t.indices);
    SL_RELEASE(&t.materials);
    return status;
}

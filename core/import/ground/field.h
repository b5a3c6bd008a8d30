/// The heights of made ground, at posts 8 m apart. Only the tiles near something store theirs;
/// elsewhere the ground is the trend of the bases. Squares are split from south-west to north-east.
#ifndef SL_IMPORT_GROUND_FIELD_H
#define SL_IMPORT_GROUND_FIELD_H

#include "import/ground/footings.h"
#include "import/ground/paint.h"
#include "import/ground/trend.h"

enum {
    SL_POST_SPACING_M = 8,
    SL_TILE_LEVEL = 4,
    SL_POSTS_A_TILE = 1 << SL_TILE_LEVEL,
    SL_TILE_M = SL_POST_SPACING_M * SL_POSTS_A_TILE
};

/// Holds the posts of its south and west edges, but not those of the other two.
typedef struct sl_field_tile {
    int64_t x; ///< In tiles from the corner, like `y`.
    int64_t y;
    float heights[SL_POSTS_A_TILE][SL_POSTS_A_TILE];
} sl_field_tile;

typedef struct sl_field {
    sl_vec2 corner;
    int root_level;        ///< The largest tiles are 2^root_level posts wide.
    int64_t root_count[2]; ///< Eastward and northward.
    sl_trend trend;
    sl_map tile_index;
    SL_ARRAY(sl_field_tile) tiles;
} sl_field;

/// A field with no heights yet, over `bounds` and a margin, with about `most_roots` root tiles at
/// most.
sl_field sl_field_empty(sl_box bounds, double most_roots);
void sl_field_release(sl_field *field);

sl_status sl_field_fit(sl_field *field, const sl_builder *builder, const sl_footings *footings,
                       sl_error *error);

/// The position of a post, rounded up to a centimetre. Returns false when out of memory.
bool sl_field_post(sl_field *field, int64_t x, int64_t y, sl_vec3 *post);

/// Adds the field to the scene as ground, or gives it to `painter` unless that is NULL.
sl_status sl_field_add_tiles(sl_field *field, sl_builder *builder, sl_painter *painter,
                             sl_error *error);

#endif

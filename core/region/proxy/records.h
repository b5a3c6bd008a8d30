/// What the city solver knows of an object, as stored in the scene file.
///
/// A proxy is a header, then each outline with its points, then each prism with its sides: by
/// shape, then lowest first. Horizontal positions are relative to the header's anchor.
#ifndef SL_REGION_PROXY_RECORDS_H
#define SL_REGION_PROXY_RECORDS_H

#include <sightline/base.h>

typedef struct sl_proxy_header {
    float anchor[2];
    uint32_t outline_size; ///< The bytes of all its outlines and their points.
    float reach_m;         ///< No point or prism lies farther from the anchor along either axis.
} sl_proxy_header;

/// A box on the map, and the greatest height in it.
typedef struct sl_extent {
    float min[2];
    float max[2];
    float top;
} sl_extent;

/// Stands in for some of the object's triangles as a target: along any line on the map, they lie
/// between and below the edges that the line crosses.
typedef struct sl_outline_record {
    sl_extent extent;
    uint32_t point_count;
} sl_outline_record;

/// Consecutive points make an edge. One whose `z` is minus infinity parts two runs of edges.
typedef struct sl_outline_point {
    float x;
    float y;
    float z;
} sl_outline_point;

/// Later versions of the format may add shapes; a solver leaves out those that it does not know.
typedef enum sl_prism_shape {
    SL_SHAPE_COLUMN, ///< Convex and solid.
    SL_SHAPE_WALL,   ///< A sheet with no thickness. Its sides are its two ends and then its line.
    SL_SHAPE_SPLICE, ///< A column that only joins two others, across the wall that they share.
    /// Two walls that meet, to join them. A last side holds that place where its normal would be.
    SL_SHAPE_CORNER,
} sl_prism_shape;

enum {
    SL_WALL_SIDES = 3,
    SL_CORNER_SIDES = 2 * SL_WALL_SIDES + 1
};

/// The sheet behind a wall lies within this distance of its line.
#define SL_WALL_HALF_THICKNESS_M 0.004F

/// An occluder: a shape on the map that blocks sightlines from its top all the way down.
typedef struct sl_prism_record {
    sl_extent extent;
    float gap_m; ///< The widest slit that it takes as closed.
    uint16_t side_count;
    uint16_t shape;
} sl_prism_record;

/// The inside is where normal . position <= limit. The normal has unit length.
typedef struct sl_side_record {
    float normal[2];
    float limit;
} sl_side_record;

/// An edge of the ground with nothing below it, in scene coordinates. A sightline can get under
/// the ground here. The ground lies to the left of it.
typedef struct sl_opening_record {
    float from[2];
    float to[2];
    float top;
    uint32_t object;
} sl_opening_record;

/// Where an eye can be although it is under the ground or inside a closed mesh, in scene
/// coordinates.
typedef struct sl_hollow_record {
    sl_box eyes;
    sl_box
        reach; ///< Holds all that is seen from there, but through an opening. It may be infinite.
} sl_hollow_record;

#endif

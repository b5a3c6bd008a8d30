/// A model as OBJ, PLY, STL, FBX, COLLADA and IFC all give it: polygons, and features that place
/// runs of them. It is plain arrays with no pointers, so it can cross a pipe.
#ifndef SL_IMPORT_ASSEMBLY_H
#define SL_IMPORT_ASSEMBLY_H

#include "geometry/affine.h"
#include "import/texture/images.h"

/// The corners from the end of the ring before. A hole belongs to the last ring that is not one.
typedef struct sl_ring {
    uint32_t end;
    uint32_t color; ///< Of the polygon, or 0.
    uint32_t is_hole;
} sl_ring;

/// Rings `first` to `end`, less the last.
typedef struct sl_shape {
    uint32_t first;
    uint32_t end;
} sl_shape;

/// A material. Without `has_color`, only the alpha of `look.color` counts where points or polygons
/// have colours; with it, theirs are multiplied by it.
typedef struct sl_finish {
    sl_look look;
    uint32_t has_color;
    sl_vec2 uv_scale;
    sl_vec2 uv_offset;
} sl_finish;

typedef struct sl_part {
    sl_shape shape;
    uint32_t finish;
    sl_affine transform;
} sl_part;

typedef SL_ARRAY(sl_part) sl_parts;

/// The parts from the end of the feature before.
typedef struct sl_assembly_feature {
    size_t end;
    size_t id; ///< Where it starts in `text`. So is `attributes`. Either may be empty.
    size_t attributes;
    uint64_t line; ///< Of its first polygon in the input, or 0.
} sl_assembly_feature;

/// A zeroed one is empty.
typedef struct sl_assembly {
    sl_vec3s points;
    sl_u32s point_colors; ///< As far as the last point that has one. 0 for none.
    sl_u32s corners;      ///< In `points`.
    /// As far as the last corner that has one, from the image's bottom left. NaN for none.
    SL_ARRAY(sl_vec2) uvs;
    SL_ARRAY(sl_ring) rings;
    SL_ARRAY(sl_finish) finishes;
    sl_parts parts;
    SL_ARRAY(sl_assembly_feature) features;
    sl_bytes text;
} sl_assembly;

/// How a file says that its coordinates are meant.
typedef struct sl_model_frame {
    sl_affine to_z_up; ///< `--up` replaces it.
    double unit_m;     ///< `--scale` replaces it.
    sl_affine to_map;  ///< From there to the input's coordinate system.
    bool has_system;
} sl_model_frame;

/// Z up, in metres.
sl_model_frame sl_plain_frame(void);

/// A quiet colour that varies with `seed`.
sl_finish sl_plain_finish(uint64_t seed);

// These return false when out of memory, or past 4 billion points or corners.

/// `color` may be 0.
bool sl_assembly_add_point(sl_assembly *assembly, sl_vec3 point, uint32_t color);
/// `uv` may be NULL.
bool sl_assembly_add_corner(sl_assembly *assembly, uint32_t point, const sl_vec2 *uv);
/// Adds a point, and a corner at it.
bool sl_assembly_add_corner_at(sl_assembly *assembly, sl_vec3 point);
bool sl_assembly_end_ring(sl_assembly *assembly, bool is_hole, uint32_t color);
/// Makes a feature of the parts since the last one. `attributes` is a JSON object, or empty.
bool sl_assembly_end_feature(sl_assembly *assembly, const char *id, const char *attributes,
                             uint64_t line);

static inline size_t sl_ring_start(const sl_assembly *assembly, size_t ring) {
    return ring ? assembly->rings.items[ring - 1].end : 0;
}

/// Whether every index is in range and every text is ended.
bool sl_assembly_is_sound(const sl_assembly *assembly);

/// Replaces `polygon` with the part's at `*ring`, placed and still facing outward, and moves past
/// its holes. Unless `textured` is NULL, it has that finish's texture coordinates if every corner
/// has them.
bool sl_assembly_load_polygon(const sl_assembly *assembly, const sl_part *part, size_t *ring,
                              const sl_finish *textured, sl_rings *polygon);

/// Of the polygons that a part places, or that all do, after `map`.
sl_box sl_part_bounds(const sl_assembly *assembly, const sl_part *part, sl_affine map);
sl_box sl_assembly_bounds(const sl_assembly *assembly, sl_affine map);

/// Adds the features to the scene. Fails at once if parts repeat their shapes beyond reason.
sl_status sl_job_add_assembly(sl_import_job *job, const sl_assembly *assembly, sl_model_frame frame,
                              sl_error *error);

void sl_assembly_release(sl_assembly *assembly);

#endif

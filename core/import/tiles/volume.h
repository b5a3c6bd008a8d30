/// A tile's bounding volume, in the coordinates of the whole tileset.
#ifndef SL_IMPORT_TILES_VOLUME_H
#define SL_IMPORT_TILES_VOLUME_H

#include "import/gltf/features.h"

typedef enum sl_volume_kind {
    SL_VOLUME_UNKNOWN, ///< Absent, or an S2 cell.
    SL_VOLUME_BOX,
    SL_VOLUME_SPHERE,
    SL_VOLUME_REGION,
} sl_volume_kind;

typedef struct sl_volume {
    sl_volume_kind kind;
    /// From the cube between -1 and 1. For a region, to longitude and latitude in radians, and
    /// height; its longitude runs on past the antimeridian.
    sl_affine cube;
} sl_volume;

sl_volume sl_read_volume(const sl_json *json, sl_affine transform);

/// Halves the first `axis_count` axes. Bit `n` of `child` picks the half of axis `n`.
sl_volume sl_volume_part(sl_volume whole, uint32_t axis_count, unsigned child);

bool sl_volume_holds(const sl_volume *volume, sl_vec3 point);

/// Whether anything in the volume may be inside `--bbox`. `up` is where the tile turns Z.
sl_status sl_volume_is_wanted(const sl_volume *volume, sl_vec3 up, sl_gltf_input *input,
                              bool *wanted, sl_error *error);

#endif

/// Has assimp read a model. It is given one file in memory, written for it by the format's
/// importer, and runs in a child process.
///
/// assimp holds floats, which are 3 cm apart on a map grid. So an importer can keep a point or a
/// node's transform here, and write only its number in the file.
#ifndef SL_IMPORT_ASSIMP_LOADER_H
#define SL_IMPORT_ASSIMP_LOADER_H

#include "import/assembly.h"

#include <stdio.h>

/// A kept point is written as its number, split over X and Y, and this for Z. Floats hold all three
/// exactly.
enum {
    SL_KEPT_POINT_BASE = 4096,
    SL_KEPT_POINT_MARK = -16777213
};

/// It is written with "#" and its number for a name.
typedef struct sl_kept_node {
    sl_affine transform;
    size_t name; ///< Where it starts in `names`.
} sl_kept_node;

typedef struct sl_assimp_input {
    const char *extension; ///< Picks the one loader that runs.
    FILE *file;            ///< Write to it unchecked: loading finds out if memory ran out.
    char *bytes;
    size_t size;
    sl_vec3s points;
    SL_ARRAY(sl_kept_node) nodes;
    sl_bytes names;
} sl_assimp_input;

/// The image of a finish: a file's name, and its bytes if the model holds them.
typedef struct sl_assimp_picture {
    size_t finish;
    size_t name; ///< Where it starts in `blobs`. So is `start`.
    size_t start;
    size_t size;
} sl_assimp_picture;

typedef struct sl_assimp_facts {
    sl_model_frame frame; ///< FBX's own, and otherwise the plain one.
    double rounding;      ///< How far floats may have moved a point, in the file's units.
    uint64_t lines_and_points;
    uint64_t invisible_materials;
} sl_assimp_facts;

/// Each node that has meshes is a feature.
typedef struct sl_assimp_model {
    sl_assembly assembly;
    SL_ARRAY(sl_assimp_picture) pictures;
    sl_bytes blobs;
    sl_bytes complaints;             ///< What assimp logged and went on from, one a line.
    SL_ARRAY(sl_assimp_facts) facts; ///< One.
} sl_assimp_model;

/// Close the input whether or not this succeeds.
sl_status sl_assimp_open(sl_assimp_input *input, const char *extension, sl_error *error);
void sl_assimp_close(sl_assimp_input *input);

/// Writes three numbers that stand for `point`, and a space. Returns false when out of memory.
bool sl_assimp_write_point(sl_assimp_input *input, sl_vec3 point);

/// Fills a zeroed model, whose indices are then all in range. Release it either way. Gives
/// `SL_ERROR_FORMAT` or `SL_ERROR_LIMIT` if the fault lies with the input.
sl_status sl_assimp_load(sl_assimp_input *input, sl_report *report, sl_assimp_model *model,
                         sl_error *error);
void sl_assimp_release(sl_assimp_model *model);

/// Counts what assimp left out.
void sl_assimp_report(const sl_assimp_model *model, sl_report *report);

/// Warns if `rounding_m` spoils millimetres.
void sl_warn_of_rounding(sl_report *report, double rounding_m);

/// Loads the input and adds it to the scene. `frame` may be NULL, for the one that assimp found.
sl_status sl_assimp_import(sl_import_job *job, const sl_source *source, sl_assimp_input *input,
                           const sl_model_frame *frame, sl_error *error);

#endif

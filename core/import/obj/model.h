/// An OBJ file's statements, packed into arrays. Which way is up, and what a feature is, can only
/// be told from the whole file.
#ifndef SL_IMPORT_OBJ_MODEL_H
#define SL_IMPORT_OBJ_MODEL_H

#include "import/obj/materials.h"

/// Consecutive faces with one object, group and material.
typedef struct sl_obj_run {
    size_t object; ///< Offsets in `names`, where 0 is the empty string. Each `o` line has its own.
    size_t group;
    size_t material;
    sl_shape faces;
    uint64_t line; ///< Of the first face.
} sl_obj_run;

typedef struct sl_obj_model {
    sl_assembly assembly; ///< Its points and polygons.
    SL_ARRAY(sl_obj_run) runs;
    sl_bytes names;
    sl_obj_materials materials;
} sl_obj_model;

/// Fills a zeroed model. Release it whether or not this succeeds.
sl_status sl_obj_parse(sl_obj_model *model, sl_import_job *job, sl_source *source, sl_error *error);
void sl_obj_release(sl_obj_model *model);

#endif

/// The materials of an OBJ file, from the MTL libraries that it names.
#ifndef SL_IMPORT_OBJ_MATERIALS_H
#define SL_IMPORT_OBJ_MATERIALS_H

#include "base/map.h"
#include "import/assembly.h"

/// A zeroed one is empty.
typedef struct sl_obj_materials {
    SL_ARRAY(sl_finish) finishes;
    sl_map finish_of_name; ///< By `sl_obj_name_key`.
    bool has_images;
    sl_map libraries; ///< The `mtllib` lines seen, which some files repeat for each object.
} sl_obj_materials;

uint64_t sl_obj_name_key(const char *name);

/// Reads the libraries that an `mtllib` line lists. One that cannot be read is a warning.
sl_status sl_obj_read_libraries(sl_obj_materials *materials, sl_import_job *job,
                                const sl_source *owner, char *names, sl_error *error);

void sl_obj_materials_release(sl_obj_materials *materials);

#endif

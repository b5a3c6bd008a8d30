/// What runs in the child process: the calls into assimp, and the walk over its scene.
#ifndef SL_IMPORT_ASSIMP_LIBRARY_H
#define SL_IMPORT_ASSIMP_LIBRARY_H

#include "import/assimp/loader.h"

#include <assimp/cimport.h>
#include <assimp/scene.h>

#define SL_ASSIMP_FUNCTIONS(EACH)                                                                  \
    EACH(aiAttachLogStream)                                                                        \
    EACH(aiCreatePropertyStore)                                                                    \
    EACH(aiGetErrorString)                                                                         \
    EACH(aiGetMaterialFloatArray)                                                                  \
    EACH(aiGetMaterialIntegerArray)                                                                \
    EACH(aiGetMaterialString)                                                                      \
    EACH(aiImportFileFromMemoryWithProperties)                                                     \
    EACH(aiSetImportPropertyInteger)

#define SL_ASSIMP_POINTER(name) __typeof__(name) *name; // NOLINT(bugprone-macro-parentheses)

typedef struct sl_assimp_library {
    SL_ASSIMP_FUNCTIONS(SL_ASSIMP_POINTER)
} sl_assimp_library;

/// Maps the library, for good. It is not linked, as few runs of a program need its 10 MB.
sl_status sl_assimp_find_library(sl_assimp_library *library, sl_error *error);

sl_status sl_assimp_parse(const sl_assimp_library *library, const sl_assimp_input *input,
                          sl_bytes *complaints, const struct aiScene **scene, sl_error *error);

/// Adds one finish for each of the scene's materials.
bool sl_assimp_take_materials(const sl_assimp_library *library, const struct aiScene *scene,
                              sl_assimp_model *model);

/// Adds the scene's meshes and nodes, and sets the facts.
bool sl_assimp_take_nodes(const sl_assimp_input *input, const struct aiScene *scene,
                          sl_assimp_model *model);

#endif

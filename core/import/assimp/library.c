#include "import/assimp/library.h"

#include "base/error.h"

#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <dlfcn.h>
#include <string.h>

static bool find_function(void *handle, const char *name, void *pointer) {
    void *function = dlsym(handle, name);
    memcpy(pointer, &function, sizeof function);
    return function != NULL;
}

sl_status sl_assimp_find_library(sl_assimp_library *library, sl_error *error) {
    void *handle = dlopen(SL_ASSIMP_FILE, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    bool found = handle != NULL;
#define FIND(name) found = found && find_function(handle, #name, &library->name);
    SL_ASSIMP_FUNCTIONS(FIND)
#undef FIND
    sl_status status = found ? SL_OK
                             : SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                                       "this format needs assimp (%s); install it with "
                                       "deploy/install-deps",
                                       dlerror());
    if (handle) {
        dlclose(handle);
    }
    return status;
}

/// A line reads like "Error, T0: text", but its level says little about whether anything was lost.
static void on_log(const char *line, char *context) {
    enum {
        MOST_BYTES = 1 << 16
    };
    sl_bytes *complaints = (sl_bytes *)(void *)context;
    const char *text = strstr(line, ": ");
    bool harmless = strstr(line, "no material assigned") || strstr(line, "ignoring additional") ||
                    strstr(line, "window caps"); // Said of every door.
    bool matters = (strncmp(line, "Error", 5) == 0 && !harmless) ||
                   strstr(line, "unrecognized geometry") || strstr(line, "skipping unknown");
    if (text && matters && complaints->count < MOST_BYTES) {
        (void)sl_bytes_append(complaints, text + 2, strlen(text + 2));
    }
}

sl_status sl_assimp_parse(const sl_assimp_library *library, const sl_assimp_input *input,
                          sl_bytes *complaints, const struct aiScene **scene, sl_error *error) {
    static const struct {
        const char *name;
        bool value;
    } SETTINGS[] = {
        {AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true},
        {AI_CONFIG_IMPORT_COLLADA_USE_COLLADA_NAMES, true},
        {AI_CONFIG_IMPORT_FBX_READ_ANIMATIONS, false},
        {AI_CONFIG_IMPORT_FBX_READ_CAMERAS, false},
        {AI_CONFIG_IMPORT_FBX_READ_LIGHTS, false},
        {AI_CONFIG_IMPORT_FBX_READ_WEIGHTS, false},
    };
    struct aiPropertyStore *store = library->aiCreatePropertyStore();
    for (size_t i = 0; i < SL_LENGTH(SETTINGS); i++) {
        library->aiSetImportPropertyInteger(store, SETTINGS[i].name, SETTINGS[i].value);
    }
    library->aiAttachLogStream(&(struct aiLogStream){on_log, (char *)complaints});
    *scene = library->aiImportFileFromMemoryWithProperties(input->bytes, (unsigned)input->size, 0,
                                                           input->extension, store);
    if (*scene && (*scene)->mRootNode) {
        return SL_OK;
    }
    const char *cause = library->aiGetErrorString();
    return strstr(cause, "bad_alloc")
               ? SL_FAIL(error, SL_ERROR_LIMIT, "it needs far more memory than its size warrants")
               : SL_FAIL(error, SL_ERROR_FORMAT, "%.200s", cause);
}

#include "import/input/folder.h"

#include "import/input/files.h"

#include <dirent.h>
#include <limits.h>
#include <sys/stat.h>

bool sl_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(sl_file_name(path), '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

/// `path` starts with a slash, at the top of the folder or zip.
static bool may_be_input(const char *path) {
    static const char *const SERVANTS[] = {"jpg", "jpeg", "png", "gif", "bmp", "tga",     "webp",
                                           "dds", "ktx2", "mtl", "bin", "xsd", "subtree", "dbf",
                                           "shx", "prj",  "cpg", "md",  "pdf", "sight",   "cells"};
    for (size_t i = 0; i < SL_LENGTH(SERVANTS); i++) {
        if (sl_has_extension(path, SERVANTS[i])) {
            return false;
        }
    }
    return sl_file_name(path)[0] && !strstr(path, "/.") && !strstr(path, "/__MACOSX/");
}

/// `path` is put back as it was. Links to folders are not followed, so there are no cycles.
static sl_status list_folder(char path[PATH_MAX], sl_listing *found, sl_error *error) {
    DIR *folder = opendir(path);
    if (!folder) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot open %s: %s", path, strerror(errno));
    }
    size_t used = strlen(path);
    sl_status status = SL_OK;
    for (const struct dirent *entry = NULL; status == SL_OK && (entry = readdir(folder));) {
        struct stat facts;
        if (entry->d_name[0] == '.') {
            continue;
        }
        if ((size_t)snprintf(path + used, PATH_MAX - used, "/%s", entry->d_name) >=
            PATH_MAX - used) {
            status = SL_FAIL(error, SL_ERROR_LIMIT, "a path in it is over %d bytes", PATH_MAX);
        } else if (lstat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) {
            status = list_folder(path, found, error);
        } else if (!sl_listing_add(found, path)) {
            status = SL_FAIL_MEMORY(error);
        }
    }
    path[used] = 0;
    closedir(folder);
    return status;
}

/// JSON first, and of that the shallowest, with the usual name of a root before its neighbours.
static size_t rank(const char *path) {
    size_t depth = 0;
    for (const char *at = path; *at; at++) {
        depth += *at == '/';
    }
    return sl_has_extension(path, "json")
               ? 2 * depth + (strcasecmp(sl_file_name(path), "tileset.json") != 0)
               : SIZE_MAX;
}

static int compare_paths(const void *first, const void *second) {
    const char *a = *(const char *const *)first;
    const char *b = *(const char *const *)second;
    return rank(a) != rank(b) ? (rank(a) > rank(b)) - (rank(a) < rank(b)) : strcmp(a, b);
}

sl_status sl_list_inputs(const sl_home *home, sl_listing *found, sl_paths *paths, sl_error *error) {
    size_t top = home->folder ? strlen(home->folder) : 0;
    if (home->folder) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s", home->folder);
        SL_TRY(list_folder(path, found, error));
    }
    const sl_listing *all = home->folder ? found : &home->archive.members;
    for (size_t i = 0; i < all->offsets.count; i++) {
        const char *path = sl_listing_path(all, i);
        if (may_be_input(path + top) && !SL_PUSH(paths, path)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    SL_SORT(paths, compare_paths);
    return SL_OK;
}

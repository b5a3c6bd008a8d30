/// Where an input lives, and so how far the files that it names may lie: in its folder and below,
/// on disk or on its server, or in its zip. The options may allow one more folder, and other hosts.
#ifndef SL_IMPORT_INPUT_HOME_H
#define SL_IMPORT_INPUT_HOME_H

#include "import/input/archive.h"
#include "import/input/download.h"

/// Set `report`, and zero the rest. It outlasts its sources.
struct sl_home {
    sl_report *report;
    char *folder; ///< A real path, or NULL. At most one of these three is set.
    char *url;
    sl_archive archive;

    sl_map opened; ///< By `sl_path_key`, the location of every file that another has named.
    sl_downloader downloader;
    sl_listing entries; ///< Of the folders in `listed`.
    sl_map listed;
};

void sl_home_release(sl_home *home);

/// Opens a file, a pipe or a URL that the user named, and makes `home` its home.
sl_status sl_home_open_input(sl_home *home, const char *input, sl_source *source, sl_error *error);

/// Makes a folder that the user named a home.
sl_status sl_home_enter_folder(sl_home *home, const char *path, sl_error *error);

/// Opens the file at an absolute path with no "." or "..", on disk or in the zip, in any case.
sl_status sl_home_open_path(sl_home *home, const char *path, sl_source *source, sl_error *error);

sl_status sl_home_open_url(sl_home *home, const char *url, sl_source *source, sl_error *error);

#endif

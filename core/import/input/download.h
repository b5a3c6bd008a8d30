/// Fetches http and https URLs, and no others. A transfer that breaks is tried again, from where it
/// stopped if the server can.
#ifndef SL_IMPORT_INPUT_DOWNLOAD_H
#define SL_IMPORT_INPUT_DOWNLOAD_H

#include "import/report.h"

#include <stdio.h>

/// Keeps connections open from one file to the next. A zeroed one is ready.
typedef struct sl_downloader {
    void *curl;
} sl_downloader;

void sl_downloader_release(sl_downloader *downloader);

/// What a download gave. Free and close both, even after a failure, unless they are NULL.
typedef struct sl_download {
    FILE *body;     ///< It may be gzipped.
    char *url;      ///< After redirects.
    bool is_absent; ///< The server says that there is no such file.
} sl_download;

/// Fetches what the user asked for, wherever it redirects. If that fails part way, what has arrived
/// is kept for the next import.
sl_status sl_download_input(sl_downloader *downloader, const char *url, sl_report *report,
                            sl_download *download, sl_error *error);

/// Fetches what a file names, but only from the folder of `home_url`, which may be NULL, or from a
/// server that the options allow.
sl_status sl_download_link(sl_downloader *downloader, const char *url, const char *home_url,
                           sl_report *report, sl_download *download, sl_error *error);

#endif

/// Fetches http and https URLs, and no others.
#ifndef SL_IMPORT_INPUT_DOWNLOAD_H
#define SL_IMPORT_INPUT_DOWNLOAD_H

#include "import/report.h"

#include <stdio.h>

bool sl_is_url(const char *location);

/// A path as it is, or a URL without its password and query, which may be secrets.
void sl_display_name(const char *location, char *name, size_t size);

/// The URL of the file at `relative_path` in the folder of `url`, to be freed. NULL on failure.
char *sl_url_beside(const char *url, const char *relative_path);

/// Writes the body to `out`, following redirects: with `same_server`, only those that stay there.
/// The caller frees `final_url`, even after a failure.
sl_status sl_download(const char *url, bool same_server, FILE *out, sl_report *report,
                      char **final_url, sl_error *error);

#endif

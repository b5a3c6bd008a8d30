/// Reads what the user named: a file, a URL, a folder or a zip.
#ifndef SL_IMPORT_INPUTS_H
#define SL_IMPORT_INPUTS_H

#include "import/importer.h"

/// An input with no surfaces is an error if it is `alone`, and otherwise a warning.
sl_status sl_read_input(sl_import_job *job, const char *location, bool alone, sl_error *error);

#endif

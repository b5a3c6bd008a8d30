#include "http/viewer_files.h"

const sl_viewer_file sl_viewer_files[] = {{0}};

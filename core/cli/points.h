/// Positions as people write them: X,Y,Z.
#ifndef SL_CLI_POINTS_H
#define SL_CLI_POINTS_H

#include "base/array.h"

#include <sightline/base.h>

typedef SL_ARRAY(sl_vec3) sl_points;

/// Reads `count` finite numbers. Commas, semicolons or blanks part them, and quotes are ignored.
bool sl_parse_numbers(const char *text, double *values, size_t count);
bool sl_parse_point(const char *text, sl_vec3 *point);

/// Appends the points of a file that has one a line; "-" is standard input. Blank lines, lines that
/// start with '#' and an "x,y,z" heading are skipped. Fails if there is no point.
sl_status sl_read_points(const char *path, sl_points *points, sl_error *error);

#endif

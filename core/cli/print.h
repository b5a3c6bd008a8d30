/// Writes values as JSON, and users' text so that it stays text.
#ifndef SL_CLI_PRINT_H
#define SL_CLI_PRINT_H

#include <sightline/base.h>

#include <stdio.h>

/// Few digits, but enough to read back exactly. What is not finite becomes `null`.
void sl_print_json_number(FILE *out, double value);
/// `text` is UTF-8.
void sl_print_json_string(FILE *out, const char *text);
/// `[x,y,z]`
void sl_print_json_point(FILE *out, sl_vec3 point);
/// `{"min":[x,y,z],"max":[x,y,z]}`
void sl_print_json_box(FILE *out, sl_box box);
/// `[1,2,3]`
void sl_print_json_ids(FILE *out, const uint32_t *ids, size_t count);

/// For a terminal: control characters become '?'.
void sl_print_plain_text(FILE *out, const char *text);

#endif

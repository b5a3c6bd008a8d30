/// Reads the values of a request, and fails with `SL_ERROR_ARGUMENT` and their names on bad ones.
/// What a request does not give is left as it is.
#ifndef SL_SERVER_API_VALUES_H
#define SL_SERVER_API_VALUES_H

#include "api/call.h"

/// Whether the first `size` bytes of `word` are among those of `list`, which has commas.
bool sl_is_listed(const char *word, size_t size, const char *list,
                  int (*compare)(const char *, const char *, size_t));

/// NULL if it is not given.
const char *sl_parameter(const sl_api_call *call, const char *name);

sl_status sl_require_parameter(const sl_api_call *call, const char *name, sl_error *error);

/// `count` numbers with commas. `form` shows them in an error, as "X,Y,Z" does.
sl_status sl_numbers_parameter(const sl_api_call *call, const char *name, const char *form,
                               double *values, size_t count, sl_error *error);
sl_status sl_point_parameter(const sl_api_call *call, const char *name, sl_vec3 *point,
                             sl_error *error);
sl_status sl_count_parameter(const sl_api_call *call, const char *name, uint32_t *count,
                             sl_error *error);

/// Fails unless `object` is one whose members are all in `known`, which has commas.
sl_status sl_check_members(json_t *object, const char *known, sl_error *error);

/// An array of `count` numbers. `value` may be NULL, here and below.
sl_status sl_numbers_member(const json_t *value, const char *name, double *values, size_t count,
                            sl_error *error);
sl_status sl_point_member(const json_t *value, const char *name, sl_vec3 *point, sl_error *error);
/// Appends the numbers in the member "features".
sl_status sl_features_member(const json_t *list, sl_u32s *features, sl_error *error);

/// From west, south, east and north.
sl_status sl_area_from(const double sides[4], sl_box *area, sl_error *error);

#endif

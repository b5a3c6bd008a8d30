/// The entities of an ISO 10303-21 file, without a schema. They are kept as text, less spaces and
/// comments, and a value is a pointer into it. Every function follows a reference, and takes NULL
/// or a value of the wrong kind as a missing value.
#ifndef SL_IMPORT_IFC_STEP_H
#define SL_IMPORT_IFC_STEP_H

#include "base/map.h"
#include "import/input/source.h"

/// A zeroed one is empty.
typedef struct sl_step {
    sl_bytes text;    ///< Each entity as `TYPE(values)` and a NUL.
    sl_u64s entities; ///< Where each starts in `text`.
    sl_map start_of_id;
    uint64_t dangling_count; ///< References met that lead nowhere.
    /// Bytes that may still be walked over. References can make a small file endless, so when this
    /// runs out, every value is missing.
    int64_t work_left;
} sl_step;

#define SL_STEP_EACH(item, step, list)                                                             \
    for (const char *item = sl_step_at(step, list, 0); /* NOLINT(bugprone-macro-parentheses) */    \
         (item); (item) = sl_step_next((step), (item)))

/// Release it whether or not this succeeds.
sl_status sl_step_read(sl_step *step, sl_source *source, sl_error *error);
void sl_step_release(sl_step *step);

/// The entity that a reference names, or any other value as it is. NULL for `$` and `*`.
const char *sl_step_follow(sl_step *step, const char *value);

/// Tells entities apart. `entity` has been followed.
static inline uint64_t sl_step_key(const sl_step *step, const char *entity) {
    return (uint64_t)(entity - (const char *)step->text.items);
}

/// An item of a list, or an attribute of an entity, counting from 0. It is not followed.
const char *sl_step_at(sl_step *step, const char *list, size_t index);
const char *sl_step_next(sl_step *step, const char *item);

/// The same as `sl_step_at`, followed.
const char *sl_step_get(sl_step *step, const char *list, size_t index);

/// The length of the type's name at the start of an entity or typed value that has been followed.
int sl_step_type_length(const char *entity);

/// `types` is names parted by spaces. One that ends with a star matches any ending.
bool sl_step_is(sl_step *step, const char *value, const char *types);

/// Whether the value is an enumeration's `word`, such as ".T.".
bool sl_step_says(const char *value, const char *word);

/// Also takes a typed number, such as `IFCLENGTHMEASURE(2.)`.
double sl_step_number(const char *value, double otherwise);

/// Replaces `out` with a string as UTF-8 and a NUL, which is empty for any other value. Returns
/// false when out of memory.
bool sl_step_text(sl_step *step, const char *value, sl_bytes *out);

#endif

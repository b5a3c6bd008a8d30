/// A set of ids, as a bitmap whose pages exist only where it has members. What a walker holds is a
/// few neighbourhoods, so this stays small in a scene of any size. A zeroed one is empty.
#ifndef SL_SERVER_ID_SET_H
#define SL_SERVER_ID_SET_H

#include "base/array.h"

typedef SL_ARRAY(struct sl_id_page *) sl_id_pages;

typedef struct sl_id_set {
    sl_id_pages pages[2]; ///< For the ids below the first stand-in's, and for the rest.
    size_t count;
} sl_id_set;

#define SL_NO_ID UINT32_MAX

bool sl_id_set_has(const sl_id_set *set, uint32_t id);

/// `id` is not a member. Returns false when out of memory.
bool sl_id_set_add(sl_id_set *set, uint32_t id);

/// `id` is a member.
void sl_id_set_remove(sl_id_set *set, uint32_t id);

/// The least member that is not below `from`, or `SL_NO_ID`.
uint32_t sl_id_set_next(const sl_id_set *set, uint32_t from);

void sl_id_set_release(sl_id_set *set);

#endif

/// The one hash map, from 64-bit keys to 64-bit values. A zeroed one is empty.
#ifndef SL_BASE_MAP_H
#define SL_BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct sl_map_slot {
    uint64_t key;
    uint64_t value;
    bool used;
} sl_map_slot;

/// To visit every entry, walk `slots` up to `capacity` and skip those not `used`.
typedef struct sl_map {
    sl_map_slot *slots;
    size_t count;
    size_t capacity;
} sl_map;

/// Returns the key's value, or NULL. The pointer lasts until the map next changes.
uint64_t *sl_map_find(const sl_map *map, uint64_t key);

/// Returns the key's value, first adding `initial` if the key is new. NULL when out of memory.
uint64_t *sl_map_find_or_add(sl_map *map, uint64_t key, uint64_t initial);

/// Adds or replaces. Returns false when out of memory.
bool sl_map_put(sl_map *map, uint64_t key, uint64_t value);

void sl_map_remove(sl_map *map, uint64_t key);

/// Empties the map, in a time proportional to what it held.
void sl_map_clear(sl_map *map);
void sl_map_release(sl_map *map);

#endif

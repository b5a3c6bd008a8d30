// Open addressing with linear probing, at most half full.
#include "base/map.h"

#include "base/random.h"

#include <stdlib.h>
#include <string.h>

enum {
    SMALLEST_CAPACITY = 32,
    SPARSE_FACTOR = 16
};

static size_t home_of(const sl_map *map, uint64_t key) {
    return sl_mix(key) & (map->capacity - 1);
}

static sl_map_slot *probe(const sl_map *map, uint64_t key) {
    size_t at = home_of(map, key);
    while (map->slots[at].used && map->slots[at].key != key) {
        at = (at + 1) & (map->capacity - 1);
    }
    return &map->slots[at];
}

static bool grow(sl_map *map) {
    sl_map grown = {.count = map->count};
    grown.capacity = map->capacity ? map->capacity * 2 : SMALLEST_CAPACITY;
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots) {
        return false;
    }
    for (size_t i = 0; i < map->capacity; i++) {
        if (map->slots[i].used) {
            *probe(&grown, map->slots[i].key) = map->slots[i];
        }
    }
    free(map->slots);
    *map = grown;
    return true;
}

uint64_t *sl_map_find(const sl_map *map, uint64_t key) {
    if (map->count == 0) {
        return NULL;
    }
    sl_map_slot *slot = probe(map, key);
    return slot->used ? &slot->value : NULL;
}

uint64_t *sl_map_find_or_add(sl_map *map, uint64_t key, uint64_t initial) {
    if (map->count * 2 >= map->capacity && !grow(map)) {
        return NULL;
    }
    sl_map_slot *slot = probe(map, key);
    if (!slot->used) {
        *slot = (sl_map_slot){key, initial, true};
        map->count++;
    }
    return &slot->value;
}

bool sl_map_put(sl_map *map, uint64_t key, uint64_t value) {
    uint64_t *stored = sl_map_find_or_add(map, key, value);
    if (stored) {
        *stored = value;
    }
    return stored != NULL;
}

void sl_map_remove(sl_map *map, uint64_t key) {
    if (!sl_map_find(map, key)) {
        return;
    }
    // Later entries of the run move back into the hole, so that no probe stops short of them.
    size_t mask = map->capacity - 1;
    size_t hole = (size_t)(probe(map, key) - map->slots);
    for (size_t at = (hole + 1) & mask; map->slots[at].used; at = (at + 1) & mask) {
        size_t distance_from_home = (at - home_of(map, map->slots[at].key)) & mask;
        if (distance_from_home >= ((at - hole) & mask)) {
            map->slots[hole] = map->slots[at];
            hole = at;
        }
    }
    map->slots[hole].used = false;
    map->count--;
}

void sl_map_clear(sl_map *map) {
    if (map->capacity > (map->count + SMALLEST_CAPACITY) * SPARSE_FACTOR) {
        sl_map_release(map);
    } else if (map->count > 0) {
        memset(map->slots, 0, map->capacity * sizeof *map->slots);
        map->count = 0;
    }
}

void sl_map_release(sl_map *map) {
    free(map->slots);
    *map = (sl_map){0};
}

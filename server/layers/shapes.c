#include "layers/shapes.h"

#include "base/error.h"
#include "base/map.h"
#include "layers/shape.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>

/// Its entry, the map's slots and the allocator's headers.
enum {
    SHAPE_OVERHEAD_BYTES = 160
};

typedef struct cached_shape {
    sl_shape *shape;
    uint32_t object;
    size_t borrowers;
    TAILQ_ENTRY(cached_shape) link; ///< In `idle`, when it has no borrower.
} cached_shape;

struct sl_shape_cache {
    size_t most_bytes;
    pthread_mutex_t lock;
    sl_map shapes;                   ///< From objects to addresses.
    TAILQ_HEAD(, cached_shape) idle; ///< The least recently used first.
    atomic_size_t bytes;
};

static cached_shape *shape_at_address(uint64_t address) {
    return (cached_shape *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

static size_t bytes_of(const cached_shape *entry) {
    return SHAPE_OVERHEAD_BYTES + sl_shape_bytes(entry->shape);
}

static void free_shape(cached_shape *entry) {
    if (entry) {
        sl_shape_destroy(entry->shape);
        free(entry);
    }
}

sl_shape_cache *sl_shape_cache_create(size_t most_bytes) {
    sl_shape_cache *cache = calloc(1, sizeof *cache);
    if (cache) {
        cache->most_bytes = most_bytes;
        pthread_mutex_init(&cache->lock, NULL);
        TAILQ_INIT(&cache->idle);
    }
    return cache;
}

void sl_shape_cache_destroy(sl_shape_cache *cache) {
    if (!cache) {
        return;
    }
    for (size_t i = 0; i < cache->shapes.capacity; i++) {
        if (cache->shapes.slots[i].used) {
            free_shape(shape_at_address(cache->shapes.slots[i].value));
        }
    }
    sl_map_release(&cache->shapes);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

/// Borrows the shape that is there, or else adds `fresh`, which may be NULL. Returns NULL if it
/// could do neither.
static cached_shape *borrow_or_add(sl_shape_cache *cache, uint32_t object, cached_shape *fresh) {
    pthread_mutex_lock(&cache->lock);
    const uint64_t *address = sl_map_find(&cache->shapes, object);
    cached_shape *entry = address ? shape_at_address(*address) : NULL;
    if (entry && entry->borrowers++ == 0) {
        TAILQ_REMOVE(&cache->idle, entry, link);
    } else if (!entry && fresh && sl_map_put(&cache->shapes, object, (uintptr_t)fresh)) {
        entry = fresh;
        entry->object = object;
        entry->borrowers = 1;
        cache->bytes += bytes_of(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    return entry;
}

static sl_status make_shape(const sl_scene *scene, uint32_t object, sl_mesh *mesh, sl_shape **shape,
                            sl_error *error) {
    size_t size = 0;
    const uint8_t *geometry = sl_scene_object_geometry(scene, object, &size);
    SL_TRY(sl_mesh_decode(mesh, geometry, size, error));
    return sl_shape_create(sl_mesh_vertices(mesh), sl_mesh_vertex_count(mesh),
                           sl_mesh_indices(mesh), sl_mesh_triangle_count(mesh), shape, error);
}

sl_status sl_shape_cache_borrow(sl_shape_cache *cache, const sl_scene *scene, uint32_t object,
                                sl_mesh *mesh, const sl_shape **shape, sl_error *error) {
    cached_shape *entry = borrow_or_add(cache, object, NULL);
    if (entry) {
        *shape = entry->shape;
        return SL_OK;
    }
    // Made outside the lock, so another thread may get there first.
    cached_shape *fresh = calloc(1, sizeof *fresh);
    sl_status status =
        fresh ? make_shape(scene, object, mesh, &fresh->shape, error) : SL_FAIL_MEMORY(error);
    entry = status == SL_OK ? borrow_or_add(cache, object, fresh) : NULL;
    if (entry != fresh) {
        free_shape(fresh);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "object %u", object);
        return status;
    }
    *shape = entry ? entry->shape : NULL;
    return entry ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_shape_cache_give_back(sl_shape_cache *cache, uint32_t object) {
    pthread_mutex_lock(&cache->lock);
    cached_shape *entry = shape_at_address(*sl_map_find(&cache->shapes, object));
    if (--entry->borrowers == 0) {
        TAILQ_INSERT_TAIL(&cache->idle, entry, link);
    }
    cached_shape *oldest = TAILQ_FIRST(&cache->idle);
    while (oldest && cache->bytes > cache->most_bytes) {
        cached_shape *next = TAILQ_NEXT(oldest, link);
        TAILQ_REMOVE(&cache->idle, oldest, link);
        sl_map_remove(&cache->shapes, oldest->object);
        cache->bytes -= bytes_of(oldest);
        free_shape(oldest);
        oldest = next;
    }
    pthread_mutex_unlock(&cache->lock);
}

size_t sl_shape_cache_bytes(const sl_shape_cache *cache) {
    return cache->bytes;
}

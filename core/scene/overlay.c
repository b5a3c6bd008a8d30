#include "scene/overlay.h"

static void free_change(sl_change *change) {
    for (size_t i = 0; i < change->objects.count; i++) {
        SL_RELEASE(&change->objects.items[i].geometry);
        SL_RELEASE(&change->objects.items[i].textures);
    }
    for (size_t i = 0; i < change->textures.count; i++) {
        free((void *)change->textures.items[i].bytes);
    }
    for (size_t i = 0; i < change->proxies.count; i++) {
        SL_RELEASE(&change->proxies.items[i].words);
    }
    SL_RELEASE(&change->removed);
    SL_RELEASE(&change->neighbours);
    SL_RELEASE(&change->objects);
    SL_RELEASE(&change->materials);
    SL_RELEASE(&change->textures);
    SL_RELEASE(&change->proxies);
    SL_RELEASE(&change->hollows);
    SL_RELEASE(&change->ground_edges);
    SL_RELEASE(&change->rooms);
    SL_RELEASE(&change->links);
    free(change->feature_id);
    free(change->attributes);
    free(change);
}

void sl_change_release(sl_change *change) {
    while (change && atomic_fetch_sub(&change->references, 1) == 1) {
        sl_change *previous = change->previous;
        free_change(change);
        change = previous;
    }
}

void sl_overlay_destroy(sl_overlay *overlay) {
    if (!overlay) {
        return;
    }
    sl_change_release(overlay->change);
    SL_RELEASE(&overlay->objects);
    SL_RELEASE(&overlay->features);
    SL_RELEASE(&overlay->materials);
    SL_RELEASE(&overlay->textures);
    sl_marks_release(&overlay->is_removed);
    SL_RELEASE(&overlay->removed);
    SL_RELEASE(&overlay->nodes);
    sl_map_release(&overlay->proxies);
    SL_RELEASE(&overlay->hollows);
    SL_RELEASE(&overlay->sunken);
    SL_RELEASE(&overlay->rooms);
    SL_RELEASE(&overlay->links);
    sl_map_release(&overlay->first_link_of_room);
    free(overlay);
}

const sl_new_link *sl_overlay_links(const sl_overlay *overlay, uint32_t room, size_t *count) {
    const uint64_t *first = overlay ? sl_map_find(&overlay->first_link_of_room, room) : NULL;
    *count = 0;
    while (first && *first + *count < overlay->links.count &&
           overlay->links.items[*first + *count].room == room) {
        ++*count;
    }
    return first ? &overlay->links.items[*first] : NULL;
}

const sl_u32s *sl_overlay_proxy(const sl_overlay *overlay, uint32_t object) {
    static uint32_t BARE_HEADER[sizeof(sl_proxy_header) / sizeof(uint32_t)];
    static const sl_u32s NOTHING = {BARE_HEADER, SL_LENGTH(BARE_HEADER), 0};
    if (sl_is_marked(&overlay->is_removed, object)) {
        return &NOTHING;
    }
    const uint64_t *address = sl_map_find(&overlay->proxies, object);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return address ? (const sl_u32s *)(uintptr_t)*address : NULL;
}

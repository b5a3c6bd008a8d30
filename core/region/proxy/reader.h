/// Reads an object's proxy from a scene, checking every count against the space that it has.
#ifndef SL_REGION_PROXY_READER_H
#define SL_REGION_PROXY_READER_H

#include "region/proxy/records.h"
#include "scene/scene.h"

enum {
    SL_CACHE_LINE_BYTES = 64,
    SL_USUAL_PROXY_LINES = 5 ///< A box building's, with a splice or two.
};

typedef struct sl_proxy {
    const sl_proxy_header *header;
    const uint8_t *next_outline;
    const uint8_t *outlines_end;
    const uint8_t *next_prism;
    const uint8_t *end;
} sl_proxy;

/// `object` must be one of the scene's. Returns false if the proxy is damaged.
static inline bool sl_proxy_open(const sl_scene *scene, uint32_t object, sl_proxy *proxy) {
    const uint32_t *offsets = scene->file.sections[SL_SECTION_PROXY_OFFSETS].records;
    const sl_section *section = &scene->file.sections[SL_SECTION_PROXIES];
    const uint32_t *words = section->records;
    const sl_u32s *edited = scene->overlay ? sl_overlay_proxy(scene->overlay, object) : NULL;
    size_t first = edited ? 0 : offsets[object];
    size_t end = edited ? edited->count : offsets[object + 1];
    words = edited ? edited->items : words;
    if ((!edited && end > section->count) ||
        first + sizeof(sl_proxy_header) / sizeof *words > end) {
        return false;
    }
    proxy->header = (const sl_proxy_header *)(words + first);
    proxy->next_outline = (const uint8_t *)(proxy->header + 1);
    proxy->end = (const uint8_t *)(words + end);
    size_t size = proxy->header->outline_size;
    if (size > (size_t)(proxy->end - proxy->next_outline) || size % sizeof *words != 0) {
        return false;
    }
    proxy->outlines_end = proxy->next_prism = proxy->next_outline + size;
    return true;
}

/// Starts to fetch the file's proxy of an object, which must be one of the file's.
static inline void sl_proxy_prefetch(const sl_scene *scene, uint32_t object) {
    const uint32_t *offsets = scene->file.sections[SL_SECTION_PROXY_OFFSETS].records;
    const sl_section *section = &scene->file.sections[SL_SECTION_PROXIES];
    const uint32_t *words = section->records;
    for (size_t line = 0; line < SL_USUAL_PROXY_LINES; line++) {
        size_t at = offsets[object] + line * SL_CACHE_LINE_BYTES / sizeof *words;
        __builtin_prefetch(words + (at < section->count ? at : 0));
    }
}

static inline const sl_outline_point *sl_outline_points(const sl_outline_record *outline) {
    return (const sl_outline_point *)(outline + 1);
}

/// The next outline, or NULL after the last.
static inline const sl_outline_record *sl_proxy_next_outline(sl_proxy *proxy) {
    size_t room = (size_t)(proxy->outlines_end - proxy->next_outline);
    const sl_outline_record *outline = (const sl_outline_record *)proxy->next_outline;
    if (room < sizeof *outline ||
        outline->point_count * sizeof(sl_outline_point) > room - sizeof *outline) {
        return NULL;
    }
    proxy->next_outline = (const uint8_t *)(sl_outline_points(outline) + outline->point_count);
    return outline;
}

static inline const sl_side_record *sl_prism_sides(const sl_prism_record *prism) {
    return (const sl_side_record *)(prism + 1);
}

/// The next prism, or NULL after the last.
static inline const sl_prism_record *sl_proxy_next_prism(sl_proxy *proxy) {
    size_t room = (size_t)(proxy->end - proxy->next_prism);
    const sl_prism_record *prism = (const sl_prism_record *)proxy->next_prism;
    if (room < sizeof *prism || prism->side_count * sizeof(sl_side_record) > room - sizeof *prism) {
        return NULL;
    }
    proxy->next_prism = (const uint8_t *)(sl_prism_sides(prism) + prism->side_count);
    return prism;
}

#endif

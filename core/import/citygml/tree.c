#include "import/citygml/tree.h"

#include "base/error.h"
#include "import/input/xml.h"

#include <xxhash.h>

static const char BLANKS[] = " \t\n\r";

typedef struct reader {
    sl_xml_handler handler;
    sl_gml_visitor *visit;
    void *context;
    sl_gml_tree member;
    size_t open[SL_XML_DEEPEST]; ///< Where each unfinished element of the member starts.
    size_t depth;
} reader;

uint64_t sl_gml_key(const char *reference) {
    const char *mark = reference ? strchr(reference, '#') : NULL;
    const char *id = mark ? mark + 1 : reference;
    return id && id[0] ? XXH3_64bits(id, strlen(id)) : 0;
}

const sl_gml *sl_gml_find(const sl_gml_tree *tree, uint64_t key) {
    const uint64_t *offset = sl_map_find(&tree->offset_of_id, key);
    return offset ? (const sl_gml *)(tree->elements.items + *offset) : NULL;
}

const sl_gml *sl_gml_child(const sl_gml *element, const char *name) {
    SL_GML_EACH(child, element) {
        if (sl_gml_is(child, name)) {
            return child;
        }
    }
    return NULL;
}

static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

const char *sl_gml_attribute(const sl_gml *element, const char *name) {
    for (const char *at = element ? after(element->name) : ""; *at; at = after(after(at))) {
        if (strcmp(at, name) == 0) {
            return after(at);
        }
    }
    return NULL;
}

const char *sl_gml_text(const sl_gml *element) {
    return element ? element->name + element->text_offset : NULL;
}

bool sl_gml_is_any(const sl_gml *element, const char *const *names) {
    while (*names && !sl_gml_is(element, *names)) {
        names++;
    }
    return *names != NULL;
}

bool sl_gml_lists_positions(const sl_gml *element) {
    static const char *const NAMES[] = {"pos", "posList", "coordinates", "coord", NULL};
    return sl_gml_is_any(element, NAMES);
}

sl_status sl_gml_copy(sl_gml_tree *tree, const sl_gml *element, sl_error *error) {
    size_t start = tree->elements.count;
    if (!sl_bytes_append(&tree->elements, element, element->size)) {
        return SL_FAIL_MEMORY(error);
    }
    ((sl_gml *)(tree->elements.items + start))->parent_distance = 0;
    SL_GML_WALK(inner, element) {
        size_t offset = start + (size_t)((const char *)inner - (const char *)element);
        if (inner->id && !sl_map_find_or_add(&tree->offset_of_id, inner->id, offset)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

void sl_gml_release(sl_gml_tree *tree) {
    SL_RELEASE(&tree->elements);
    sl_map_release(&tree->offset_of_id);
}

/// What members are listed in, by a city model or by a web feature service.
static bool is_container(const char *name) {
    static const char *const NAMES[] = {"CityModel",
                                        "cityObjectMember",
                                        "featureMember",
                                        "featureMembers",
                                        "member",
                                        "boundedBy",
                                        "appearanceMember",
                                        "appearance",
                                        "Appearance",
                                        "surfaceData",
                                        "surfaceDataMember",
                                        "FeatureCollection",
                                        "additionalObjects",
                                        "SimpleFeatureCollection"};
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        if (strcmp(name, NAMES[i]) == 0) {
            return true;
        }
    }
    return false;
}

static sl_gml *innermost(const reader *self) {
    return (sl_gml *)(self->member.elements.items + self->open[self->depth - 1]);
}

static bool append(sl_bytes *bytes, const char *text) {
    return sl_bytes_append(bytes, text, strlen(text) + 1);
}

/// Ends the innermost element's text, which its first child or its end does.
static bool end_head(reader *self) {
    static const uint8_t ZEROS[_Alignof(sl_gml)] = {0};
    sl_bytes *bytes = &self->member.elements;
    if (innermost(self)->head_size > 0) {
        return true;
    }
    const uint8_t *text = (const uint8_t *)sl_gml_text(innermost(self));
    while (bytes->items + bytes->count > text && strchr(BLANKS, bytes->items[bytes->count - 1])) {
        bytes->count--;
    }
    if (!sl_bytes_append(bytes, ZEROS, sizeof ZEROS - bytes->count % sizeof ZEROS)) {
        return false;
    }
    innermost(self)->head_size = (uint32_t)(bytes->count - self->open[self->depth - 1]);
    return true;
}

static bool append_attributes(sl_bytes *bytes, const sl_xml_element *element) {
    for (const char *const *pair = element->attributes; *pair; pair += 2) {
        const char *colon = strchr(pair[0], ':');
        const char *name = colon ? colon + 1 : pair[0];
        if (name[0] && strncmp(pair[0], "xmlns", 5) != 0 &&
            !(append(bytes, name) && append(bytes, pair[1]))) {
            return false;
        }
    }
    return append(bytes, "");
}

static bool names_geometry(const char *name) {
    return (strncmp(name, "lod", 3) == 0 && name[3] >= '0' && name[3] <= '4') ||
           strcmp(name, "tin") == 0;
}

static sl_status check_size(const reader *self, sl_error *error) {
    return self->member.elements.count < UINT32_MAX
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_LIMIT, "one city object is over 4 GB; split it");
}

static sl_status on_start(void *context, const sl_xml_element *element, sl_error *error) {
    reader *self = context;
    sl_bytes *bytes = &self->member.elements;
    if (self->depth == 0 && is_container(element->name)) {
        return SL_OK;
    }
    if (self->depth > 0 && !end_head(self)) {
        return SL_FAIL_MEMORY(error);
    }
    size_t start = bytes->count;
    sl_gml head = {.id = sl_gml_key(sl_xml_attribute(element, "id")),
                   .link = sl_gml_key(sl_xml_attribute(element, "href")),
                   .parent_distance =
                       self->depth ? (uint32_t)(start - self->open[self->depth - 1]) : 0,
                   .line = (uint32_t)self->handler.line,
                   .in_geometry = (self->depth > 0 && innermost(self)->in_geometry) ||
                                  names_geometry(element->name)};
    if (!sl_bytes_append(bytes, &head, offsetof(sl_gml, name)) || !append(bytes, element->name) ||
        !append_attributes(bytes, element) || !SL_RESERVE(bytes, start + sizeof head) ||
        (head.id && !sl_map_find_or_add(&self->member.offset_of_id, head.id, start))) {
        return SL_FAIL_MEMORY(error);
    }
    self->open[self->depth++] = start;
    innermost(self)->text_offset = (uint32_t)(bytes->count - start - offsetof(sl_gml, name));
    return check_size(self, error);
}

static sl_status on_text(void *context, const char *text, size_t size, sl_error *error) {
    reader *self = context;
    sl_bytes *bytes = &self->member.elements;
    if (self->depth == 0 || innermost(self)->head_size > 0) {
        return SL_OK;
    }
    if (sl_gml_text(innermost(self)) == (const char *)bytes->items + bytes->count) {
        for (; size > 0 && (unsigned char)*text <= ' '; size--) {
            text++;
        }
    }
    return sl_bytes_append(bytes, text, size) ? check_size(self, error) : SL_FAIL_MEMORY(error);
}

static sl_status on_end(void *context, const char *name, sl_error *error) {
    reader *self = context;
    if (self->depth == 0) {
        return SL_OK;
    }
    if (!end_head(self)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(check_size(self, error));
    sl_gml *ended = innermost(self);
    ended->size = (uint32_t)(self->member.elements.count - self->open[--self->depth]);
    ended->has_positions |= sl_gml_lists_positions(ended);
    // Extensions have plain attributes with names such as lod1HeightType.
    ended->has_geometry |= names_geometry(name) && (ended->link || sl_gml_first(ended));
    if (self->depth > 0) {
        innermost(self)->has_positions |= ended->has_positions;
        innermost(self)->has_geometry |= ended->has_geometry;
        return SL_OK;
    }
    SL_TRY(self->visit(self->context, &self->member, error));
    self->member.elements.count = 0;
    sl_map_clear(&self->member.offset_of_id);
    return SL_OK;
}

sl_status sl_gml_read_members(sl_source *source, sl_gml_visitor *visit, void *context,
                              sl_error *error) {
    reader self = {.visit = visit, .context = context};
    self.handler = (sl_xml_handler){
        .context = &self, .on_start = on_start, .on_end = on_end, .on_text = on_text};
    sl_status status = sl_xml_read(source, &self.handler, error);
    sl_gml_release(&self.member);
    return status;
}

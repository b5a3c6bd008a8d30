/// Reads a CityGML document as a run of small trees, one for each member of the city model, so that
/// it needs the memory of its largest member.
#ifndef SL_IMPORT_CITYGML_TREE_H
#define SL_IMPORT_CITYGML_TREE_H

#include "base/map.h"
#include "import/input/source.h"

#include <string.h>

/// An element: one block of memory with no pointers, in which its children follow it. Names have no
/// prefixes, as the three versions differ in little but their namespaces.
typedef struct sl_gml {
    uint64_t id;   ///< The key of its `gml:id`, or 0.
    uint64_t link; ///< The key of the id that its `xlink:href` names, or 0.
    uint32_t size; ///< In bytes, with its children.
    uint32_t head_size;
    uint32_t parent_distance; ///< In bytes, or 0 at the root.
    uint32_t text_offset;     ///< In `name`.
    uint32_t line;
    bool in_geometry : 1;   ///< It is a property such as `lod2Solid`, or lies in one.
    bool has_geometry : 1;  ///< It is such a property, or holds one.
    bool has_positions : 1; ///< It holds coordinates, or is the element that lists them.
    char name[];            ///< Then attributes' names and values, an empty name, and the text.
} sl_gml;

typedef struct sl_gml_tree {
    sl_bytes elements;
    sl_map offset_of_id;
} sl_gml_tree;

/// `member` lasts until the callback returns.
typedef sl_status sl_gml_visitor(void *context, const sl_gml_tree *member, sl_error *error);

/// Visits whatever the model holds: its name and envelope, its city objects, and the themes,
/// materials and textures of its own appearances.
sl_status sl_gml_read_members(sl_source *source, sl_gml_visitor *visit, void *context,
                              sl_error *error);

/// Adds a copy of `element` and all that it holds to `tree`, as another root.
sl_status sl_gml_copy(sl_gml_tree *tree, const sl_gml *element, sl_error *error);
void sl_gml_release(sl_gml_tree *tree);

/// The key of an id, or of a reference to one. 0 for NULL or empty text.
uint64_t sl_gml_key(const char *reference);

/// These give NULL if there is none, and if `element` is NULL.
const sl_gml *sl_gml_find(const sl_gml_tree *tree, uint64_t key);
const sl_gml *sl_gml_child(const sl_gml *element, const char *name);
const char *sl_gml_attribute(const sl_gml *element, const char *name);
const char *sl_gml_text(const sl_gml *element);

static inline const sl_gml *sl_gml_root(const sl_gml_tree *tree) {
    return (const sl_gml *)tree->elements.items;
}

static inline bool sl_gml_is(const sl_gml *element, const char *name) {
    return element && element->name[0] == name[0] && strcmp(element->name, name) == 0;
}

/// `names` ends with NULL.
bool sl_gml_is_any(const sl_gml *element, const char *const *names);

/// Whether this is a `pos`, `posList`, `coordinates` or `coord`.
bool sl_gml_lists_positions(const sl_gml *element);

/// GML alternates objects, whose names start with a capital, and their properties.
static inline bool sl_gml_is_object(const sl_gml *element) {
    return element && element->name[0] >= 'A' && element->name[0] <= 'Z';
}

static inline bool sl_gml_holds(const sl_gml *outer, const sl_gml *inner) {
    return (uintptr_t)inner - (uintptr_t)outer < outer->size;
}

static inline const sl_gml *sl_gml_parent(const sl_gml *element) {
    uint32_t distance = element->parent_distance;
    return distance ? (const sl_gml *)((const char *)element - distance) : NULL;
}

/// The element `distance` bytes after `from`, if `outer` holds it.
static inline const sl_gml *sl_gml_step(const sl_gml *outer, const sl_gml *from,
                                        uint32_t distance) {
    const sl_gml *next = (const sl_gml *)((const char *)from + distance);
    return sl_gml_holds(outer, next) ? next : NULL;
}

static inline const sl_gml *sl_gml_first(const sl_gml *element) {
    return element ? sl_gml_step(element, element, element->head_size) : NULL;
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SL_GML_EACH(child, parent)                                                                 \
    for (const sl_gml *child = sl_gml_first(parent); child;                                        \
         child = sl_gml_step((parent), child, child->size))

/// Visits `root` and all that it holds, in the document's order.
#define SL_GML_WALK(element, root)                                                                 \
    for (const sl_gml *element = (root); element;                                                  \
         element = sl_gml_step((root), element, element->head_size))
// NOLINTEND(bugprone-macro-parentheses)

#endif

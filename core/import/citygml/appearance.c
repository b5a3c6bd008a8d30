#include "import/citygml/appearance.h"

#include "import/city/model.h"
#include "import/citygml/positions.h"
#include "import/color.h"

enum {
    RANK_SHIFT = 32
};

/// One material or texture, as it is being added.
typedef struct surface_data {
    sl_gml_appearance *index;
    const sl_gml_tree *member;
    const sl_gml_tree *except;
    const sl_gml *element;
    uint64_t rank;            ///< The highest wins, and among equals the first.
    bool has_texture;         ///< `texture` is set, which waits for the first target that counts.
    sl_gml_placement texture; ///< With numbers only if it is georeferenced.
} surface_data;

static bool is_wanted(const surface_data *data, uint64_t key) {
    return key && !(data->except && sl_gml_find(data->except, key));
}

static bool offer(sl_map *map, uint64_t key, uint64_t rank, uint32_t value) {
    uint64_t ranked = rank << RANK_SHIFT | value;
    uint64_t *known = sl_map_find_or_add(map, key, ranked);
    if (known && *known >> RANK_SHIFT < rank) {
        *known = ranked;
    }
    return known != NULL;
}

/// The versions, and the tools that write them, put the reference in three places.
static uint64_t target_key(const sl_gml *target) {
    const char *uri = sl_gml_attribute(target, "uri");
    uint64_t key = sl_gml_key(uri ? uri : sl_gml_text(target));
    return key ? key : target->link;
}

static bool add_material(surface_data *data) {
    double rgb[3];
    double transparency = 0;
    if (!sl_gml_numbers(sl_gml_child(data->element, "diffuseColor"), rgb, 3)) {
        rgb[0] = rgb[1] = rgb[2] = SL_CITY_DEFAULT_GREY;
    }
    if (!sl_gml_numbers(sl_gml_child(data->element, "transparency"), &transparency, 1)) {
        transparency = 0;
    }
    uint32_t color = sl_color_from_parts(rgb, 1 - transparency);
    SL_GML_EACH(target, data->element) {
        uint64_t key = sl_gml_is(target, "target") ? target_key(target) : 0;
        if (is_wanted(data, key) &&
            !offer(&data->index->color_of_surface, key, data->rank, color)) {
            return false;
        }
    }
    return true;
}

static bool keep_text(surface_data *data, const char *property, size_t *offset) {
    const char *text = sl_gml_text(sl_gml_child(data->element, property));
    text = text ? text : "";
    *offset = data->index->text.count;
    return sl_bytes_append(&data->index->text, text, strlen(text) + 1);
}

/// Too few numbers, as when one is faulty, are reported if the surface comes to be drawn.
static bool add_placement(surface_data *data, sl_map *map, uint64_t key, const char *numbers) {
    sl_gml_appearance *index = data->index;
    if (!data->has_texture && !(keep_text(data, "imageURI", &data->texture.image) &&
                                keep_text(data, "wrapMode", &data->texture.wrap_mode))) {
        return false;
    }
    data->has_texture = true;
    sl_gml_placement placement = data->texture;
    placement.first = placement.in_pixels ? placement.first : index->numbers.count;
    for (double number = 0; sl_gml_next_number(&numbers, &number); placement.count++) {
        if (!SL_PUSH(&index->numbers, number)) {
            return false;
        }
    }
    return SL_PUSH(&index->placements, placement) &&
           offer(map, key, data->rank, (uint32_t)index->placements.count - 1);
}

/// The next child of `parent` with this name, after `child` or else from the start.
static const sl_gml *next_named(const sl_gml *parent, const sl_gml *child, const char *name) {
    child = child ? sl_gml_step(parent, child, child->size) : sl_gml_first(parent);
    while (child && !sl_gml_is(child, name)) {
        child = sl_gml_step(parent, child, child->size);
    }
    return child;
}

/// CityGML 3 lists the rings beside the coordinates, and earlier versions name them in attributes.
static bool add_uv_lists(surface_data *data, const sl_gml *lists, uint64_t surface) {
    const sl_gml *ring = next_named(lists, NULL, "ring");
    uint64_t place = 0;
    SL_GML_EACH(list, lists) {
        if (!sl_gml_is(list, "textureCoordinates")) {
            continue;
        }
        uint64_t key = sl_gml_key(ring ? sl_gml_text(ring) : sl_gml_attribute(list, "ring"));
        key = key && key != surface ? key : surface + place;
        if (!add_placement(data, &data->index->placement_of_ring, key, sl_gml_text(list))) {
            return false;
        }
        ring = ring ? next_named(lists, ring, "ring") : NULL;
        place++;
    }
    return true;
}

/// `property` holds the parameterization, or links to one that another surface shares.
static bool add_association(surface_data *data, uint64_t surface, const sl_gml *property) {
    if (!is_wanted(data, surface)) {
        return true;
    }
    const sl_gml *how = sl_gml_first(property);
    if (sl_gml_is(how, "TexCoordList")) {
        return add_uv_lists(data, how, surface);
    }
    how = !how && property ? sl_gml_find(data->member, property->link) : how;
    enum {
        LONGEST_GENERATOR = 1024 ///< In bytes. Each link to one reads it again.
    };
    const sl_gml *matrix =
        how && how->size <= LONGEST_GENERATOR ? sl_gml_child(how, "worldToTexture") : NULL;
    return !matrix ||
           add_placement(data, &data->index->placement_of_surface, surface, sl_gml_text(matrix));
}

/// As in a world file, the reference point is the middle of the top left pixel, and the orientation
/// takes a column and a row to an offset from there. This adds the inverse.
static bool add_georeference(surface_data *data) {
    const sl_gml *point = sl_gml_first(sl_gml_child(data->element, "referencePoint"));
    const char *position = sl_gml_text(sl_gml_child(point, "pos"));
    sl_vec2 origin;
    double m[4];
    data->texture = (sl_gml_placement){.first = data->index->numbers.count, .in_pixels = true};
    if (!position || !sl_gml_next_number(&position, &origin.x) ||
        !sl_gml_next_number(&position, &origin.y) ||
        !sl_gml_numbers(sl_gml_child(data->element, "orientation"), m, SL_LENGTH(m))) {
        return true;
    }
    double inverse = 1 / (m[0] * m[3] - m[1] * m[2]);
    sl_vec2 column = {m[3] * inverse, -m[1] * inverse};
    sl_vec2 row = {-m[2] * inverse, m[0] * inverse};
    const double matrix[SL_GML_PROJECTION_SIZE] = {
        column.x, column.y, 0, 0.5 - sl_vec2_dot(column, origin), //
        row.x,    row.y,    0, 0.5 - sl_vec2_dot(row, origin),    //
        0,        0,        0, 1};
    for (; data->texture.count < SL_LENGTH(matrix); data->texture.count++) {
        if (!SL_PUSH(&data->index->numbers, matrix[data->texture.count])) {
            return false;
        }
    }
    return true;
}

static bool add_georeferenced_texture(surface_data *data) {
    bool ok = add_georeference(data);
    SL_GML_EACH(target, data->element) {
        uint64_t key = sl_gml_is(target, "target") ? target_key(target) : 0;
        ok = ok && (!is_wanted(data, key) ||
                    add_placement(data, &data->index->placement_of_surface, key, ""));
    }
    return ok;
}

static bool add_texture(surface_data *data) {
    if (sl_gml_is(data->element, "GeoreferencedTexture")) {
        return add_georeferenced_texture(data);
    }
    SL_GML_EACH(property, data->element) {
        const sl_gml *association = sl_gml_child(property, "TextureAssociation");
        const sl_gml *target = association ? sl_gml_child(association, "target") : property;
        const sl_gml *how =
            association ? sl_gml_child(association, "textureParameterization") : property;
        if (sl_gml_is(target, "target") && !add_association(data, target_key(target), how)) {
            return false;
        }
    }
    return true;
}

static bool is_texture(const sl_gml *element) {
    return sl_gml_is(element, "ParameterizedTexture") || sl_gml_is(element, "GeoreferencedTexture");
}

bool sl_gml_is_appearance(const sl_gml *member) {
    return sl_gml_is(member, "theme") || sl_gml_is(member, "X3DMaterial") || is_texture(member);
}

/// Other themes show such things as heat loss or sunshine.
static bool is_visual(const char *theme) {
    return strcasestr(theme, "rgb") || strcasestr(theme, "visual");
}

bool sl_gml_add_appearances(sl_gml_appearance *appearance, const sl_gml_tree *member,
                            const sl_gml_tree *except) {
    const sl_gml *root = sl_gml_root(member);
    SL_GML_WALK(element, root) {
        if (sl_gml_is(element, "Appearance") || sl_gml_is(element, "theme")) {
            appearance->in_visual_theme = is_visual(sl_gml_text(element));
        } else if (sl_gml_is_appearance(element)) {
            const char *front = sl_gml_text(sl_gml_child(element, "isFront"));
            bool on_back = front && (strcmp(front, "false") == 0 || strcmp(front, "0") == 0);
            surface_data data = {appearance, member, except, element,
                                 .rank = (on_back ? 0U : 2U) + appearance->in_visual_theme};
            if (!(is_texture(element) ? add_texture(&data) : add_material(&data))) {
                return false;
            }
        }
    }
    return true;
}

bool sl_gml_find_color(const sl_gml_appearance *appearance, uint64_t surface, uint32_t *color) {
    const uint64_t *ranked = sl_map_find(&appearance->color_of_surface, surface);
    *color = ranked ? (uint32_t)*ranked : *color;
    return ranked != NULL;
}

const sl_gml_placement *sl_gml_find_projection(const sl_gml_appearance *appearance,
                                               uint64_t surface) {
    const uint64_t *ranked = sl_map_find(&appearance->placement_of_surface, surface);
    return ranked ? &appearance->placements.items[(uint32_t)*ranked] : NULL;
}

const sl_gml_placement *sl_gml_find_uvs(const sl_gml_appearance *appearance, uint64_t ring) {
    const uint64_t *ranked = sl_map_find(&appearance->placement_of_ring, ring);
    return ranked ? &appearance->placements.items[(uint32_t)*ranked] : NULL;
}

void sl_gml_clear_appearance(sl_gml_appearance *appearance) {
    sl_map_clear(&appearance->color_of_surface);
    sl_map_clear(&appearance->placement_of_surface);
    sl_map_clear(&appearance->placement_of_ring);
    appearance->placements.count = appearance->numbers.count = appearance->text.count = 0;
}

void sl_gml_release_appearance(sl_gml_appearance *appearance) {
    sl_map_release(&appearance->color_of_surface);
    sl_map_release(&appearance->placement_of_surface);
    sl_map_release(&appearance->placement_of_ring);
    SL_RELEASE(&appearance->placements);
    SL_RELEASE(&appearance->numbers);
    SL_RELEASE(&appearance->text);
}

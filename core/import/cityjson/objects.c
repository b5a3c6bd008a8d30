#include "import/cityjson/objects.h"

#include "base/error.h"
#include "import/cityjson/appearance.h"

sl_status sl_cityjson_add_vertex(sl_city_model *model, const sl_json *vertex, sl_error *error) {
    double xyz[3];
    if (sl_json_numbers(vertex, xyz, 3) != 3) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "vertex %zu is not a list of three numbers",
                       model->vertices.count);
    }
    return SL_PUSH(&model->vertices, (sl_vec3){xyz[0], xyz[1], xyz[2]}) ? SL_OK
                                                                        : SL_FAIL_MEMORY(error);
}

static sl_status fail_nesting(sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "the boundaries are not vertex numbers nested as the geometry's type says");
}

static sl_status add_surface(sl_city_model *model, const sl_json *rings, const sl_json *semantic,
                             sl_error *error) {
    sl_city_surface surface = {.rings.first = (uint32_t)model->ring_ends.count};
    SL_JSON_EACH (ring, rings) {
        if (!sl_json_is(ring, SL_JSON_ARRAY)) {
            return fail_nesting(error);
        }
        SL_JSON_EACH (corner, ring) {
            uint32_t vertex = 0;
            if (!sl_json_index(corner, &vertex)) {
                return fail_nesting(error);
            }
            if (!SL_PUSH(&model->corners, vertex)) {
                return SL_FAIL_MEMORY(error);
            }
        }
        if (!SL_PUSH(&model->ring_ends, (uint32_t)model->corners.count)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    size_t look_count = model->materials.count + model->mappings.count + model->uv_numbers.count;
    if (model->corners.count + model->ring_ends.count + look_count > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "over 2 billion corners; use CityJSONSeq");
    }
    surface.rings.end = (uint32_t)model->ring_ends.count;
    uint32_t index = 0;
    if (sl_json_index(semantic, &index) && index < model->roles.count) {
        surface.role = (sl_city_role)model->roles.items[index];
    }
    return SL_PUSH(&model->surfaces, surface) ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Surfaces lie `depth` lists down. `semantics` nests in the same way, or is null from some level.
static sl_status add_surfaces(sl_city_model *model, const sl_json *boundaries,
                              const sl_json *semantics, int depth, sl_error *error) {
    if (!sl_json_is(boundaries, SL_JSON_ARRAY)) {
        return fail_nesting(error);
    }
    if (depth == 0) {
        return add_surface(model, boundaries, semantics, error);
    }
    const sl_json *semantic = sl_json_first(semantics);
    SL_JSON_EACH (part, boundaries) {
        SL_TRY(add_surfaces(model, part, semantic, depth - 1, error));
        semantic = sl_json_next(semantics, semantic);
    }
    return SL_OK;
}

static sl_status add_instance(sl_city_model *model, const sl_json *geometry, sl_error *error) {
    sl_city_instance instance = {0};
    double m[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    const sl_json *matrix = sl_json_member(geometry, "transformationMatrix");
    if (!sl_json_index(sl_json_member(geometry, "template"), &instance.template_index) ||
        !sl_json_index(sl_json_first(sl_json_member(geometry, "boundaries")), &instance.anchor) ||
        (matrix && sl_json_numbers(matrix, m, SL_LENGTH(m)) != SL_LENGTH(m))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "a GeometryInstance needs a template, a vertex and a matrix of 16 numbers");
    }
    instance.matrix = sl_city_matrix(m);
    sl_city_geometry added = {.instance = (uint32_t)model->instances.count};
    return SL_PUSH(&model->instances, instance) && SL_PUSH(&model->geometries, added)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// How many lists down the surfaces lie: 0 for a type that has none, and -1 for an unknown one.
static int surface_depth(const sl_json *type) {
    static const struct {
        const char *type;
        int depth;
    } DEPTHS[] = {{"MultiPoint", 0},       {"MultiLineString", 0}, {"MultiSurface", 1},
                  {"CompositeSurface", 1}, {"Solid", 2},           {"MultiSolid", 3},
                  {"CompositeSolid", 3}};
    for (size_t i = 0; i < SL_LENGTH(DEPTHS); i++) {
        if (sl_json_text_is(type, DEPTHS[i].type)) {
            return DEPTHS[i].depth;
        }
    }
    return -1;
}

sl_status sl_cityjson_add_geometry(sl_city_model *model, const sl_json *geometry, sl_error *error) {
    const sl_json *type = sl_json_member(geometry, "type");
    if (sl_json_text_is(type, "GeometryInstance")) {
        return add_instance(model, geometry, error);
    }
    int depth = surface_depth(type);
    if (depth < 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the geometry type \"%.60s\" is not one of CityJSON's",
                       sl_json_text(type) ? sl_json_text(type) : "");
    }
    const sl_json *semantics = sl_json_member(geometry, "semantics");
    const sl_json *semantic_surfaces = sl_json_member(semantics, "surfaces");
    model->roles.count = 0;
    SL_JSON_EACH (surface, semantic_surfaces) {
        if (!SL_PUSH(&model->roles,
                     sl_city_role_of(sl_json_text(sl_json_member(surface, "type"))))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    sl_city_geometry added = {.solid = depth > 1,
                              .has_semantics = model->roles.count > 0,
                              .surfaces.first = (uint32_t)model->surfaces.count,
                              .themes.first = (uint32_t)model->themes.count,
                              .instance = SL_CITY_NONE};
    if (!sl_json_number(sl_json_member(geometry, "lod"), &added.lod)) {
        added.lod = 0;
    }
    if (depth > 0) {
        SL_TRY(add_surfaces(model, sl_json_member(geometry, "boundaries"),
                            sl_json_member(semantics, "values"), depth, error));
        if (!sl_cityjson_add_themes(model, geometry, depth)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    added.surfaces.end = (uint32_t)model->surfaces.count;
    added.themes.end = (uint32_t)model->themes.count;
    return SL_PUSH(&model->geometries, added) ? SL_OK : SL_FAIL_MEMORY(error);
}

/// The type and the address are kept with the attributes, under names that start with '@'.
static bool add_attributes(sl_city_model *model, const sl_json *object, size_t *offset) {
    sl_bytes *text = &model->text;
    const sl_json *attributes = sl_json_member(object, "attributes");
    const sl_json *address = sl_json_member(object, "address");
    bool ok = sl_city_begin_text(model, offset) &&
              sl_json_write_member(text, "@type", sl_json_member(object, "type"));
    SL_JSON_EACH (attribute, attributes) {
        ok = ok && SL_PUSH(text, ',') &&
             sl_json_write_member(text, sl_json_key(attribute), attribute);
    }
    return ok &&
           (!address || (SL_PUSH(text, ',') && sl_json_write_member(text, "@address", address))) &&
           SL_PUSH(text, 0);
}

/// Both ends should state a link, but one is enough.
static bool add_links(sl_city_model *model, size_t id, const sl_json *others, bool to_parents) {
    SL_JSON_EACH (other, others) {
        sl_city_link link = {id, id};
        if (sl_json_text(other) && !(sl_city_add_text(model, sl_json_text(other),
                                                      to_parents ? &link.parent : &link.child) &&
                                     SL_PUSH(&model->links, link))) {
            return false;
        }
    }
    return true;
}

sl_status sl_cityjson_add_object(sl_city_model *model, const sl_json *object, sl_error *error) {
    const char *type = sl_json_text(sl_json_member(object, "type"));
    if (!type) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a city object must be a JSON object with a type");
    }
    sl_city_object added = {.parent = SL_CITY_NONE,
                            .geometries.first = (uint32_t)model->geometries.count};
    const sl_json *geometries = sl_json_member(object, "geometry");
    SL_JSON_EACH (geometry, geometries) {
        SL_TRY(sl_cityjson_add_geometry(model, geometry, error));
    }
    added.geometries.end = (uint32_t)model->geometries.count;
    bool ok = sl_city_add_text(model, sl_json_key(object), &added.id) &&
              sl_city_add_text(model, type, &added.type) &&
              add_attributes(model, object, &added.attributes) &&
              add_links(model, added.id, sl_json_member(object, "parents"), true) &&
              add_links(model, added.id, sl_json_member(object, "children"), false) &&
              SL_PUSH(&model->objects, added);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

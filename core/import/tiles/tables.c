#include "import/tiles/tables.h"

#include "base/error.h"
#include "import/input/json.h"

sl_status sl_table_parse(sl_tile_table *table, sl_error *error) {
    for (size_t i = 0; i < table->text.size; i++) {
        if (table->text.bytes[i] > ' ') {
            return sl_json_parse(table->text.bytes, table->text.size, &table->tape, &table->json,
                                 error);
        }
    }
    return SL_OK;
}

sl_status sl_table_bind(const sl_tile_table *table, const sl_json *json, sl_elements *elements,
                        sl_error *error) {
    if (!json) {
        *elements = (sl_elements){0};
        return SL_OK;
    }
    const sl_json *component = sl_json_member(json, "componentType");
    elements->component = component ? sl_component_named(component) : elements->component;
    if (!elements->width) {
        elements->width = sl_width_named(sl_json_member(json, "type"));
    }
    if (!sl_elements_bind(elements, table->body, sl_gltf_whole(json, "byteOffset", SL_GLTF_NONE))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the property \"%.80s\" has no valid type and byteOffset, or does not fit "
                       "the %zu bytes of its table",
                       sl_json_key(json), table->body.size);
    }
    return SL_OK;
}

sl_status sl_table_global(const sl_tile_table *table, const char *name, sl_component component,
                          uint32_t width, double *numbers, sl_error *error) {
    const sl_json *json = sl_json_member(table->json, name);
    if (sl_json_is(json, SL_JSON_OBJECT)) {
        sl_elements elements = {.count = 1, .width = width, .component = component};
        SL_TRY(sl_table_bind(table, json, &elements, error));
        sl_element_parts(&elements, 0, numbers);
        return SL_OK;
    }
    if ((width == 1 && sl_json_number(json, numbers)) ||
        sl_gltf_vector(table->json, name, numbers, width)) {
        return SL_OK;
    }
    return SL_FAIL(error, SL_ERROR_FORMAT, "%s is malformed", name);
}

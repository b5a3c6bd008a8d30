#include "gltf_files.h"

#include <proj.h>

const float BOX_POSITIONS[8][3] = {{0, 0, 0}, {2, 0, 0}, {2, 3, 0}, {0, 3, 0},
                                   {0, 0, 4}, {2, 0, 4}, {2, 3, 4}, {0, 3, 4}};
const uint16_t BOX_INDICES[36] = {0, 3, 2, 0, 2, 1, 4, 5, 6, 4, 6, 7, 1, 5, 0, 5, 4, 0,
                                  1, 2, 6, 1, 6, 5, 2, 3, 7, 2, 7, 6, 3, 0, 4, 3, 4, 7};

sl_span join_spans(const sl_span *spans, size_t count) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        size += spans[i].size;
    }
    uint8_t *joined = (uint8_t *)test_format("%*s", (int)size, "");
    for (size_t i = 0, used = 0; i < count; used += spans[i++].size) {
        if (spans[i].size > 0) {
            memcpy(joined + used, spans[i].bytes, spans[i].size);
        }
    }
    return (sl_span){joined, size};
}

sl_span span_of_json(const char *text) {
    char *quoted = (char *)test_format("%s", text);
    for (char *at = quoted; (at = strchr(at, '`'));) {
        *at = '"';
    }
    return (sl_span){(uint8_t *)quoted, strlen(quoted)};
}

const char *write_span(const char *name, sl_span bytes) {
    return test_write_file(name, bytes.bytes, bytes.size);
}

static const char *more(const char *text) {
    return text && text[0] ? test_format(",%s", text) : "";
}

const char *data_view(size_t offset, size_t size) {
    return test_format("{`buffer`:0,`byteOffset`:%zu,`byteLength`:%zu}", DATA_OFFSET + offset,
                       size);
}

const char *gltf_json(gltf_parts parts, const char *uri) {
    return test_format(
        "{`asset`:{`version`:`2.0`,`copyright`:`Ada`}%s,`nodes`:[%s],"
        "`meshes`:[{`primitives`:[{`attributes`:{%s}%s}]%s}],`accessors`:["
        "{`bufferView`:0,`componentType`:5126,`type`:`VEC3`,`count`:8},"
        "{`bufferView`:1,`componentType`:5123,`type`:`SCALAR`,`count`:36}%s],`bufferViews`:["
        "{`buffer`:0,`byteLength`:96},{`buffer`:0,`byteOffset`:96,`byteLength`:72},%s%s],"
        "`buffers`:[{`byteLength`:%zu%s}]}",
        more(parts.top), parts.nodes ? parts.nodes : "{`mesh`:0}",
        parts.attributes ? parts.attributes : "`POSITION`:0",
        more(parts.primitive ? parts.primitive : "`indices`:1"), more(parts.mesh),
        more(parts.accessors), data_view(0, parts.data.size), more(parts.views),
        DATA_OFFSET + parts.data.size, uri ? test_format(",`uri`:`%s`", uri) : "");
}

sl_span gltf_buffer(gltf_parts parts) {
    return JOIN({(const uint8_t *)BOX_POSITIONS, sizeof BOX_POSITIONS},
                {(const uint8_t *)BOX_INDICES, sizeof BOX_INDICES}, parts.data);
}

sl_span make_glb(gltf_parts parts) {
    sl_span json = span_of_json(gltf_json(parts, NULL));
    sl_span buffer = gltf_buffer(parts);
    return JOIN(span_of_json("glTF"), WORDS(2, (uint32_t)(28 + json.size + buffer.size)),
                WORDS((uint32_t)json.size), span_of_json("JSON"), json,
                WORDS((uint32_t)buffer.size), BYTES_OF(char, 'B', 'I', 'N', 0), buffer);
}

imported import_span(sl_span file) {
    imported scene = import_path(write_span("model", file));
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    return scene;
}

void assert_span_refused(sl_span file, const char *cause) {
    imported scene = import_path(write_span("refused", file));
    cr_assert_neq(scene.status, SL_OK, "imported, and not refused for: %s", cause);
    ASSERT_CONTAINS(scene.message, cause);
}

void assert_bounds(const measures *feature, sl_box expected) {
    assert_point(feature->bounds.min, expected.min, 1.1e-3);
    assert_point(feature->bounds.max, expected.max, 1.1e-3);
}

sl_vec3 from_degrees(const char *crs, sl_vec3 degrees) {
    PJ_CONTEXT *context = proj_context_create();
    PJ *step =
        proj_create(context, strcmp(crs, "EPSG:4978") == 0
                                 ? "+proj=cart +ellps=WGS84"
                                 : test_format("%.*s", (int)(strstr(crs, " +type") - crs), crs));
    cr_assert(step, "%s", crs);
    PJ_XYZ point =
        proj_trans(step, PJ_FWD,
                   proj_coord(proj_torad(degrees.x), proj_torad(degrees.y), degrees.z, 0))
            .xyz;
    proj_destroy(step);
    proj_context_destroy(context);
    return (sl_vec3){point.x, point.y, point.z};
}

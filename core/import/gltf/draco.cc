#include "import/gltf/draco.h"

#include <draco/compression/decode.h>
#include <draco/compression/point_cloud/point_cloud_decoder.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>

#include <cstring>

struct sl_draco {
    draco::Mesh mesh;
};

static size_t value_size(const draco::PointAttribute &attribute) {
    return static_cast<size_t>(draco::DataTypeLength(attribute.data_type())) *
           attribute.num_components();
}

/// The two counts open the connectivity data. Older versions store them at full width.
static uint64_t read_promise(draco::DecoderBuffer *buffer) {
    draco::DracoHeader header;
    draco::GeometryMetadata metadata;
    if (!draco::PointCloudDecoder::DecodeHeader(buffer, &header).ok()) {
        return 0;
    }
    int version = 10 * header.version_major + header.version_minor;
    if (version >= 13 && header.flags & METADATA_FLAG_MASK &&
        !draco::MetadataDecoder().DecodeGeometryMetadata(buffer, &metadata)) {
        return 0;
    }
    bool edgebreaker = header.encoder_method == draco::MESH_EDGEBREAKER_ENCODING;
    buffer->Advance(edgebreaker ? 1 : 0); // The kind of traversal.
    uint64_t total = 0;
    for (int i = edgebreaker && version < 22 ? 3 : 2; i > 0; i--) {
        uint32_t count = 0;
        bool packed = version >= (edgebreaker ? 20 : 22);
        total +=
            (packed ? draco::DecodeVarint(&count, buffer) : buffer->Decode(&count)) ? count : 0;
    }
    return total;
}

uint64_t sl_draco_promised_count(const uint8_t *bytes, size_t size) {
    try {
        draco::DecoderBuffer buffer;
        buffer.Init(reinterpret_cast<const char *>(bytes), size);
        return read_promise(&buffer);
    } catch (const std::exception &) {
        return 0;
    }
}

sl_draco *sl_draco_decode(const uint8_t *bytes, size_t size) {
    try {
        auto decoded = std::make_unique<sl_draco>();
        draco::DecoderBuffer buffer;
        buffer.Init(reinterpret_cast<const char *>(bytes), size);
        bool ok = draco::Decoder().DecodeBufferToGeometry(&buffer, &decoded->mesh).ok();
        return ok ? decoded.release() : nullptr;
    } catch (const std::exception &) {
        return nullptr;
    }
}

void sl_draco_destroy(sl_draco *mesh) {
    delete mesh;
}

uint32_t sl_draco_vertex_count(const sl_draco *mesh) {
    return mesh->mesh.num_points();
}

uint32_t sl_draco_triangle_count(const sl_draco *mesh) {
    return mesh->mesh.num_faces();
}

void sl_draco_copy_corners(const sl_draco *mesh, uint32_t *corners) {
    for (draco::FaceIndex face(0); face < mesh->mesh.num_faces(); ++face) {
        for (draco::PointIndex corner : mesh->mesh.face(face)) {
            *corners++ = corner.value();
        }
    }
}

bool sl_draco_describe(const sl_draco *mesh, uint32_t id, sl_draco_attribute *attribute) {
    const draco::PointAttribute *found = mesh->mesh.GetAttributeByUniqueId(id);
    if (!found || found->data_type() < draco::DT_INT8 || found->data_type() > draco::DT_FLOAT64 ||
        !found->buffer() || static_cast<size_t>(found->byte_stride()) != value_size(*found) ||
        (!found->is_mapping_identity() && found->indices_map_size() < mesh->mesh.num_points())) {
        return false;
    }
    for (draco::PointIndex point(0); point < mesh->mesh.num_points(); ++point) {
        size_t index = found->mapped_index(point).value();
        if ((index + 1) * value_size(*found) > found->buffer()->data_size()) {
            return false;
        }
    }
    *attribute = {found->data_type(), found->num_components()};
    return true;
}

void sl_draco_copy_values(const sl_draco *mesh, uint32_t id, uint8_t *values) {
    const draco::PointAttribute &attribute = *mesh->mesh.GetAttributeByUniqueId(id);
    size_t size = value_size(attribute);
    for (draco::PointIndex point(0); point < mesh->mesh.num_points(); ++point) {
        std::memcpy(values + point.value() * size, attribute.GetAddressOfMappedIndex(point), size);
    }
}

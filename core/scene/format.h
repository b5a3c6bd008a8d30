/// The scene file's records. docs/formats.md says how the format may change.
/// Everything is little-endian, and every section starts at a multiple of 64 bytes.
#ifndef SL_SCENE_FORMAT_H
#define SL_SCENE_FORMAT_H

#include <sightline/base.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "scene files are mapped as they are");

/// The line ends and the Ctrl-Z show up a transfer in text mode.
#define SL_FILE_MAGIC "SIGHT\r\n\x1a"

enum {
    SL_FILE_VERSION = 1,
    SL_SECTION_ALIGNMENT = 64
};

/// Numbers are never reused.
typedef enum sl_section_type {
    SL_SECTION_SUMMARY,       ///< One `sl_summary_record`.
    SL_SECTION_TEXT,          ///< Zero-terminated UTF-8 strings. Offset 0 holds the empty one.
    SL_SECTION_FEATURES,      ///< `sl_feature_record`
    SL_SECTION_MATERIALS,     ///< A `uint32_t` colour each, as 0xRRGGBBAA.
    SL_SECTION_OBJECTS,       ///< `sl_object_record`
    SL_SECTION_GEOMETRY,      ///< Bytes, encoded for the wire.
    SL_SECTION_HIERARCHY,     ///< `sl_node`; the first is the root.
    SL_SECTION_PROXY_OFFSETS, ///< For each object and one more, a `uint32_t` index into the next.
    SL_SECTION_PROXIES,       ///< 32-bit words; see region/proxy/records.h.
    SL_SECTION_OPENINGS,      ///< `sl_opening_record`; see region/proxy/records.h.
    SL_SECTION_GROUND,        ///< `sl_ground_range`; see scene/ground_grid.h.
    SL_SECTION_TEXTURINGS,    ///< `sl_texturing_record`, for each material or for none.
    SL_SECTION_TEXTURES,      ///< `sl_texture_record`
    SL_SECTION_IMAGES,        ///< Bytes: PNG and JPEG files.
    SL_SECTION_TEXTURE_USE_OFFSETS, ///< Like the proxies' offsets, or empty if there are no
                                    ///< textures.
    SL_SECTION_TEXTURE_USES,        ///< `uint32_t` texture numbers, object by object.
    SL_SECTION_TILES,               ///< These three are empty in a city; see region/soup/records.h.
    SL_SECTION_ROOMS,
    SL_SECTION_LINKS,
    SL_SECTION_HOLLOWS,           ///< `sl_hollow_record`; see region/proxy/records.h.
    SL_SECTION_STAND_INS,         ///< `sl_stand_in_record`
    SL_SECTION_STAND_IN_GEOMETRY, ///< Bytes, encoded for the wire.
    SL_SECTION_KNOWN_COUNT
} sl_section_type;

/// A reader that does not know this section's type must refuse the file, not skip the section.
enum {
    SL_SECTION_ESSENTIAL = 1
};

/// The table of `sl_section_record` follows the header.
typedef struct sl_file_header {
    char magic[8];
    uint32_t version;
    uint32_t section_count;
    uint64_t file_size;
    uint64_t checksum; ///< XXH3 of the table, seeded with `file_size`. Also the scene's id.
} sl_file_header;

typedef struct sl_section_record {
    uint16_t type;
    uint16_t flags;
    uint32_t record_size;
    uint64_t offset;
    uint64_t record_count;
    uint64_t checksum; ///< XXH3 of the section's bytes.
} sl_section_record;

/// Where the finest level of the ground grid lies.
typedef struct sl_ground_layout {
    double spacing_m;
    int32_t first[2]; ///< The lowest column and row, counted from the scene's origin.
    uint32_t count[2];
} sl_ground_layout;

typedef struct sl_summary_record {
    sl_box bounds;
    sl_vec3 origin;
    sl_vec3 start_eye;
    sl_vec3 start_look;
    double smallest_gap_m;
    double cell_size_m;
    uint64_t triangle_count;
    uint64_t name; ///< Offsets into the text.
    uint64_t crs;
    uint64_t credit;
    sl_ground_layout ground;
    double cell_floor_m;  ///< A height at which cubic cells meet, whatever their size.
    uint32_t solver;      ///< An `sl_solver_kind`, but not the automatic one.
    uint16_t cubic_cells; ///< 0 if cells hug the ground.
    uint8_t has_solids;   ///< 1 if any room is inside a solid.
    uint8_t is_indoors;
} sl_summary_record;

typedef struct sl_feature_record {
    uint64_t id; ///< Offsets into the text.
    uint64_t attributes;
} sl_feature_record;

typedef struct sl_object_record {
    uint64_t geometry_offset;
    uint32_t geometry_size;
    uint32_t triangle_count;
    uint32_t feature;
    uint32_t kind;
    float min[3]; ///< Rounded outward.
    float max[3];
} sl_object_record;

/// The records are a forest in depth-first order. A stand-in's children share out its members.
typedef struct sl_stand_in_record {
    /// Its bounds also hold its members and its descendants. With no geometry, it only groups them.
    sl_object_record object;
    uint32_t first; ///< Its members are the objects from here up to `end`.
    uint32_t end;
    uint32_t next; ///< The first record that is not among its descendants.
    float error_m; ///< How far it strays from its members. No descendant strays farther.
} sl_stand_in_record;

/// An `sl_texturing`.
typedef struct sl_texturing_record {
    uint32_t texture;
    uint32_t tint;
    float cutoff;
    uint8_t alpha;
    uint8_t wrap[2];
    uint8_t unused;
} sl_texturing_record;

typedef struct sl_texture_record {
    uint64_t image_offset;
    uint32_t image_size;
    uint32_t format;
    uint32_t width;
    uint32_t height;
} sl_texture_record;

enum {
    SL_NODE_WIDTH = 16
};

/// Child i holds the objects from `first[i]` up to `first[i + 1]`. Its box, rounded outward, also
/// holds their occluder prisms.
typedef struct sl_node {
    float min[2][SL_NODE_WIDTH];
    float max[2][SL_NODE_WIDTH];
    float top[SL_NODE_WIDTH];
    uint32_t node[SL_NODE_WIDTH]; ///< A later node, or 0 if the child is one object.
    uint32_t first[SL_NODE_WIDTH + 1];
    uint32_t child_count;
    uint32_t unused[14];
} sl_node;

_Static_assert(sizeof(sl_file_header) == 32 && sizeof(sl_section_record) == 32 &&
                   sizeof(sl_summary_record) == 208 && sizeof(sl_object_record) == 48 &&
                   sizeof(sl_texturing_record) == 16 && sizeof(sl_texture_record) == 24 &&
                   sizeof(sl_node) == 512 && sizeof(sl_stand_in_record) == 64,
               "a record's size is part of the format");

#endif

#include "bench/town_files.h"

#include "base/varint.h"
#include "support/files.h"

#include <arpa/inet.h>
#include <string.h>

enum {
    ROW_LENGTH = 300,
    HOUSES_A_TILE = 100,
    HOUSES_A_BLOCK = 2000,
    /// Of OpenStreetMap's unit, a ten millionth of a degree, near the equator.
    STEPS_A_METRE = 90,
};

static const int FACES[6][4] = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};

typedef struct point {
    int x;
    int y;
    int z;
} point;

static point corner(int house, int i) {
    return (point){house % ROW_LENGTH * 20 + (i % 4 == 1 || i % 4 == 2) * 10,
                   house / ROW_LENGTH * 20 + (i % 4 >= 2) * 12, i / 4 * 9};
}

/// Of the 36 corners of a house's triangles.
static int triangle_corner(int i) {
    return FACES[i / 6][(const int[]){0, 1, 2, 0, 2, 3}[i % 6]];
}

static void write_geojson(FILE *file, int count) {
    for (int house = 0; house < count; house++) {
        fputs(
            "{\"properties\":{\"height\":9},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[",
            file);
        for (int i = 0; i <= 4; i++) {
            point at = corner(house, i % 4);
            fprintf(file, "[%de-7,%de-7]%s", at.x * STEPS_A_METRE, at.y * STEPS_A_METRE,
                    i < 4 ? "," : "]]}}\n");
        }
    }
}

static void write_cityjson(FILE *file, int count) {
    fputs("{\"type\":\"CityJSON\",\"version\":\"2.0\",\"CityObjects\":{", file);
    for (int house = 0; house < count; house++) {
        fprintf(file,
                "%s\"h%d\":{\"type\":\"Building\",\"geometry\":[{\"type\":\"Solid\",\"lod\":\"1\","
                "\"boundaries\":[[",
                house ? "," : "", house);
        for (int face = 0, first = 8 * house; face < 6; face++) {
            const int *own = FACES[face];
            fprintf(file, "[[%d,%d,%d,%d]]%s", first + own[0], first + own[1], first + own[2],
                    first + own[3], face < 5 ? "," : "]]}]}");
        }
    }
    fputs("},\"vertices\":[", file);
    for (int i = 0; i < 8 * count; i++) {
        point at = corner(i / 8, i % 8);
        fprintf(file, "[%d,%d,%d]%s", at.x, at.y, at.z, i + 1 < 8 * count ? "," : "]}");
    }
}

/// The solid refers ahead to its faces.
static void write_citygml(FILE *file, int count) {
    fputs("<CityModel xmlns='http://www.opengis.net/citygml/2.0' "
          "xmlns:gml='http://www.opengis.net/gml' "
          "xmlns:bldg='http://www.opengis.net/citygml/building/2.0' "
          "xmlns:xlink='http://www.w3.org/1999/xlink'>",
          file);
    for (int house = 0; house < count; house++) {
        fprintf(file,
                "<cityObjectMember><bldg:Building gml:id='h%d'><bldg:lod2Solid><gml:Solid>"
                "<gml:exterior><gml:CompositeSurface>",
                house);
        for (int face = 0; face < 6; face++) {
            fprintf(file, "<gml:surfaceMember xlink:href='#h%d-%d'/>", house, face);
        }
        fputs("</gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>", file);
        for (int face = 0; face < 6; face++) {
            fprintf(file,
                    "<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>"
                    "<gml:surfaceMember><gml:Polygon gml:id='h%d-%d'><gml:exterior><gml:LinearRing>"
                    "<gml:posList>",
                    house, face);
            for (int i = 0; i <= 4; i++) {
                point at = corner(house, FACES[face][i % 4]);
                fprintf(file, "%d %d %d ", at.x, at.y, at.z);
            }
            fputs("</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>"
                  "</gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>",
                  file);
        }
        fputs("</bldg:Building></cityObjectMember>\n", file);
    }
    fputs("</CityModel>", file);
}

/// A road runs past each house.
static void write_osm_xml(FILE *file, int count) {
    fputs("<osm version='0.6'>", file);
    for (int i = 0; i < 6 * count; i++) {
        point at = corner(i / 6, i % 6 < 4 ? i % 6 : 0);
        at = i % 6 < 4 ? at : (point){at.x + i % 2 * 20, at.y + 16, 0};
        fprintf(file, "<node id='%d' lon='0.%07d' lat='0.%07d'/>\n", i + 1, at.x * STEPS_A_METRE,
                at.y * STEPS_A_METRE);
    }
    for (int house = 0; house < count; house++) {
        fprintf(file, "<way id='%d'>", 2 * house + 1);
        for (int i = 0; i <= 4; i++) {
            fprintf(file, "<nd ref='%d'/>", 6 * house + i % 4 + 1);
        }
        fprintf(file,
                "<tag k='building' v='yes'/></way><way id='%d'><nd ref='%d'/><nd ref='%d'/>"
                "<tag k='highway' v='service'/></way>\n",
                2 * house + 2, 6 * house + 5, 6 * house + 6);
    }
    fputs("</osm>", file);
}

static void put_bytes(sl_bytes *out, unsigned field, const void *bytes, size_t size) {
    TEST_REQUIRE(sl_write_varint(out, field << 3 | 2) && sl_write_varint(out, size) &&
                     sl_bytes_append(out, bytes, size),
                 "out of memory");
}

/// Moves `inner` into a field of `out`.
static void put_message(sl_bytes *out, unsigned field, sl_bytes *inner) {
    put_bytes(out, field, inner->items, inner->count);
    SL_RELEASE(inner);
}

static void put_number(sl_bytes *out, unsigned field, uint64_t value) {
    TEST_REQUIRE(sl_write_varint(out, field << 3) && sl_write_varint(out, value), "out of memory");
}

static void put_blob(FILE *file, const char *type, sl_bytes *block) {
    sl_bytes blob = {0};
    sl_bytes header = {0};
    put_message(&blob, 1, block);
    put_bytes(&header, 1, type, strlen(type));
    put_number(&header, 3, blob.count);
    fwrite(&(uint32_t){htonl((uint32_t)header.count)}, sizeof(uint32_t), 1, file);
    fwrite(header.items, 1, header.count, file);
    fwrite(blob.items, 1, blob.count, file);
    SL_RELEASE(&blob);
    SL_RELEASE(&header);
}

static void put_pbf_house(sl_bytes *group, int house, bool as_way) {
    sl_bytes element = {0};
    for (int i = 0; !as_way && i < 4; i++) {
        put_number(&element, 1, 2 * (uint64_t)(4 * house + i + 1));
        put_number(&element, 8, 2 * (uint64_t)(corner(house, i).y * STEPS_A_METRE));
        put_number(&element, 9, 2 * (uint64_t)(corner(house, i).x * STEPS_A_METRE));
        put_message(group, 1, &element);
    }
    if (as_way) {
        sl_bytes nodes = {0};
        TEST_REQUIRE(sl_write_signed(&nodes, 4 * house + 1) &&
                         sl_bytes_append(&nodes, "\2\2\2\5", 4),
                     "out of memory");
        put_number(&element, 1, (uint64_t)house + 1);
        put_bytes(&element, 2, "\1", 1);
        put_bytes(&element, 3, "\2", 1);
        put_message(&element, 8, &nodes);
        put_message(group, 3, &element);
    }
}

static void write_osm_pbf(FILE *file, int count) {
    static const char STRINGS[] = "\n\0\n\10building\n\3yes";
    sl_bytes block = {0};
    put_bytes(&block, 4, "OsmSchema-V0.6", strlen("OsmSchema-V0.6"));
    put_blob(file, "OSMHeader", &block);
    for (int first = 0; first < 2 * count; first += HOUSES_A_BLOCK) {
        sl_bytes group = {0};
        for (int i = first; i < first + HOUSES_A_BLOCK; i++) {
            put_pbf_house(&group, i % count, i >= count);
        }
        put_bytes(&block, 1, STRINGS, sizeof STRINGS - 1);
        put_message(&block, 2, &group);
        put_blob(file, "OSMData", &block);
    }
}

static void write_obj(FILE *file, int count) {
    for (int house = 0; house < count; house++) {
        fprintf(file, "o h%d\n", house);
        for (int i = 0; i < 8; i++) {
            point at = corner(house, i);
            fprintf(file, "v %d %d %d\n", at.x, at.z, -at.y);
        }
        for (const int(*face)[4] = FACES; face < FACES + 6; face++) {
            fprintf(file, "f %d %d %d %d\n", (*face)[0] - 8, (*face)[1] - 8, (*face)[2] - 8,
                    (*face)[3] - 8);
        }
    }
}

/// Each house is a node, a mesh and an accessor.
static void write_gltf_houses(FILE *file, int first, int count) {
    FILE *buffer = fopen(test_path(test_format("%d.bin", first)), "wb");
    TEST_REQUIRE(buffer, "cannot write a buffer");
    for (int i = 0; i < 36 * count; i++) {
        point at = corner(first + i / 36, triangle_corner(i % 36));
        fwrite((float[]){(float)at.x, (float)at.z, (float)-at.y}, sizeof(float), 3, buffer);
    }
    int size = (int)ftell(buffer);
    fclose(buffer);
    fprintf(file,
            "{\"asset\":{\"version\":\"2.0\"},\"buffers\":[{\"uri\":\"%d.bin\",\"byteLength\":%d}],"
            "\"bufferViews\":[{\"buffer\":0,\"byteLength\":%d}],\"scenes\":[{\"nodes\":[",
            first, size, size);
    for (int i = 0; i < count; i++) {
        fprintf(file, "%d%s", i, i + 1 < count ? "," : "]}],\"nodes\":[");
    }
    for (int i = 0; i < count; i++) {
        fprintf(file, "{\"mesh\":%d}%s", i, i + 1 < count ? "," : "],\"meshes\":[");
    }
    for (int i = 0; i < count; i++) {
        fprintf(file, "{\"primitives\":[{\"attributes\":{\"POSITION\":%d}}]}%s", i,
                i + 1 < count ? "," : "],\"accessors\":[");
    }
    for (int i = 0; i < count; i++) {
        fprintf(file,
                "{\"bufferView\":0,\"byteOffset\":%d,\"componentType\":5126,\"count\":36,"
                "\"type\":\"VEC3\"}%s",
                size / count * i, i + 1 < count ? "," : "]}");
    }
}

static void write_gltf(FILE *file, int count) {
    write_gltf_houses(file, 0, count);
}

static void write_tileset(FILE *file, int count) {
    static const char TILE[] = "\"geometricError\":0,\"boundingVolume\":{\"sphere\":[0,0,0,9999]}";
    fprintf(file,
            "{\"asset\":{\"version\":\"1.1\"},\"geometricError\":1,\"root\":{%s,"
            "\"refine\":\"ADD\",\"children\":[",
            TILE);
    for (int first = 0; first < count; first += HOUSES_A_TILE) {
        fprintf(file, "%s{%s,\"content\":{\"uri\":\"%d.gltf\"}}", first ? "," : "", TILE, first);
        FILE *tile = fopen(test_path(test_format("%d.gltf", first)), "wb");
        TEST_REQUIRE(tile, "cannot write a tile");
        write_gltf_houses(tile, first, HOUSES_A_TILE);
        fclose(tile);
    }
    fputs("]}}", file);
}

static void write_ply(FILE *file, int count) {
    fprintf(
        file,
        "ply\nformat ascii 1.0\nelement vertex %d\nproperty float x\nproperty float y\n"
        "property float z\nelement face %d\nproperty list uchar int vertex_indices\nend_header\n",
        8 * count, 6 * count);
    for (int i = 0; i < 8 * count; i++) {
        point at = corner(i / 8, i % 8);
        fprintf(file, "%d %d %d\n", at.x, at.y, at.z);
    }
    for (int i = 0; i < 24 * count; i++) {
        fprintf(file, "%s%d%c", i % 4 ? "" : "4 ", i / 24 * 8 + FACES[i / 4 % 6][i % 4],
                i % 4 < 3 ? ' ' : '\n');
    }
}

static void write_stl(FILE *file, int count) {
    fputs("solid town\n", file);
    for (int i = 0; i < 36 * count; i++) {
        point at = corner(i / 36, triangle_corner(i % 36));
        fprintf(file, "%svertex %d %d %d\n%s", i % 3 ? "" : "facet normal 0 0 0\nouter loop\n",
                at.x, at.y, at.z, i % 3 < 2 ? "" : "endloop\nendfacet\n");
    }
    fputs("endsolid town\n", file);
}

const town_format TOWN_FORMATS[] = {
    {"GeoJSON", "town.geojsonl", write_geojson},
    {"CityJSON", "town.city.json", write_cityjson},
    {"CityGML", "town.gml", write_citygml},
    {"OpenStreetMap XML, with roads", "town.osm", write_osm_xml},
    {"OpenStreetMap PBF", "town.osm.pbf", write_osm_pbf},
    {"OBJ", "town.obj", write_obj},
    {"glTF", "town.gltf", write_gltf},
    {"3D Tiles", "tileset.json", write_tileset},
    {"PLY", "town.ply", write_ply},
    {"STL", "town.stl", write_stl},
    {0},
};

#include "gml.h"

const char *gml(const char *tag, const char *contents) {
    int name_length = (int)strcspn(tag, " /");
    bool nests = tag[name_length] == '/';
    return test_format("<%.*s>%s</%.*s>\n", nests ? name_length : (int)strlen(tag), tag,
                       nests ? gml(tag + name_length + 1, contents) : contents, name_length, tag);
}

const char *gml_join(const char *const *pieces) {
    return *pieces ? test_format("%s%s", *pieces, gml_join(pieces + 1)) : "";
}

const char *gml_model(const char *srs_name, const char *members) {
    const char *envelope =
        srs_name ? gml(test_format("gml:boundedBy/gml:Envelope srsName=`%s`", srs_name), "") : "";
    return JOIN("<?xml version=`1.0`?>\n", gml("core:CityModel", JOIN(envelope, members)));
}

const char *gml_member(const char *type, const char *id, const char *contents) {
    return gml(test_format("core:cityObjectMember/%s gml:id=`%s`", type, id), contents);
}

const char *gml_polygon(const char *id, const char *positions) {
    const char *ring = test_format("gml:exterior/gml:LinearRing gml:id=`%s-ring`", id);
    return gml(test_format("gml:surfaceMember/gml:Polygon gml:id=`%s`", id),
               gml(ring, gml("gml:posList", positions)));
}

const char *gml_link(const char *id) {
    return test_format("<gml:surfaceMember xlink:href=`#%s`/>", id);
}

const char *gml_face(sl_box box, int face, bool north_first) {
    static const int CORNERS[6][5] = {{0, 2, 3, 1, 0}, {4, 5, 7, 6, 4}, {0, 1, 5, 4, 0},
                                      {1, 3, 7, 5, 1}, {3, 2, 6, 7, 3}, {2, 0, 4, 6, 2}};
    const char *positions = "";
    for (int i = 0; i < 5; i++) {
        int corner = CORNERS[face][i];
        double x = corner & 1 ? box.max.x : box.min.x;
        double y = corner & 2 ? box.max.y : box.min.y;
        positions = test_format("%s %.15g %.15g %.15g", positions, north_first ? y : x,
                                north_first ? x : y, corner & 4 ? box.max.z : box.min.z);
    }
    return gml_polygon(test_format("f%d", face), positions);
}

const char *gml_faces(sl_box box, bool north_first) {
    const char *faces = "";
    for (int face = 0; face < 6; face++) {
        faces = JOIN(faces, gml_face(box, face, north_first));
    }
    return faces;
}

const char *gml_solid(int lod, const char *surface_members) {
    return gml(test_format("bldg:lod%dSolid/gml:Solid/gml:exterior/gml:CompositeSurface", lod),
               surface_members);
}

const char *gml_surfaces(int lod, const char *surface_members) {
    return gml(test_format("bldg:lod%dMultiSurface/gml:MultiSurface", lod), surface_members);
}

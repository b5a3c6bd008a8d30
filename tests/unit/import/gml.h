/// Writes small CityGML documents. They have ` for ", and their text lasts until the process ends.
#ifndef SL_TESTS_IMPORT_GML_H
#define SL_TESTS_IMPORT_GML_H

#include "imported.h"

/// `tag` is a name and any attributes. A path such as "a/b x=`1`" nests elements.
const char *gml(const char *tag, const char *contents);

const char *gml_join(const char *const *pieces);
#define JOIN(...) gml_join((const char *const[]){__VA_ARGS__, NULL})

/// `srs_name` may be NULL.
const char *gml_model(const char *srs_name, const char *members);

/// A member of the model, such as "bldg:Building".
const char *gml_member(const char *type, const char *id, const char *contents);

/// A `surfaceMember` with a polygon `id`, whose ring is `id` and "-ring".
const char *gml_polygon(const char *id, const char *positions);
const char *gml_link(const char *id);

/// Face 0 to 5 of a box that faces outward, as a polygon "f0" to "f5". The floor is first and the
/// roof second. With `north_first`, y is written before x.
const char *gml_face(sl_box box, int face, bool north_first);
const char *gml_faces(sl_box box, bool north_first);

/// The properties `bldg:lodNSolid` and `bldg:lodNMultiSurface`.
const char *gml_solid(int lod, const char *surface_members);
const char *gml_surfaces(int lod, const char *surface_members);

#endif

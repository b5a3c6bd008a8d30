/// Small inputs that several tests share. They write ` for ".
#ifndef SL_TESTS_IMPORT_FIXTURES_H
#define SL_TESTS_IMPORT_FIXTURES_H

/// 10 by 20 m, in the Dutch national grid.
#define PLOT "[[85000,446000],[85010,446000],[85010,446020],[85000,446020],[85000,446000]]"
#define DUTCH_CRS "`crs`:{`type`:`name`,`properties`:{`name`:`urn:ogc:def:crs:EPSG::28992`}}"
#define FOOTPRINT(properties, rings)                                                               \
    "{`type`:`Feature`,`properties`:{" properties "},`geometry`:{`type`:`Polygon`,"                \
    "`coordinates`:[" rings "]}}"
#define COLLECTION(features) "{`type`:`FeatureCollection`," DUTCH_CRS ",`features`:[" features "]}"

/// A box of 2 by 3 by 4 units, with its faces outward. The floor is first and the roof second.
#define BOX_VERTICES "[0,0,0],[2,0,0],[2,3,0],[0,3,0],[0,0,4],[2,0,4],[2,3,4],[0,3,4]"
#define BOX_FACES "[[[0,3,2,1]],[[4,5,6,7]],[[0,1,5,4]],[[1,2,6,5]],[[2,3,7,6]],[[3,0,4,7]]]"
#define BOX_SOLID(lod) "{`type`:`Solid`,`lod`:" lod ",`boundaries`:[" BOX_FACES "]}"
#define CITY(objects, rest)                                                                        \
    "{`type`:`CityJSON`,`version`:`2.0`,`CityObjects`:{" objects "},`vertices`:[" BOX_VERTICES     \
    "]" rest "}"
#define BOX_BUILDING "`house`:{`type`:`Building`,`geometry`:[" BOX_SOLID("`1`") "]}"

/// The same box.
#define OBJ_VERTICES "v 0 0 0\nv 2 0 0\nv 2 3 0\nv 0 3 0\nv 0 0 4\nv 2 0 4\nv 2 3 4\nv 0 3 4\n"
#define OBJ_FACES "f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"
#define OBJ_BOX OBJ_VERTICES OBJ_FACES

#endif

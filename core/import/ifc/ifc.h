/// What the parts of the IFC importer share. Attributes are found by their positions, which are the
/// same in IFC 2x3, 4 and 4.3 for all that is read.
#ifndef SL_IMPORT_IFC_IFC_H
#define SL_IMPORT_IFC_IFC_H

#include "import/ifc/step.h"
#include "import/ifc/subtract.h"

enum {
    /// Of placements, mapped items and shapes made of others. Real files reach about ten.
    SL_IFC_DEEPEST = 256,
};

/// What IFC states in entities of its own, which point at both ends.
typedef enum sl_ifc_relation {
    SL_IFC_OPENINGS,
    SL_IFC_WHOLE,
    SL_IFC_CONTAINER,
    SL_IFC_PROPERTIES,
    SL_IFC_TYPE,
    SL_IFC_MATERIAL,
    SL_IFC_STYLES,
    SL_IFC_COLOUR_MAP,
    SL_IFC_RELATION_COUNT
} sl_ifc_relation;

typedef struct sl_ifc_link {
    const char *value;
    size_t next; ///< 1 more than its index, or 0.
} sl_ifc_link;

/// An extrusion, revolution or pipe, which assimp makes polygons of.
typedef struct sl_ifc_sweep {
    const char *entity;
    const char *curve;    ///< Of a profile with holes, the one that this sweeps. Otherwise NULL.
    const char *obstacle; ///< An entity in it that assimp does not read, or NULL.
    sl_shape shape;
} sl_ifc_sweep;

typedef struct sl_ifc {
    sl_report *report;
    sl_step *step;
    sl_assembly *assembly;
    const char *project;
    const char *map_conversion;
    double angle_unit_rad;
    sl_map first_link;
    SL_ARRAY(sl_ifc_link) links;
    sl_map finish_of_color;
    SL_ARRAY(sl_ifc_sweep) sweeps;
    sl_map sweep_of_item;
    sl_map shape_of_item; ///< The first ring in the high half, and the end in the low.
    sl_subtraction subtraction;
    double rounding; ///< What assimp's floats cost, in the file's units.
} sl_ifc;

// Functions that return bool give false when out of memory.

// relations.c

/// Finds the project, the map conversion and every relation.
bool sl_ifc_index(sl_ifc *ifc);
const sl_ifc_link *sl_ifc_first_link(const sl_ifc *ifc, const char *entity, sl_ifc_relation kind);
const sl_ifc_link *sl_ifc_next_link(const sl_ifc *ifc, const sl_ifc_link *link);
/// The first related value, followed, or NULL.
const char *sl_ifc_related(const sl_ifc *ifc, const char *entity, sl_ifc_relation kind);
/// Makes an element the place that warnings name.
void sl_ifc_place(const sl_ifc *ifc, const char *element);

// placement.c

/// Of a list of up to three numbers.
sl_vec3 sl_ifc_coordinates(sl_step *step, const char *list);
/// Of an IfcAxis2Placement, which may be missing.
sl_affine sl_ifc_axes(sl_step *step, const char *placement);
/// Of an IfcCartesianTransformationOperator.
sl_affine sl_ifc_mapping(sl_step *step, const char *target);
sl_affine sl_ifc_placement(const sl_ifc *ifc, const char *element);
/// Reads the units and any map position, and tells the projection of the latter.
sl_status sl_ifc_frame(sl_ifc *ifc, sl_projection *projection, sl_model_frame *frame,
                       sl_error *error);

// styles.c

/// Replaces `finish` if the item has a style.
bool sl_ifc_item_finish(sl_ifc *ifc, const char *item, uint32_t *finish);
/// For the items of an element that have no style.
bool sl_ifc_element_finish(sl_ifc *ifc, const char *element, uint32_t *finish);

// attributes.c

/// Ends a feature with the element's id and attributes.
bool sl_ifc_end_feature(const sl_ifc *ifc, const char *element);

// faces.c

/// Whether the item lists its polygons, and so needs no assimp.
bool sl_ifc_has_faces(sl_step *step, const char *item);
bool sl_ifc_add_faces(const sl_ifc *ifc, const char *item, sl_shape *shape);

// outlines.c

/// Appends the points of a polyline, an IfcIndexedPolyCurve, a chain of those, or a profile that
/// assimp lacks, and none for any other entity.
bool sl_ifc_outline(sl_step *step, const char *entity, sl_vec3s *points);

// sweeps.c

/// Finds every sweep, and gives it its shape. One that cannot be made stays empty.
sl_status sl_ifc_make_sweeps(sl_ifc *ifc, sl_error *error);
/// Appends the polygons that a part of `from` places.
bool sl_ifc_copy_part(const sl_ifc *ifc, const sl_assembly *from, const sl_part *part);

// shapes.c

/// Of an item that has been followed and is no mapping. What cannot be made is counted.
sl_status sl_ifc_build_shape(sl_ifc *ifc, const char *item, sl_shape *shape, sl_error *error);
/// `sl_subtract`, which counts a shape that is left uncut.
sl_status sl_ifc_subtract(sl_ifc *ifc, sl_shape *shape, const sl_part *cutters, size_t count,
                          sl_error *error);

#endif

/// What the parts of the IFC importer share. Attributes are found by their positions, which are the
/// same in IFC 2x3, 4 and 4.3 for all that is read.
#ifndef SL_IMPORT_IFC_IFC_H
#define SL_IMPORT_IFC_IFC_H

#include "import/assembly.h"
#include "import/ifc/step.h"

enum {
    /// Of placements, mapped items and cuts. A wall that is clipped many times has some dozens.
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

/// A representation item that is not a mapping of others.
typedef struct sl_ifc_item {
    const char *entity;
    sl_affine transform;
    uint32_t finish;
} sl_ifc_item;

typedef SL_ARRAY(sl_ifc_item) sl_ifc_items;

/// An item that assimp makes polygons of: a sweep, a cut, or anything with openings.
typedef struct sl_ifc_solid {
    const char *entity;
    const char *element;  ///< The first that uses it.
    size_t first_opening; ///< In `openings`.
    size_t opening_count;
    sl_shape shape;
} sl_ifc_solid;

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
    SL_ARRAY(sl_ifc_solid) solids;
    sl_ifc_items openings; ///< Each in the coordinates of its solid.
    double rounding;       ///< What assimp's floats cost, in the file's units.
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

/// Appends the points of an IfcIndexedPolyCurve or of a profile that assimp lacks, and none for
/// any other entity.
bool sl_ifc_outline(sl_step *step, const char *entity, sl_vec3s *points);

// solids.c

/// Whether `sl_ifc_make_solids` leaves the item's Position, its attribute 1, to the caller.
bool sl_ifc_is_swept(sl_step *step, const char *item);
/// Gives each solid its shape. One that cannot be made is counted, and stays empty.
sl_status sl_ifc_make_solids(sl_ifc *ifc, sl_error *error);

#endif

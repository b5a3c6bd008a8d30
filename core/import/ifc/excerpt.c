#include "import/ifc/excerpt.h"

#include <ctype.h>
#include <string.h>

/// The ids of what the prologue defines. 0 stands for an entity that cannot be written.
enum {
    NO_MOVE_3D = 2,
    NO_MOVE_2D = 3,
    CONTEXT = 4,
    FIRST_FREE_ID = 20
};

static const char PROLOGUE[] = "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC2X3'));\nENDSEC;\nDATA;\n"
                               "#1=IFCCARTESIANPOINT((0.,0.,0.));\n"
                               "#2=IFCAXIS2PLACEMENT3D(#1,$,$);\n"
                               "#3=IFCAXIS2PLACEMENT2D(#1,$);\n"
                               "#4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$);\n"
                               "#5=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);\n"
                               "#7=IFCCONVERSIONBASEDUNIT(#1,.PLANEANGLEUNIT.,'a',#6);\n"
                               "#8=IFCUNITASSIGNMENT((#7));\n"
                               "#9=IFCPROJECT('p',#1,$,$,$,$,$,(#4),#8);\n"
                               "#10=IFCSITE('s',#1,$,$,$,$,$,$,.ELEMENT.,$,$,$,$,$);\n"
                               "#11=IFCRELAGGREGATES('r',#1,$,$,#9,(#10));\n";

static const char PROFILES[] = "IFCRECTANGLEPROFILEDEF IFCROUNDEDRECTANGLEPROFILEDEF "
                               "IFCRECTANGLEHOLLOWPROFILEDEF IFCCIRCLEPROFILEDEF "
                               "IFCCIRCLEHOLLOWPROFILEDEF IFCISHAPEPROFILEDEF";
static const char SWEEPS[] = "IFCEXTRUDEDAREASOLID IFCREVOLVEDAREASOLID";
static const char CUTS[] = "IFCBOOLEANRESULT IFCBOOLEANCLIPPINGRESULT";
static const char OTHERS[] =
    "IFCCARTESIANPOINT IFCPOLYLOOP IFCFACE IFCFACEBOUND IFCFACEOUTERBOUND IFCDIRECTION IFCVECTOR "
    "IFCAXIS1PLACEMENT IFCAXIS2PLACEMENT2D IFCAXIS2PLACEMENT3D IFCPOLYLINE IFCLINE IFCCIRCLE "
    "IFCELLIPSE IFCTRIMMEDCURVE IFCCOMPOSITECURVE IFCCOMPOSITECURVESEGMENT IFCPLANE "
    "IFCARBITRARYCLOSEDPROFILEDEF IFCARBITRARYPROFILEDEFWITHVOIDS IFCARBITRARYOPENPROFILEDEF "
    "IFCSWEPTDISKSOLID IFCHALFSPACESOLID IFCPOLYGONALBOUNDEDHALFSPACE IFCBOXEDHALFSPACE "
    "IFCBOUNDINGBOX IFCFACETEDBREP IFCCLOSEDSHELL IFCOPENSHELL IFCCONNECTEDFACESET "
    "IFCSHELLBASEDSURFACEMODEL IFCFACEBASEDSURFACEMODEL";

typedef struct writer {
    const sl_ifc *ifc;
    sl_step *step;
    FILE *file;
    bool tally;
    bool out_of_memory;
    size_t next_id;
    sl_map id_of_entity;
    sl_vec3s outline;
    const char *obstacle; ///< The last entity that could not be written.
} writer;

bool sl_ifc_is_swept(sl_step *step, const char *item) {
    return sl_step_is(step, item, SWEEPS);
}

static void count_loss(const writer *self, const char *what) {
    const char *type = self->obstacle ? self->obstacle : "";
    int length = sl_step_type_length(type);
    if (self->tally) {
        sl_report_tally(self->ifc->report, "%s for needing %.*s (IfcConvert can make glTF of them)",
                        what, length ? length : INT32_MAX, length ? type : "a missing entity");
    }
}

/// Starts a line, and returns its id.
static size_t begin(writer *self) {
    fprintf(self->file, "#%zu=", self->next_id);
    return self->next_id++;
}

static size_t write_vector(writer *self, const char *type, sl_vec3 v) {
    size_t id = begin(self);
    fprintf(self->file, "%s((%#.17g,%#.17g,%#.17g));\n", type, v.x, v.y, v.z);
    return id;
}

static size_t write_outline(writer *self, bool as_profile) {
    size_t first = self->next_id;
    for (size_t i = 0; i < self->outline.count; i++) {
        write_vector(self, "IFCCARTESIANPOINT", self->outline.items[i]);
    }
    size_t id = begin(self);
    for (size_t point = first; point < id; point++) {
        fprintf(self->file, "%s#%zu", point == first ? "IFCPOLYLINE((" : ",", point);
    }
    fputs("));\n", self->file);
    if (as_profile) {
        fprintf(self->file, "#%zu=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#%zu);\n", id + 1, id);
        self->next_id++;
    }
    return self->next_id - 1;
}

static size_t write_shared(writer *self, const char *value, int depth);

/// Moves past a string, a number, a name or one other character.
static const char *token_end(const char *at) {
    if (*at == '\'') {
        const char *close = strchrnul(at + 1, '\'');
        return close + (*close != 0);
    }
    size_t length = strcspn(at, "(),'");
    return at + (length ? length : 1);
}

/// The number of the attribute that IFC 4 lets be missing and assimp does not, or -1.
static int position_of(writer *self, const char *entity) {
    return sl_step_is(self->step, entity, SWEEPS)     ? 1
           : sl_step_is(self->step, entity, PROFILES) ? 2
                                                      : -1;
}

/// Writes the entity, after all that it refers to. With `at_origin`, a sweep loses its position.
static size_t write_copy(writer *self, const char *entity, bool at_origin, int depth) {
    for (const char *at = entity; *at; at = token_end(at)) {
        if (*at == '#' && !write_shared(self, at, depth + 1)) {
            return 0;
        }
    }
    int place = position_of(self, entity);
    const char *position = place < 0 ? NULL : sl_step_at(self->step, entity, (size_t)place);
    size_t id = begin(self);
    for (const char *at = entity, *end = NULL; *at; at = end) {
        end = token_end(at);
        self->step->work_left -= end - at;
        if (at == position && (*at == '$' || (at_origin && place == 1))) {
            fprintf(self->file, "#%d", place == 1 ? NO_MOVE_3D : NO_MOVE_2D);
        } else if (*at == '#') {
            fprintf(self->file, "#%zu", write_shared(self, at, depth + 1));
        } else if (*at == '\'') {
            fputs(*end == '\'' ? "" : "''", self->file);
        } else {
            // Every number here is a real, which assimp knows by its point.
            bool whole = (isdigit((uint8_t)*at) || *at == '-') && at + strcspn(at, ".E(),'") == end;
            fprintf(self->file, "%.*s%s", (int)(end - at), at, whole ? "." : "");
        }
    }
    fputs(";\n", self->file);
    return id;
}

/// A cut that cannot be made leaves what it was to be cut from.
static size_t write_cut(writer *self, const char *cut, int depth) {
    sl_step *step = self->step;
    const char *first = sl_step_get(step, cut, 1);
    const char *second = sl_step_get(step, cut, 2);
    bool cuttable = sl_step_is(step, first, CUTS) || sl_step_is(step, first, SWEEPS);
    bool cuts = sl_step_is(step, second,
                           "IFCHALFSPACESOLID IFCPOLYGONALBOUNDEDHALFSPACE "
                           "IFCBOXEDHALFSPACE IFCEXTRUDEDAREASOLID");
    bool subtracts = sl_step_says(sl_step_at(step, cut, 0), ".DIFFERENCE.");
    self->obstacle = !subtracts ? cut : !cuttable ? first : second;
    if (subtracts && cuttable && cuts && write_shared(self, second, depth + 1)) {
        return write_copy(self, cut, false, depth);
    }
    count_loss(self, "shapes left uncut");
    return write_shared(self, first, depth + 1);
}

static size_t write_entity(writer *self, const char *entity, bool at_origin, int depth) {
    sl_step *step = self->step;
    self->obstacle = entity;
    if (!entity || depth > SL_IFC_DEEPEST) {
        return 0;
    }
    if (sl_step_is(step, entity, OTHERS) || position_of(self, entity) >= 0) {
        return write_copy(self, entity, at_origin, depth);
    }
    if (sl_step_is(step, entity, CUTS)) {
        return write_cut(self, entity, depth);
    }
    self->outline.count = 0;
    self->out_of_memory = !sl_ifc_outline(step, entity, &self->outline) || self->out_of_memory;
    return self->outline.count < 2
               ? 0
               : write_outline(self, !sl_step_is(step, entity, "IFCINDEXEDPOLYCURVE"));
}

static size_t write_shared(writer *self, const char *value, int depth) {
    const char *entity = sl_step_follow(self->step, value);
    uint64_t key = entity ? sl_step_key(self->step, entity) : UINT64_MAX;
    const uint64_t *known = sl_map_find(&self->id_of_entity, key);
    size_t id = known ? *known : write_entity(self, entity, false, depth);
    if (!known && id && !sl_map_put(&self->id_of_entity, key, id)) {
        self->out_of_memory = true;
    }
    return id;
}

static size_t write_representation(writer *self, size_t item) {
    size_t id = begin(self);
    fprintf(self->file, "IFCSHAPEREPRESENTATION(#%d,'Body',$,(#%zu));\n", CONTEXT, item);
    return id;
}

static size_t write_element(writer *self, const char *type, size_t name, size_t item) {
    size_t representation = write_representation(self, item);
    size_t shape = begin(self);
    fprintf(self->file, "IFCPRODUCTDEFINITIONSHAPE($,$,(#%zu));\n", representation);
    size_t id = begin(self);
    fprintf(self->file, "%s('%zu',#1,$,$,$,$,#%zu,$,$);\n", type, name, shape);
    return id;
}

/// A mapping can hold any transform, and assimp applies it in double precision.
static size_t write_mapped(writer *self, size_t item, const sl_affine *map) {
    size_t representation = write_representation(self, item);
    size_t x = write_vector(self, "IFCDIRECTION", map->x);
    size_t y = write_vector(self, "IFCDIRECTION", map->y);
    size_t z = write_vector(self, "IFCDIRECTION", map->z);
    size_t origin = write_vector(self, "IFCCARTESIANPOINT", map->origin);
    size_t target = begin(self);
    fprintf(self->file,
            "IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM(#%zu,#%zu,#%zu,%#.17g,#%zu,%#.17g,"
            "%#.17g);\n",
            x, y, origin, sl_vec3_length(map->x), z, sl_vec3_length(map->y),
            sl_vec3_length(map->z));
    size_t source = begin(self);
    fprintf(self->file, "IFCREPRESENTATIONMAP(#%d,#%zu);\n", NO_MOVE_3D, representation);
    size_t id = begin(self);
    fprintf(self->file, "IFCMAPPEDITEM(#%zu,#%zu);\n", source, target);
    return id;
}

static void write_opening(writer *self, const sl_ifc_item *opening, size_t host) {
    size_t item = write_shared(self, opening->entity, 0);
    if (!item) {
        count_loss(self, "openings left uncut");
        return;
    }
    size_t element =
        write_element(self, "IFCOPENINGELEMENT", 0, write_mapped(self, item, &opening->transform));
    begin(self);
    fprintf(self->file, "IFCRELVOIDSELEMENT('r',#1,$,$,#%zu,#%zu);\n", host, element);
}

static void write_solid(writer *self, size_t number) {
    const sl_ifc_solid *solid = &self->ifc->solids.items[number];
    sl_ifc_place(self->ifc, solid->element);
    // Never shared, as assimp would reuse its polygons whatever the openings.
    size_t item = write_entity(self, solid->entity, true, 0);
    if (!item) {
        count_loss(self, "shapes skipped");
        return;
    }
    size_t element = write_element(self, "IFCBUILDINGELEMENTPROXY", number, item);
    for (size_t i = 0; i < solid->opening_count; i++) {
        write_opening(self, &self->ifc->openings.items[solid->first_opening + i], element);
    }
    begin(self);
    fprintf(self->file, "IFCRELCONTAINEDINSPATIALSTRUCTURE('r',#1,$,$,(#%zu),#10);\n", element);
}

bool sl_ifc_write_excerpt(const sl_ifc *ifc, size_t first, size_t end, bool tally, FILE *file) {
    writer self = {ifc, ifc->step, file, tally, .next_id = FIRST_FREE_ID};
    fprintf(file, "%s#6=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(%#.17g),#5);\n", PROLOGUE,
            ifc->angle_unit_rad);
    for (size_t i = first; i < end; i++) {
        write_solid(&self, i);
    }
    fputs("ENDSEC;\nEND-ISO-10303-21;\n", file);
    sl_map_release(&self.id_of_entity);
    SL_RELEASE(&self.outline);
    return !self.out_of_memory;
}

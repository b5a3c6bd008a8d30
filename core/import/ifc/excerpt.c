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
static const char OTHERS[] =
    "IFCCARTESIANPOINT IFCDIRECTION IFCVECTOR IFCAXIS1PLACEMENT IFCAXIS2PLACEMENT2D "
    "IFCAXIS2PLACEMENT3D IFCPOLYLINE IFCLINE IFCCIRCLE IFCELLIPSE IFCTRIMMEDCURVE "
    "IFCCOMPOSITECURVE IFCCOMPOSITECURVESEGMENT IFCARBITRARYCLOSEDPROFILEDEF "
    "IFCARBITRARYOPENPROFILEDEF";

typedef struct writer {
    sl_step *step;
    FILE *file;
    bool out_of_memory;
    size_t next_id;
    sl_map id_of_entity;
    sl_vec3s outline;
    const char *obstacle; ///< The last entity that could not be written.
} writer;

/// Starts a line, and returns its id.
static size_t begin(writer *self) {
    fprintf(self->file, "#%zu=", self->next_id);
    return self->next_id++;
}

/// Whether the entity has an outline, which is then the writer's.
static bool trace(writer *self, const char *entity) {
    self->outline.count = 0;
    self->out_of_memory =
        !sl_ifc_outline(self->step, entity, &self->outline) || self->out_of_memory;
    return self->outline.count >= 2;
}

static size_t write_profile(writer *self, size_t curve) {
    size_t id = begin(self);
    fprintf(self->file, "IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#%zu);\n", curve);
    return id;
}

static size_t write_outline(writer *self, bool as_profile) {
    size_t first = self->next_id;
    for (size_t i = 0; i < self->outline.count; i++) {
        sl_vec3 point = self->outline.items[i];
        begin(self);
        fprintf(self->file, "IFCCARTESIANPOINT((%#.17g,%#.17g,%#.17g));\n", point.x, point.y,
                point.z);
    }
    size_t id = begin(self);
    for (size_t point = first; point < id; point++) {
        fprintf(self->file, "%s#%zu", point == first ? "IFCPOLYLINE((" : ",", point);
    }
    fputs("));\n", self->file);
    return as_profile ? write_profile(self, id) : id;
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

/// Writes the entity, after all that it refers to. Its attribute at `replaced`, which may be NULL,
/// becomes a reference to `replacement`.
static size_t write_copy(writer *self, const char *entity, const char *replaced, size_t replacement,
                         int depth) {
    // assimp needs a position where IFC 4 does not.
    bool is_sweep = sl_step_is(self->step, entity, SWEEPS);
    const char *position = is_sweep ? sl_step_at(self->step, entity, 1)
                           : sl_step_is(self->step, entity, PROFILES)
                               ? sl_step_at(self->step, entity, 2)
                               : NULL;
    for (const char *at = entity; *at; at = token_end(at)) {
        if (*at == '#' && at != replaced && !write_shared(self, at, depth + 1)) {
            return 0;
        }
    }
    size_t id = begin(self);
    for (const char *at = entity, *end = NULL; *at; at = end) {
        end = token_end(at);
        self->step->work_left -= end - at;
        if (at == position && (is_sweep || *at == '$')) {
            fprintf(self->file, "#%d", is_sweep ? NO_MOVE_3D : NO_MOVE_2D);
        } else if (at == replaced) {
            fprintf(self->file, "#%zu", replacement);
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

static size_t write_entity(writer *self, const char *entity, int depth) {
    sl_step *step = self->step;
    self->obstacle = entity;
    if (!entity || depth > SL_IFC_DEEPEST) {
        return 0;
    }
    if (sl_step_is(step, entity, OTHERS) || sl_step_is(step, entity, PROFILES)) {
        return write_copy(self, entity, NULL, 0, depth);
    }
    return trace(self, entity)
               ? write_outline(self, !sl_step_is(step, entity, "IFCINDEXEDPOLYCURVE"))
               : 0;
}

static size_t write_shared(writer *self, const char *value, int depth) {
    const char *entity = sl_step_follow(self->step, value);
    uint64_t key = entity ? sl_step_key(self->step, entity) : UINT64_MAX;
    const uint64_t *known = sl_map_find(&self->id_of_entity, key);
    size_t id = known ? *known : write_entity(self, entity, depth);
    if (!known && id && !sl_map_put(&self->id_of_entity, key, id)) {
        self->out_of_memory = true;
    }
    return id;
}

/// IFC 4 may leave out where a pipe starts and ends on its path, and assimp needs both.
static size_t write_pipe(writer *self, const char *pipe) {
    sl_step *step = self->step;
    const char *path = sl_step_get(step, pipe, 0);
    if (!sl_step_is(step, path, "IFCINDEXEDPOLYCURVE") && sl_step_get(step, pipe, 3) &&
        sl_step_get(step, pipe, 4)) {
        return write_copy(self, pipe, NULL, 0, 0);
    }
    self->obstacle = path;
    if (!trace(self, path)) {
        return 0;
    }
    size_t copy = write_outline(self, false);
    size_t id = begin(self);
    fprintf(self->file, "IFCSWEPTDISKSOLID(#%zu,%#.17g,$,0.,%zu.);\n", copy,
            sl_step_number(sl_step_at(step, pipe, 1), 0), self->outline.count - 1);
    return id;
}

static size_t write_sweep(writer *self, const sl_ifc_sweep *sweep) {
    if (!sl_step_is(self->step, sweep->entity, SWEEPS)) {
        return write_pipe(self, sweep->entity);
    }
    if (!sweep->curve) {
        return write_copy(self, sweep->entity, NULL, 0, 0);
    }
    size_t curve = write_shared(self, sweep->curve, 0);
    const char *profile = sl_step_at(self->step, sweep->entity, 0);
    return curve ? write_copy(self, sweep->entity, profile, write_profile(self, curve), 0) : 0;
}

static void write_element(writer *self, size_t name, size_t item) {
    size_t id = begin(self);
    fprintf(self->file, "IFCSHAPEREPRESENTATION(#%d,'Body',$,(#%zu));\n", CONTEXT, item);
    begin(self);
    fprintf(self->file, "IFCPRODUCTDEFINITIONSHAPE($,$,(#%zu));\n", id);
    begin(self);
    fprintf(self->file, "IFCBUILDINGELEMENTPROXY('%zu',#1,$,$,$,$,#%zu,$,$);\n", name, id + 1);
    begin(self);
    fprintf(self->file, "IFCRELCONTAINEDINSPATIALSTRUCTURE('r',#1,$,$,(#%zu),#10);\n", id + 2);
}

bool sl_ifc_write_excerpt(sl_ifc *ifc, size_t first, size_t end, FILE *file) {
    writer self = {ifc->step, file, .next_id = FIRST_FREE_ID};
    fprintf(file, "%s#6=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(%#.17g),#5);\n", PROLOGUE,
            ifc->angle_unit_rad);
    for (size_t i = first; i < end; i++) {
        size_t item = write_sweep(&self, &ifc->sweeps.items[i]);
        if (item) {
            write_element(&self, i, item);
        } else {
            ifc->sweeps.items[i].obstacle = self.obstacle ? self.obstacle : "";
        }
    }
    fputs("ENDSEC;\nEND-ISO-10303-21;\n", file);
    sl_map_release(&self.id_of_entity);
    SL_RELEASE(&self.outline);
    return !self.out_of_memory;
}

/// Makes features of the objects or groups in a Wavefront OBJ file.
#include "base/error.h"
#include "import/model.h"
#include "import/obj/model.h"

#include <string.h>

typedef struct ordered_run {
    size_t feature; ///< The first run of the same feature.
    size_t run;
} ordered_run;

typedef struct reader {
    sl_import_job *job;
    sl_obj_model model;
    bool by_object; ///< Whether objects are the features, or else groups.
    sl_map first_run_of_feature;
    SL_ARRAY(ordered_run) order;
    sl_map finish_of_name; ///< In the assembly.
} reader;

static const char *name_at(const reader *self, size_t offset) {
    return (const char *)self->model.names.items + offset;
}

static int compare_runs(const void *first, const void *second) {
    const ordered_run *a = first;
    const ordered_run *b = second;
    return a->feature != b->feature ? (a->feature > b->feature) - (a->feature < b->feature)
                                    : (a->run > b->run) - (a->run < b->run);
}

/// Where there are several objects, groups only divide them, often by material. A group may be
/// left and taken up again.
static bool order_runs(reader *self) {
    const sl_obj_run *runs = self->model.runs.items;
    size_t count = self->model.runs.count;
    self->by_object = runs[0].object != runs[count - 1].object;
    for (size_t i = 0; i < count; i++) {
        uint64_t key = self->by_object && runs[i].object
                           ? runs[i].object
                           : sl_obj_name_key(name_at(self, runs[i].group));
        const uint64_t *first = sl_map_find_or_add(&self->first_run_of_feature, key, i);
        if (!first || !SL_PUSH(&self->order, (ordered_run){*first, i})) {
            return false;
        }
    }
    SL_SORT(&self->order, compare_runs);
    return true;
}

static bool add_part(reader *self, const sl_obj_run *run) {
    sl_assembly *assembly = &self->model.assembly;
    const sl_obj_materials *materials = &self->model.materials;
    uint64_t key = sl_obj_name_key(name_at(self, run->material));
    const uint64_t *defined = sl_map_find(&materials->finish_of_name, key);
    size_t fresh = assembly->finishes.count;
    const uint64_t *finish = sl_map_find_or_add(&self->finish_of_name, key, fresh);
    return finish &&
           (*finish < fresh ||
            SL_PUSH(&assembly->finishes,
                    defined ? materials->finishes.items[*defined] : sl_plain_finish(key))) &&
           SL_PUSH(&assembly->parts,
                   (sl_part){run->faces, (uint32_t)*finish, sl_affine_identity()});
}

/// Makes the feature whose runs start at `*next` in the order, and moves past them.
static bool add_feature(reader *self, size_t *next) {
    size_t feature = self->order.items[*next].feature;
    const sl_obj_run *run = &self->model.runs.items[feature];
    const char *object = name_at(self, run->object);
    const char *group = name_at(self, run->group);
    bool sole_group = self->first_run_of_feature.count == 1;
    const char *id = object[0] && (self->by_object || sole_group || !group[0]) ? object : group;
    for (; *next < self->order.count && self->order.items[*next].feature == feature; ++*next) {
        if (!add_part(self, &self->model.runs.items[self->order.items[*next].run])) {
            return false;
        }
    }
    return sl_assembly_end_feature(&self->model.assembly, id, "", run->line);
}

static sl_status add_features(reader *self, sl_error *error) {
    const sl_assembly *assembly = &self->model.assembly;
    bool ok = order_runs(self);
    for (size_t next = 0; ok && next < self->order.count;) {
        ok = add_feature(self, &next);
    }
    if (!ok) {
        return SL_FAIL_MEMORY(error);
    }
    sl_model_frame frame = sl_plain_frame();
    if (!sl_model_is_z_up(self->job, sl_assembly_bounds(assembly, frame.to_z_up), false)) {
        frame.to_z_up = sl_affine_y_up();
    }
    return sl_job_add_assembly(self->job, assembly, frame, error);
}

static sl_status read_obj(sl_import_job *job, sl_source *source, sl_error *error) {
    reader self = {.job = job};
    sl_status status = sl_obj_parse(&self.model, job, source, error);
    if (status == SL_OK && self.model.runs.count > 0) {
        status = add_features(&self, error);
    }
    sl_obj_release(&self.model);
    sl_map_release(&self.first_run_of_feature);
    SL_RELEASE(&self.order);
    sl_map_release(&self.finish_of_name);
    return status;
}

/// OBJ has no signature, but any file soon has a vertex or names its materials.
static bool recognises(const sl_head *head) {
    for (const char *line = head->text; *line; line = strchrnul(line, '\n')) {
        line += strspn(line, " \t\n");
        size_t length = strcspn(line, " \t\n");
        char next = line[length + strspn(line + length, " \t")];
        if ((length == 1 && strchr("vV", *line) && next && strchr("+-.0123456789", next)) ||
            (length == 6 && strncasecmp(line, "mtllib", length) == 0)) {
            return true;
        }
    }
    return false;
}

const sl_importer sl_obj_importer = {
    .name = "OBJ", .recognises = recognises, .read = read_obj, .is_model = true};

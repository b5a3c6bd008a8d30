#include "base/error.h"
#include "import/assimp/isolate.h"
#include "import/assimp/library.h"

#include <inttypes.h>
#include <string.h>

/// What assimp may use, ten times or more what real files take. Compressed FBX expands the most.
enum {
    BASE_TIME_S = 5,
    TIME_S_PER_MB = 5,
    BASE_MEMORY_MB = 1024,
    MEMORY_PER_BYTE = 200,
};

typedef struct loading {
    sl_assimp_library library;
    const sl_assimp_input *input;
    sl_assimp_model *model;
} loading;

sl_status sl_assimp_open(sl_assimp_input *input, const char *extension, sl_error *error) {
    *input = (sl_assimp_input){.extension = extension};
    input->file = open_memstream(&input->bytes, &input->size);
    return input->file ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_assimp_close(sl_assimp_input *input) {
    if (input->file) {
        fclose(input->file);
    }
    free(input->bytes);
    SL_RELEASE(&input->points);
    SL_RELEASE(&input->nodes);
    SL_RELEASE(&input->names);
    *input = (sl_assimp_input){0};
}

bool sl_assimp_write_point(sl_assimp_input *input, sl_vec3 point) {
    size_t number = input->points.count;
    fprintf(input->file, "%zu %zu %d ", number % SL_KEPT_POINT_BASE, number / SL_KEPT_POINT_BASE,
            SL_KEPT_POINT_MARK);
    return SL_PUSH(&input->points, point);
}

static sl_status load_in_child(void *context, sl_error *error) {
    const loading *self = context;
    sl_assimp_model *model = self->model;
    const struct aiScene *scene = NULL;
    SL_TRY(sl_assimp_parse(&self->library, self->input, &model->complaints, &scene, error));
    bool ok = SL_PUSH(&model->facts, (sl_assimp_facts){0}) &&
              sl_assimp_take_materials(&self->library, scene, model) &&
              sl_assimp_take_nodes(self->input, scene, model) && SL_PUSH(&model->blobs, 0) &&
              SL_PUSH(&model->complaints, 0);
    return ok ? SL_OK : SL_FAIL(error, SL_ERROR_LIMIT, "it expands too far");
}

static bool is_ended(const sl_bytes *text) {
    return text->count > 0 && text->items[text->count - 1] == 0;
}

static bool is_sound(const sl_assimp_model *model) {
    bool sound = model->facts.count == 1 && is_ended(&model->blobs) &&
                 is_ended(&model->complaints) && sl_assembly_is_sound(&model->assembly);
    for (size_t i = 0; i < model->assembly.finishes.count; i++) {
        const sl_look *look = &model->assembly.finishes.items[i].look;
        sound = sound && look->image == SL_NO_IMAGE && look->alpha == SL_ALPHA_FROM_IMAGE;
    }
    for (size_t i = 0; i < model->pictures.count; i++) {
        const sl_assimp_picture *picture = &model->pictures.items[i];
        sound = sound && picture->finish < model->assembly.finishes.count &&
                picture->name < model->blobs.count && picture->start < model->blobs.count &&
                picture->size < model->blobs.count - picture->start;
    }
    return sound;
}

sl_status sl_assimp_load(sl_assimp_input *input, sl_report *report, sl_assimp_model *model,
                         sl_error *error) {
    if (fflush(input->file) != 0 || ferror(input->file)) {
        return SL_FAIL_MEMORY(error);
    }
    if (input->size > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "it is over 2 GB");
    }
    loading self = {.input = input, .model = model};
    SL_TRY(sl_assimp_find_library(&self.library, error));
    sl_assembly *assembly = &model->assembly;
    const sl_parcel parcels[] = {
        SL_PARCEL(&assembly->points),  SL_PARCEL(&assembly->point_colors),
        SL_PARCEL(&assembly->corners), SL_PARCEL(&assembly->uvs),
        SL_PARCEL(&assembly->rings),   SL_PARCEL(&assembly->finishes),
        SL_PARCEL(&assembly->parts),   SL_PARCEL(&assembly->features),
        SL_PARCEL(&assembly->text),    SL_PARCEL(&model->pictures),
        SL_PARCEL(&model->blobs),      SL_PARCEL(&model->complaints),
        SL_PARCEL(&model->facts),
    };
    sl_isolated_work work = {
        .run = load_in_child,
        .context = &self,
        .parcels = parcels,
        .parcel_count = SL_LENGTH(parcels),
        .cpu_limit_s = BASE_TIME_S + (unsigned)(input->size * TIME_S_PER_MB >> 20),
        .memory_limit = ((size_t)BASE_MEMORY_MB << 20) + input->size * MEMORY_PER_BYTE,
    };
    SL_TRY(sl_run_isolated(&work, report, error));
    return is_sound(model) ? SL_OK : SL_FAIL(error, SL_ERROR_FORMAT, "an index is out of range");
}

void sl_assimp_release(sl_assimp_model *model) {
    sl_assembly_release(&model->assembly);
    SL_RELEASE(&model->pictures);
    SL_RELEASE(&model->blobs);
    SL_RELEASE(&model->complaints);
    SL_RELEASE(&model->facts);
}

void sl_assimp_report(const sl_assimp_model *model, sl_report *report) {
    enum {
        LONGEST_QUOTE = 120
    };
    const sl_assimp_facts *facts = model->facts.items;
    if (facts->lines_and_points > 0) {
        sl_report_warning(report, "points and lines skipped: %" PRIu64, facts->lines_and_points);
    }
    if (facts->invisible_materials > 0) {
        sl_report_warning(report,
                          "materials with no opacity, drawn solid but never occluding: %" PRIu64,
                          facts->invisible_materials);
    }
    for (const char *line = (const char *)model->complaints.items; *line;) {
        size_t length = strcspn(line, "\n");
        sl_report_place(report, "\"%.*s\"", length < LONGEST_QUOTE ? (int)length : LONGEST_QUOTE,
                        line);
        sl_report_tally(report, "faults that assimp passed over");
        line += length + (line[length] != 0);
    }
}

void sl_warn_of_rounding(sl_report *report, double rounding_m) {
    if (rounding_m >= 0.001) {
        sl_report_warning(report,
                          "positions may be off by %.0f mm, as assimp holds them as floats; export "
                          "the model nearer its origin, or as OBJ or COLLADA",
                          ceil(rounding_m * 1000));
    }
}

static sl_status link_pictures(sl_import_job *job, const sl_source *source, sl_assimp_model *model,
                               sl_error *error) {
    for (size_t i = 0; i < model->pictures.count; i++) {
        const sl_assimp_picture *picture = &model->pictures.items[i];
        const char *name = (const char *)model->blobs.items + picture->name;
        uint32_t *image = &model->assembly.finishes.items[picture->finish].look.image;
        SL_TRY(picture->size > 0 ? sl_job_add_image(job, model->blobs.items + picture->start,
                                                    picture->size, name, image, error)
                                 : sl_job_link_image(job, source, name, false, image, error));
    }
    return SL_OK;
}

static sl_status add_model(sl_import_job *job, const sl_source *source, sl_assimp_model *model,
                           sl_model_frame frame, sl_error *error) {
    sl_assimp_report(model, &job->report);
    SL_TRY(link_pictures(job, source, model, error));
    return sl_job_add_assembly(job, &model->assembly, frame, error);
}

sl_status sl_assimp_import(sl_import_job *job, const sl_source *source, sl_assimp_input *input,
                           const sl_model_frame *frame, sl_error *error) {
    sl_assimp_model model = {0};
    sl_error fault;
    sl_status status = sl_assimp_load(input, &job->report, &model, &fault);
    if (status == SL_OK) {
        sl_model_frame chosen = frame ? *frame : model.facts.items->frame;
        double unit_m = job->options.scale * (job->options.ignore_units ? 1 : chosen.unit_m);
        // Binary STL holds floats itself.
        if (strcmp(input->extension, "stl") != 0) {
            sl_warn_of_rounding(&job->report, model.facts.items->rounding * unit_m);
        }
        sl_assimp_close(input);
        status = add_model(job, source, &model, chosen, error);
    } else if (status == SL_ERROR_FORMAT || status == SL_ERROR_LIMIT) {
        sl_error_set(error, status,
                     "assimp cannot read this model (%s); if it opens elsewhere, export it again, "
                     "or as glTF or OBJ",
                     fault.message);
    } else {
        sl_error_set(error, status, "%s", fault.message);
    }
    sl_assimp_release(&model);
    return status;
}

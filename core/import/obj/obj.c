/// Makes features of the objects or groups in a Wavefront OBJ file.
#include "base/error.h"
#include "import/color.h"
#include "import/importer.h"
#include "import/obj/model.h"

#include <inttypes.h>
#include <string.h>

typedef struct ordered_run {
    size_t feature; ///< The first run of the same feature.
    size_t run;
} ordered_run;

typedef struct reader {
    sl_import_job *job;
    sl_obj_model model;
    bool by_object; ///< Whether objects are the features, or else groups.
    int decimals;
    sl_map first_run_of_feature;
    SL_ARRAY(ordered_run) order;
    sl_rings polygon;
} reader;

static const char *name_at(const reader *self, size_t offset) {
    return (const char *)self->model.names.items + offset;
}

static sl_box used_bounds(const sl_obj_model *model) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < model->corners.count; i++) {
        bounds = sl_box_add_point(bounds, model->vertices.items[model->corners.items[i]]);
    }
    return bounds;
}

/// Northings lie far from zero, further than any model's height, while elevations do not.
static bool is_z_up(const reader *self) {
    static const double HIGHEST_ELEVATION = 10000;
    const sl_import_options *options = &self->job->options;
    if (options->up != SL_UP_AUTOMATIC) {
        return options->up == SL_UP_Z;
    }
    sl_box bounds = used_bounds(&self->model);
    double nearest_y = sl_max(bounds.min.y, -bounds.max.y);
    bool on_grid = nearest_y > sl_max(HIGHEST_ELEVATION, sl_box_size(bounds).y) ||
                   (options->crs && strcasecmp(options->crs, "local") != 0);
    bool z_up = on_grid && sl_max(bounds.max.z, -bounds.min.z) < HIGHEST_ELEVATION;
    if (z_up) {
        sl_report_warning(&self->job->report, "taken as Z up, as it lies on a map grid (see --up)");
    }
    return z_up;
}

static sl_status place_vertices(reader *self, sl_error *error) {
    sl_vec3s *vertices = &self->model.vertices;
    if (!is_z_up(self)) {
        for (size_t i = 0; i < vertices->count; i++) {
            sl_vec3 given = vertices->items[i];
            vertices->items[i] = (sl_vec3){given.x, -given.z, given.y};
        }
    }
    SL_TRY(sl_project(self->job->projection, vertices->items, vertices->count, error));
    // Millimetres, or finer until the model is ten thousand steps across.
    double size_mm = sl_vec3_length(sl_box_size(used_bounds(&self->model))) * 1000;
    self->decimals =
        SL_DECIMALS_MILLIMETRE +
        (int)sl_clamp(ceil(log10(10000 / size_mm)), 0, SL_DECIMALS_MOST - SL_DECIMALS_MILLIMETRE);
    return SL_OK;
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

/// The mean of the corners' colours, in 16 shades a channel as each colour is a material; or 0.
static uint32_t face_color(const sl_obj_model *model, size_t first, size_t end) {
    double rgb[3] = {0};
    for (size_t i = first; i < end; i++) {
        uint32_t vertex = model->corners.items[i];
        uint32_t color =
            vertex < model->vertex_colors.count ? model->vertex_colors.items[vertex] : 0;
        if (!color) {
            return 0;
        }
        for (int part = 0; part < 3; part++) {
            rgb[part] += (color >> (24 - 8 * part) & 0xff) / 255.0;
        }
    }
    for (int part = 0; part < 3; part++) {
        rgb[part] = round(rgb[part] / (double)(end - first) * 15) / 15;
    }
    return sl_color_from_parts(rgb, 1);
}

static sl_status triangulate_run(reader *self, const sl_obj_run *run, sl_error *error) {
    const sl_obj_model *model = &self->model;
    uint64_t key = sl_obj_name_key(name_at(self, run->material));
    const uint64_t *defined = sl_map_find(&model->materials.color_of_name, key);
    for (size_t face = run->first_face; face < run->first_face + run->face_count; face++) {
        size_t first = face ? model->face_ends.items[face - 1] : 0;
        size_t end = model->face_ends.items[face];
        sl_rings_clear(&self->polygon);
        for (size_t i = first; i < end; i++) {
            if (!SL_PUSH(&self->polygon.points, model->vertices.items[model->corners.items[i]])) {
                return SL_FAIL_MEMORY(error);
            }
        }
        if (!sl_rings_close(&self->polygon)) {
            return SL_FAIL_MEMORY(error);
        }
        uint32_t color = defined ? (uint32_t)*defined : face_color(model, first, end);
        uint32_t material = 0;
        SL_TRY(sl_builder_add_material(
            self->job->builder, defined || color ? color : sl_wall_color(key), &material, error));
        SL_TRY(sl_triangulate_surface(self->job->triangulator, &self->polygon, material, error));
    }
    return SL_OK;
}

/// Adds the feature whose runs start at `*next` in the order, and moves past them.
static sl_status add_feature(reader *self, size_t *next, sl_error *error) {
    sl_report *report = &self->job->report;
    size_t feature = self->order.items[*next].feature;
    const sl_obj_run *run = &self->model.runs.items[feature];
    const char *object = name_at(self, run->object);
    const char *group = name_at(self, run->group);
    bool sole_group = self->first_run_of_feature.count == 1;
    const char *id = object[0] && (self->by_object || sole_group || !group[0]) ? object : group;
    sl_report_place(report, "the faces from line %" PRIu64, run->line);
    SL_TRY(sl_report_progress(report, report->progress.bytes_read, report->progress.bytes_total,
                              error));
    sl_triangulator_clear(self->job->triangulator);
    for (; *next < self->order.count && self->order.items[*next].feature == feature; ++*next) {
        SL_TRY(triangulate_run(self, &self->model.runs.items[self->order.items[*next].run], error));
    }
    return sl_job_add_mesh(self->job, id, NULL, SL_KIND_OTHER, self->decimals, error);
}

static sl_status add_features(reader *self, sl_error *error) {
    SL_TRY(place_vertices(self, error));
    if (!order_runs(self)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t next = 0; next < self->order.count;) {
        sl_status status = add_feature(self, &next, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s", self->job->report.place);
            return status;
        }
    }
    return SL_OK;
}

static sl_status read_obj(sl_import_job *job, sl_source *source, sl_error *error) {
    reader self = {.job = job};
    sl_status status = sl_obj_parse(&self.model, source, error);
    if (status == SL_OK && self.model.runs.count > 0) {
        status = add_features(&self, error);
    }
    sl_obj_release(&self.model);
    sl_map_release(&self.first_run_of_feature);
    SL_RELEASE(&self.order);
    sl_rings_release(&self.polygon);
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

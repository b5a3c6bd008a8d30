/// Places an assembly's polygons in the scene, and triangulates them.
#include "base/error.h"
#include "import/assembly.h"
#include "import/color.h"
#include "import/model.h"

#include <inttypes.h>
#include <string.h>

/// Corners that parts may add by repeating shapes: some 40 million triangles, or six large cities.
/// A fuzzer would take the time to place them for a hang.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
static const uint64_t MOST_REPEATED_CORNERS = 150000;
#else
static const uint64_t MOST_REPEATED_CORNERS = 150000000;
#endif

typedef struct adder {
    sl_import_job *job;
    const sl_assembly *assembly;
    sl_affine to_source; ///< What follows a part's own transform.
    int decimals;
    sl_rings polygon;
    uint32_t last_color; ///< Neighbours in a part mostly share it.
    uint32_t last_material;
} adder;

static sl_status check_expansion(const sl_assembly *assembly, sl_error *error) {
    uint64_t placed = 0;
    for (size_t i = 0; i < assembly->parts.count; i++) {
        sl_shape shape = assembly->parts.items[i].shape;
        placed += sl_ring_start(assembly, shape.end) - sl_ring_start(assembly, shape.first) +
                  (shape.end - shape.first);
    }
    if (placed > assembly->corners.count + assembly->rings.count + MOST_REPEATED_CORNERS) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "its instances would add over %" PRIu64 " million corners; export a part of "
                       "it, or with simpler repeated objects",
                       MOST_REPEATED_CORNERS / 1000000);
    }
    return SL_OK;
}

/// The polygon's own colour, or the mean of its outline's, or 0.
static uint32_t painted_color(const sl_assembly *assembly, size_t ring) {
    uint32_t own = assembly->rings.items[ring].color;
    size_t first = sl_ring_start(assembly, ring);
    size_t end = assembly->rings.items[ring].end;
    double rgba[4] = {0};
    for (size_t i = first; i < end; i++) {
        uint32_t point = assembly->corners.items[i];
        uint32_t color = own ? own
                         : point < assembly->point_colors.count
                             ? assembly->point_colors.items[point]
                             : 0;
        if (!color) {
            return 0;
        }
        for (int part = 0; part < 4; part++) {
            rgba[part] += color >> (24 - 8 * part) & 0xff;
        }
    }
    for (int part = 0; part < 4; part++) {
        rgba[part] /= 255.0 * (double)(end - first);
    }
    return sl_model_face_color(rgba, rgba[3] < 1 ? sl_max(floor(rgba[3] * 15), 1) / 15 : 1);
}

/// An image stands in place of the colours: exporters leave anything in them, even black.
static sl_status find_material(adder *self, const sl_finish *finish, size_t ring, sl_error *error) {
    sl_look look = finish->look;
    uint32_t white = look.color | 0xffffff00;
    uint32_t painted = look.image == SL_NO_IMAGE ? painted_color(self->assembly, ring) : 0;
    look.color = look.image != SL_NO_IMAGE ? white
                 : painted ? sl_color_multiply(painted, finish->has_color ? look.color : white)
                           : look.color;
    if (self->last_material == UINT32_MAX || look.color != self->last_color) {
        self->last_color = look.color;
        return sl_job_add_material(self->job, &look, &self->last_material, error);
    }
    return SL_OK;
}

static sl_status add_polygon(adder *self, const sl_finish *finish, size_t outline,
                             sl_error *error) {
    sl_rings *polygon = &self->polygon;
    if (polygon->ends.items[0] < 3) {
        return SL_OK;
    }
    for (size_t i = 0; i < polygon->points.count; i++) {
        if (!sl_vec3_is_finite(polygon->points.items[i])) {
            sl_report_tally(&self->job->report, "faces skipped for a position that is no number");
            return SL_OK;
        }
    }
    SL_TRY(sl_project(self->job->projection, polygon->points.items, polygon->points.count, error));
    SL_TRY(find_material(self, finish, outline, error));
    return sl_triangulate_surface(self->job->triangulator, polygon, self->last_material, error);
}

static sl_status add_part(adder *self, const sl_part *part, sl_error *error) {
    const sl_finish *finish = &self->assembly->finishes.items[part->finish];
    const sl_finish *textured = finish->look.image != SL_NO_IMAGE ? finish : NULL;
    sl_part placed = {part->shape, part->finish,
                      sl_affine_compose(self->to_source, part->transform)};
    self->last_material = UINT32_MAX;
    for (size_t ring = part->shape.first; ring < part->shape.end;) {
        size_t outline = ring;
        if (!sl_assembly_load_polygon(self->assembly, &placed, &ring, textured, &self->polygon)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(add_polygon(self, finish, outline, error));
    }
    return SL_OK;
}

static sl_status add_feature(adder *self, size_t number, sl_error *error) {
    const sl_assembly *assembly = self->assembly;
    const sl_assembly_feature *feature = &assembly->features.items[number];
    const char *id = (const char *)assembly->text.items + feature->id;
    const char *attributes = (const char *)assembly->text.items + feature->attributes;
    sl_report *report = &self->job->report;
    if (feature->line) {
        sl_report_place(report, "the faces from line %" PRIu64, feature->line);
    } else {
        sl_report_place(report, "feature %zu%s%.80s", number + 1, *id ? ", " : "", id);
    }
    SL_TRY(sl_report_progress(report, report->progress.bytes_read, report->progress.bytes_total,
                              error));
    sl_triangulator_clear(self->job->triangulator);
    for (size_t i = number ? feature[-1].end : 0; i < feature->end; i++) {
        SL_TRY(add_part(self, &assembly->parts.items[i], error));
    }
    return sl_job_add_mesh(self->job, id, *attributes ? attributes : NULL, SL_KIND_OTHER,
                           self->decimals, error);
}

static sl_affine apply_options(sl_import_job *job, sl_model_frame frame) {
    const sl_import_options *options = &job->options;
    if (options->up != SL_UP_AUTOMATIC) {
        frame.to_z_up = options->up == SL_UP_Z ? sl_affine_identity() : sl_affine_y_up();
    }
    // With a coordinate system the scale has no effect, so the unit must stay.
    bool has_system = frame.has_system || (options->crs && strcasecmp(options->crs, "local") != 0);
    if (options->ignore_units && frame.unit_m != 1 && !has_system) {
        sl_report_warning(&job->report, "--scale replaces its own unit of %g m", frame.unit_m);
        frame.unit_m = 1;
    }
    sl_vec3 unit = {frame.unit_m, frame.unit_m, frame.unit_m};
    return sl_affine_compose(sl_affine_scaled(frame.to_map, unit), frame.to_z_up);
}

sl_status sl_job_add_assembly(sl_import_job *job, const sl_assembly *assembly, sl_model_frame frame,
                              sl_error *error) {
    SL_TRY(check_expansion(assembly, error));
    adder self = {.job = job, .assembly = assembly, .to_source = apply_options(job, frame)};
    sl_box bounds = sl_assembly_bounds(assembly, self.to_source);
    sl_vec3 ends[] = {bounds.min, bounds.max};
    if (sl_vec3_is_finite(sl_box_size(bounds))) {
        SL_TRY(sl_project(job->projection, ends, SL_LENGTH(ends), error));
    }
    self.decimals = sl_model_decimals((sl_box){ends[0], ends[1]});
    sl_status status = SL_OK;
    for (size_t i = 0; status == SL_OK && i < assembly->features.count; i++) {
        status = add_feature(&self, i, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", job->report.place);
    }
    sl_rings_release(&self.polygon);
    return status;
}

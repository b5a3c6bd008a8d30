#include "import/obj/model.h"

#include "base/error.h"
#include "import/color.h"
#include "import/input/text.h"

#include <inttypes.h>
#include <string.h>

typedef struct parser {
    sl_import_job *job;
    sl_obj_model *model;
    sl_text_reader text;
    sl_obj_run run;   ///< The names now in force.
    bool run_is_open; ///< Whether the model's last run has those names.
    /// A face may come before its vertices, so the highest number is checked at the end.
    int64_t highest_vertex;
    uint64_t highest_vertex_line;
    SL_ARRAY(sl_vec2) texture_points;
    sl_u32s texture_corners; ///< Numbers from 1, or 0, as far as the last corner that has one.
} parser;

static uint32_t vertex_color(double rgb[3]) {
    if (rgb[0] > 1 || rgb[1] > 1 || rgb[2] > 1) { // Some scanners write bytes.
        for (int i = 0; i < 3; i++) {
            rgb[i] /= 255;
        }
    }
    return sl_color_from_parts(rgb, 1);
}

static sl_status read_vertex(sl_obj_model *model, char *rest, sl_error *error) {
    double numbers[6];
    size_t count = 0;
    for (; count < SL_LENGTH(numbers) && *rest; count++) {
        char *word = sl_take_word(&rest);
        if (!sl_parse_number_word(word, &numbers[count])) {
            if (count < 3) {
                return SL_FAIL(error, SL_ERROR_FORMAT, "the coordinate \"%.40s\" is not a number",
                               word);
            }
            break;
        }
    }
    if (count < 3) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a vertex needs three coordinates");
    }
    uint32_t color = count < 6 ? 0 : vertex_color(numbers + 3);
    return sl_assembly_add_point(&model->assembly, sl_vec3_from(numbers), color)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// One that is not a number costs its faces their texture, and no more.
static bool read_texture_point(parser *self, char *rest) {
    sl_vec2 uv = {0, 0};
    bool valid = sl_parse_number_word(sl_take_word(&rest), &uv.x) &&
                 (!*rest || *rest == '#' || sl_parse_number_word(sl_take_word(&rest), &uv.y));
    return SL_PUSH(&self->texture_points, valid ? uv : (sl_vec2){NAN, NAN});
}

static bool add_texture_corner(parser *self, int64_t number) {
    sl_u32s *corners = &self->texture_corners;
    number += number < 0 ? (int64_t)self->texture_points.count + 1 : 0;
    while (corners->count < self->model->assembly.corners.count) {
        if (!SL_PUSH(corners, 0)) {
            return false;
        }
    }
    return SL_PUSH(corners, number > 0 && number <= UINT32_MAX ? (uint32_t)number : 0);
}

/// Waits for the end of the file, as images and texture points may follow the faces.
static bool resolve_textures(const parser *self) {
    sl_assembly *assembly = &self->model->assembly;
    bool ok = true;
    for (size_t i = 0; ok && i < self->texture_corners.count; i++) {
        uint32_t number = self->texture_corners.items[i];
        bool known = number > 0 && number <= self->texture_points.count;
        ok = SL_PUSH(&assembly->uvs,
                     known ? self->texture_points.items[number - 1] : (sl_vec2){NAN, NAN});
    }
    return ok;
}

/// `word` is a vertex number, and perhaps "/texture/normal".
static sl_status read_corner(parser *self, const char *word, sl_error *error) {
    sl_assembly *assembly = &self->model->assembly;
    char *end = NULL;
    int64_t number = strtoll(word, &end, 10);
    if (end == word || (*end && *end != '/') || number == 0 || number > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "\"%.40s\" is not a vertex number; they count from 1, or back from -1",
                       word);
    }
    if (number < -(int64_t)assembly->points.count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a face uses vertex %.40s, but only %zu precede it",
                       word, assembly->points.count);
    }
    if (number > self->highest_vertex) {
        self->highest_vertex = number;
        self->highest_vertex_line = self->text.line_number;
    }
    int64_t index = number > 0 ? number - 1 : (int64_t)assembly->points.count + number;
    int64_t texture = *end ? strtoll(end + 1, NULL, 10) : 0;
    bool ok = (texture == 0 || add_texture_corner(self, texture)) &&
              sl_assembly_add_corner(assembly, (uint32_t)index, NULL);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static void tally_line(const parser *self, const char *what) {
    sl_report *report = self->text.source->report;
    sl_report_place(report, "line %" PRIu64, self->text.line_number);
    sl_report_tally(report, "%s", what);
}

static sl_status read_face(parser *self, char *rest, sl_error *error) {
    sl_obj_model *model = self->model;
    sl_assembly *assembly = &model->assembly;
    size_t first = assembly->corners.count;
    while (*rest) {
        SL_TRY(read_corner(self, sl_take_word(&rest), error));
    }
    if (assembly->corners.count - first < 3) {
        assembly->corners.count = first;
        self->texture_corners.count =
            first < self->texture_corners.count ? first : self->texture_corners.count;
        tally_line(self, "faces skipped for having under three corners");
        return SL_OK;
    }
    self->run.faces.first = (uint32_t)assembly->rings.count;
    self->run.line = self->text.line_number;
    if ((!self->run_is_open && !SL_PUSH(&model->runs, self->run)) ||
        !sl_assembly_end_ring(assembly, false, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    self->run_is_open = true;
    model->runs.items[model->runs.count - 1].faces.end = (uint32_t)assembly->rings.count;
    return SL_OK;
}

static sl_status set_name(parser *self, const char *name, size_t *offset, sl_error *error) {
    sl_bytes *names = &self->model->names;
    self->run_is_open = false;
    *offset = names->count;
    return sl_bytes_append(names, name, strlen(name) + 1) ? SL_OK : SL_FAIL_MEMORY(error);
}

static bool is_among(const char *keyword, const char *const *keywords, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(keyword, keywords[i]) == 0) {
            return true;
        }
    }
    return false;
}

static void pass_over(const parser *self, const char *keyword) {
    static const char *const NOT_NEEDED[] = {"vn", "s", "vp", "mg", "usemap", "maplib", ""};
    static const char *const WITHOUT_AREA[] = {"l", "p"};
    if (keyword[0] == '#' || is_among(keyword, NOT_NEEDED, SL_LENGTH(NOT_NEEDED))) {
        return;
    }
    tally_line(self, is_among(keyword, WITHOUT_AREA, SL_LENGTH(WITHOUT_AREA))
                         ? "points and lines skipped"
                         : "free-form or unknown statements skipped");
}

static sl_status read_statement(parser *self, char *line, sl_error *error) {
    const char *keyword = sl_take_word(&line);
    bool vertex = strcasecmp(keyword, "v") == 0;
    if (vertex || strcasecmp(keyword, "f") == 0) {
        line[strcspn(line, "#")] = 0;
        return vertex ? read_vertex(self->model, line, error) : read_face(self, line, error);
    }
    if (strcasecmp(keyword, "vt") == 0) {
        return read_texture_point(self, line) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    if (strcasecmp(keyword, "o") == 0) {
        self->run.group = 0;
        return set_name(self, line, &self->run.object, error);
    }
    if (strcasecmp(keyword, "g") == 0) {
        return set_name(self, line, &self->run.group, error);
    }
    if (strcasecmp(keyword, "usemtl") == 0) {
        return set_name(self, line, &self->run.material, error);
    }
    if (strcasecmp(keyword, "mtllib") == 0) {
        return sl_obj_read_libraries(&self->model->materials, self->job, self->text.source, line,
                                     error);
    }
    pass_over(self, keyword);
    return SL_OK;
}

static sl_status read_lines(parser *self, sl_error *error) {
    for (;;) {
        char *line = NULL;
        SL_TRY(sl_text_read_line(&self->text, &line, error));
        if (!line) {
            break;
        }
        sl_status status = read_statement(self, line, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "line %" PRIu64, self->text.line_number);
            return status;
        }
    }
    if (self->highest_vertex > (int64_t)self->model->assembly.points.count) {
        return SL_FAIL(
            error, SL_ERROR_FORMAT,
            "line %" PRIu64 ": a face uses vertex %" PRId64 ", but the file has only %zu",
            self->highest_vertex_line, self->highest_vertex, self->model->assembly.points.count);
    }
    return !self->model->materials.has_images || resolve_textures(self) ? SL_OK
                                                                        : SL_FAIL_MEMORY(error);
}

sl_status sl_obj_parse(sl_obj_model *model, sl_import_job *job, sl_source *source,
                       sl_error *error) {
    if (!SL_PUSH(&model->names, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    parser self = {.job = job, .model = model};
    sl_status status = sl_text_open(&self.text, source, error);
    if (status == SL_OK) {
        status = read_lines(&self, error);
    }
    sl_text_close(&self.text);
    SL_RELEASE(&self.texture_points);
    SL_RELEASE(&self.texture_corners);
    return status;
}

void sl_obj_release(sl_obj_model *model) {
    sl_assembly_release(&model->assembly);
    SL_RELEASE(&model->runs);
    SL_RELEASE(&model->names);
    sl_obj_materials_release(&model->materials);
}

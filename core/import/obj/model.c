#include "import/obj/model.h"

#include "base/error.h"
#include "import/color.h"
#include "import/input/text.h"

#include <inttypes.h>
#include <string.h>

typedef struct parser {
    sl_obj_model *model;
    sl_text_reader text;
    sl_obj_run run;   ///< The names now in force.
    bool run_is_open; ///< Whether the model's last run has those names.
    /// A face may come before its vertices, so the highest number is checked at the end.
    int64_t highest_vertex;
    uint64_t highest_vertex_line;
} parser;

static bool add_vertex_color(sl_obj_model *model, double rgb[3]) {
    if (rgb[0] > 1 || rgb[1] > 1 || rgb[2] > 1) { // Some scanners write bytes.
        for (int i = 0; i < 3; i++) {
            rgb[i] /= 255;
        }
    }
    while (model->vertex_colors.count < model->vertices.count) {
        if (!SL_PUSH(&model->vertex_colors, 0)) {
            return false;
        }
    }
    return SL_PUSH(&model->vertex_colors, sl_color_from_parts(rgb, 1));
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
    bool ok = (count < 6 || add_vertex_color(model, numbers + 3)) &&
              SL_PUSH(&model->vertices, (sl_vec3){numbers[0], numbers[1], numbers[2]});
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// `word` is a vertex number, and perhaps "/texture/normal".
static sl_status read_corner(parser *self, const char *word, sl_error *error) {
    sl_obj_model *model = self->model;
    char *end = NULL;
    int64_t number = strtoll(word, &end, 10);
    if (end == word || (*end && *end != '/') || number == 0 || number > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "\"%.40s\" is not a vertex number; they count from 1, or back from -1",
                       word);
    }
    if (number < -(int64_t)model->vertices.count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a face uses vertex %.40s, but only %zu precede it",
                       word, model->vertices.count);
    }
    if (number > self->highest_vertex) {
        self->highest_vertex = number;
        self->highest_vertex_line = self->text.line_number;
    }
    int64_t index = number > 0 ? number - 1 : (int64_t)model->vertices.count + number;
    return SL_PUSH(&model->corners, (uint32_t)index) ? SL_OK : SL_FAIL_MEMORY(error);
}

static void tally_line(const parser *self, const char *what) {
    sl_report *report = self->text.source->report;
    sl_report_place(report, "line %" PRIu64, self->text.line_number);
    sl_report_tally(report, "%s", what);
}

static sl_status read_face(parser *self, char *rest, sl_error *error) {
    sl_obj_model *model = self->model;
    size_t first = model->corners.count;
    while (*rest) {
        SL_TRY(read_corner(self, sl_take_word(&rest), error));
    }
    if (model->corners.count - first < 3) {
        model->corners.count = first;
        tally_line(self, "faces skipped for having under three corners");
        return SL_OK;
    }
    self->run.first_face = model->face_ends.count;
    self->run.line = self->text.line_number;
    if ((!self->run_is_open && !SL_PUSH(&model->runs, self->run)) ||
        !SL_PUSH(&model->face_ends, model->corners.count)) {
        return SL_FAIL_MEMORY(error);
    }
    self->run_is_open = true;
    model->runs.items[model->runs.count - 1].face_count++;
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
    static const char *const NOT_NEEDED[] = {"vt", "vn", "s", "vp", "mg", "usemap", "maplib", ""};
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
        return sl_obj_read_libraries(&self->model->materials, self->text.source, line, error);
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
    if (self->highest_vertex > (int64_t)self->model->vertices.count) {
        return SL_FAIL(
            error, SL_ERROR_FORMAT,
            "line %" PRIu64 ": a face uses vertex %" PRId64 ", but the file has only %zu",
            self->highest_vertex_line, self->highest_vertex, self->model->vertices.count);
    }
    return SL_OK;
}

sl_status sl_obj_parse(sl_obj_model *model, sl_source *source, sl_error *error) {
    if (!SL_PUSH(&model->names, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    parser self = {.model = model};
    sl_status status = sl_text_open(&self.text, source, error);
    if (status == SL_OK) {
        status = read_lines(&self, error);
    }
    sl_text_close(&self.text);
    return status;
}

void sl_obj_release(sl_obj_model *model) {
    SL_RELEASE(&model->vertices);
    SL_RELEASE(&model->vertex_colors);
    SL_RELEASE(&model->corners);
    SL_RELEASE(&model->face_ends);
    SL_RELEASE(&model->runs);
    SL_RELEASE(&model->names);
    sl_obj_materials_release(&model->materials);
}

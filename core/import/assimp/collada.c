/// COLLADA. The document is read as any other XML, and written again for assimp as plain UTF-8,
/// without the parts that are not drawn. Positions and transforms are kept back in double
/// precision, and polygons with holes, which assimp refuses, are given in a form that it passes on.
#include "base/error.h"
#include "base/map.h"
#include "import/assimp/loader.h"
#include "import/input/text.h"
#include "import/input/xml.h"

#include <string.h>
#include <xxhash.h>

static const char SPACES[] = " \t\r\n";

/// Which of the conditions for keeping its numbers back an array's source meets.
enum {
    IS_POSITIONS = 1,
    IS_TRIPLES = 2
};

typedef struct copier {
    sl_assimp_input input;
    sl_model_frame frame;
    sl_report *report;
    sl_map traits_of_source;
    uint64_t source; ///< The key of the one in hand.
    size_t depth;
    size_t hidden_from; ///< The depth of the element that is being left out, or 0.
    sl_u32s open_nodes;
    sl_bytes text;
    size_t indices_per_corner;
    bool in_holed_polygon;
    sl_bytes first_corner; ///< Of the last ring of that polygon, as text.
} copier;

static bool is_among(const char *name, const char *const *names) {
    while (*names && strcmp(name, *names) != 0) {
        names++;
    }
    return *names != NULL;
}

#define IS(name, ...) is_among((name), (const char *const[]){__VA_ARGS__, NULL})

static const char *attribute_or(const sl_xml_element *element, const char *name,
                                const char *otherwise) {
    const char *value = sl_xml_attribute(element, name);
    return value ? value : otherwise;
}

static uint64_t key_of(const char *id) {
    id += *id == '#';
    return XXH3_64bits(id, strlen(id));
}

/// A first pass, as an array comes before what says that it holds positions.
static sl_status survey(void *context, const sl_xml_element *element, sl_error *error) {
    copier *self = context;
    uint64_t key = self->source;
    uint64_t trait = 0;
    if (IS(element->name, "source")) {
        self->source = key_of(attribute_or(element, "id", ""));
    } else if (IS(element->name, "accessor") && IS(attribute_or(element, "stride", ""), "3") &&
               IS(attribute_or(element, "offset", "0"), "0")) {
        trait = IS_TRIPLES;
    } else if (IS(element->name, "input") &&
               IS(attribute_or(element, "semantic", ""), "POSITION")) {
        key = key_of(attribute_or(element, "source", ""));
        trait = IS_POSITIONS;
    }
    uint64_t *traits = sl_map_find_or_add(&self->traits_of_source, key, 0);
    if (!traits) {
        return SL_FAIL_MEMORY(error);
    }
    *traits |= trait;
    return SL_OK;
}

static void write_escaped(FILE *file, const char *text) {
    while (*text) {
        size_t length = strcspn(text, "<>&\"");
        fwrite(text, 1, length, file);
        text += length;
        if (*text) {
            fprintf(file, "&#%d;", *text++);
        }
    }
}

static void write_start(copier *self, const sl_xml_element *element) {
    FILE *file = self->input.file;
    bool named_anew = IS(element->name, "node", "visual_scene");
    fprintf(file, "<%s", element->name);
    for (const char *const *pair = element->attributes; *pair; pair += 2) {
        if (!named_anew || !IS(pair[0], "name")) {
            fprintf(file, " %s=\"", pair[0]);
            write_escaped(file, pair[1]);
            fputc('"', file);
        }
    }
    if (IS(element->name, "node")) {
        fprintf(file, " name=\"#%zu\"", self->input.nodes.count - 1);
    }
    fputc('>', file);
}

static bool open_node(copier *self, const sl_xml_element *element) {
    sl_assimp_input *input = &self->input;
    const char *name = attribute_or(element, "name", attribute_or(element, "id", ""));
    return SL_PUSH(&self->open_nodes, (uint32_t)input->nodes.count) &&
           SL_PUSH(&input->nodes, (sl_kept_node){sl_affine_identity(), input->names.count}) &&
           sl_bytes_append(&input->names, name, strlen(name) + 1);
}

static sl_status read_unit(copier *self, const sl_xml_element *element, sl_error *error) {
    char number[64];
    const char *given = attribute_or(element, "meter", "1");
    snprintf(number, sizeof number, "%s", given + strspn(given, SPACES));
    number[strcspn(number, SPACES)] = 0;
    return sl_parse_number_word(number, &self->frame.unit_m) && self->frame.unit_m > 0
               ? SL_OK
               : SL_FAIL(error, SL_ERROR_FORMAT, "the unit \"%.40s\" is not a number of metres",
                         given);
}

/// The document's own <unit> and <up_axis> are in the root's <asset>.
enum {
    DEPTH_OF_SETTINGS = 3
};

static sl_status on_start(void *context, const sl_xml_element *element, sl_error *error) {
    copier *self = context;
    const char *name = element->name;
    self->depth++;
    self->text.count = 0;
    if (self->depth == DEPTH_OF_SETTINGS && IS(name, "unit")) {
        SL_TRY(read_unit(self, element, error));
    }
    if (!self->hidden_from &&
        IS(name, "asset", "library_animations", "library_animation_clips", "library_cameras",
           "library_lights", "instance_camera", "instance_light", "matrix", "translate", "rotate",
           "scale", "lookat", "skew")) {
        self->hidden_from = self->depth;
    }
    if (self->hidden_from || (self->in_holed_polygon && IS(name, "p", "h"))) {
        return SL_OK;
    }
    if (IS(name, "ph")) {
        self->in_holed_polygon = true;
        self->first_corner.count = 0;
        fputs("<p>", self->input.file);
        return SL_OK;
    }
    if (IS(name, "source")) {
        self->source = key_of(attribute_or(element, "id", ""));
    } else if (IS(name, "polygons")) {
        self->indices_per_corner = 1;
    } else if (IS(name, "input")) {
        size_t count = strtoul(attribute_or(element, "offset", "0"), NULL, 10) + 1;
        self->indices_per_corner =
            count > self->indices_per_corner ? count : self->indices_per_corner;
    } else if (IS(name, "node") && !open_node(self, element)) {
        return SL_FAIL_MEMORY(error);
    }
    write_start(self, element);
    return SL_OK;
}

static sl_status on_text(void *context, const char *text, size_t size, sl_error *error) {
    copier *self = context;
    return sl_bytes_append(&self->text, text, size) ? SL_OK : SL_FAIL_MEMORY(error);
}

/// A number that is out of range or not one, such as "NaN", reads as NaN if `lenient`.
static sl_status take_numbers(char **text, double *numbers, size_t count, bool lenient,
                              sl_error *error) {
    for (size_t i = 0; i < count; i++) {
        char *word = *text;
        char *end = word + strcspn(word, SPACES);
        *text = end + strspn(end, SPACES);
        *end = 0;
        if (!sl_parse_number_word(word, &numbers[i])) {
            numbers[i] = NAN;
            if (!lenient || !*word) {
                return SL_FAIL(error, SL_ERROR_FORMAT, "expected %zu numbers, and found \"%.40s\"",
                               count, word);
            }
        }
    }
    return SL_OK;
}

static sl_status read_transform(copier *self, const char *name, char *text, sl_error *error) {
    double n[16] = {0};
    sl_affine step = sl_affine_identity();
    if (IS(name, "lookat", "skew")) {
        sl_report_tally(self->report, "<lookat> and <skew> transforms ignored");
        return SL_OK;
    }
    SL_TRY(take_numbers(&text, n,
                        IS(name, "matrix")   ? 16
                        : IS(name, "rotate") ? 4
                                             : 3,
                        false, error));
    if (IS(name, "matrix")) {
        step = (sl_affine){
            {n[0], n[4], n[8]}, {n[1], n[5], n[9]}, {n[2], n[6], n[10]}, {n[3], n[7], n[11]}};
    } else if (IS(name, "translate")) {
        step = sl_affine_shift(sl_vec3_from(n));
    } else if (IS(name, "scale")) {
        step = sl_affine_scaled(step, sl_vec3_from(n));
    } else {
        double half = n[3] * M_PI / 360;
        double turn[] = {n[0] * sin(half), n[1] * sin(half), n[2] * sin(half),
                         sl_vec3_length(sl_vec3_from(n)) * cos(half)};
        step = sl_affine_from_parts((double[]){0, 0, 0}, turn, (double[]){1, 1, 1});
    }
    sl_kept_node *node =
        &self->input.nodes.items[self->open_nodes.items[self->open_nodes.count - 1]];
    node->transform = sl_affine_compose(node->transform, step);
    return SL_OK;
}

static sl_status end_hidden(copier *self, const char *name, char *text, sl_error *error) {
    static const sl_affine X_UP = {{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 0}};
    if (self->depth == DEPTH_OF_SETTINGS && IS(name, "up_axis")) {
        self->frame.to_z_up = *text == 'Z' || *text == 'z'   ? sl_affine_identity()
                              : *text == 'X' || *text == 'x' ? X_UP
                                                             : sl_affine_y_up();
    }
    if (self->depth != self->hidden_from) {
        return SL_OK;
    }
    self->hidden_from = 0;
    bool moves = IS(name, "matrix", "translate", "rotate", "scale", "lookat", "skew");
    return moves && self->open_nodes.count > 0 ? read_transform(self, name, text, error) : SL_OK;
}

static sl_status write_positions(copier *self, char *text, sl_error *error) {
    while (*text) {
        double xyz[3];
        SL_TRY(take_numbers(&text, xyz, SL_LENGTH(xyz), true, error));
        if (!sl_assimp_write_point(&self->input, sl_vec3_from(xyz))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// Ends the ring before with its first corner twice, which `take_face` looks for.
static bool write_ring(copier *self, const char *text) {
    for (int i = 0; i < 2 && self->first_corner.count > 0; i++) {
        fputc(' ', self->input.file);
        write_escaped(self->input.file, (const char *)self->first_corner.items);
        fputc(' ', self->input.file);
    }
    write_escaped(self->input.file, text);
    const char *end = text;
    for (size_t i = 0; i < self->indices_per_corner && *end; i++) {
        end += strcspn(end, SPACES);
        end += strspn(end, SPACES);
    }
    self->first_corner.count = 0;
    return sl_bytes_append(&self->first_corner, text, (size_t)(end - text)) &&
           SL_PUSH(&self->first_corner, 0);
}

static sl_status end_element(copier *self, const char *name, char *text, sl_error *error) {
    if (self->hidden_from) {
        return end_hidden(self, name, text, error);
    }
    if (self->in_holed_polygon && IS(name, "p", "h")) {
        return write_ring(self, text) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    const uint64_t *traits = sl_map_find(&self->traits_of_source, self->source);
    if (IS(name, "float_array") && traits && *traits == (IS_POSITIONS | IS_TRIPLES)) {
        SL_TRY(write_positions(self, text, error));
    } else {
        write_escaped(self->input.file, text);
    }
    self->open_nodes.count -= IS(name, "node");
    self->in_holed_polygon = self->in_holed_polygon && !IS(name, "ph");
    fprintf(self->input.file, "</%s>", IS(name, "ph") ? "p" : name);
    return SL_OK;
}

static sl_status on_end(void *context, const char *name, sl_error *error) {
    copier *self = context;
    sl_bytes *text = &self->text;
    while (text->count > 0 && strchr(SPACES, text->items[text->count - 1])) {
        text->count--;
    }
    if (!SL_PUSH(text, 0)) {
        return SL_FAIL_MEMORY(error);
    }
    char *start = (char *)text->items;
    SL_TRY(end_element(self, name, start + strspn(start, SPACES), error));
    text->count = 0;
    self->depth--;
    return SL_OK;
}

static sl_status copy_and_import(copier *self, sl_import_job *job, sl_source *source,
                                 sl_error *error) {
    SL_TRY(sl_assimp_open(&self->input, "dae", error));
    SL_TRY(sl_xml_read(source, &(sl_xml_handler){.context = self, .on_start = survey}, error));
    sl_xml_handler copying = {
        .context = self, .on_start = on_start, .on_end = on_end, .on_text = on_text};
    SL_TRY(sl_xml_read(source, &copying, error));
    return sl_assimp_import(job, source, &self->input, &self->frame, error);
}

static sl_status read_collada(sl_import_job *job, sl_source *source, sl_error *error) {
    copier self = {.frame = sl_plain_frame(), .report = &job->report};
    self.frame.to_z_up = sl_affine_y_up();
    sl_status status = copy_and_import(&self, job, source, error);
    sl_assimp_close(&self.input);
    sl_map_release(&self.traits_of_source);
    SL_RELEASE(&self.open_nodes);
    SL_RELEASE(&self.text);
    SL_RELEASE(&self.first_corner);
    return status;
}

static bool recognises(const sl_head *head) {
    return sl_xml_root_is(head->text, "COLLADA");
}

const sl_importer sl_collada_importer = {
    .name = "COLLADA", .recognises = recognises, .read = read_collada, .is_model = true};

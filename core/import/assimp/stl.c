/// STL. assimp tells its two forms apart by the file's exact size, and passes over what it does not
/// understand in the text one, so both are checked and tidied first.
#include "base/error.h"
#include "import/assimp/loader.h"
#include "import/input/text.h"

#include <inttypes.h>
#include <string.h>

enum {
    TITLE_SIZE = 80,
    HEADER_SIZE = 84,
    FACET_SIZE = 50, ///< A normal and three corners as floats, and two spare bytes.
};

static uint32_t little_u32(const void *at) {
    const uint8_t *bytes = at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/// A binary file's title may start with "solid" too, but no facet follows on the next line.
static bool is_text(const char *text) {
    text += strspn(text, " \t\n");
    const char *next = strchrnul(text, '\n');
    next += strspn(next, " \t\n");
    return strncasecmp(text, "solid", 5) == 0 &&
           (strncasecmp(next, "facet", 5) == 0 || strncasecmp(next, "endsolid", 8) == 0);
}

static bool is_plausible_facet(const char *bytes) {
    float numbers[12];
    bool plausible = true;
    for (size_t i = 0; i < SL_LENGTH(numbers); i++) {
        uint32_t bits = little_u32(bytes + i * sizeof bits);
        memcpy(&numbers[i], &bits, sizeof bits);
        plausible = plausible && fpclassify(numbers[i]) != FP_SUBNORMAL &&
                    (i < 3 || fabsf(numbers[i]) < 1e12F);
    }
    // A normal is a unit vector, or is left zero, or is NaN for a facet with no area.
    double length = sl_vec3_length((sl_vec3){numbers[0], numbers[1], numbers[2]});
    return plausible && !(length > 0 && fabs(length - 1) > 0.01);
}

/// There is no signature, but the count of facets gives the file's size. One that is gzipped,
/// padded or cut short is known by its first facets.
static bool is_binary(const sl_head *head) {
    enum {
        MOST_FACETS = INT32_MAX / FACET_SIZE,
        MOST_CHECKED = 64
    };
    if (head->size < HEADER_SIZE) {
        return false;
    }
    size_t present = (head->size - HEADER_SIZE) / FACET_SIZE;
    size_t stated = little_u32(head->bytes + TITLE_SIZE);
    size_t size = HEADER_SIZE + stated * FACET_SIZE;
    bool plausible = present > 0 && stated > 0 && stated + 2 >= present && stated <= MOST_FACETS;
    for (size_t i = 0; plausible && i < present && i < stated && i < MOST_CHECKED; i++) {
        plausible = is_plausible_facet(head->bytes + HEADER_SIZE + i * FACET_SIZE);
    }
    return plausible || size == head->stored_size || size == head->size;
}

static bool recognises(const sl_head *head) {
    return is_text(head->text) || is_binary(head);
}

/// Leaves out whatever follows the stated facets.
static sl_status copy_binary(sl_source *source, FILE *file, sl_error *error) {
    uint8_t chunk[FACET_SIZE * 256] = {0};
    size_t size = 0;
    SL_TRY(sl_source_rewind(source, error));
    SL_TRY(sl_source_read(source, chunk, HEADER_SIZE, &size, error));
    fwrite(chunk, 1, HEADER_SIZE, file);
    uint64_t stated = little_u32(chunk + TITLE_SIZE);
    for (uint64_t left = stated * FACET_SIZE; left > 0; left -= size) {
        unsigned wanted = left < sizeof chunk ? (unsigned)left : sizeof chunk;
        SL_TRY(sl_source_read(source, chunk, wanted, &size, error));
        if (size < wanted) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "this binary STL is cut short: it has %" PRIu64 " of its %" PRIu64
                           " triangles",
                           (stated * FACET_SIZE - left + size) / FACET_SIZE, stated);
        }
        fwrite(chunk, 1, size, file);
    }
    return SL_OK;
}

typedef struct copier {
    sl_assimp_input *input;
    sl_vec3s loop;
    bool in_solid;
} copier;

static sl_status begin_solid(copier *self, const char *name, sl_error *error) {
    sl_assimp_input *input = self->input;
    fprintf(input->file, "%ssolid #%zu\n", self->in_solid ? "endsolid\n" : "", input->nodes.count);
    self->in_solid = true;
    return SL_PUSH(&input->nodes, (sl_kept_node){sl_affine_identity(), input->names.count}) &&
                   sl_bytes_append(&input->names, name, strlen(name) + 1)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status read_vertex(copier *self, char **rest, sl_error *error) {
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        char *word = sl_take_word(rest);
        if (!sl_parse_number_word(word, &xyz[i])) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the coordinate \"%.40s\" is not a number",
                           word);
        }
    }
    return SL_PUSH(&self->loop, sl_vec3_from(xyz)) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status end_loop(copier *self, sl_error *error) {
    if (self->loop.count != 3 || !self->in_solid) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a facet needs three vertices, within a solid");
    }
    fputs("facet normal 0 0 1\n", self->input->file);
    for (size_t i = 0; i < self->loop.count; i++) {
        fputs("vertex ", self->input->file);
        if (!sl_assimp_write_point(self->input, self->loop.items[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    fputc('\n', self->input->file);
    self->loop.count = 0;
    return SL_OK;
}

static sl_status copy_line(copier *self, char *line, sl_error *error) {
    while (*line) {
        const char *word = sl_take_word(&line);
        if (strcasecmp(word, "vertex") == 0) {
            SL_TRY(read_vertex(self, &line, error));
        } else if (strcasecmp(word, "endloop") == 0) {
            SL_TRY(end_loop(self, error));
        } else if (strncasecmp(word, "solid", 5) == 0) {
            return begin_solid(self, line, error);
        } else if (strncasecmp(word, "endsolid", 8) == 0) {
            fputs(self->in_solid ? "endsolid\n" : "", self->input->file);
            self->in_solid = false;
            break;
        }
    }
    return SL_OK;
}

static sl_status copy_lines(copier *self, sl_text_reader *reader, sl_error *error) {
    for (;;) {
        char *line = NULL;
        SL_TRY(sl_text_read_line(reader, &line, error));
        if (!line) {
            break;
        }
        sl_status status = copy_line(self, line, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "line %" PRIu64, reader->line_number);
            return status;
        }
    }
    if (self->loop.count > 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the file is cut short within a facet");
    }
    if (self->in_solid) {
        sl_report_warning(reader->source->report, "there is no \"endsolid\": it may be cut short");
    }
    return SL_OK;
}

static sl_status copy(sl_source *source, sl_assimp_input *input, bool *empty, sl_error *error) {
    sl_text_reader reader;
    copier self = {.input = input};
    sl_status status = sl_text_open(&reader, source, error);
    if (status == SL_OK) {
        status = sl_text_read_chunk(&reader, error);
    }
    if (status == SL_OK && is_text((const char *)reader.text.items)) {
        status = copy_lines(&self, &reader, error);
        *empty = input->points.count == 0;
    } else if (status == SL_OK) {
        status = copy_binary(source, input->file, error);
        source->guessed_encoding = false;
        *empty = ftell(input->file) == HEADER_SIZE;
    }
    sl_text_close(&reader);
    SL_RELEASE(&self.loop);
    return status;
}

static sl_status read_stl(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_assimp_input input;
    bool empty = false;
    sl_status status = sl_assimp_open(&input, "stl", error);
    if (status == SL_OK) {
        status = copy(source, &input, &empty, error);
    }
    if (status == SL_OK && !empty) {
        status = sl_assimp_import(job, source, &input, NULL, error);
    }
    sl_assimp_close(&input);
    return status;
}

const sl_importer sl_stl_importer = {
    .name = "STL", .recognises = recognises, .read = read_stl, .is_model = true};

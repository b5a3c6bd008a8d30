#include "import/obj/materials.h"

#include "base/error.h"
#include "import/color.h"
#include "import/input/text.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

typedef struct material {
    double rgb[3];
    double dissolve;     ///< `d`, or NaN.
    double transparency; ///< `Tr`, which exporters write both ways round: `d` overrules it.
    uint64_t image_key;  ///< Of its file's name, or 0. So is `alpha_key`.
    uint64_t alpha_key;
    sl_finish finish;
} material;

uint64_t sl_obj_name_key(const char *name) {
    return XXH3_64bits(name, strlen(name));
}

static sl_finish finish_of(const material *from) {
    sl_finish finish = from->finish;
    double opacity = isnan(from->dissolve) ? 1 - from->transparency : from->dissolve;
    // An image's own alpha cuts out leaves and fences. A second image is not read.
    if (finish.look.image != SL_NO_IMAGE && from->alpha_key == from->image_key && opacity >= 1) {
        finish.look.alpha = SL_ALPHA_MASK;
        finish.look.cutoff = 0.5;
    } else if (from->alpha_key) {
        opacity = fmin(opacity, nextafter(1, 0));
    }
    uint32_t color = sl_color_from_parts(from->rgb, opacity);
    finish.look.color = finish.has_color ? color : (finish.look.color & ~0xffU) | (color & 0xff);
    return finish;
}

/// Sets `value` to the line's last word, past any options, if that is a number.
static void read_last_number(char *rest, double *value) {
    char *word = rest;
    while (*rest && *rest != '#') {
        word = sl_take_word(&rest);
    }
    double number = 0;
    if (sl_parse_number_word(word, &number)) {
        *value = number;
    }
}

/// Takes up to three numbers, and sets `pair` to the first two. A file's name is the last word.
static void read_option_numbers(char **rest, sl_vec2 *pair) {
    for (int i = 0; i < 3; i++) {
        double number = 0;
        const char *end = sl_parse_number(*rest, &number);
        if (!end || (*end != ' ' && *end != '\t')) {
            return;
        }
        sl_take_word(rest);
        *pair = (sl_vec2){i == 0 ? number : pair->x, i == 1 ? number : pair->y};
    }
}

/// Applies a map's options to `finish`, and returns the file's name, which may have spaces.
static const char *read_map(char *rest, sl_finish *finish) {
    while (*rest == '-' && rest[strcspn(rest, " \t")]) {
        const char *option = sl_take_word(&rest) + 1;
        sl_vec2 unused = {0, 0};
        if (strcmp(option, "s") == 0 || strcmp(option, "o") == 0 || strcmp(option, "t") == 0) {
            read_option_numbers(&rest, *option == 's'   ? &finish->uv_scale
                                       : *option == 'o' ? &finish->uv_offset
                                                        : &unused);
        } else if (strcmp(option, "mm") == 0) {
            read_option_numbers(&rest, &unused);
        } else if (strcmp(sl_take_word(&rest), "on") == 0 && strcmp(option, "clamp") == 0) {
            finish->look.wrap[0] = finish->look.wrap[1] = SL_WRAP_CLAMP;
        }
    }
    bool quoted = *rest == '"';
    char *end = quoted ? strchr(rest + 1, '"') : strstr(rest, " # ");
    if (end) {
        *end = 0;
    }
    return rest + quoted;
}

static void read_color(material *current, char *rest) {
    double *rgb = current->rgb;
    current->finish.has_color = sl_parse_number_word(sl_take_word(&rest), &rgb[0]);
    for (int i = 1; i < 3; i++) {
        if (!sl_parse_number_word(sl_take_word(&rest), &rgb[i])) {
            rgb[i] = rgb[0]; // One number is a grey.
        }
    }
}

static sl_status read_statement(sl_import_job *job, const sl_source *library, material *current,
                                const char *keyword, char *rest, sl_error *error) {
    if (strcasecmp(keyword, "Kd") == 0) {
        read_color(current, rest);
    } else if (strcasecmp(keyword, "d") == 0) {
        read_last_number(rest, &current->dissolve);
    } else if (strcasecmp(keyword, "Tr") == 0) {
        read_last_number(rest, &current->transparency);
    } else if (strcasecmp(keyword, "map_d") == 0 || strcasecmp(keyword, "map_Tr") == 0 ||
               strcasecmp(keyword, "map_opacity") == 0) {
        current->alpha_key = sl_obj_name_key(read_map(rest, &(sl_finish){0}));
    } else if (strcasecmp(keyword, "map_Kd") == 0 && *rest) {
        const char *name = read_map(rest, &current->finish);
        current->image_key = sl_obj_name_key(name);
        return sl_job_link_image(job, library, name, false, &current->finish.look.image, error);
    }
    return SL_OK;
}

static sl_status read_lines(sl_obj_materials *materials, sl_import_job *job, sl_text_reader *text,
                            sl_error *error) {
    material current = {0};
    for (bool named = false;;) {
        char *line = NULL;
        SL_TRY(sl_text_read_line(text, &line, error));
        if (!line) {
            return SL_OK;
        }
        const char *keyword = sl_take_word(&line);
        if (strcasecmp(keyword, "newmtl") == 0) {
            uint64_t key = sl_obj_name_key(line);
            current = (material){.dissolve = NAN, .finish = sl_plain_finish(key)};
            named = true;
            if (!SL_PUSH(&materials->finishes, current.finish) ||
                !sl_map_put(&materials->finish_of_name, key, materials->finishes.count - 1)) {
                return SL_FAIL_MEMORY(error);
            }
        } else if (named) {
            SL_TRY(read_statement(job, text->source, &current, keyword, line, error));
            materials->finishes.items[materials->finishes.count - 1] = finish_of(&current);
            materials->has_images =
                materials->has_images || current.finish.look.image != SL_NO_IMAGE;
        }
    }
}

static sl_status read_library(sl_obj_materials *materials, sl_import_job *job,
                              const sl_source *owner, const char *name, sl_error *error) {
    sl_source source;
    sl_text_reader text = {0};
    sl_status status = sl_source_open_companion(&source, owner, name, error);
    if (status == SL_OK) {
        status = sl_text_open(&text, &source, error);
    }
    if (status == SL_OK) {
        status = read_lines(materials, job, &text, error);
    }
    sl_text_close(&text);
    sl_source_close(&source);
    return status;
}

/// Cuts off the first name. Spaces part names, but are also common in them, so a name runs to its
/// closing quote, or to the first ".mtl" that ends a word.
static char *take_name(char **names) {
    char *name = *names + (**names == '"');
    char *end = name > *names ? strchrnul(name, '"') : name;
    while (name == *names && *end &&
           !(strchr(" \t", *end) && end - name >= 4 && strncasecmp(end - 4, ".mtl", 4) == 0)) {
        end++;
    }
    *names = *end ? end + 1 + strspn(end + 1, " \t") : end;
    *end = 0;
    return name;
}

sl_status sl_obj_read_libraries(sl_obj_materials *materials, sl_import_job *job,
                                const sl_source *owner, char *names, sl_error *error) {
    enum {
        MOST_LIBRARIES = 4096
    };
    while (*names && *names != '#' && materials->libraries.count < MOST_LIBRARIES) {
        const char *name = take_name(&names);
        uint64_t *seen = sl_map_find_or_add(&materials->libraries, sl_obj_name_key(name), 0);
        if (!seen) {
            return SL_FAIL_MEMORY(error);
        }
        sl_error fault;
        sl_status status = (*seen)++ ? SL_OK : read_library(materials, job, owner, name, &fault);
        if (status == SL_ERROR_MEMORY || status == SL_ERROR_CANCELLED) {
            return SL_FAIL(error, status, "%s", fault.message);
        }
        if (status != SL_OK) {
            sl_report_warning(owner->report, "went on without the materials in %.200s: %s", name,
                              fault.message);
        }
    }
    return SL_OK;
}

void sl_obj_materials_release(sl_obj_materials *materials) {
    SL_RELEASE(&materials->finishes);
    sl_map_release(&materials->finish_of_name);
    sl_map_release(&materials->libraries);
}

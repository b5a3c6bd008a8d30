#include "import/obj/materials.h"

#include "base/error.h"
#include "import/color.h"
#include "import/input/text.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

typedef struct material {
    uint64_t key;
    double rgb[3];
    bool has_color;
    double dissolve;     ///< `d`, or NaN.
    double transparency; ///< `Tr`, which exporters write both ways round: `d` overrules it.
    bool has_alpha_map;
} material;

uint64_t sl_obj_name_key(const char *name) {
    return XXH3_64bits(name, strlen(name));
}

static uint32_t color_of(const material *from) {
    double opacity = isnan(from->dissolve) ? 1 - from->transparency : from->dissolve;
    if (from->has_alpha_map) {
        opacity = fmin(opacity, nextafter(1, 0));
    }
    uint32_t color = sl_color_from_parts(from->rgb, opacity);
    return from->has_color ? color : (sl_wall_color(from->key) & ~0xffU) | (color & 0xff);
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

static void read_statement(material *current, const char *keyword, char *rest) {
    if (strcasecmp(keyword, "Kd") == 0) {
        double *rgb = current->rgb;
        current->has_color = sl_parse_number_word(sl_take_word(&rest), &rgb[0]);
        for (int i = 1; i < 3; i++) {
            if (!sl_parse_number_word(sl_take_word(&rest), &rgb[i])) {
                rgb[i] = rgb[0]; // One number is a grey.
            }
        }
    } else if (strcasecmp(keyword, "d") == 0) {
        read_last_number(rest, &current->dissolve);
    } else if (strcasecmp(keyword, "Tr") == 0) {
        read_last_number(rest, &current->transparency);
    } else if (strcasecmp(keyword, "map_d") == 0 || strcasecmp(keyword, "map_Tr") == 0 ||
               strcasecmp(keyword, "map_opacity") == 0) {
        current->has_alpha_map = true;
    }
}

static sl_status read_lines(sl_obj_materials *materials, sl_text_reader *text, sl_error *error) {
    material current = {0};
    for (bool named = false;;) {
        char *line = NULL;
        SL_TRY(sl_text_read_line(text, &line, error));
        if (!line) {
            return SL_OK;
        }
        const char *keyword = sl_take_word(&line);
        if (strcasecmp(keyword, "newmtl") == 0) {
            current = (material){.key = sl_obj_name_key(line), .dissolve = NAN};
            named = true;
        }
        read_statement(&current, keyword, line);
        if (named && !sl_map_put(&materials->color_of_name, current.key, color_of(&current))) {
            return SL_FAIL_MEMORY(error);
        }
    }
}

static sl_status read_library(sl_obj_materials *materials, const sl_source *owner, const char *name,
                              sl_error *error) {
    sl_source source;
    sl_text_reader text = {0};
    sl_status status = sl_source_open_companion(&source, owner, name, error);
    if (status == SL_OK) {
        status = sl_text_open(&text, &source, error);
    }
    if (status == SL_OK) {
        status = read_lines(materials, &text, error);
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

sl_status sl_obj_read_libraries(sl_obj_materials *materials, const sl_source *owner, char *names,
                                sl_error *error) {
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
        sl_status status = (*seen)++ ? SL_OK : read_library(materials, owner, name, &fault);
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
    sl_map_release(&materials->color_of_name);
    sl_map_release(&materials->libraries);
}

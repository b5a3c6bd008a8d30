#include "import/citygml/positions.h"

#include "base/error.h"
#include "import/input/text.h"

static bool is_blank(char character) {
    return character == ' ' || character == '\n' || character == '\t' || character == '\r';
}

static const char *skip_blanks(const char *text) {
    while (is_blank(*text)) {
        text++;
    }
    return text;
}

bool sl_gml_next_number(const char **text, double *number) {
    const char *end = sl_parse_number(*text, number);
    if (!end || (*end && !is_blank(*end))) {
        return false;
    }
    *text = skip_blanks(end);
    return true;
}

bool sl_gml_numbers(const sl_gml *element, double *numbers, size_t count) {
    const char *text = sl_gml_text(element);
    for (size_t i = 0; text && i < count; i++) {
        if (!sl_gml_next_number(&text, &numbers[i])) {
            return false;
        }
    }
    return text && !*text;
}

int sl_gml_dimension(const sl_gml *element, int inherited) {
    const char *stated = sl_gml_attribute(element, "srsDimension");
    return stated && (stated[0] == '2' || stated[0] == '3') ? stated[0] - '0' : inherited;
}

static sl_status fail_number(const sl_gml *element, const char *text, sl_error *error) {
    enum {
        LONGEST_QUOTE = 40
    };
    size_t length = strcspn(text, " \t\n");
    return SL_FAIL(error, SL_ERROR_FORMAT, "the %s on line %u has \"%.*s\" where a number belongs",
                   element->name, element->line,
                   length < LONGEST_QUOTE ? (int)length : LONGEST_QUOTE, text);
}

static sl_status fail_count(const sl_gml *element, size_t count, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT,
                   "the %s on line %u has %zu numbers, which do not make points of three each",
                   element->name, element->line, count);
}

/// Whether a list of `count` numbers ends with the point that it starts with.
static bool closes(const sl_gml *list, size_t count, size_t dimension) {
    const char *text = sl_gml_text(list);
    double first[3] = {0};
    double number = 0;
    bool closed = count > dimension && count % dimension == 0;
    for (size_t i = 0; closed && sl_gml_next_number(&text, &number); i++) {
        if (i < dimension) {
            first[i] = number;
        }
        closed = i < count - dimension || number == first[i % dimension];
    }
    // A ring that is left open at the origin may seem to close in two dimensions.
    return closed && (dimension == 3 || count % 3 != 0 || first[0] != first[1]);
}

/// Files leave the dimension out, or state that of their system, which may lack heights. Where
/// there is such doubt, the way that the ring closes settles it.
static size_t choose_dimension(const sl_gml *element, int stated, size_t count) {
    if (sl_gml_is(element, "pos") && count <= 3) {
        return count == 2 ? 2 : 3;
    }
    if (stated == 2) {
        return count % 2 != 0 || (closes(element, count, 3) && !closes(element, count, 2)) ? 3 : 2;
    }
    bool doubtful = count % 2 == 0 && (stated == 0 || count % 3 != 0);
    return doubtful && closes(element, count, 2) && !closes(element, count, 3) ? 2 : 3;
}

static sl_status read_list(const sl_gml *element, int stated, sl_vec3s *points, sl_error *error) {
    const char *text = sl_gml_text(element);
    size_t count = text[0] != 0;
    for (const char *at = text; *at; at++) {
        count += is_blank(at[0]) && !is_blank(at[1]);
    }
    size_t dimension = choose_dimension(element, stated, count);
    double xyz[3] = {0};
    for (size_t i = 0; i < count; i++) {
        if (!sl_gml_next_number(&text, &xyz[i % dimension])) {
            return fail_number(element, text, error);
        }
        if ((i + 1) % dimension == 0 && !SL_PUSH(points, (sl_vec3){xyz[0], xyz[1], xyz[2]})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return count % dimension == 0 ? SL_OK : fail_count(element, count, error);
}

static char separator(const sl_gml *element, const char *name, const char *usual) {
    const char *stated = sl_gml_attribute(element, name);
    return *(stated && stated[0] ? stated : usual);
}

/// The separators of a `coordinates` element.
typedef struct punctuation {
    char decimal;
    char within_point;
    char between_points;
} punctuation;

/// Returns what follows the number, or NULL.
static const char *read_punctuated(const char *text, punctuation marks, double *number) {
    char word[64];
    size_t length = 0;
    for (; *text && !is_blank(*text) && *text != marks.within_point &&
           *text != marks.between_points && length + 1 < sizeof word;
         text++) {
        word[length++] = (char)(*text == marks.decimal ? '.' : *text);
    }
    word[length] = 0;
    const char *end = sl_parse_number(word, number);
    return end && !*end && length + 1 < sizeof word ? text : NULL;
}

static sl_status read_tuples(const sl_gml *element, sl_vec3s *points, sl_error *error) {
    punctuation marks = {separator(element, "decimal", "."), separator(element, "cs", ","),
                         separator(element, "ts", " ")};
    double xyz[3] = {0};
    size_t count = 0;
    for (const char *text = sl_gml_text(element); *text;) {
        const char *end = read_punctuated(text, marks, &xyz[count++]);
        if (!end) {
            return fail_number(element, text, error);
        }
        text = skip_blanks(end);
        bool point_ends = !*text || *text == marks.between_points ||
                          (*text != marks.within_point && !is_blank(marks.within_point));
        text = skip_blanks(text + (*text == marks.within_point || *text == marks.between_points));
        if (point_ends ? count < 2 : count == 3 || !*text) {
            return fail_count(element, count + !point_ends, error);
        }
        if (point_ends) {
            if (!SL_PUSH(points, (sl_vec3){xyz[0], xyz[1], count == 3 ? xyz[2] : 0})) {
                return SL_FAIL_MEMORY(error);
            }
            count = 0;
        }
    }
    return SL_OK;
}

static sl_status read_coord(const sl_gml *element, sl_vec3s *points, sl_error *error) {
    static const char *const AXES[] = {"X", "Y", "Z"};
    double xyz[3] = {0};
    for (size_t i = 0; i < SL_LENGTH(AXES); i++) {
        const sl_gml *axis = sl_gml_child(element, AXES[i]);
        if ((axis || i < 2) && !sl_gml_numbers(axis, &xyz[i], 1)) {
            return fail_number(element, axis ? sl_gml_text(axis) : "", error);
        }
    }
    return SL_PUSH(points, (sl_vec3){xyz[0], xyz[1], xyz[2]}) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_gml_read_positions(const sl_gml *element, int dimension, sl_vec3s *points,
                                sl_error *error) {
    if (sl_gml_is(element, "coord")) {
        return read_coord(element, points, error);
    }
    bool tuples = sl_gml_is(element, "coordinates") &&
                  (strchr(sl_gml_text(element), ',') || sl_gml_attribute(element, "cs"));
    return tuples ? read_tuples(element, points, error)
                  : read_list(element, sl_gml_dimension(element, dimension), points, error);
}

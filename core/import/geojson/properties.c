#include "import/geojson/properties.h"

#include "import/input/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define FOOT_M 0.3048
#define INCH_M 0.0254

/// What OpenStreetMap renderers assume.
static const double LEVEL_HEIGHT_M = 3;

/// Over twice the tallest building. More is a code for "unknown", or a mistake.
static const double TALLEST_BUILDING_M = 2000;

typedef enum role {
    HEIGHT,
    MIN_HEIGHT,
    LEVELS,
    MIN_LEVEL,
    ROOF_LEVELS,
    GROUND,
    ID,
    WALL_COLOR,
    ROOF_COLOR,
    ROLE_COUNT
} role;

/// Names are compared in lower case without punctuation. An earlier one is preferred.
static const struct known_name {
    const char *name;
    role role;
    bool in_feet;
} NAMES[] = {
    {"height", HEIGHT, false},
    {"id", ID, false},
    {"buildingheight", HEIGHT, false},
    {"measuredheight", HEIGHT, false},
    {"bldgmeasuredheight", HEIGHT, false},
    {"renderheight", HEIGHT, false},
    {"heightm", HEIGHT, false},
    {"bldgheight", HEIGHT, false},
    {"hauteur", HEIGHT, false},
    {"hoehe", HEIGHT, false},
    {"höhe", HEIGHT, false},
    {"hoogte", HEIGHT, false},
    {"altura", HEIGHT, false},
    {"altezza", HEIGHT, false},
    {"計測高さ", HEIGHT, false},
    {"estheight", HEIGHT, false},
    {"heightft", HEIGHT, true},
    {"heightfeet", HEIGHT, true},
    {"heightroof", HEIGHT, true}, // New York City's, in feet.
    {"minheight", MIN_HEIGHT, false},
    {"buildingminheight", MIN_HEIGHT, false},
    {"renderminheight", MIN_HEIGHT, false},
    {"baseheight", MIN_HEIGHT, false},
    {"buildinglevels", LEVELS, false},
    {"levels", LEVELS, false},
    {"numfloors", LEVELS, false},
    {"floors", LEVELS, false},
    {"storeys", LEVELS, false},
    {"stories", LEVELS, false},
    {"storeysaboveground", LEVELS, false},
    {"nbetages", LEVELS, false},
    {"buildingminlevel", MIN_LEVEL, false},
    {"minfloor", MIN_LEVEL, false},
    {"rooflevels", ROOF_LEVELS, false},
    {"groundelevation", GROUND, false},
    {"groundelev", GROUND, false},
    {"baseelevation", GROUND, false},
    {"zminsol", GROUND, false},
    {"altitudeminimalesol", GROUND, false},
    {"osmid", ID, false},
    {"gmlid", ID, false},
    {"cleabs", ID, false},
    {"fid", ID, false},
    {"objectid", ID, false},
    {"buildingcolour", WALL_COLOR, false},
    {"buildingcolor", WALL_COLOR, false},
    {"facadecolor", WALL_COLOR, false},
    {"wallcolor", WALL_COLOR, false},
    {"colour", WALL_COLOR, false},
    {"color", WALL_COLOR, false},
    {"roofcolour", ROOF_COLOR, false},
    {"roofcolor", ROOF_COLOR, false},
};

static const char *skip_spaces(const char *text) {
    while (*text == ' ' || *text == '\t' || *text == '\n' || strncmp(text, "\u00a0", 2) == 0) {
        text += *text & 0x80 ? 2 : 1;
    }
    return text;
}

/// Takes a decimal comma. After one, three digits could be thousands, but no building is that tall
/// in metres; `thousands` is then the other reading, for feet.
static const char *take_number(const char *text, double *value, double *thousands) {
    const char *end = sl_parse_number(text, value);
    *thousands = *value;
    size_t digits = end && *end == ',' ? strspn(end + 1, "0123456789") : 0;
    if (digits > 0 && !memchr(text, '.', (size_t)(end - text))) {
        double fraction = copysign(strtod(end + 1, NULL), *value);
        *thousands = digits == 3 ? *value * 1000 + fraction : NAN;
        *value += fraction / pow(10, (double)digits);
        *thousands = isnan(*thousands) ? *value : *thousands;
        end += 1 + digits;
    }
    return end;
}

/// Leaves `unit_m` as it was if no unit follows.
static const char *take_unit(const char *text, double *unit_m) {
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {
        {"metres", 1},  {"meters", 1},  {"metre", 1},     {"meter", 1},     {"mm", 0.001},
        {"cm", 0.01},   {"m", 1},       {"feet", FOOT_M}, {"foot", FOOT_M}, {"ft", FOOT_M},
        {"''", INCH_M}, {"'", FOOT_M},  {"’", FOOT_M},    {"′", FOOT_M},    {"inches", INCH_M},
        {"in", INCH_M}, {"\"", INCH_M}, {"”", INCH_M},    {"″", INCH_M},
    };
    for (size_t i = 0; i < SL_LENGTH(UNITS); i++) {
        size_t length = strlen(UNITS[i].name);
        if (strncasecmp(text, UNITS[i].name, length) == 0) {
            *unit_m = UNITS[i].metres;
            return text + length + (text[length] == '.');
        }
    }
    return text;
}

/// A number, its unit, and any inches after feet. Returns what follows, or NULL.
static const char *take_length(const char *text, double unit_m, double *length_m) {
    double value = 0;
    double thousands = 0;
    text = take_number(skip_spaces(text), &value, &thousands);
    if (!text) {
        return NULL;
    }
    text = skip_spaces(take_unit(skip_spaces(text), &unit_m));
    *length_m = (unit_m < 1 ? thousands : value) * unit_m;
    if (unit_m == FOOT_M && isdigit((unsigned char)*text)) {
        double inches_m = 0;
        text = take_length(text, INCH_M, &inches_m);
        *length_m += inches_m;
    }
    return text;
}

bool sl_parse_length(const char *text, double unit_m, double *length_m) {
    enum {
        LONGEST_TEXT = 200
    };
    if (strlen(text) > LONGEST_TEXT) {
        return false;
    }
    double largest_m = -INFINITY;
    for (;; text++) {
        double item_m = 0;
        text = take_length(text, unit_m, &item_m);
        if (!text || !strchr(";-", *text) || !isfinite(item_m)) {
            return false;
        }
        largest_m = fmax(largest_m, item_m);
        if (!*text) {
            *length_m = largest_m;
            return true;
        }
    }
}

static const struct known_name *look_up(const char *key) {
    char plain[32];
    size_t length = 0;
    for (const unsigned char *c = (const unsigned char *)key; *c; c++) {
        if (length == sizeof plain - 1) {
            return NULL;
        }
        if (isalnum(*c) || *c >= 0x80) {
            plain[length++] = (char)tolower(*c);
        }
    }
    plain[length] = 0;
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        if (NAMES[i].name[0] == plain[0] && strcmp(NAMES[i].name, plain) == 0) {
            return &NAMES[i];
        }
    }
    return NULL;
}

/// NaN unless `text` is a length from `least_m` to `most_m`.
static double length_within(const char *text, double unit_m, double least_m, double most_m) {
    double length_m = 0;
    bool valid = text && sl_parse_length(text, unit_m, &length_m);
    return valid && length_m >= least_m && length_m <= most_m ? length_m : NAN;
}

static void derive_lengths(const char *const texts[ROLE_COUNT], double unit_m,
                           sl_building_facts *facts) {
    double tallest_m = TALLEST_BUILDING_M;
    double ignored = 0;
    if (texts[HEIGHT] && !sl_parse_length(texts[HEIGHT], unit_m, &ignored)) {
        facts->unreadable_height = texts[HEIGHT];
    }
    facts->height_m = length_within(texts[HEIGHT], unit_m, 0.01, tallest_m);
    facts->levels_m = length_within(texts[LEVELS], LEVEL_HEIGHT_M, 0.01, tallest_m);
    facts->roof_levels_m = length_within(texts[ROOF_LEVELS], LEVEL_HEIGHT_M, 0, tallest_m);
    if (isnan(facts->height_m)) {
        facts->height_m = facts->levels_m + fmax(facts->roof_levels_m, 0);
        facts->height_from_levels = !isnan(facts->height_m);
    }
    facts->min_height_m = length_within(texts[MIN_HEIGHT], unit_m, 0, tallest_m);
    if (isnan(facts->min_height_m)) {
        facts->min_height_m = length_within(texts[MIN_LEVEL], LEVEL_HEIGHT_M, 0, tallest_m);
    }
    facts->ground_m = length_within(texts[GROUND], unit_m, SL_LOWEST_LAND_M, SL_HIGHEST_LAND_M);
}

sl_building_facts sl_read_building_facts(const sl_json *properties, const char *height_field) {
    sl_building_facts facts = {0};
    const char *texts[ROLE_COUNT] = {0};
    const struct known_name *chosen[ROLE_COUNT] = {0};
    SL_JSON_EACH (property, properties) {
        const struct known_name *known = look_up(sl_json_key(property));
        const char *text = sl_json_text(property);
        text = text && *skip_spaces(text) ? text : NULL;
        if (height_field && strcasecmp(sl_json_key(property), height_field) == 0) {
            facts.has_height_field = true;
            texts[HEIGHT] = text;
            chosen[HEIGHT] = known;
        } else if (known && text && !(height_field && known->role == HEIGHT) &&
                   (!chosen[known->role] || known < chosen[known->role])) {
            texts[known->role] = text;
            chosen[known->role] = known;
        }
    }
    derive_lengths(texts, chosen[HEIGHT] && chosen[HEIGHT]->in_feet ? FOOT_M : 1, &facts);
    facts.id = texts[ID];
    facts.wall_color = texts[WALL_COLOR];
    facts.roof_color = texts[ROOF_COLOR];
    return facts;
}

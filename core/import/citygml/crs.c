#include "import/citygml/crs.h"

#include "base/array.h"

#include <stdio.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

/// The names that Germany's surveying authorities (AdV) use. A realisation may follow a name.
static const struct {
    const char *name;
    long code;
} ADV_SYSTEMS[] = {
    {"ETRS89_UTM31", 25831},  {"ETRS89_UTM32", 25832},     {"ETRS89_UTM33", 25833},
    {"ETRS89_Lat-Lon", 4258}, {"ETRS89_X-Y-Z", 4936},      {"DE_DHDN_3GK2", 31466},
    {"DE_DHDN_3GK3", 31467},  {"DE_DHDN_3GK4", 31468},     {"DE_DHDN_3GK5", 31469},
    {"DE_42-83_3GK3", 2397},  {"DE_42-83_3GK4", 2398},     {"DE_42-83_3GK5", 2399},
    {"DE_PD-83_3GK3", 3396},  {"DE_PD-83_3GK4", 3397},     {"DE_RD-83_3GK4", 3398},
    {"DE_RD-83_3GK5", 3399},  {"DE_DHDN_Soldner-B", 3068}, {"DE_Soldner-Berlin", 3068},
    {"DE_DHHN92", 5783},      {"DE_DHHN85", 5784},         {"DE_DHHN2016", 7837},
};

/// The EPSG code that one part of a compound name gives, or 0. The code comes last, after any
/// version. It may stand alone if it follows another.
static long find_code(const char *part, bool follows_code) {
    enum {
        LONGEST_CODE = 6
    };
    for (size_t i = 0; i < SL_LENGTH(ADV_SYSTEMS); i++) {
        if (strcasestr(part, ADV_SYSTEMS[i].name)) {
            return ADV_SYSTEMS[i].code;
        }
    }
    const char *code = part + strlen(part);
    while (code > part && strchr(DIGITS, code[-1])) {
        code--;
    }
    bool of_epsg = strcasestr(part, "EPSG") || (follows_code && code == part + strspn(part, " "));
    return of_epsg && strlen(code) <= LONGEST_CODE ? strtol(code, NULL, 10) : 0;
}

sl_gml_crs sl_gml_parse_crs(const char *srs_name) {
    sl_gml_crs crs = {
        .promises_axes = (strncasecmp(srs_name, "urn:", 4) == 0 && !strcasestr(srs_name, "adv:")) ||
                         strstr(srs_name, "/def/crs")};
    snprintf(crs.name, sizeof crs.name, "%s", srs_name + strspn(srs_name, " "));
    for (size_t end = strlen(crs.name); end > 0 && crs.name[end - 1] == ' '; end--) {
        crs.name[end - 1] = 0;
    }
    char parts[sizeof crs.name];
    memcpy(parts, crs.name, sizeof parts);
    long codes[2] = {0};
    size_t count = 0;
    for (char *rest = parts; rest && count < SL_LENGTH(codes);) {
        codes[count] = find_code(strsep(&rest, ",&+*"), count > 0);
        count += codes[count] != 0;
    }
    if (count == 1) {
        snprintf(crs.name, sizeof crs.name, "EPSG:%ld", codes[0]);
    } else if (count == 2) {
        snprintf(crs.name, sizeof crs.name, "EPSG:%ld+%ld", codes[0], codes[1]);
    }
    return crs;
}

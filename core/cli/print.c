#include "cli/print.h"

#include <math.h>
#include <stdlib.h>

void sl_print_json_number(FILE *out, double value) {
    char text[32] = "null";
    if (isfinite(value)) {
        snprintf(text, sizeof text, "%.15g", value);
        if (strtod(text, NULL) != value) {
            snprintf(text, sizeof text, "%.17g", value);
        }
    }
    fputs(text, out);
}

void sl_print_json_string(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at == '"' || *at == '\\') {
            fprintf(out, "\\%c", *at);
        } else if (*at < 0x20 || *at == 0x7f) {
            fprintf(out, "\\u%04x", *at);
        } else {
            fputc(*at, out);
        }
    }
    fputc('"', out);
}

void sl_print_json_point(FILE *out, sl_vec3 point) {
    const double values[] = {point.x, point.y, point.z};
    for (int i = 0; i < 3; i++) {
        fputc(i == 0 ? '[' : ',', out);
        sl_print_json_number(out, values[i]);
    }
    fputc(']', out);
}

void sl_print_json_box(FILE *out, sl_box box) {
    fputs("{\"min\":", out);
    sl_print_json_point(out, box.min);
    fputs(",\"max\":", out);
    sl_print_json_point(out, box.max);
    fputc('}', out);
}

void sl_print_json_ids(FILE *out, const uint32_t *ids, size_t count) {
    fputc('[', out);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "%s%u", i ? "," : "", ids[i]);
    }
    fputc(']', out);
}

void sl_print_plain_text(FILE *out, const char *text) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        fputc(*at < 0x20 || *at == 0x7f ? '?' : *at, out);
    }
}

#include "import/texture/pixels.h"

#include "geometry/vector.h"
#include "import/color.h"

#include <string.h>

enum {
    ALPHA = 3,
    /// How far the filter reaches to each side, in pixels of the result.
    FILTER_RADIUS = 2,
    /// More rows of the result than one row of the source can touch.
    OPEN_ROWS = 2 * FILTER_RADIUS + 2,
    /// Fine enough that the darkest steps of sRGB stay apart.
    LIGHT_STEPS = 8192,
    /// An alpha this near to either end passes for that end.
    NEARLY = 16,
};

/// Of the pixels that show at all, a cut-out has at most this share half transparent.
static const double SOFT_EDGE_SHARE = 0.3;

/// Clear pixels keep a little weight. With no colour they would darken edges when drawn.
static const float LEAST_WEIGHT = 1.0F / 1024;

/// Linear light times weight, and then alpha.
typedef struct light {
    float part[SL_PIXEL_BYTES];
} light;

/// For each pixel along one axis of the result, the source pixels that make it.
typedef struct filter {
    uint32_t taps;
    sl_u32s firsts;
    SL_ARRAY(float) weights;
} filter;

typedef struct reducer {
    filter across;
    filter down;
    SL_ARRAY(light) source_row;
    SL_ARRAY(light) narrow_row;
    SL_ARRAY(light) open_rows;
    float linear[256];
    uint8_t srgb[LIGHT_STEPS + 1];
} reducer;

bool sl_pixels_resize(sl_pixels *pixels, uint32_t width, uint32_t height) {
    pixels->width = width;
    pixels->height = height;
    return SL_RESIZE(&pixels->rgba, (size_t)width * height * SL_PIXEL_BYTES);
}

static sl_opacity judge_opacity(const uint64_t counts[256], uint64_t total) {
    uint64_t soft = 0;
    uint64_t shown = 0;
    for (int alpha = NEARLY; alpha < 256; alpha++) {
        soft += alpha < 256 - NEARLY ? counts[alpha] : 0;
        shown += counts[alpha];
    }
    if (counts[255] == total) {
        return SL_OPACITY_FULL;
    }
    return shown < total && (double)soft <= SOFT_EDGE_SHARE * (double)shown ? SL_OPACITY_CUT_OUT
                                                                            : SL_OPACITY_PARTIAL;
}

sl_pixel_summary sl_pixels_summarise(const sl_pixels *pixels) {
    uint64_t histograms[SL_PIXEL_BYTES][256] = {0};
    uint64_t alpha_sum = 0;
    for (size_t at = 0; at < pixels->rgba.count; at += SL_PIXEL_BYTES) {
        const uint8_t *pixel = &pixels->rgba.items[at];
        for (int part = 0; part < ALPHA; part++) {
            histograms[part][pixel[part]] += pixel[ALPHA];
        }
        histograms[ALPHA][pixel[ALPHA]]++;
        alpha_sum += pixel[ALPHA];
    }
    double rgb[3] = {0, 0, 0};
    for (int part = 0; alpha_sum > 0 && part < ALPHA; part++) {
        double sum = 0;
        for (int value = 0; value < 256; value++) {
            uint64_t weight = histograms[part][value];
            sum += weight ? (double)weight * sl_srgb_to_linear(value / 255.0) : 0;
        }
        rgb[part] = sl_linear_to_srgb(sum / (double)alpha_sum);
    }
    uint64_t total = (uint64_t)pixels->width * pixels->height;
    return (sl_pixel_summary){sl_color_from_parts(rgb, (double)alpha_sum / (255.0 * (double)total)),
                              judge_opacity(histograms[ALPHA], total)};
}

void sl_pixels_make_opaque(sl_pixels *pixels) {
    for (size_t at = ALPHA; at < pixels->rgba.count; at += SL_PIXEL_BYTES) {
        pixels->rgba.items[at] = 0xff;
    }
}

/// The Catmull-Rom cubic, which keeps lettering sharp and barely rings.
static double kernel(double distance) {
    double x = fabs(distance);
    if (x < 1) {
        return (1.5 * x - 2.5) * x * x + 1;
    }
    return x < FILTER_RADIUS ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
}

static bool plan_filter(filter *plan, uint32_t from, uint32_t to) {
    double ratio = (double)from / to;
    plan->taps = (uint32_t)sl_min(ceil(2 * FILTER_RADIUS * ratio), from);
    if (!SL_RESIZE(&plan->firsts, to) || !SL_RESIZE(&plan->weights, (size_t)to * plan->taps)) {
        return false;
    }
    for (size_t i = 0; i < to; i++) {
        double center = ((double)i + 0.5) * ratio - 0.5;
        double first = sl_clamp(ceil(center - FILTER_RADIUS * ratio), 0, from - plan->taps);
        double sum = 0;
        for (uint32_t tap = 0; tap < plan->taps; tap++) {
            sum += kernel((first + tap - center) / ratio);
        }
        plan->firsts.items[i] = (uint32_t)first;
        for (uint32_t tap = 0; tap < plan->taps; tap++) {
            plan->weights.items[i * plan->taps + tap] =
                (float)(kernel((first + tap - center) / ratio) / sum);
        }
    }
    return true;
}

static light add_light(light sum, light added, float weight) {
    for (int part = 0; part < SL_PIXEL_BYTES; part++) {
        sum.part[part] += added.part[part] * weight;
    }
    return sum;
}

static void narrow(reducer *r, const uint8_t *row) {
    for (size_t x = 0; x < r->source_row.count; x++, row += SL_PIXEL_BYTES) {
        float alpha = (float)row[ALPHA] / 255;
        float weight = alpha + LEAST_WEIGHT;
        r->source_row.items[x] = (light){{r->linear[row[0]] * weight, r->linear[row[1]] * weight,
                                          r->linear[row[2]] * weight, alpha}};
    }
    for (size_t x = 0; x < r->narrow_row.count; x++) {
        const light *sources = &r->source_row.items[r->across.firsts.items[x]];
        const float *weights = &r->across.weights.items[x * r->across.taps];
        light sum = {{0}};
        for (uint32_t tap = 0; tap < r->across.taps; tap++) {
            sum = add_light(sum, sources[tap], weights[tap]);
        }
        r->narrow_row.items[x] = sum;
    }
}

/// Writes a finished row as bytes, and empties it for a later one.
static void close_row(const reducer *r, light *sums, uint8_t *row) {
    for (size_t x = 0; x < r->narrow_row.count; x++, row += SL_PIXEL_BYTES) {
        double alpha = sl_max(sums[x].part[ALPHA], 0);
        for (int part = 0; part < ALPHA; part++) {
            double value = sl_clamp(sums[x].part[part] / (alpha + LEAST_WEIGHT), 0, 1);
            row[part] = r->srgb[lrint(value * LIGHT_STEPS)];
        }
        row[ALPHA] = (uint8_t)lrint(sl_min(alpha, 1) * 255);
        sums[x] = (light){{0}};
    }
}

/// Each source row is read once, and added to the few rows of the result that it reaches.
static void reduce(reducer *r, const sl_pixels *from, sl_pixels *to) {
    const uint32_t *firsts = r->down.firsts.items;
    size_t closed = 0;
    for (size_t source = 0; source < from->height; source++) {
        narrow(r, &from->rgba.items[source * from->width * SL_PIXEL_BYTES]);
        for (size_t y = closed; y < to->height && firsts[y] <= source; y++) {
            size_t tap = source - firsts[y];
            float weight = r->down.weights.items[y * r->down.taps + tap];
            light *sums = &r->open_rows.items[y % OPEN_ROWS * to->width];
            for (size_t x = 0; x < to->width; x++) {
                sums[x] = add_light(sums[x], r->narrow_row.items[x], weight);
            }
            if (tap + 1 == r->down.taps) {
                close_row(r, sums, &to->rgba.items[y * to->width * SL_PIXEL_BYTES]);
                closed++;
            }
        }
    }
}

bool sl_pixels_reduce(const sl_pixels *from, sl_pixels *to) {
    reducer r = {0};
    for (int value = 0; value < 256; value++) {
        r.linear[value] = (float)sl_srgb_to_linear(value / 255.0);
    }
    for (int step = 0; step <= LIGHT_STEPS; step++) {
        r.srgb[step] = (uint8_t)lrint(sl_linear_to_srgb((double)step / LIGHT_STEPS) * 255);
    }
    bool ok = plan_filter(&r.across, from->width, to->width) &&
              plan_filter(&r.down, from->height, to->height) &&
              SL_RESIZE(&r.source_row, from->width) && SL_RESIZE(&r.narrow_row, to->width) &&
              SL_RESIZE(&r.open_rows, (size_t)OPEN_ROWS * to->width);
    if (ok) {
        memset(r.open_rows.items, 0, r.open_rows.count * sizeof(light));
        reduce(&r, from, to);
    }
    SL_RELEASE(&r.across.firsts);
    SL_RELEASE(&r.across.weights);
    SL_RELEASE(&r.down.firsts);
    SL_RELEASE(&r.down.weights);
    SL_RELEASE(&r.source_row);
    SL_RELEASE(&r.narrow_row);
    SL_RELEASE(&r.open_rows);
    return ok;
}

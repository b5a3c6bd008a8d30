/// Sprites are cut at the same depths into slices of about one blur. The parts in a slice are
/// composited in their order, and share one convolution. Slices go over each other, nearest first.
///
/// A surface that runs through two slices would show a seam, as both fade out at the cut and `over`
/// takes their edges to be unrelated. So a slice is averaged only over the samples that the one
/// before it lets through: that is the share of the remaining light which it stops.
#include "render/focus.h"

#include "base/error.h"

#include <string.h>

/// Each slice's blur is a pixel, or this many times, wider than the last.
static const double BLUR_STEP = 1.3;
/// Of the picture's height. It bounds the time that things at the lens can take.
static const double WIDEST_BLUR_SHARE = 1.0 / 20;
/// The weight of a hidden sample. It counts only where no other is in reach.
static const float HIDDEN_WEIGHT = 1e-5F;
/// The weight of a faint skirt that takes a blur out as far as the slice before it reached.
static const double SKIRT_WEIGHT = 0.03;

enum {
    CHANNELS = 5, ///< Colour and alpha, times the weight, and then the weight.
    WEIGHT = 4,
};

typedef struct lens {
    const sl_film *film;
    sl_painter painter;
    uint32_t samples;
    sl_image exposed;
    uint8_t *stopped; ///< For each sample of each pixel, the alpha of the last slice.
    /// The slice. Each row has a cell of zeros and then one for each pixel, and in the end holds
    /// the sums from its start.
    double *sums;
    double *row;  ///< A blurred row.
    sl_rect used; ///< Where the slice is not clear.
} lens;

static double *sums_of_row(const lens *l, int64_t y) {
    return l->sums + y * (l->film->width + 1) * CHANNELS;
}

static void take_sample(lens *l, uint8_t *stopped) {
    sl_rgba *pixel = l->exposed.pixels;
    for (int64_t y = 0; y < l->film->height; y++) {
        double *cell = sums_of_row(l, y) + CHANNELS;
        for (int64_t x = 0; x < l->film->width; x++, pixel++, stopped++, cell += CHANNELS) {
            float weight = HIDDEN_WEIGHT + (float)(UINT8_MAX - *stopped) * (1.0F / UINT8_MAX);
            cell[WEIGHT] += weight;
            *stopped = 0;
            if (pixel->a > 0) {
                cell[0] += weight * pixel->r;
                cell[1] += weight * pixel->g;
                cell[2] += weight * pixel->b;
                cell[3] += weight * pixel->a;
                *stopped = (uint8_t)(sl_min(pixel->a, 1) * UINT8_MAX + 0.5);
                *pixel = (sl_rgba){0};
                l->used = sl_rect_union(l->used, (sl_rect){x, y, x + 1, y + 1});
            }
        }
    }
}

static sl_status expose_slice(lens *l, double near_m, double far_m, sl_error *error) {
    size_t row_size = (size_t)(l->film->width + 1) * CHANNELS;
    memset(l->sums, 0, row_size * (size_t)l->film->height * sizeof(double));
    l->used = (sl_rect){0};
    for (uint32_t sample = 0; sample < l->samples; sample++) {
        sl_exposure exposure = {sl_film_exposure(l->film, sample).offset_px, near_m, far_m};
        SL_TRY(l->painter.expose(l->painter.context, &exposure, &l->exposed, error));
        take_sample(l, l->stopped + sample * sl_image_area(&l->exposed));
    }
    for (int64_t y = 0; y < l->film->height; y++) {
        double *sums = sums_of_row(l, y);
        for (size_t i = CHANNELS; i < row_size; i++) {
            sums[i] += sums[i - CHANNELS];
        }
    }
    return SL_OK;
}

/// Adds to each pixel of the row, times `weight`, the sum of `sums` up to `shift` cells beyond it.
static void add_shifted(const lens *l, const double *sums, sl_rect rect, int64_t shift,
                        double weight) {
    int64_t width = l->film->width;
    int64_t first = rect.left + shift < 0 ? -shift : rect.left;
    int64_t end = rect.right + shift > width ? width - shift : rect.right;
    double *restrict row = l->row;
    for (int64_t i = first * CHANNELS; i < end * CHANNELS; i++) {
        row[i] += weight * sums[i + shift * CHANNELS];
    }
    for (int64_t x = end > rect.left ? end : rect.left; x < rect.right; x++) {
        for (int channel = 0; channel < CHANNELS; channel++) {
            row[x * CHANNELS + channel] += weight * sums[width * CHANNELS + channel];
        }
    }
}

/// Adds to the row the sum over a disc about each pixel, a chord at a time.
static void add_disc(const lens *l, sl_rect rect, int64_t y, double radius_px, double weight) {
    int64_t reach = (int64_t)ceil(radius_px);
    for (int64_t down = -reach; down <= reach; down++) {
        double half_squared = (radius_px + 0.5) * (radius_px + 0.5) - (double)(down * down);
        if (y + down < 0 || y + down >= l->film->height || half_squared <= 0) {
            continue;
        }
        int64_t half_px = (int64_t)sqrt(half_squared);
        add_shifted(l, sums_of_row(l, y + down), rect, half_px + 1, weight);
        add_shifted(l, sums_of_row(l, y + down), rect, -half_px, -weight);
    }
}

static void blur_behind(const lens *l, double radius_px, double last_radius_px,
                        const sl_image *picture) {
    int64_t reach = (int64_t)ceil(sl_max(radius_px, last_radius_px));
    sl_rect grown = {l->used.left - reach, l->used.top - reach, l->used.right + reach,
                     l->used.bottom + reach};
    sl_rect rect = sl_rect_common(grown, sl_image_rect(picture));
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        memset(l->row, 0, (size_t)l->film->width * CHANNELS * sizeof(double));
        add_disc(l, rect, y, radius_px, 1);
        if (last_radius_px > radius_px) {
            // What is in focus has so small a disc that an equal weight would soften it.
            double area_ratio = pow((radius_px + 0.5) / (last_radius_px + 0.5), 2);
            add_disc(l, rect, y, last_radius_px, SKIRT_WEIGHT * area_ratio);
        }
        for (int64_t x = rect.left; x < rect.right; x++) {
            const double *cell = l->row + x * CHANNELS;
            sl_rgba sum = {(float)cell[0], (float)cell[1], (float)cell[2], (float)cell[3]};
            sl_rgba *pixel = sl_image_at(picture, x, y);
            *pixel = sl_rgba_over(*pixel, sl_rgba_scale(sum, (float)(1 / cell[WEIGHT])));
        }
    }
}

/// The radius of blur of slice `number`: 0 is in focus, and positive ones are nearer.
static double blur_of_slice(int number) {
    double radius_px = 0;
    for (int i = 0; i < abs(number); i++) {
        radius_px = sl_max(radius_px + 1, radius_px * BLUR_STEP);
    }
    return number < 0 ? -radius_px : radius_px;
}

static sl_status expose_slices(lens *l, sl_focus focus, const sl_image *picture, sl_error *error) {
    // A point at depth z spreads over a radius of this times 1 / z - 1 / focus.
    double spread = focus.aperture_m / 2 * l->film->focal_px;
    int widest = 0;
    while (blur_of_slice(widest + 1) <= WIDEST_BLUR_SHARE * l->film->height) {
        widest++;
    }
    double near_m = l->film->near_m;
    double last_radius_px = 0;
    for (int number = widest; near_m < INFINITY; number--) {
        double far_blur_px = (blur_of_slice(number) + blur_of_slice(number - 1)) / 2;
        double far_nearness = 1 / focus.distance_m + far_blur_px / spread;
        double far_m = number > -widest && far_nearness > 0 ? 1 / far_nearness : INFINITY;
        if (far_m <= near_m) {
            continue;
        }
        SL_TRY(expose_slice(l, near_m, far_m, error));
        double radius_px = 0;
        if (!sl_rect_is_empty(l->used)) {
            radius_px = fabs(blur_of_slice(number));
            blur_behind(l, radius_px, last_radius_px, picture);
        }
        last_radius_px = radius_px;
        near_m = far_m;
    }
    return SL_OK;
}

sl_status sl_picture_expose_in_focus(const sl_film *film, sl_painter painter, uint32_t samples,
                                     sl_focus focus, const sl_image *picture, sl_error *error) {
    lens l = {.film = film, .painter = painter, .samples = samples};
    SL_TRY(sl_image_create(sl_image_rect(picture), &l.exposed, error));
    size_t row_size = (size_t)(film->width + 1) * CHANNELS;
    l.stopped = calloc(sl_image_area(picture), samples);
    l.sums = calloc(row_size * (size_t)film->height, sizeof(double));
    l.row = calloc(row_size, sizeof(double));
    sl_status status = l.stopped && l.sums && l.row ? expose_slices(&l, focus, picture, error)
                                                    : SL_FAIL_MEMORY(error);
    free(l.exposed.pixels);
    free(l.stopped);
    free(l.sums);
    free(l.row);
    return status;
}

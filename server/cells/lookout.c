#include "cells/lookout.h"

#include "base/error.h"
#include "base/ladder.h"
#include "geometry/affine.h"
#include "view/world_scene.h"

#include <sightline/budget.h>

enum {
    /// These bound the work for a set of any size. More changes few pixels of a picture.
    MOST_DRAWN_OBJECTS = 256,
    MOST_DRAWN_TRIANGLES = 16000,
    /// Indoors, a few large objects would use that up and leave the walls behind them undrawn.
    MOST_DRAWN_INDOORS = 50000,
    /// Of each face of the cube. Twice as many, or twice the eyes, order a set no better.
    FACE_PX = 32,
    WANTED_EYES = 2,
};

#define PIXEL_STERADIANS (4 * M_PI / (6 * FACE_PX * FACE_PX))

/// As shares of the cell, each far from those before it. Heads are near the top of a cell.
static const sl_vec3 EYES[] = {{0.3, 0.3, 0.8},  {0.7, 0.7, 0.8},  {0.2, 0.8, 0.8},
                               {0.8, 0.2, 0.8},  {0.5, 0.05, 0.8}, {0.5, 0.95, 0.8},
                               {0.05, 0.5, 0.8}, {0.95, 0.5, 0.8}};

/// An eye that sees less than this share of the objects drawn is likely to be inside a building.
static const double OPEN_EYES_SHARE = 0.15;
/// So that what no eye saw still goes by its size: some 200 times less than in plain sight.
static const double LEAST_EXPOSURE = 0.001;
/// A client is not where these eyes were, so a power a little under 1 tempers what they found.
static const double EXPOSURE_POWER = 0.75;
/// Whether a speck meets a pixel's centre is luck. So each tally starts as if the object had been
/// seen once already, this large and this exposed.
static const double GUESSED_SIZE = 16 * PIXEL_STERADIANS;
static const double GUESSED_EXPOSURE = 0.02;
/// The projected size of an object that touches the eye.
static const double LARGEST_SIZE = 10;
/// Gives a size to an object that has none.
static const double SMALLEST_AREA_M2 = 1e-6;

/// Sums over the eyes.
typedef struct tally {
    double seen_steradians;
    double projected_size;
} tally;

struct sl_lookout {
    const sl_scene *scene;
    sl_excerpt *excerpt;
    sl_ladder by_size;
    sl_map rank_of_object; ///< Of those drawn.
    size_t drawn_count;
    uint32_t drawn[MOST_DRAWN_OBJECTS]; ///< The first of `by_size`.
    tally tallies[MOST_DRAWN_OBJECTS];
};

sl_lookout *sl_lookout_create(const sl_scene *scene) {
    sl_lookout *lookout = calloc(1, sizeof *lookout);
    sl_excerpt *excerpt = sl_excerpt_create(scene);
    if (!lookout || !excerpt) {
        free(lookout);
        sl_excerpt_destroy(excerpt);
        return NULL;
    }
    lookout->scene = scene;
    lookout->excerpt = excerpt;
    return lookout;
}

void sl_lookout_destroy(sl_lookout *lookout) {
    if (lookout) {
        sl_excerpt_destroy(lookout->excerpt);
        sl_ladder_release(&lookout->by_size);
        sl_map_release(&lookout->rank_of_object);
        free(lookout);
    }
}

void sl_lookout_follow(sl_lookout *lookout, const sl_scene *revision) {
    lookout->scene = revision;
    sl_excerpt_follow(lookout->excerpt, revision);
}

static double gap(double low_a, double high_a, double low_b, double high_b) {
    return sl_max(0, sl_max(low_a - high_b, low_b - high_a));
}

double sl_projected_size(sl_box object, sl_box eyes) {
    sl_vec3 apart = {gap(object.min.x, object.max.x, eyes.min.x, eyes.max.x),
                     gap(object.min.y, object.max.y, eyes.min.y, eyes.max.y),
                     gap(object.min.z, object.max.z, eyes.min.z, eyes.max.z)};
    sl_vec3 size = sl_box_size(object);
    double area_m2 = sl_vec3_dot(size, size) + SMALLEST_AREA_M2;
    return area_m2 / (sl_vec3_dot(apart, apart) + area_m2 / LARGEST_SIZE);
}

static bool choose_drawn(sl_lookout *self, sl_box cell, const uint32_t *objects, size_t count) {
    if (!sl_ladder_reset(&self->by_size, count)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        sl_box bounds = sl_scene_object_bounds(self->scene, objects[i]);
        sl_ladder_set(&self->by_size, i, (float)sl_projected_size(bounds, cell));
    }
    sl_ladder_sort(&self->by_size);
    sl_map_clear(&self->rank_of_object);
    self->drawn_count = 0;
    uint64_t triangles = 0;
    for (size_t rank = 0; rank < count && rank < MOST_DRAWN_OBJECTS; rank++) {
        uint32_t object = objects[sl_ladder_at(&self->by_size, rank)];
        triangles += sl_scene_object_triangle_count(self->scene, object);
        if (triangles > (sl_scene_get_info(self->scene)->is_indoors ? MOST_DRAWN_INDOORS
                                                                    : MOST_DRAWN_TRIANGLES)) {
            break;
        }
        if (!sl_map_put(&self->rank_of_object, object, rank)) {
            return false;
        }
        self->drawn[rank] = object;
        self->tallies[rank] = (tally){0};
        self->drawn_count++;
    }
    return true;
}

/// Returns how much the eye counted for: 1 in the open, and nearly 0 if it is shut in.
static double add_eye(sl_lookout *self, sl_vec3 eye, const sl_ranking *ranking) {
    double openness =
        sl_min(1, (double)ranking->object_count / (OPEN_EYES_SHARE * (double)self->drawn_count));
    double weight = openness * openness;
    for (size_t i = 0; i < ranking->object_count; i++) {
        tally *sums = &self->tallies[*sl_map_find(&self->rank_of_object, ranking->objects[i])];
        sums->seen_steradians += weight * ranking->pixels[i] * PIXEL_STERADIANS;
    }
    for (size_t rank = 0; rank < self->drawn_count; rank++) {
        sl_box bounds = sl_scene_object_bounds(self->scene, self->drawn[rank]);
        self->tallies[rank].projected_size +=
            weight * sl_projected_size(bounds, (sl_box){eye, eye});
    }
    return weight;
}

/// The view is new for each cell, so that nothing it learnt elsewhere changes the order.
static sl_status look_round(sl_lookout *self, sl_box cell, sl_error *error) {
    sl_world *world = NULL;
    sl_view *view = NULL;
    SL_TRY(sl_excerpt_fill(self->excerpt, self->drawn, self->drawn_count, &world, error));
    SL_TRY(sl_view_create(NULL, &view, error));
    const sl_affine into_cell = sl_affine_scaled(sl_affine_shift(cell.min), sl_box_size(cell));
    sl_camera camera = SL_CAMERA_INIT;
    camera.width = camera.height = FACE_PX;
    sl_status status = SL_OK;
    double eyes = 0;
    for (size_t i = 0; status == SL_OK && i < SL_LENGTH(EYES) && eyes < WANTED_EYES; i++) {
        const sl_ranking *ranking = NULL;
        camera.eye = sl_affine_point(&into_cell, EYES[i]);
        status = sl_view_rank(view, world, &camera, 0, &ranking, error);
        eyes += status == SL_OK ? add_eye(self, camera.eye, ranking) : 0;
    }
    sl_view_destroy(view);
    return status;
}

static float exposure_of(tally sums) {
    double seen = (sums.seen_steradians + GUESSED_EXPOSURE * GUESSED_SIZE) /
                  (sums.projected_size + GUESSED_SIZE);
    return (float)pow(LEAST_EXPOSURE + seen, EXPOSURE_POWER);
}

sl_status sl_lookout_survey(sl_lookout *lookout, sl_box cell, const uint32_t *objects, size_t count,
                            float *exposures, sl_error *error) {
    if (!choose_drawn(lookout, cell, objects, count)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(lookout->drawn_count > 0 ? look_round(lookout, cell, error) : SL_OK);
    const float guess = exposure_of((tally){0});
    for (size_t rank = 0; rank < count; rank++) {
        exposures[sl_ladder_at(&lookout->by_size, rank)] =
            rank < lookout->drawn_count ? exposure_of(lookout->tallies[rank]) : guess;
    }
    return SL_OK;
}

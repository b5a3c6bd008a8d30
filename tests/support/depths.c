#include "support/depths.h"

#include "geometry/vector.h"

typedef struct comparison {
    const sl_camera *camera;
    const test_items *whole;
    int error_px;
    double error_angle;
} comparison;

static bool matches(const comparison *self, double depth_m, double true_m) {
    return depth_m == true_m ||
           fabs(depth_m - true_m) <= self->error_angle * sl_min(depth_m, true_m);
}

static void judge(const comparison *self, int x, int y, double depth_m, test_depth_faults *faults) {
    const int width = (int)self->camera->width;
    const int reach = self->error_px;
    if (matches(self, depth_m,
                test_items_depth_m(self->whole, (size_t)y * (size_t)width + (size_t)x))) {
        return;
    }
    bool is_matched = false;
    bool has_nearer = false;
    bool has_farther = false;
    for (int dy = -reach; dy <= reach; dy++) {
        for (int dx = -reach; dx <= reach; dx++) {
            size_t column = (size_t)sl_clamp(x + dx, 0, width - 1);
            size_t row = (size_t)sl_clamp(y + dy, 0, self->camera->height - 1);
            double true_m = test_items_depth_m(self->whole, row * (size_t)width + column);
            if (dx * dx + dy * dy <= reach * reach) {
                is_matched |= matches(self, depth_m, true_m);
                has_nearer |= true_m < depth_m;
                has_farther |= true_m > depth_m;
            }
        }
    }
    faults->changed++;
    faults->unmatched += !is_matched;
    faults->out_of_range += !is_matched && !(has_nearer && has_farther);
    faults->holes += !is_matched && depth_m == INFINITY;
}

test_depth_faults test_compare_depths(const sl_scene *scene, const sl_camera *camera,
                                      const uint32_t *cut, size_t count, int error_px) {
    test_items *whole = test_items_create(camera);
    test_items *coarse = test_items_create(camera);
    test_items_draw_scene(whole, scene);
    for (size_t i = 0; i < count; i++) {
        test_items_draw_object(coarse, scene, cut[i]);
    }
    const comparison self = {camera, whole, error_px, error_px / test_film_of(camera).focal_px};
    test_depth_faults faults = {0};
    const size_t pixels = test_items_pixel_count(coarse);
    for (size_t i = 0; i < pixels; i++) {
        uint32_t item = test_items_pixels(coarse)[i];
        faults.stand_ins += item != TEST_NO_ITEM && item >= SL_FIRST_STAND_IN;
        judge(&self, (int)(i % camera->width), (int)(i / camera->width),
              test_items_depth_m(coarse, i), &faults);
    }
    test_items_destroy(whole);
    test_items_destroy(coarse);
    const double all = (double)pixels;
    return (test_depth_faults){faults.unmatched / all, faults.out_of_range / all,
                               faults.changed / all, faults.holes / all, faults.stand_ins / all};
}

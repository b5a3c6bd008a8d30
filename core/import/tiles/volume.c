#include "import/tiles/volume.h"

#include "base/error.h"
#include "import/gltf/earth.h"

/// Volumes are tight, and what touches their faces has been rounded to floats.
static const double SLACK_SHARE = 1e-4;

/// Up to this size, the corners of a box say where on the Earth it is.
static const double FLAT_RADIUS_M = 100000;

/// Covers how the box's edges bend on a map.
static const double BENDING_SHARE = 0.02;

/// The most by which geodetic latitude differs from that seen from the centre, in radians.
static const double LATITUDE_SKEW = 0.0034;

sl_volume sl_read_volume(const sl_json *json, sl_affine transform) {
    double n[12];
    if (sl_json_numbers(sl_json_member(json, "region"), n, 6) == 6) {
        sl_box range = {{n[0], n[1], n[4]}, {n[2] < n[0] ? n[2] + 2 * M_PI : n[2], n[3], n[5]}};
        return (sl_volume){SL_VOLUME_REGION,
                           sl_affine_scaled(sl_affine_shift(sl_box_center(range)),
                                            sl_vec3_scale(sl_box_size(range), 0.5))};
    }
    if (sl_json_numbers(sl_json_member(json, "box"), n, 12) == 12) {
        sl_affine box = {sl_vec3_from(n + 3), sl_vec3_from(n + 6), sl_vec3_from(n + 9),
                         sl_vec3_from(n)};
        return (sl_volume){SL_VOLUME_BOX, sl_affine_compose(transform, box)};
    }
    if (sl_json_numbers(sl_json_member(json, "sphere"), n, 4) == 4) {
        sl_affine box =
            sl_affine_scaled(sl_affine_shift(sl_vec3_from(n)), (sl_vec3){n[3], n[3], n[3]});
        return (sl_volume){SL_VOLUME_SPHERE, sl_affine_compose(transform, box)};
    }
    return (sl_volume){.kind = SL_VOLUME_UNKNOWN};
}

sl_volume sl_volume_part(sl_volume whole, uint32_t axis_count, unsigned child) {
    double offset[3] = {0, 0, 0};
    double scale[3] = {1, 1, 1};
    for (unsigned axis = 0; axis < axis_count; axis++) {
        offset[axis] = child >> axis & 1 ? 0.5 : -0.5;
        scale[axis] = 0.5;
    }
    sl_affine part = sl_affine_scaled(sl_affine_shift(sl_vec3_from(offset)), sl_vec3_from(scale));
    return (sl_volume){whole.kind == SL_VOLUME_SPHERE ? SL_VOLUME_BOX : whole.kind,
                       sl_affine_compose(whole.cube, part)};
}

/// Longitude within half a turn of `near`, and latitude, in radians; and height.
static sl_vec3 geodetic(sl_vec3 point, double near) {
    sl_vec3 up = sl_earth_frame(point).z;
    return (sl_vec3){near + remainder(atan2(up.y, up.x) - near, 2 * M_PI), asin(up.z),
                     sl_earth_height_m(point)};
}

bool sl_volume_holds(const sl_volume *volume, sl_vec3 point) {
    const sl_affine *cube = &volume->cube;
    if (volume->kind == SL_VOLUME_REGION) {
        point = geodetic(point, cube->origin.x);
    }
    sl_vec3 offset = sl_vec3_sub(point, cube->origin);
    sl_vec3 axes[] = {cube->x, cube->y, cube->z};
    double farthest = 0;
    double squares = 0;
    for (size_t i = 0; i < SL_LENGTH(axes); i++) {
        double length = sl_vec3_dot(axes[i], axes[i]);
        double share = length > 0 ? fabs(sl_vec3_dot(offset, axes[i])) / length : 0;
        farthest = sl_max(farthest, share);
        squares += share * share;
    }
    return volume->kind != SL_VOLUME_UNKNOWN &&
           (volume->kind == SL_VOLUME_SPHERE ? sqrt(squares) : farthest) <= 1 + SLACK_SHARE;
}

static sl_vec3 corner_of(const sl_volume *volume, int corner) {
    return sl_affine_point(
        &volume->cube, (sl_vec3){corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1});
}

static double radius_of(const sl_volume *volume) {
    double radius = 0;
    for (int i = 0; i < 4; i++) {
        radius =
            sl_max(radius, sl_vec3_length(sl_vec3_sub(corner_of(volume, i), volume->cube.origin)));
    }
    return radius;
}

/// The longitudes and latitudes of an Earth-centred volume, in radians. They err outward.
static sl_box range_on_earth(const sl_volume *volume) {
    static const sl_box EVERYWHERE = {{-M_PI, -M_PI, 0}, {M_PI, M_PI, 0}};
    static const sl_box CUBE = {{-1, -1, -1}, {1, 1, 1}};
    if (volume->kind == SL_VOLUME_REGION) {
        return sl_affine_box(&volume->cube, CUBE);
    }
    double radius_m = radius_of(volume);
    double sine = radius_m / sl_vec3_length(volume->cube.origin);
    sl_vec3 middle = geodetic(volume->cube.origin, 0);
    double reach = asin(sine) + 2 * LATITUDE_SKEW;
    if (!(sine < 1 && fabs(middle.y) + reach < M_PI / 2)) {
        return EVERYWHERE;
    }
    if (radius_m > FLAT_RADIUS_M) {
        sl_vec3 half = {asin(sin(reach) / cos(middle.y)), reach, 0};
        return (sl_box){sl_vec3_sub(middle, half), sl_vec3_add(middle, half)};
    }
    sl_box range = sl_box_empty();
    for (int i = 0; i < 8; i++) {
        range = sl_box_add_point(range, geodetic(corner_of(volume, i), middle.x));
    }
    return sl_box_grow(range, BENDING_SHARE * sl_box_size(range).x);
}

static bool meets_degrees(sl_box range, const double *bbox) {
    bool meets = false;
    for (int turn = -1; turn <= 1; turn++) {
        sl_box area = {{(bbox[0] + 360 * turn) * M_PI / 180, bbox[1] * M_PI / 180, 0},
                       {(bbox[2] + 360 * turn) * M_PI / 180, bbox[3] * M_PI / 180, 0}};
        meets = meets || sl_box_meets_xy(range, area);
    }
    return meets;
}

/// A volume that cannot be projected may hold anything.
static bool meets_in_scene(const sl_volume *volume, sl_import_job *job) {
    sl_box bounds = sl_box_empty();
    for (int i = 0; i < 8; i++) {
        sl_vec3 corner = corner_of(volume, i);
        if (volume->kind == SL_VOLUME_REGION) {
            corner = sl_earth_point(corner.x, corner.y, corner.z);
        }
        if (sl_project(job->projection, &corner, 1, NULL) != SL_OK) {
            return true;
        }
        bounds = sl_box_add_point(bounds, corner);
    }
    return sl_job_wants(job, bounds);
}

sl_status sl_volume_is_wanted(const sl_volume *volume, sl_vec3 up, sl_gltf_input *input,
                              bool *wanted, sl_error *error) {
    const double *bbox = input->job->options.bbox;
    *wanted = true;
    if (!bbox || volume->kind == SL_VOLUME_UNKNOWN) {
        return SL_OK;
    }
    bool is_region = volume->kind == SL_VOLUME_REGION;
    bool in_degrees =
        sl_max(fabs(bbox[0]), fabs(bbox[2])) <= 180 && sl_max(fabs(bbox[1]), fabs(bbox[3])) <= 90;
    // A large volume's middle may be deep in the Earth, and says nothing of the system.
    double radius_m =
        is_region
            ? sl_vec3_length(sl_vec3_sub(sl_earth_point(0, 0, 0),
                                         sl_earth_point(volume->cube.x.x, volume->cube.y.y, 0)))
            : radius_of(volume);
    if (!is_region && radius_m <= FLAT_RADIUS_M) {
        SL_TRY(sl_earth_choose_system(&input->system, input->job, volume->cube.origin, up, error));
    }
    // Comparing in degrees projects nothing, so the scene is centred on what is kept.
    if (input->system == SL_SYSTEM_EARTH && in_degrees) {
        *wanted = meets_degrees(range_on_earth(volume), bbox);
    } else if (radius_m <= FLAT_RADIUS_M && (!is_region || input->system == SL_SYSTEM_EARTH)) {
        *wanted = meets_in_scene(volume, input->job);
    }
    return SL_OK;
}

// The soup solver is right for any scene, and the city solver is a short cut for buildings on
// ground. So a model is a city only if it looks like one in every way, and a wrong guess costs time
// or tight sets, but never an object.
#include "import/choice.h"

#include "base/error.h"
#include "scene/mesh.h"
#include "scene/survey.h"

/// Of the lines that meet anything. Trees and bridges cover up to a quarter of a town.
static const double LEAST_INDOOR_SHARE = 0.4;
/// Narrower than this, a few street cells would span it all.
static const double NARROWEST_CITY_M = 80;
/// The Z of a unit normal: a wall leans less than 30 degrees, and a modelled one less than 2.
static const double WALL_UPWARD = 0.5;
static const double PLUMB_UPWARD = 0.035;
/// Of all the surface. With less, it is bare terrain.
static const double LEAST_WALL_SHARE = 0.01;
/// Of the walls, like the next two.
static const double LEAST_PLUMB_SHARE = 0.5;
static const double LEAST_ROOFED_SHARE = 0.5;
/// Party walls are under half of those in a town of terraces.
static const double LEAST_INNER_SHARE = 0.6;
/// How far to each side of a wall to look for a roof.
static const double ROOF_DEPTH_M = 1.5;
static const double LOWEST_HOUSE_M = 2.5;
/// Of the survey's rows and columns: those that cross two buildings or more.
static const double LEAST_STREET_SHARE = 0.02;
/// Of the volume of objects' bounds. It is low, as the upper parts of a house may be objects too.
static const double LEAST_STANDING_SHARE = 0.1;
/// What starts higher than this above the ground does not stand on it.
static const double HIGHEST_BASE_M = 0.1;

/// The soup solver keeps a tile for each square of surface that is a quarter of a cell wide.
static const double TILES_ALONG_A_CELL = 4;
static const double MOST_TILES = 2e6;
/// In the open, where views are long, small cells cost more and save less.
static const double MOST_OPEN_TILES = 5e5;
static const double WIDEST_CUBE_M = 1024;

/// In square metres.
typedef struct areas {
    double all;
    double walls;
    double plumb_walls;
    double walls_by_roofed_sides[3];
} areas;

static void add_triangle(areas *sums, const sl_survey *survey, const sl_vec3 *corners) {
    sl_vec3 normal = sl_triangle_normal(corners);
    double length = sl_vec3_length(normal);
    sums->all += length / 2;
    if (!survey || fabs(normal.z) >= WALL_UPWARD * length) {
        return;
    }
    sl_vec3 middle = sl_triangle_middle(corners);
    sl_vec2 out = sl_vec2_scale(sl_vec3_xy(normal), ROOF_DEPTH_M / length);
    double front = sl_survey_top(survey, sl_vec2_add(sl_vec3_xy(middle), out));
    double back = sl_survey_top(survey, sl_vec2_sub(sl_vec3_xy(middle), out));
    sums->walls += length / 2;
    sums->plumb_walls += fabs(normal.z) < PLUMB_UPWARD * length ? length / 2 : 0;
    if (!isnan(front) || !isnan(back)) {
        sums->walls_by_roofed_sides[(front > middle.z) + (back > middle.z)] += length / 2;
    }
}

/// Without `survey`, only the whole area is found.
static sl_status measure(const sl_builder *builder, const sl_survey *survey, areas *sums,
                         sl_error *error) {
    *sums = (areas){0};
    sl_mesh mesh = {0};
    sl_status status = SL_OK;
    for (uint32_t i = 0; status == SL_OK && i < sl_builder_object_count(builder); i++) {
        status = sl_builder_object_mesh(builder, i, &mesh, error);
        for (size_t triangle = 0; triangle < mesh.materials.count; triangle++) {
            sl_vec3 corners[3];
            sl_mesh_corners(&mesh, triangle, corners);
            add_triangle(sums, survey, corners);
        }
    }
    sl_mesh_release(&mesh);
    return status;
}

/// Whether the line passes through a room, or, however its surfaces face, through two storeys.
static bool is_indoor_line(const sl_survey *survey, size_t line) {
    int storeys = 0;
    for (size_t i = survey->starts.items[line]; i + 1 < survey->starts.items[line + 1]; i++) {
        sl_foothold found;
        if (sl_survey_foothold(survey, i, true, &found)) {
            return true;
        }
        storeys += sl_survey_foothold(survey, i, false, &found);
    }
    return storeys >= 2;
}

static bool has_rooms(const sl_survey *survey) {
    double met = 0;
    double indoor = 0;
    for (size_t line = 0; line + 1 < survey->starts.count; line++) {
        met += survey->starts.items[line] < survey->starts.items[line + 1];
        indoor += is_indoor_line(survey, line);
    }
    return indoor > LEAST_INDOOR_SHARE * met;
}

static bool crosses_two_buildings(const sl_survey *survey, size_t first, size_t stride,
                                  size_t count) {
    bool has_fallen = false;
    for (size_t i = 1; i < count; i++) {
        double last = sl_survey_line_top(survey, first + (i - 1) * stride);
        double top = sl_survey_line_top(survey, first + i * stride);
        if (has_fallen && top > last + LOWEST_HOUSE_M) {
            return true;
        }
        has_fallen = has_fallen || last > top + LOWEST_HOUSE_M;
    }
    return false;
}

static bool has_streets(const sl_survey *survey) {
    double count = 0;
    for (size_t row = 0; row < survey->rows; row++) {
        count += crosses_two_buildings(survey, row * survey->columns, 1, survey->columns);
    }
    for (size_t column = 0; column < survey->columns; column++) {
        count += crosses_two_buildings(survey, column, survey->columns, survey->rows);
    }
    return count >= LEAST_STREET_SHARE * (survey->rows + survey->columns);
}

static double width_of(const sl_builder *builder) {
    sl_vec3 size = sl_box_size(sl_builder_built_bounds(builder));
    return sl_max(size.x, size.y);
}

static sl_scene_nature judge(const sl_survey *survey, const areas *sums, double width_m) {
    const double *by_sides = sums->walls_by_roofed_sides;
    double surveyed = by_sides[0] + by_sides[1] + by_sides[2];
    if (has_rooms(survey)) {
        return (sl_scene_nature){.is_indoors = true, .reason = "it has floors under ceilings"};
    }
    if (by_sides[2] > LEAST_INNER_SHARE * surveyed && !has_streets(survey)) {
        return (sl_scene_nature){.is_indoors = true, .reason = "most of its walls are indoors"};
    }
    if (width_m < NARROWEST_CITY_M) {
        return (sl_scene_nature){.reason = "it is a model too small to be a city"};
    }
    if (sums->walls < LEAST_WALL_SHARE * sums->all) {
        return (sl_scene_nature){.is_city = true, .reason = "it is open terrain"};
    }
    if (sums->plumb_walls < LEAST_PLUMB_SHARE * sums->walls) {
        return (sl_scene_nature){.reason = "few of its walls are upright, as in a scan"};
    }
    if (by_sides[0] > (1 - LEAST_ROOFED_SHARE) * surveyed) {
        return (sl_scene_nature){.reason = "most of its walls have no roof"};
    }
    // The survey of a wider scene may have fallen on one large building.
    if (!has_streets(survey) && width_m <= survey->step_m * sl_max(survey->columns, survey->rows)) {
        return (sl_scene_nature){.reason = "it is one building"};
    }
    return (sl_scene_nature){.is_city = true,
                             .reason = "it is buildings with streets between them"};
}

sl_status sl_find_nature(const sl_builder *builder, bool is_map, sl_scene_nature *nature,
                         sl_error *error) {
    if (is_map) {
        *nature = (sl_scene_nature){.is_city = true, .reason = "its format is one for cities"};
        return SL_OK;
    }
    sl_survey survey = {0};
    areas sums;
    sl_status status = sl_survey_scene(builder, &survey, error);
    status = status == SL_OK ? measure(builder, &survey, &sums, error) : status;
    if (status == SL_OK) {
        *nature = judge(&survey, &sums, width_of(builder));
    }
    sl_survey_release(&survey);
    return status;
}

void sl_review_nature(const sl_builder *builder, sl_scene_nature *nature) {
    double ground_z = -INFINITY;
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        if (sl_builder_object(builder, i).kind == SL_KIND_GROUND) {
            ground_z = sl_max(ground_z, sl_builder_object(builder, i).bounds.max.z);
        }
    }
    double all_m3 = 0;
    double standing_m3 = 0;
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_box bounds = sl_builder_object(builder, i).bounds;
        sl_vec3 size = sl_box_size(bounds);
        double volume_m3 = size.x * size.y * size.z;
        all_m3 += volume_m3;
        standing_m3 += bounds.min.z <= ground_z + HIGHEST_BASE_M ? volume_m3 : 0;
    }
    if (nature->is_city && standing_m3 < LEAST_STANDING_SHARE * all_m3) {
        *nature = (sl_scene_nature){.reason = "its buildings do not reach down to the ground"};
    }
}

sl_status sl_choose_cube_size(const sl_builder *builder, bool is_indoors, double *size_m,
                              sl_error *error) {
    areas sums;
    SL_TRY(measure(builder, NULL, &sums, error));
    bool is_open_land = !is_indoors && width_of(builder) >= NARROWEST_CITY_M;
    double least_m =
        TILES_ALONG_A_CELL * sqrt(sums.all / (is_open_land ? MOST_OPEN_TILES : MOST_TILES));
    for (*size_m = SL_ROOM_CELL_SIZE_M; *size_m < sl_min(least_m, WIDEST_CUBE_M);) {
        *size_m *= 2;
    }
    return SL_OK;
}

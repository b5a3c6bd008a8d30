#include "scene/survey.h"

#include "base/error.h"
#include "base/groups.h"
#include "base/random.h"
#include "geometry/polygon.h"
#include "scene/mesh.h"

enum {
    MOST_LINES_A_SIDE = 256,
    /// 128 for each line. A heap of huge triangles would take all memory, and a sample of it will
    /// do.
    MOST_SOUNDINGS = 1 << 23,
};

static const double FINEST_STEP_M = 0.25;
/// Still tells a street from a house.
static const double COARSEST_STEP_M = 1.5;
/// Of a step. Models are built on round numbers, and a line should not run down an edge.
static const sl_vec2 OFF_GRID = {0.4142, 0.5772};
/// The cosine of 35 degrees.
static const double LEAST_FLOOR_UPWARD = 0.82;
static const double HEADROOM_M = 1.9;
static const double LEAST_FLOOR_RADIUS_M = 0.6;
static const double MOST_UNEVEN_M = 0.3;
/// Between neighbouring lines, on top of the steepest slope.
static const double STAIR_M = 0.3;
static const double STEEPEST_RISE = 0.7;
static const double LEAST_COVERED_SHARE = 0.2;

sl_vec2 sl_builder_middle(const sl_builder *builder, sl_box bounds) {
    sl_vec2 sum = sl_vec3_xy(sl_box_center(bounds));
    double count = 1;
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        if (object.kind != SL_KIND_GROUND) {
            sum = sl_vec2_add(sum, sl_vec3_xy(sl_box_center(object.bounds)));
            count++;
        }
    }
    sl_vec2 mean = sl_vec2_scale(sum, 1 / count);
    sl_vec2 middle = mean;
    double nearest = INFINITY;
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        sl_vec2 center = sl_vec3_xy(sl_box_center(object.bounds));
        double distance = sl_vec2_length(sl_vec2_sub(center, mean));
        if (object.kind != SL_KIND_GROUND && distance < nearest) {
            nearest = distance;
            middle = center;
        }
    }
    return middle;
}

sl_box sl_builder_built_bounds(const sl_builder *builder) {
    sl_box all = sl_box_empty();
    sl_box built = sl_box_empty();
    for (uint32_t i = 0; i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        all = sl_box_union(all, object.bounds);
        built = object.kind == SL_KIND_GROUND ? built : sl_box_union(built, object.bounds);
    }
    return built.min.x <= built.max.x ? built : all;
}

static void lay_out(const sl_builder *builder, sl_survey *survey) {
    sl_box bounds = sl_builder_built_bounds(builder);
    sl_vec3 size = sl_box_size(bounds);
    double step_m =
        sl_clamp(sl_max(size.x, size.y) / MOST_LINES_A_SIDE, FINEST_STEP_M, COARSEST_STEP_M);
    double width_m = MOST_LINES_A_SIDE * step_m;
    sl_vec2 middle = sl_builder_middle(builder, bounds);
    sl_vec2 corner = {sl_max(sl_min(middle.x - width_m / 2, bounds.max.x - width_m), bounds.min.x),
                      sl_max(sl_min(middle.y - width_m / 2, bounds.max.y - width_m), bounds.min.y)};
    survey->first_place = sl_vec2_add(corner, sl_vec2_scale(OFF_GRID, step_m));
    survey->step_m = step_m;
    survey->columns = (uint32_t)sl_clamp(ceil(size.x / step_m), 1, MOST_LINES_A_SIDE);
    survey->rows = (uint32_t)sl_clamp(ceil(size.y / step_m), 1, MOST_LINES_A_SIDE);
}

static sl_vec2 place_of(const sl_survey *survey, uint32_t column, uint32_t row) {
    return sl_vec2_add(survey->first_place, sl_vec2_scale((sl_vec2){column, row}, survey->step_m));
}

/// In steps from the first line.
static sl_vec2 steps_to(const sl_survey *survey, sl_vec2 place) {
    return sl_vec2_scale(sl_vec2_sub(place, survey->first_place), 1 / survey->step_m);
}

static bool sound_triangle(sl_survey *survey, const sl_vec3 *corners) {
    sl_vec3 normal = sl_triangle_normal(corners);
    if (normal.z == 0) {
        return true;
    }
    float upward = (float)(normal.z / sl_vec3_length(normal));
    sl_box bounds = sl_box_add_point(sl_box_add_point((sl_box){corners[0], corners[0]}, corners[1]),
                                     corners[2]);
    sl_vec2 low = steps_to(survey, sl_vec3_xy(bounds.min));
    sl_vec2 high = steps_to(survey, sl_vec3_xy(bounds.max));
    uint32_t first_column = (uint32_t)sl_clamp(ceil(low.x), 0, survey->columns);
    uint32_t end_column = (uint32_t)sl_clamp(floor(high.x) + 1, 0, survey->columns);
    uint32_t end_row = (uint32_t)sl_clamp(floor(high.y) + 1, 0, survey->rows);
    for (uint32_t row = (uint32_t)sl_clamp(ceil(low.y), 0, survey->rows); row < end_row; row++) {
        for (uint32_t column = first_column; column < end_column; column++) {
            sl_sounding found = {.line = row * survey->columns + column, .upward = upward};
            if (sl_triangle_height_at(corners, place_of(survey, column, row), &found.z) &&
                !SL_PUSH(&survey->soundings, found)) {
                return false;
            }
        }
    }
    return true;
}

static sl_status sound_objects(const sl_builder *builder, sl_survey *survey, sl_mesh *mesh,
                               sl_error *error) {
    sl_vec2 last = place_of(survey, survey->columns - 1, survey->rows - 1);
    const sl_box area = {{survey->first_place.x, survey->first_place.y, 0}, {last.x, last.y, 0}};
    for (uint32_t object = 0;
         object < sl_builder_object_count(builder) && survey->soundings.count < MOST_SOUNDINGS;
         object++) {
        if (!sl_box_meets_xy(sl_builder_object(builder, object).bounds, area)) {
            continue;
        }
        SL_TRY(sl_builder_object_mesh(builder, object, mesh, error));
        for (size_t i = 0; i < mesh->materials.count && survey->soundings.count < MOST_SOUNDINGS;
             i++) {
            sl_vec3 corners[3];
            sl_mesh_corners(mesh, i, corners);
            if (!sound_triangle(survey, corners)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

/// Of two surfaces at one height, the one that faces up comes first: the other stands on it.
static int compare_soundings(const void *first, const void *second) {
    const sl_sounding *a = first;
    const sl_sounding *b = second;
    if (a->line != b->line) {
        return sl_compare_u32(&a->line, &b->line);
    }
    return a->z != b->z ? (a->z > b->z) - (a->z < b->z)
                        : (a->upward < b->upward) - (a->upward > b->upward);
}

sl_status sl_survey_scene(const sl_builder *builder, sl_survey *survey, sl_error *error) {
    lay_out(builder, survey);
    sl_mesh mesh = {0};
    sl_status status = sound_objects(builder, survey, &mesh, error);
    sl_mesh_release(&mesh);
    SL_TRY(status);
    SL_SORT(&survey->soundings, compare_soundings);
    if (!SL_RESIZE(&survey->starts, (size_t)survey->columns * survey->rows + 1)) {
        return SL_FAIL_MEMORY(error);
    }
    uint32_t next = 0;
    for (size_t line = 0; line < survey->starts.count; line++) {
        while (next < survey->soundings.count && survey->soundings.items[next].line < line) {
            next++;
        }
        survey->starts.items[line] = next;
    }
    return SL_OK;
}

void sl_survey_release(sl_survey *survey) {
    SL_RELEASE(&survey->soundings);
    SL_RELEASE(&survey->starts);
}

double sl_survey_line_top(const sl_survey *survey, size_t line) {
    const uint32_t *start = &survey->starts.items[line];
    return start[0] < start[1] ? survey->soundings.items[start[1] - 1].z : -INFINITY;
}

static bool find_line(const sl_survey *survey, sl_vec2 place, size_t *line) {
    sl_vec2 steps = steps_to(survey, place);
    double column = round(steps.x);
    double row = round(steps.y);
    bool inside = column >= 0 && row >= 0 && column < survey->columns && row < survey->rows;
    *line = inside ? (size_t)(row * survey->columns + column) : 0;
    return inside;
}

double sl_survey_top(const sl_survey *survey, sl_vec2 place) {
    size_t line = 0;
    return find_line(survey, place, &line) ? sl_survey_line_top(survey, line) : NAN;
}

bool sl_survey_foothold(const sl_survey *survey, size_t number, bool by_winding,
                        sl_foothold *found) {
    const sl_sounding *own = &survey->soundings.items[number];
    bool is_covered = number + 1 < survey->starts.items[own->line + 1];
    sl_vec2 place = place_of(survey, own->line % survey->columns, own->line / survey->columns);
    *found = (sl_foothold){{place.x, place.y, own->z}, is_covered ? own[1].z : INFINITY, 0};
    if (by_winding && (own->upward < 0 || (is_covered && own[1].upward > 0))) {
        return false;
    }
    return fabsf(own->upward) >= LEAST_FLOOR_UPWARD && found->ceiling_z - own->z >= HEADROOM_M;
}

static bool has_floor_near(const sl_survey *survey, sl_vec2 place, double z) {
    size_t line = 0;
    if (!find_line(survey, place, &line)) {
        return false;
    }
    for (size_t i = survey->starts.items[line]; i < survey->starts.items[line + 1]; i++) {
        if (fabs(survey->soundings.items[i].z - z) <= MOST_UNEVEN_M) {
            return true;
        }
    }
    return false;
}

/// A foothold with floor all round it, as the top of a beam or a ledge has not.
static bool is_on_floor(const sl_survey *survey, size_t number, bool by_winding,
                        sl_foothold *found) {
    static const sl_vec2 SIDES[] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    bool is_on = sl_survey_foothold(survey, number, by_winding, found);
    for (size_t i = 0; is_on && i < SL_LENGTH(SIDES); i++) {
        sl_vec2 aside = sl_vec2_scale(SIDES[i], sl_max(LEAST_FLOOR_RADIUS_M, survey->step_m));
        is_on =
            has_floor_near(survey, sl_vec2_add(sl_vec3_xy(found->place), aside), found->place.z);
    }
    return is_on;
}

/// The footholds that are joined by steps, as groups of soundings.
typedef struct floor_table {
    sl_u32s groups;
    uint32_t *sizes; ///< By the sounding that stands for each.
} floor_table;

static void join_to_line(const sl_survey *survey, bool by_winding, uint32_t number, size_t line,
                         sl_u32s *groups) {
    double most_m = STAIR_M + STEEPEST_RISE * survey->step_m;
    for (uint32_t i = survey->starts.items[line]; i < survey->starts.items[line + 1]; i++) {
        sl_foothold other;
        if (fabs(survey->soundings.items[i].z - survey->soundings.items[number].z) <= most_m &&
            sl_survey_foothold(survey, i, by_winding, &other)) {
            sl_groups_join(groups, i, number);
        }
    }
}

static bool find_floors(const sl_survey *survey, bool by_winding, floor_table *floors) {
    floors->sizes = calloc(survey->soundings.count + 1, sizeof *floors->sizes);
    if (!floors->sizes || !sl_groups_reset(&floors->groups, survey->soundings.count)) {
        return false;
    }
    for (uint32_t i = 0; i < survey->soundings.count; i++) {
        uint32_t line = survey->soundings.items[i].line;
        sl_foothold own;
        bool is_foothold = sl_survey_foothold(survey, i, by_winding, &own);
        if (is_foothold && line % survey->columns > 0) {
            join_to_line(survey, by_winding, i, line - 1, &floors->groups);
        }
        if (is_foothold && line >= survey->columns) {
            join_to_line(survey, by_winding, i, line - survey->columns, &floors->groups);
        }
    }
    for (uint32_t i = 0; i < survey->soundings.count; i++) {
        floors->sizes[sl_groups_find(&floors->groups, i)]++;
    }
    return true;
}

bool sl_survey_footholds(const sl_survey *survey, bool by_winding, size_t most,
                         sl_footholds *footholds) {
    double all_count = 0;
    double covered_count = 0;
    sl_foothold found;
    for (size_t i = 0; i < survey->soundings.count; i++) {
        bool is_foothold = is_on_floor(survey, i, by_winding, &found);
        all_count += is_foothold;
        covered_count += is_foothold && isfinite(found.ceiling_z);
    }
    bool needs_cover = covered_count >= LEAST_COVERED_SHARE * all_count;
    double left = needs_cover ? covered_count : all_count;
    // Knuth's selection sampling. A fixed stride would fall into step with the rows.
    sl_random random = {0};
    footholds->count = 0;
    floor_table floors = {0};
    bool ok = find_floors(survey, by_winding, &floors);
    for (uint32_t i = 0; ok && i < survey->soundings.count; i++) {
        if (!is_on_floor(survey, i, by_winding, &found) ||
            (needs_cover && !isfinite(found.ceiling_z))) {
            continue;
        }
        bool is_drawn = sl_random_between(&random, 0, left--) < (double)(most - footholds->count);
        found.floor_m2 =
            floors.sizes[sl_groups_find(&floors.groups, i)] * survey->step_m * survey->step_m;
        ok = !is_drawn || SL_PUSH(footholds, found);
    }
    SL_RELEASE(&floors.groups);
    free(floors.sizes);
    return ok;
}

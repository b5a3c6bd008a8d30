// Draws a map of the middle of the scene, a metre to a square, and scores places to stand on it.
#include "scene/start.h"

#include "base/error.h"
#include "geometry/polygon.h"
#include "scene/mesh.h"
#include "scene/survey.h"

enum {
    MAP_WIDTH = 600,
    SEARCH_MARGIN = 120, ///< Leaves room to look along a street.
    SEARCH_STEP = 3,
    LONGEST_VIEW_M = 240,
    VIEW_STEP_M = 6,
    LEAST_CLEARANCE_M = 2,
    WIDEST_HALF_STREET_M = 18,
};

/// Scores are metres of view with buildings on both sides.
static const double LEAST_STREET_SCORE = 10;
static const double SCORE_FOR_A_METRE_OF_CLEARANCE = 12;
static const double USEFUL_CLEARANCE_M = 6;
static const double COST_OF_A_METRE_OFF_CENTRE = 0.1;

/// A zeroed one is empty, so a small scene never touches most of the map's memory.
typedef struct square {
    float ground;
    bool has_ground;
    bool built;
} square;

typedef struct street_map {
    sl_vec2 corner;
    float floor_z; ///< Stands for the ground where there is none.
    sl_box built;  ///< Holds the squares that are built on. Any street is among them.
    square squares[MAP_WIDTH][MAP_WIDTH];
} street_map;

typedef struct stance {
    sl_vec2 place; ///< On the map.
    sl_vec2 heading;
    double score;
} stance;

static float ground_of(const street_map *map, const square *at) {
    return at->has_ground ? at->ground : map->floor_z;
}

/// The least and greatest x of a triangle along one line of the map, with a square to spare.
static sl_vec2 span_at(const sl_polygon *triangle, double y) {
    sl_vec2 span = {INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++) {
        sl_vec3 a = triangle->corners[i];
        sl_vec3 b = triangle->corners[(i + 1) % 3];
        if (a.y != b.y && y >= sl_min(a.y, b.y) && y <= sl_max(a.y, b.y)) {
            double x = a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
            span = (sl_vec2){sl_min(span.x, x - 1), sl_max(span.y, x + 1)};
        }
    }
    return span;
}

static void draw_triangle(street_map *map, const sl_polygon *triangle, bool is_ground) {
    sl_box bounds = sl_polygon_bounds(triangle);
    int first_x = (int)sl_clamp(ceil(bounds.min.x - map->corner.x), 0, MAP_WIDTH);
    int first_y = (int)sl_clamp(ceil(bounds.min.y - map->corner.y), 0, MAP_WIDTH);
    int last_x = (int)sl_clamp(floor(bounds.max.x - map->corner.x), -1, MAP_WIDTH - 1);
    int last_y = (int)sl_clamp(floor(bounds.max.y - map->corner.y), -1, MAP_WIDTH - 1);
    if (!is_ground) {
        map->built = sl_box_union(map->built, (sl_box){{first_x, first_y, 0}, {last_x, last_y, 0}});
    }
    for (int y = first_y; y <= last_y; y++) {
        sl_vec2 span = span_at(triangle, map->corner.y + y);
        int last = (int)sl_clamp(span.y - map->corner.x, -1, last_x);
        for (int x = (int)sl_clamp(span.x - map->corner.x, first_x, MAP_WIDTH); x <= last; x++) {
            double height = 0;
            square *at = &map->squares[y][x];
            if (sl_triangle_height_at(triangle->corners, sl_vec2_add(map->corner, (sl_vec2){x, y}),
                                      &height)) {
                at->built |= !is_ground;
                at->ground = is_ground ? (float)sl_max(ground_of(map, at), height) : at->ground;
                at->has_ground |= is_ground;
            }
        }
    }
}

static sl_status draw_map(const sl_builder *builder, street_map *map, sl_error *error) {
    sl_box area = {{map->corner.x, map->corner.y, 0},
                   {map->corner.x + MAP_WIDTH, map->corner.y + MAP_WIDTH, 0}};
    map->built = (sl_box){{MAP_WIDTH, MAP_WIDTH, 0}, {0, 0, 0}};
    sl_mesh mesh = {0};
    sl_status status = SL_OK;
    for (uint32_t i = 0; status == SL_OK && i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        if (!sl_box_meets_xy(object.bounds, area)) {
            continue;
        }
        status = sl_builder_object_mesh(builder, i, &mesh, error);
        for (size_t at = 0; at < mesh.indices.count; at += 3) {
            sl_polygon triangle;
            sl_polygon_set_triangle(&triangle, mesh.vertices.items, &mesh.indices.items[at]);
            draw_triangle(map, &triangle, object.kind == SL_KIND_GROUND);
        }
    }
    sl_mesh_release(&mesh);
    return status;
}

/// Metres from `place` to the first building, or `limit` if none is nearer.
static int free_run(const street_map *map, sl_vec2 place, sl_vec2 heading, int limit) {
    for (int run = 0; run < limit; run++) {
        double x = place.x + heading.x * run + 0.5;
        double y = place.y + heading.y * run + 0.5;
        if (x >= 0 && y >= 0 && x < MAP_WIDTH && y < MAP_WIDTH &&
            map->squares[(int)y][(int)x].built) {
            return run;
        }
    }
    return limit;
}

static double street_length_m(const street_map *map, sl_vec2 place, sl_vec2 heading, int view_m) {
    double length = 0;
    for (int run = 0; run < view_m; run += VIEW_STEP_M) {
        sl_vec2 at = sl_vec2_add(place, sl_vec2_scale(heading, run));
        int left = free_run(map, at, (sl_vec2){-heading.y, heading.x}, WIDEST_HALF_STREET_M);
        int right = free_run(map, at, (sl_vec2){heading.y, -heading.x}, WIDEST_HALF_STREET_M);
        length += left < WIDEST_HALF_STREET_M && right < WIDEST_HALF_STREET_M ? VIEW_STEP_M : 0;
    }
    return length;
}

sl_vec2 sl_start_heading(int number) {
    enum {
        A_SIDE = SL_START_HEADINGS / 4
    };
    sl_vec2 heading = {1, 2.0 * (number % A_SIDE) / A_SIDE - 1};
    for (int turn = A_SIDE; turn <= number; turn += A_SIDE) {
        heading = (sl_vec2){-heading.y, heading.x};
    }
    return sl_vec2_scale(heading, 1 / sl_vec2_length(heading));
}

static stance score_place(const street_map *map, sl_vec2 place) {
    stance here = {.place = place, .score = -INFINITY};
    int longest = 0;
    int clearance = WIDEST_HALF_STREET_M;
    for (int i = 0; i < SL_START_HEADINGS && clearance >= LEAST_CLEARANCE_M; i++) {
        int run = free_run(map, place, sl_start_heading(i), clearance);
        clearance = run < clearance ? run : clearance;
    }
    if (clearance < LEAST_CLEARANCE_M || clearance >= WIDEST_HALF_STREET_M) {
        return here;
    }
    for (int i = 0; i < SL_START_HEADINGS; i++) {
        int run = free_run(map, place, sl_start_heading(i), LONGEST_VIEW_M);
        if (run > longest) {
            longest = run;
            here.heading = sl_start_heading(i);
        }
    }
    double length = street_length_m(map, place, here.heading, longest);
    if (length >= LEAST_STREET_SCORE) {
        sl_vec2 off_centre = sl_vec2_sub(place, (sl_vec2){MAP_WIDTH / 2.0, MAP_WIDTH / 2.0});
        here.score = length +
                     SCORE_FOR_A_METRE_OF_CLEARANCE * sl_min(clearance, USEFUL_CLEARANCE_M) -
                     COST_OF_A_METRE_OFF_CENTRE * sl_vec2_length(off_centre);
    }
    return here;
}

static stance find_street(const street_map *map) {
    stance best = {.score = -INFINITY};
    int first_x = (int)sl_max(map->built.min.x, SEARCH_MARGIN);
    int last_x = (int)sl_min(map->built.max.x, MAP_WIDTH - SEARCH_MARGIN);
    int last_y = (int)sl_min(map->built.max.y, MAP_WIDTH - SEARCH_MARGIN);
    for (int y = (int)sl_max(map->built.min.y, SEARCH_MARGIN); y <= last_y; y += SEARCH_STEP) {
        for (int x = first_x; x <= last_x; x += SEARCH_STEP) {
            stance here = score_place(map, (sl_vec2){x, y});
            best = here.score > best.score ? here : best;
        }
    }
    return best;
}

/// Stands south of everything but the ground, far enough back to take it in.
static void stand_outside(const sl_builder *builder, const street_map *map, sl_vec3 *eye,
                          sl_vec3 *look) {
    sl_box built = sl_builder_built_bounds(builder);
    sl_vec3 size = sl_box_size(built);
    sl_vec3 center = sl_box_center(built);
    double back = sl_clamp(sl_max(size.x, size.z), 2 * SL_EYE_HEIGHT_M, SEARCH_MARGIN);
    *eye = (sl_vec3){center.x, built.min.y - back, 0};
    int x = (int)sl_clamp(eye->x - map->corner.x, 0, MAP_WIDTH - 1);
    int y = (int)sl_clamp(eye->y - map->corner.y, 0, MAP_WIDTH - 1);
    eye->z = ground_of(map, &map->squares[y][x]) + SL_EYE_HEIGHT_M;
    sl_vec3 toward = sl_vec3_sub(center, *eye);
    *look = sl_vec3_scale(toward, 1 / sl_vec3_length(toward));
}

sl_status sl_find_start(const sl_builder *builder, sl_box bounds, sl_vec3 *eye, sl_vec3 *look,
                        sl_error *error) {
    street_map *map = calloc(1, sizeof *map);
    if (!map) {
        return SL_FAIL_MEMORY(error);
    }
    sl_vec2 middle = sl_builder_middle(builder, bounds);
    map->corner = (sl_vec2){round(middle.x) - MAP_WIDTH / 2.0, round(middle.y) - MAP_WIDTH / 2.0};
    map->floor_z = (float)bounds.min.z;
    sl_status status = draw_map(builder, map, error);
    stance street = find_street(map);
    if (street.score > -INFINITY) {
        double ground = ground_of(map, &map->squares[(int)street.place.y][(int)street.place.x]);
        sl_vec2 place = sl_vec2_add(map->corner, street.place);
        *eye = (sl_vec3){place.x, place.y, ground + SL_EYE_HEIGHT_M};
        *look = (sl_vec3){street.heading.x, street.heading.y, 0};
    } else {
        stand_outside(builder, map, eye, look);
    }
    free(map);
    return status;
}

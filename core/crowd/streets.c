#include "crowd/streets.h"

#include "base/error.h"
#include "geometry/polygon.h"
#include "region/walk.h"
#include "scene/box_index.h"
#include "scene/mesh.h"
#include "scene/survey.h"

#include <sightline/edit.h>

enum {
    MOST_PICKS = 100000
};

/// Walls are felt for in a square this far out from each footfall. Half a pace from one, a wall is
/// then still a body's radius away.
static const double CLEARANCE_M = 0.4;
/// Nobody starts in a crack between two houses.
static const double STARTING_CLEARANCE_M = 1;
/// The most that the floor may rise or fall in a pace: two stairs.
static const double STEP_M = 0.45;
/// What is lower than this is no obstacle, so that the stairs ahead are none.
static const double KNEE_M = 0.6;
/// Ground farther than this from all buildings is out of town. It is half of a wide avenue.
static const double TOWN_MARGIN_M = 20;

typedef struct face {
    sl_vec3 corners[3];
    sl_box bounds;
    bool is_ground;
} face;

struct sl_streets {
    const sl_scene *scene; ///< If NULL, the next two stand for it.
    SL_ARRAY(sl_street_object) objects;
    sl_box_index index;

    sl_box built; ///< Holds all but the ground. Empty if there is nothing else.
    sl_box bounds;
    bool is_indoors;
    double level_z; ///< The floor of a scene that has none, or NaN.

    sl_box sought;
    sl_u32s found;
    sl_mesh mesh;
    SL_ARRAY(face) faces; ///< Those round the present question.
};

static sl_box bounds_of(const void *context, uint32_t number) {
    const sl_street_object *objects = context;
    return objects[number].bounds;
}

static sl_street_object object_of(const sl_streets *streets, uint32_t number) {
    if (!streets->scene) {
        return streets->objects.items[number];
    }
    sl_street_object object = {.bounds = sl_scene_object_bounds(streets->scene, number),
                               .kind = sl_scene_object_kind(streets->scene, number)};
    object.geometry = sl_scene_object_geometry(streets->scene, number, &object.geometry_size);
    return object;
}

static sl_streets *create_empty(bool is_indoors, sl_vec3 start_eye) {
    sl_streets *made = calloc(1, sizeof *made);
    if (made) {
        made->built = made->bounds = sl_box_empty();
        made->is_indoors = is_indoors;
        made->level_z = is_indoors ? NAN : start_eye.z - SL_EYE_HEIGHT_M;
    }
    return made;
}

static void take_stock(sl_streets *streets, sl_box bounds, sl_kind kind) {
    streets->bounds = sl_box_union(streets->bounds, bounds);
    if (kind == SL_KIND_GROUND) {
        streets->level_z = NAN;
    } else {
        streets->built = sl_box_union(streets->built, bounds);
    }
}

sl_status sl_streets_create(const sl_street_object *objects, size_t count, bool is_indoors,
                            sl_vec3 start_eye, sl_streets **streets, sl_error *error) {
    sl_streets *made = create_empty(is_indoors, start_eye);
    if (!made || !SL_RESIZE(&made->objects, count) ||
        !sl_box_index_build(&made->index, count, bounds_of, objects)) {
        sl_streets_destroy(made);
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        made->objects.items[i] = objects[i];
        take_stock(made, objects[i].bounds, objects[i].kind);
    }
    *streets = made;
    return SL_OK;
}

sl_status sl_streets_of_scene(const sl_scene *scene, sl_streets **streets, sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(scene);
    sl_streets *made = create_empty(info->is_indoors, info->start_eye);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->scene = scene;
    for (uint32_t id = 0; id < info->object_count; id++) {
        if (sl_scene_has_object(scene, id)) {
            take_stock(made, sl_scene_object_bounds(scene, id), sl_scene_object_kind(scene, id));
        }
    }
    *streets = made;
    return SL_OK;
}

void sl_streets_revise(sl_streets *streets, const sl_scene *revision) {
    streets->scene = revision;
}

void sl_streets_destroy(sl_streets *streets) {
    if (streets) {
        SL_RELEASE(&streets->objects);
        sl_box_index_release(&streets->index);
        SL_RELEASE(&streets->found);
        sl_mesh_release(&streets->mesh);
        SL_RELEASE(&streets->faces);
        free(streets);
    }
}

static sl_walk_step visit_branch(void *context, const sl_branch *branch) {
    sl_streets *streets = context;
    if (!sl_box_meets_xy(branch->box, streets->sought)) {
        return SL_WALK_SKIP;
    }
    if (branch->end - branch->first > 1) {
        return SL_WALK_ENTER;
    }
    return SL_PUSH(&streets->found, branch->first) ? SL_WALK_SKIP : SL_WALK_OUT_OF_MEMORY;
}

static sl_status find_objects(sl_streets *streets, sl_box area, sl_error *error) {
    if (streets->scene) {
        streets->sought = area;
        streets->found.count = 0;
        return sl_walk_scene(streets->scene, visit_branch, streets, error);
    }
    return sl_box_index_find(&streets->index, area, &streets->found) ? SL_OK
                                                                     : SL_FAIL_MEMORY(error);
}

static sl_status gather_faces(sl_streets *streets, sl_box area, sl_error *error) {
    streets->faces.count = 0;
    SL_TRY(find_objects(streets, area, error));
    for (size_t i = 0; i < streets->found.count; i++) {
        const sl_street_object object = object_of(streets, streets->found.items[i]);
        if (!sl_boxes_touch(object.bounds, area)) {
            continue;
        }
        SL_TRY(sl_mesh_decode(&streets->mesh, object.geometry, object.geometry_size, error));
        for (size_t triangle = 0; triangle < streets->mesh.indices.count / 3; triangle++) {
            face next = {.is_ground = object.kind == SL_KIND_GROUND};
            sl_mesh_corners(&streets->mesh, triangle, next.corners);
            next.bounds = sl_triangle_bounds(next.corners);
            if (sl_boxes_touch(next.bounds, area) && !SL_PUSH(&streets->faces, next)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

static sl_box column(sl_vec2 place, double reach_m, double low_z, double high_z) {
    return (sl_box){{place.x - reach_m, place.y - reach_m, low_z},
                    {place.x + reach_m, place.y + reach_m, high_z}};
}

static bool is_over(const face *surface, sl_vec2 place, double *height) {
    return sl_box_meets_xy(surface->bounds, column(place, 0, 0, 0)) &&
           sl_triangle_height_at(surface->corners, place, height);
}

static bool has_room(const sl_streets *streets, sl_vec2 place, double floor_z, double clearance_m) {
    sl_box body = column(place, clearance_m, floor_z + KNEE_M, floor_z + SL_WALKER_HEIGHT_M);
    for (size_t i = 0; i < streets->faces.count; i++) {
        if (!sl_boxes_touch(streets->faces.items[i].bounds, body)) {
            continue;
        }
        sl_polygon part;
        sl_polygon_set_corners(&part, streets->faces.items[i].corners);
        sl_polygon_clip_xy(&part, body);
        sl_box within = sl_polygon_bounds(&part);
        if (part.count > 0 && within.min.z <= body.max.z && within.max.z >= body.min.z) {
            return false;
        }
    }
    return true;
}

/// The highest floor within a step of `near_z`, or NaN.
static double find_floor(const sl_streets *streets, sl_vec2 place, double near_z) {
    double floor_z = fabs(streets->level_z - near_z) <= STEP_M ? streets->level_z : NAN;
    for (size_t i = 0; i < streets->faces.count; i++) {
        double z = 0;
        if (is_over(&streets->faces.items[i], place, &z) && fabs(z - near_z) <= STEP_M) {
            floor_z = fmax(floor_z, z);
        }
    }
    return floor_z;
}

static sl_status is_in_town(sl_streets *streets, sl_vec2 place, bool *is_in, sl_error *error) {
    *is_in = streets->is_indoors || streets->built.min.x > streets->built.max.x;
    if (!*is_in) {
        SL_TRY(find_objects(streets, column(place, TOWN_MARGIN_M, 0, 0), error));
    }
    for (size_t i = 0; !*is_in && i < streets->found.count; i++) {
        *is_in = object_of(streets, streets->found.items[i]).kind != SL_KIND_GROUND;
    }
    return SL_OK;
}

/// The ground, or NaN if there is none or something stands over it.
static double find_open_ground(const sl_streets *streets, sl_vec2 place) {
    double ground_z = streets->level_z;
    double top_z = -INFINITY;
    for (size_t i = 0; i < streets->faces.count; i++) {
        double z = 0;
        if (is_over(&streets->faces.items[i], place, &z)) {
            top_z = sl_max(top_z, z);
            ground_z = streets->faces.items[i].is_ground ? fmax(ground_z, z) : ground_z;
        }
    }
    return top_z <= ground_z + STEP_M ? fmax(top_z, ground_z) : NAN;
}

static bool faces_up(const face *surface) {
    return sl_triangle_normal(surface->corners).z > 0;
}

/// Inside a solid, the next surface up shows its back.
static bool has_ceiling(const sl_streets *streets, sl_vec2 place, double floor_z) {
    double lowest_z = INFINITY;
    bool is_ceiling = false;
    for (size_t i = 0; i < streets->faces.count; i++) {
        const face *surface = &streets->faces.items[i];
        double z = 0;
        if (is_over(surface, place, &z) && z > floor_z + STEP_M && z <= lowest_z) {
            is_ceiling = !faces_up(surface) || (is_ceiling && z == lowest_z);
            lowest_z = z;
        }
    }
    return is_ceiling;
}

/// Any one of the storeys there, or NaN.
static double pick_storey(const sl_streets *streets, sl_vec2 place, sl_random *random) {
    double chosen_z = NAN;
    uint32_t storeys = 0;
    for (size_t i = 0; i < streets->faces.count; i++) {
        const face *surface = &streets->faces.items[i];
        double z = 0;
        if (is_over(surface, place, &z) && faces_up(surface) && has_ceiling(streets, place, z) &&
            sl_random_below(random, ++storeys) == 0) {
            chosen_z = find_floor(streets, place, z);
        }
    }
    return chosen_z;
}

sl_status sl_streets_pick(sl_streets *streets, sl_random *random, sl_vec3 *foot, sl_error *error) {
    bool has_town = !streets->is_indoors && streets->built.min.x <= streets->built.max.x;
    sl_box area = has_town ? sl_box_grow(streets->built, TOWN_MARGIN_M) : streets->bounds;
    double clearance_m = streets->is_indoors ? CLEARANCE_M : STARTING_CLEARANCE_M;
    for (int pick = 0; pick < MOST_PICKS && area.min.x <= area.max.x; pick++) {
        sl_vec2 place;
        place.x = sl_random_between(random, area.min.x, area.max.x);
        place.y = sl_random_between(random, area.min.y, area.max.y);
        bool is_in = false;
        SL_TRY(is_in_town(streets, place, &is_in, error));
        if (!is_in) {
            continue;
        }
        SL_TRY(gather_faces(streets, column(place, clearance_m, -INFINITY, INFINITY), error));
        double floor_z = streets->is_indoors ? pick_storey(streets, place, random)
                                             : find_open_ground(streets, place);
        if (!isnan(floor_z) && has_room(streets, place, floor_z, clearance_m)) {
            *foot = (sl_vec3){place.x, place.y, floor_z};
            return SL_OK;
        }
    }
    return SL_FAIL(error, SL_ERROR_LIMIT,
                   "the scene has no street or floor with room for a person to walk");
}

sl_status sl_streets_is_clear(sl_streets *streets, sl_vec3 foot, bool *is_clear, sl_error *error) {
    sl_vec2 place = sl_vec3_xy(foot);
    SL_TRY(gather_faces(streets, column(place, SL_WALKER_RADIUS_M, -INFINITY, INFINITY), error));
    double floor_z =
        streets->is_indoors ? find_floor(streets, place, foot.z) : find_open_ground(streets, place);
    *is_clear =
        fabs(floor_z - foot.z) <= STEP_M && has_room(streets, place, foot.z, SL_WALKER_RADIUS_M);
    return SL_OK;
}

sl_status sl_streets_try_leg(sl_streets *streets, sl_vec3 foot, sl_vec2 heading, sl_leg *leg,
                             sl_error *error) {
    *leg = (sl_leg){sl_vec3_xy(foot), heading, 0, {foot.z}};
    sl_vec2 end = sl_vec2_add(leg->from, sl_vec2_scale(heading, SL_MOST_PACES * SL_PACE_M));
    bool is_in = false;
    SL_TRY(is_in_town(streets, end, &is_in, error));
    if (!is_in) {
        return SL_OK;
    }
    double low_z = foot.z - SL_MOST_PACES * STEP_M;
    double high_z = foot.z + SL_MOST_PACES * STEP_M + SL_WALKER_HEIGHT_M;
    sl_box area = sl_box_union(column(leg->from, CLEARANCE_M, low_z, high_z),
                               column(end, CLEARANCE_M, low_z, high_z));
    SL_TRY(gather_faces(streets, area, error));
    while (leg->paces < SL_MOST_PACES) {
        sl_vec2 next = sl_vec2_add(leg->from, sl_vec2_scale(heading, (leg->paces + 1) * SL_PACE_M));
        double floor_z = find_floor(streets, next, leg->floors[leg->paces]);
        if (isnan(floor_z) || !has_room(streets, next, floor_z, CLEARANCE_M)) {
            break;
        }
        leg->floors[++leg->paces] = floor_z;
    }
    return SL_OK;
}

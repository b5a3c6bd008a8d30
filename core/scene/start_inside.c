// Slices the level at the height of the eyes, and looks round from each of a few places.
#include "scene/start_inside.h"

#include "base/error.h"
#include "scene/mesh.h"
#include "scene/start.h"

enum {
    PLACES_TRIED = 96,
    /// On each side of the heading: what a screen shows.
    HEADINGS_IN_VIEW = SL_START_HEADINGS / 8,
};

static const double FARTHEST_M = 48;
static const double KNEE_HEIGHT_M = 0.6;
static const double LEAST_CLEARANCE_M = 0.5;
static const double USEFUL_CLEARANCE_M = 2;
/// Of the headings: those that end at the front of a wall.
static const double LEAST_ENCLOSED_SHARE = 0.6;

/// What is seen along each heading.
typedef struct panorama {
    double runs_m[SL_START_HEADINGS]; ///< `FARTHEST_M` if nothing is.
    bool is_back[SL_START_HEADINGS];
} panorama;

typedef struct stance {
    int heading;
    double score;
} stance;

/// Where a triangle crosses the height of `eye`, as seen from there.
static bool slice(const sl_vec3 *corners, sl_vec3 eye, sl_vec2 ends[2]) {
    int count = 0;
    for (int i = 0; i < 3; i++) {
        sl_vec3 from = sl_vec3_sub(corners[i], eye);
        sl_vec3 to = sl_vec3_sub(corners[(i + 1) % 3], eye);
        if ((from.z < 0) != (to.z < 0)) {
            // Seen from the front, the edge that rises is on the right. Its end goes second.
            ends[from.z < 0] = sl_vec3_xy(sl_vec3_lerp(from, to, from.z / (from.z - to.z)));
            count++;
        }
    }
    return count == 2;
}

static void draw_wall(panorama *view, const sl_vec2 *headings, const sl_vec2 ends[2]) {
    sl_vec2 along = sl_vec2_sub(ends[1], ends[0]);
    for (int i = 0; i < SL_START_HEADINGS; i++) {
        if ((sl_vec2_cross(headings[i], ends[0]) < 0) ==
            (sl_vec2_cross(headings[i], ends[1]) < 0)) {
            continue;
        }
        double facing = sl_vec2_cross(headings[i], along);
        double run_m = sl_vec2_cross(ends[0], along) / facing;
        if (run_m >= 0 && run_m < view->runs_m[i]) {
            view->runs_m[i] = run_m;
            view->is_back[i] = facing > 0;
        }
    }
}

static sl_status look_round(const sl_builder *builder, sl_vec3 eye, double reach_m, sl_mesh *mesh,
                            panorama *view, sl_error *error) {
    sl_vec2 headings[SL_START_HEADINGS];
    for (int i = 0; i < SL_START_HEADINGS; i++) {
        headings[i] = sl_start_heading(i);
        view->runs_m[i] = FARTHEST_M;
        view->is_back[i] = false;
    }
    sl_box around = sl_box_grow((sl_box){eye, eye}, reach_m);
    for (uint32_t object = 0; object < sl_builder_object_count(builder); object++) {
        sl_box bounds = sl_builder_object(builder, object).bounds;
        if (bounds.min.z > eye.z || bounds.max.z < eye.z || !sl_box_meets_xy(bounds, around)) {
            continue;
        }
        SL_TRY(sl_builder_object_mesh(builder, object, mesh, error));
        for (size_t i = 0; i < mesh->materials.count; i++) {
            sl_vec3 corners[3];
            sl_vec2 ends[2] = {0};
            sl_mesh_corners(mesh, i, corners);
            if (slice(corners, eye, ends)) {
                draw_wall(view, headings, ends);
            }
        }
    }
    return SL_OK;
}

/// Depth counts for less the more there is of it, so a hall beats a slit with a long view.
static double score_view(const panorama *view, int heading) {
    double score = 0;
    for (int turn = -HEADINGS_IN_VIEW; turn <= HEADINGS_IN_VIEW; turn++) {
        double run_m = view->runs_m[(heading + turn + SL_START_HEADINGS) % SL_START_HEADINGS];
        score += run_m < FARTHEST_M ? (HEADINGS_IN_VIEW + 1 - abs(turn)) * sqrt(run_m) : 0;
    }
    return score;
}

static stance score_place(const panorama *eyes, const panorama *knees, bool by_winding) {
    double clearance_m = USEFUL_CLEARANCE_M;
    double enclosed = 0;
    stance best = {0, 0};
    for (int i = 0; i < SL_START_HEADINGS; i++) {
        clearance_m = sl_min(clearance_m, sl_min(eyes->runs_m[i], knees->runs_m[i]));
        enclosed += eyes->runs_m[i] < FARTHEST_M && !(by_winding && eyes->is_back[i]);
        double score = score_view(eyes, i);
        best = score > best.score ? (stance){i, score} : best;
    }
    enclosed /= SL_START_HEADINGS;
    bool serves = clearance_m >= LEAST_CLEARANCE_M && enclosed >= LEAST_ENCLOSED_SHARE;
    best.score *= serves ? enclosed * clearance_m : 0;
    return best;
}

sl_status sl_find_start_inside(const sl_builder *builder, const sl_footholds *footholds,
                               bool by_winding, sl_vec3 *eye, sl_vec3 *look, bool *found,
                               sl_error *error) {
    sl_mesh mesh = {0};
    sl_status status = SL_OK;
    double best_score = 0;
    size_t stride = footholds->count / PLACES_TRIED + 1;
    for (size_t i = 0; status == SL_OK && i < footholds->count; i += stride) {
        sl_vec3 place = footholds->items[i].place;
        sl_vec3 own_eye = sl_vec3_add(place, (sl_vec3){0, 0, SL_EYE_HEIGHT_M});
        sl_vec3 knee = sl_vec3_add(place, (sl_vec3){0, 0, KNEE_HEIGHT_M});
        panorama eyes = {0};
        panorama knees = {0};
        status = look_round(builder, own_eye, FARTHEST_M, &mesh, &eyes, error);
        if (status == SL_OK) {
            status = look_round(builder, knee, USEFUL_CLEARANCE_M, &mesh, &knees, error);
        }
        stance here = score_place(&eyes, &knees, by_winding);
        here.score *= sqrt(footholds->items[i].floor_m2); // A balcony may lead nowhere.
        if (here.score > best_score) {
            sl_vec2 heading = sl_start_heading(here.heading);
            best_score = here.score;
            *eye = own_eye;
            *look = (sl_vec3){heading.x, heading.y, 0};
        }
    }
    sl_mesh_release(&mesh);
    *found = best_score > 0;
    return status;
}

// The object is drawn into columns that follow its walls. A rectangle of them makes a block if
// every column, or a neighbour, comes near the block's base and top. Any other rectangle is cut in
// two where that leaves the least air, which finds the wings of an L and the tower on a podium.
#include "detail/block_fit.h"

/// Of the error. A point may be two columns from the object each way, and 0.5 above or below it:
/// the root of 8 * 0.3^2 + 0.5^2 is under 1.
static const double PITCH_SHARE = 0.3;
static const double HEIGHT_SHARE = 0.5;

/// From `low` up to `end` on each axis.
typedef struct patch {
    int low[2];
    int end[2];
    sl_span span;
} patch;

typedef struct fitter {
    const sl_columns *columns;
    sl_block model; ///< All but a block's place and error.
    double most_height_error_m;
    sl_blocks *blocks;
} fitter;

/// After Boyer and Moore: it ends on the material that has most of the area, if one has.
typedef struct vote {
    uint32_t material;
    double lead;
} vote;

static const patch NO_PATCH = {{INT32_MAX, INT32_MAX}, {0, 0}, {INFINITY, -INFINITY}};

static void cast_vote(vote *poll, uint32_t material, double area) {
    poll->lead += material == poll->material ? area : -area;
    if (poll->lead < 0) {
        *poll = (vote){material, -poll->lead};
    }
}

static sl_vec2 doubled_angle(sl_vec2 unit) {
    return (sl_vec2){unit.x * unit.x - unit.y * unit.y, 2 * unit.x * unit.y};
}

/// Walls that are square to each other agree once their angles are multiplied by four.
static sl_block survey(const sl_fit_request *request) {
    const sl_mesh *mesh = request->mesh;
    vote wall = {mesh->materials.items[0], 0};
    vote roof = wall;
    sl_vec2 grain = {0, 0};
    for (size_t i = 0; i < mesh->materials.count; i++) {
        sl_vec3 corners[3];
        sl_mesh_corners(mesh, i, corners);
        sl_vec3 normal = sl_triangle_normal(corners);
        double upright = sl_vec2_length(sl_vec3_xy(normal));
        bool is_roof = 2 * normal.z > upright;
        cast_vote(is_roof ? &roof : &wall, mesh->materials.items[i], is_roof ? normal.z : upright);
        if (upright > 0) {
            sl_vec2 facing = sl_vec2_scale(sl_vec3_xy(normal), 1 / upright);
            grain =
                sl_vec2_add(grain, sl_vec2_scale(doubled_angle(doubled_angle(facing)), upright));
        }
    }
    long turn = lround(atan2(grain.y, grain.x) / (2 * M_PI) * SL_BLOCK_TURNS);
    sl_block model = {.turn = (uint32_t)(turn + SL_BLOCK_TURNS) % SL_BLOCK_TURNS,
                      .wall_material = wall.material,
                      .roof_material = roof.material,
                      .is_grounded = request->is_grounded,
                      .is_opaque = (request->colors[wall.material] & 0xff) == 0xff};
    model.along = sl_turn_direction(model.turn);
    return model;
}

static patch join(patch a, patch b) {
    for (int axis = 0; axis < 2; axis++) {
        a.low[axis] = a.low[axis] < b.low[axis] ? a.low[axis] : b.low[axis];
        a.end[axis] = a.end[axis] > b.end[axis] ? a.end[axis] : b.end[axis];
    }
    a.span = sl_span_union(a.span, b.span);
    return a;
}

/// The least patch round the columns of `area` that are not empty.
static patch shrink(const sl_columns *columns, patch area) {
    patch found = NO_PATCH;
    for (int y = area.low[1]; y < area.end[1]; y++) {
        for (int x = area.low[0]; x < area.end[0]; x++) {
            sl_span span = sl_column_at(columns, x, y)->solid;
            found =
                span.low <= span.high ? join(found, (patch){{x, y}, {x + 1, y + 1}, span}) : found;
        }
    }
    return found;
}

/// The error of one block for `area`, or infinity if that is too much.
static double error_of(const fitter *self, patch area) {
    sl_span own = area.span; // With the next, what every column reaches.
    sl_span near = area.span;
    for (int y = area.low[1]; y < area.end[1]; y++) {
        for (int x = area.low[0]; x < area.end[0]; x++) {
            const sl_column *column = sl_column_at(self->columns, x, y);
            own = (sl_span){(float)sl_max(own.low, column->solid.low),
                            (float)sl_min(own.high, column->solid.high)};
            near = (sl_span){(float)sl_max(near.low, column->near.low),
                             (float)sl_min(near.high, column->near.high)};
        }
    }
    double diagonal_m = sl_vec2_length(self->columns->pitch_m);
    double own_m = sl_max(own.low - area.span.low, area.span.high - own.high);
    double near_m = sl_max(near.low - area.span.low, area.span.high - near.high);
    return near_m <= self->most_height_error_m
               ? sl_min(hypot(diagonal_m, own_m), hypot(2 * diagonal_m, near_m))
               : INFINITY;
}

/// A flat patch still counts for something.
static double bulk_of(const fitter *self, patch area) {
    return area.end[0] == 0 ? 0
                            : (area.end[0] - area.low[0]) * (area.end[1] - area.low[1]) *
                                  (area.span.high - area.span.low + self->most_height_error_m);
}

/// Lowers `least_bulk` and sets `halves` if a cut across `axis` does better. Among equal cuts,
/// that nearest the middle wins, which keeps the recursion shallow.
static void try_cuts(const fitter *self, patch area, int axis, double *least_bulk,
                     patch halves[2]) {
    patch slices[SL_MOST_COLUMNS_A_SIDE];
    patch rest[SL_MOST_COLUMNS_A_SIDE + 1];
    const int count = area.end[axis] - area.low[axis];
    rest[count] = NO_PATCH;
    for (int i = count; i-- > 0;) {
        patch slice = area;
        slice.low[axis] += i;
        slice.end[axis] = slice.low[axis] + 1;
        slices[i] = shrink(self->columns, slice);
        rest[i] = join(slices[i], rest[i + 1]);
    }
    patch first = NO_PATCH;
    for (int i = 1; i < count; i++) {
        first = join(first, slices[i - 1]);
        double evenness = (double)(i * (count - i)) / (count * count);
        double bulk = (bulk_of(self, first) + bulk_of(self, rest[i])) * (1 - evenness / 100);
        if (bulk < *least_bulk) {
            *least_bulk = bulk;
            halves[0] = first;
            halves[1] = rest[i];
        }
    }
}

static bool add_block(const fitter *self, patch area, double error_m) {
    const sl_columns *columns = self->columns;
    sl_block block = self->model;
    block.half_m = (sl_vec2){(area.end[0] - area.low[0]) * columns->pitch_m.x / 2,
                             (area.end[1] - area.low[1]) * columns->pitch_m.y / 2};
    const sl_vec2 middle = {columns->corner.x + area.low[0] * columns->pitch_m.x + block.half_m.x,
                            columns->corner.y + area.low[1] * columns->pitch_m.y + block.half_m.y};
    block.middle = sl_turned_out(block.along, middle);
    block.base_z = columns->base_z + area.span.low;
    block.top_z = columns->base_z + area.span.high;
    block.error_m = error_m;
    block.is_grounded &= area.span.low <= 0;
    return SL_PUSH(self->blocks, block);
}

/// `area` has been shrunk. A single column always makes a block.
static bool cover(const fitter *self, patch area) {
    double error_m = error_of(self, area);
    if (error_m < INFINITY) {
        return add_block(self, area, error_m);
    }
    double least_bulk = INFINITY;
    patch halves[2] = {NO_PATCH, NO_PATCH};
    try_cuts(self, area, 0, &least_bulk, halves);
    try_cuts(self, area, 1, &least_bulk, halves);
    return cover(self, halves[0]) && cover(self, halves[1]);
}

bool sl_fit_blocks(const sl_fit_request *request, sl_columns *scratch, sl_blocks *blocks) {
    if (request->mesh->materials.count == 0) {
        return true;
    }
    const fitter self = {scratch, survey(request), HEIGHT_SHARE * request->most_error_m, blocks};
    if (!sl_columns_draw(scratch, request->mesh, self.model.along,
                         PITCH_SHARE * request->most_error_m, request->is_building)) {
        return false;
    }
    const patch all = {.end = {scratch->count[0], scratch->count[1]}};
    return cover(&self, shrink(scratch, all));
}

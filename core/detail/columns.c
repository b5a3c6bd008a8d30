#include "detail/columns.h"

/// Keeps the grid of a flat object from having no width.
static const double LEAST_WIDTH_M = 0.01;

static int column_of(double place, int count) {
    return (int)sl_clamp(place, 0, count - 1);
}

static bool lay_out(sl_columns *columns, const sl_mesh *mesh, sl_vec2 along, double pitch_m) {
    if (!SL_RESIZE(&columns->points, mesh->vertices.count)) {
        return false;
    }
    sl_vec3 *points = columns->points.items;
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < mesh->vertices.count; i++) {
        sl_vec2 turned = sl_turned_in(along, sl_vec3_xy(mesh->vertices.items[i]));
        points[i] = (sl_vec3){turned.x, turned.y, mesh->vertices.items[i].z};
        bounds = sl_box_add_point(bounds, points[i]);
    }
    const sl_vec2 size = {sl_max(sl_box_size(bounds).x, LEAST_WIDTH_M),
                          sl_max(sl_box_size(bounds).y, LEAST_WIDTH_M)};
    columns->count[0] = column_of(size.x / pitch_m, SL_MOST_COLUMNS_A_SIDE) + 1;
    columns->count[1] = column_of(size.y / pitch_m, SL_MOST_COLUMNS_A_SIDE) + 1;
    columns->pitch_m = (sl_vec2){size.x / columns->count[0], size.y / columns->count[1]};
    columns->corner = sl_vec3_xy(bounds.min);
    columns->base_z = bounds.min.z;
    for (size_t i = 0; i < mesh->vertices.count; i++) {
        sl_vec3 offset = sl_vec3_sub(points[i], bounds.min);
        points[i] =
            (sl_vec3){offset.x / columns->pitch_m.x, offset.y / columns->pitch_m.y, offset.z};
    }
    if (!SL_RESIZE(&columns->cells, (size_t)columns->count[0] * (size_t)columns->count[1])) {
        return false;
    }
    for (size_t i = 0; i < columns->cells.count; i++) {
        columns->cells.items[i] = (sl_column){.solid = SL_EMPTY_SPAN, .crossed = SL_EMPTY_SPAN};
    }
    return true;
}

static void draw_edge(sl_columns *columns, sl_vec3 from, sl_vec3 to) {
    int steps = (int)sl_max(fabs(to.x - from.x), fabs(to.y - from.y)) + 1;
    sl_vec3 stride = sl_vec3_scale(sl_vec3_sub(to, from), 1.0 / steps);
    for (sl_vec3 point = from; steps >= 0; steps--, point = sl_vec3_add(point, stride)) {
        sl_column *column = sl_column_at(columns, column_of(point.x, columns->count[0]),
                                         column_of(point.y, columns->count[1]));
        column->solid = sl_span_union(column->solid, (sl_span){(float)point.z, (float)point.z});
    }
}

/// Where the line at `y` enters and leaves a triangle, from the left. False if it does not.
static bool cross_row(const sl_vec3 *corners, double y, sl_vec3 ends[2]) {
    int found = 0;
    for (int i = 0; i < 3; i++) {
        sl_vec3 from = corners[i];
        sl_vec3 to = corners[(i + 1) % 3];
        if ((from.y <= y) != (to.y <= y)) {
            ends[found++ % 2] = sl_vec3_lerp(from, to, (y - from.y) / (to.y - from.y));
        }
    }
    if (found == 2 && ends[0].x > ends[1].x) {
        sl_vec3 right = ends[0];
        ends[0] = ends[1];
        ends[1] = right;
    }
    return found == 2 && ends[0].x < ends[1].x;
}

static void draw_face(sl_columns *columns, const sl_vec3 *corners, bool faces_down) {
    sl_box bounds = sl_triangle_bounds(corners);
    for (int y = column_of(bounds.min.y, columns->count[1]);
         y <= column_of(bounds.max.y, columns->count[1]); y++) {
        sl_vec3 ends[2];
        if (!cross_row(corners, y + 0.5, ends)) {
            continue;
        }
        double slope = (ends[1].z - ends[0].z) / (ends[1].x - ends[0].x);
        for (int x = (int)(ends[0].x + 0.5); x < columns->count[0] && x + 0.5 <= ends[1].x; x++) {
            sl_column *column = sl_column_at(columns, x, y);
            float z = (float)(ends[0].z + slope * sl_max(x + 0.5 - ends[0].x, 0));
            column->has_floor = z < column->crossed.low ? faces_down : column->has_floor;
            column->crossed = sl_span_union(column->crossed, (sl_span){z, z});
        }
    }
}

static void fill(sl_columns *columns, bool is_solid) {
    for (size_t i = 0; i < columns->cells.count; i++) {
        sl_column *column = &columns->cells.items[i];
        sl_span crossed = column->crossed;
        bool is_open_below =
            crossed.low <= crossed.high && !(column->has_floor && crossed.low < crossed.high);
        crossed.low = is_solid && is_open_below ? 0 : crossed.low;
        column->solid = sl_span_union(column->solid, crossed);
    }
}

/// Along the rows into `crossed`, which has done its job, and then across them.
static void spread(sl_columns *columns) {
    const int last_x = columns->count[0] - 1;
    const int last_y = columns->count[1] - 1;
    for (int y = 0; y <= last_y; y++) {
        sl_column *row = sl_column_at(columns, 0, y);
        for (int x = 0; x <= last_x; x++) {
            row[x].crossed = sl_span_union(
                row[x].solid, sl_span_union(row[x - (x > 0)].solid, row[x + (x < last_x)].solid));
        }
    }
    for (int y = 0; y <= last_y; y++) {
        sl_column *row = sl_column_at(columns, 0, y);
        const sl_column *before = sl_column_at(columns, 0, y - (y > 0));
        const sl_column *after = sl_column_at(columns, 0, y + (y < last_y));
        for (int x = 0; x <= last_x; x++) {
            row[x].near =
                sl_span_union(row[x].crossed, sl_span_union(before[x].crossed, after[x].crossed));
        }
    }
}

bool sl_columns_draw(sl_columns *columns, const sl_mesh *mesh, sl_vec2 along, double pitch_m,
                     bool is_solid) {
    if (!lay_out(columns, mesh, along, pitch_m)) {
        return false;
    }
    for (size_t at = 0; at < mesh->indices.count; at += 3) {
        const uint32_t *indices = &mesh->indices.items[at];
        const sl_vec3 *points = columns->points.items;
        const sl_vec3 corners[] = {points[indices[0]], points[indices[1]], points[indices[2]]};
        for (int i = 0; i < 3; i++) {
            draw_edge(columns, corners[i], corners[(i + 1) % 3]);
        }
        double upward = sl_triangle_normal(corners).z;
        if (fabs(upward) > 1e-6) { // A wall crosses no axis.
            draw_face(columns, corners, upward < 0);
        }
    }
    fill(columns, is_solid);
    spread(columns);
    return true;
}

void sl_columns_release(sl_columns *columns) {
    SL_RELEASE(&columns->cells);
    SL_RELEASE(&columns->points);
}

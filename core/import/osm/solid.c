// A corner's height depends on its place alone, so faces that share an edge on the map share it in
// space, and every solid is closed. Where a wall has no height its triangles collapse, and the
// builder drops them.
#include "import/osm/solid.h"

#include "base/error.h"

static sl_vec3 at_height(sl_vec3 place, double height_cm) {
    return (sl_vec3){place.x, place.y, height_cm};
}

static void add_triangle(sl_solid_maker *maker, sl_vec3 a, sl_vec3 b, sl_vec3 c,
                         uint32_t material) {
    const sl_vec3 corners[] = {a, b, c};
    bool ok = SL_PUSH(&maker->materials, material);
    for (size_t i = 0; ok && i < SL_LENGTH(corners); i++) {
        ok = SL_PUSH(&maker->indices, (uint32_t)maker->vertices.count) &&
             SL_PUSH(&maker->vertices, sl_vec3_scale(corners[i], 1 / SL_CM_PER_M));
    }
    maker->out_of_memory = maker->out_of_memory || !ok;
}

/// Hangs a wall from an edge that has the inside on its left.
static void add_wall(sl_solid_maker *maker, sl_vec3 from, sl_vec3 to) {
    sl_vec3 from_foot = at_height(from, maker->form->base_cm);
    sl_vec3 to_foot = at_height(to, maker->form->base_cm);
    add_triangle(maker, from_foot, to_foot, to, maker->wall_material);
    add_triangle(maker, from_foot, to, from, maker->wall_material);
}

static void add_floor(sl_solid_maker *maker, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    double base_cm = maker->form->base_cm;
    add_triangle(maker, at_height(c, base_cm), at_height(b, base_cm), at_height(a, base_cm),
                 maker->wall_material);
}

static sl_vec3 on_roof(const sl_form *form, sl_vec3 place, double rise) {
    return at_height(place, round(form->eaves_cm + rise * (form->top_cm - form->eaves_cm)));
}

/// Whether all of the only ring can be seen from `middle`.
static bool is_star(const sl_rings *rings, sl_vec3 middle) {
    bool is_seen = rings->ends.count == 1;
    for (size_t i = 1; is_seen && i < rings->points.count; i++) {
        sl_vec3 from = sl_vec3_sub(rings->points.items[i - 1], middle);
        sl_vec3 to = sl_vec3_sub(rings->points.items[i], middle);
        is_seen = sl_vec3_cross(from, to).z > 0 || sl_vec3_length(sl_vec3_sub(to, from)) == 0;
    }
    return is_seen;
}

static sl_vec3 at_step(const sl_form *form, sl_vec3 corner, sl_vec3 middle, sl_roof_step step) {
    return on_roof(form, sl_vec3_lerp(corner, middle, step.inward), step.upward);
}

/// Shrinks the outline towards its middle as it rises.
static void add_peaked(sl_solid_maker *maker, const sl_vec3s *ring, sl_vec3 middle) {
    const sl_form *form = maker->form;
    for (size_t i = 1; i < ring->count; i++) {
        sl_vec3 from = ring->items[i - 1];
        sl_vec3 to = ring->items[i];
        add_floor(maker, from, to, middle);
        add_wall(maker, on_roof(form, from, 0), on_roof(form, to, 0));
        for (const sl_roof_step *step = form->roof.shape->steps; step->upward < 1; step++) {
            sl_vec3 low = at_step(form, from, middle, step[0]);
            sl_vec3 high = at_step(form, to, middle, step[1]);
            add_triangle(maker, low, at_step(form, to, middle, step[0]), high,
                         maker->roof_material);
            add_triangle(maker, low, high, at_step(form, from, middle, step[1]),
                         maker->roof_material);
        }
    }
}

static sl_vec3 roof_corner(const sl_form *form, const sl_source_mesh *plan, size_t triangle,
                           size_t corner) {
    sl_vec3 place = plan->vertices[plan->indices[3 * triangle + corner % 3]];
    return on_roof(form, place, sl_roof_rise_at(&form->roof, sl_vec3_xy(place)));
}

/// Lifts triangles from the map onto the roof's planes.
static void add_planes(sl_solid_maker *maker, const sl_source_mesh *plan) {
    sl_map_clear(&maker->edges);
    for (size_t t = 0; t < plan->triangle_count; t++) {
        sl_vec3 at[3];
        for (size_t i = 0; i < 3; i++) {
            at[i] = roof_corner(maker->form, plan, t, i);
        }
        add_triangle(maker, at[0], at[1], at[2], maker->roof_material);
        add_floor(maker, at[0], at[1], at[2]);
        for (size_t i = 0; i < 3; i++) {
            maker->out_of_memory |=
                !sl_map_put(&maker->edges, sl_planar_step_key(at[i], at[(i + 1) % 3]), 1);
        }
    }
    for (size_t edge = 0; edge < 3 * plan->triangle_count; edge++) {
        sl_vec3 from = roof_corner(maker->form, plan, edge / 3, edge);
        sl_vec3 to = roof_corner(maker->form, plan, edge / 3, edge + 1);
        if (!sl_map_find(&maker->edges, sl_planar_step_key(to, from))) {
            add_wall(maker, from, to);
        }
    }
}

static sl_status shape_pitched(sl_solid_maker *maker, sl_error *error) {
    sl_planar *planar = maker->planar;
    const sl_form *form = maker->form;
    if (form->roof.shape->plan == SL_ROOF_PEAK && sl_planar_count(planar, form->footprint) == 1) {
        sl_vec2 centroid = sl_planar_centroid(planar, form->footprint);
        sl_vec3 middle = {round(centroid.x), round(centroid.y), 0};
        if (!sl_planar_read(planar, sl_planar_member(planar, form->footprint, 0))) {
            return SL_FAIL_MEMORY(error);
        }
        if (is_star(&planar->rings, middle)) {
            add_peaked(maker, &planar->rings.points, middle);
            return SL_OK;
        }
    }
    sl_triangulator *triangulator = maker->job->triangulator;
    sl_triangulator_clear(triangulator);
    sl_figure *faces = sl_roof_faces(planar, &form->roof, form->footprint);
    for (size_t i = 0, count = sl_planar_count(planar, faces); i < count; i++) {
        sl_figure *face = sl_planar_member(planar, faces, i);
        if (sl_planar_holds(planar, form->footprint, sl_planar_inner_point(planar, face))) {
            SL_TRY(sl_planar_triangulate(planar, face, triangulator, error));
        }
    }
    sl_source_mesh plan = sl_triangulator_mesh(triangulator, SL_DECIMALS_CENTIMETRE);
    add_planes(maker, &plan);
    return SL_OK;
}

static sl_status add_flat(sl_solid_maker *maker, sl_error *error) {
    const sl_form *form = maker->form;
    sl_triangulator *triangulator = maker->job->triangulator;
    sl_triangulator_clear(triangulator);
    SL_TRY(sl_planar_triangulate(maker->planar, form->footprint, triangulator, error));
    sl_source_mesh plan = sl_triangulator_mesh(triangulator, SL_DECIMALS_CENTIMETRE);
    if (!SL_RESIZE(&maker->outline, plan.vertex_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < plan.vertex_count; i++) {
        maker->outline.items[i] = sl_vec2_scale(sl_vec3_xy(plan.vertices[i]), 1 / SL_CM_PER_M);
    }
    sl_source_extrusion extrusion = {.vertices = maker->outline.items,
                                     .vertex_count = plan.vertex_count,
                                     .indices = plan.indices,
                                     .triangle_count = plan.triangle_count,
                                     .base_z = form->base_cm / SL_CM_PER_M,
                                     .top_z = form->top_cm / SL_CM_PER_M,
                                     .wall_material = maker->wall_material,
                                     .roof_material = maker->roof_material,
                                     .has_floor = form->base_cm > 0,
                                     .decimals = plan.decimals};
    return sl_job_add_extrusion(maker->job, SL_KIND_BUILDING, &extrusion, error);
}

sl_status sl_add_solid(sl_solid_maker *maker, const sl_form *form, sl_error *error) {
    sl_builder *builder = maker->job->builder;
    maker->form = form;
    maker->vertices.count = maker->indices.count = maker->materials.count = 0;
    SL_TRY(sl_builder_add_material(builder, form->wall_color, &maker->wall_material, error));
    SL_TRY(sl_builder_add_material(builder, form->roof_color, &maker->roof_material, error));
    SL_TRY(form->roof.shape ? shape_pitched(maker, error) : SL_OK);
    if (maker->out_of_memory) {
        return SL_FAIL_MEMORY(error);
    }
    if (maker->materials.count == 0) {
        return add_flat(maker, error);
    }
    sl_source_mesh mesh = {.vertices = maker->vertices.items,
                           .vertex_count = maker->vertices.count,
                           .indices = maker->indices.items,
                           .materials = maker->materials.items,
                           .triangle_count = maker->materials.count,
                           .decimals = SL_DECIMALS_CENTIMETRE};
    return sl_job_add_part(maker->job, SL_KIND_BUILDING, &mesh, error);
}

void sl_solid_maker_release(sl_solid_maker *maker) {
    SL_RELEASE(&maker->vertices);
    SL_RELEASE(&maker->indices);
    SL_RELEASE(&maker->materials);
    SL_RELEASE(&maker->outline);
    sl_map_release(&maker->edges);
}

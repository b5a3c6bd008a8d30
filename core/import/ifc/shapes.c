/// The polygons of a representation item: listed, swept by assimp, or cut from one another.
///
/// assimp's own cutting is not used. It projects each opening along the host's extrusion too, which
/// makes holes in the top of a wall, and it passes over short faces and some profiles.
#include "base/error.h"
#include "import/ifc/ifc.h"

static sl_status build(sl_ifc *ifc, const char *item, int depth, sl_shape *shape, sl_error *error);

static void count_unread(const sl_ifc *ifc, const char *obstacle) {
    int length = obstacle ? sl_step_type_length(obstacle) : 0;
    sl_report_tally(ifc->report,
                    "shapes or cuts skipped for needing %.*s (IfcConvert can make glTF of them)",
                    length ? length : INT32_MAX, length ? obstacle : "a missing entity");
}

static sl_shape since(const sl_ifc *ifc, size_t first_ring) {
    return (sl_shape){(uint32_t)first_ring, (uint32_t)ifc->assembly->rings.count};
}

sl_status sl_ifc_subtract(sl_ifc *ifc, sl_shape *shape, const sl_part *cutters, size_t count,
                          sl_error *error) {
    if (count == 0) {
        return SL_OK;
    }
    SL_TRY(sl_subtract(&ifc->subtraction, shape, cutters, count, error));
    if (ifc->subtraction.work_left <= 0) {
        sl_report_tally(ifc->report, "shapes left uncut, past the limit on the work of cutting");
    }
    return SL_OK;
}

/// From `low` to `high` along the Z of `axes`. It faces outward if `outline` is counter-clockwise.
static bool add_prism(sl_ifc *ifc, const sl_affine *axes, const sl_vec3 *outline, size_t count,
                      double low, double high, sl_shape *shape) {
    sl_assembly *assembly = ifc->assembly;
    size_t first_ring = assembly->rings.count;
    size_t first = assembly->points.count;
    bool ok = true;
    for (size_t i = 0; ok && i < 2 * count; i++) {
        sl_vec3 point = {outline[i / 2].x, outline[i / 2].y, i % 2 ? high : low};
        ok = sl_assembly_add_point(assembly, sl_affine_point(axes, point), 0);
    }
    for (size_t face = 0; ok && face < count + 2; face++) {
        size_t next = (face + 1) % count;
        size_t side[] = {2 * face, 2 * next, 2 * next + 1, 2 * face + 1};
        for (size_t i = 0; ok && i < (face < count ? SL_LENGTH(side) : count); i++) {
            size_t corner = face < count    ? side[i]
                            : face == count ? 2 * i + 1
                                            : 2 * (count - 1 - i);
            ok = sl_assembly_add_corner(assembly, (uint32_t)(first + corner), NULL);
        }
        ok = ok && sl_assembly_end_ring(assembly, false, 0);
    }
    *shape = since(ifc, first_ring);
    return ok;
}

static bool add_box(sl_ifc *ifc, const sl_affine *axes, sl_vec3 low, sl_vec3 high,
                    sl_shape *shape) {
    sl_vec3 outline[] = {low, {high.x, low.y, 0}, high, {low.x, high.y, 0}};
    return add_prism(ifc, axes, outline, SL_LENGTH(outline), low.z, high.z, shape);
}

static sl_status build_block(sl_ifc *ifc, const char *block, sl_shape *shape, sl_error *error) {
    sl_affine axes = sl_ifc_axes(ifc->step, sl_step_at(ifc->step, block, 0));
    double size[3];
    for (size_t i = 0; i < SL_LENGTH(size); i++) {
        size[i] = sl_step_number(sl_step_at(ifc->step, block, i + 1), 0);
    }
    return add_box(ifc, &axes, (sl_vec3){0, 0, 0}, sl_vec3_from(size), shape)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// As much of a half space as reaches past `host`. A bounded one is a prism, less the other half.
static sl_status build_half_space(sl_ifc *ifc, const char *space, sl_box host, sl_shape *shape,
                                  sl_error *error) {
    sl_step *step = ifc->step;
    const char *plane = sl_step_get(step, space, 0);
    if (!sl_step_is(step, plane, "IFCPLANE")) {
        count_unread(ifc, plane);
        return SL_OK;
    }
    bool bounded = sl_step_is(step, space, "IFCPOLYGONALBOUNDEDHALFSPACE");
    bool below = sl_step_says(sl_step_at(step, space, 1), ".T.") != bounded;
    sl_affine axes = sl_ifc_axes(step, sl_step_at(step, plane, 0));
    sl_vec3 centre = sl_box_center(host);
    double height = sl_vec3_dot(sl_vec3_sub(centre, axes.origin), axes.z);
    double far = 2 * (sl_vec3_length(sl_box_size(host)) + fabs(height));
    axes.origin = sl_vec3_sub(centre, sl_vec3_scale(axes.z, height));
    if (!add_box(ifc, &axes, (sl_vec3){-far, -far, below ? -far : 0},
                 (sl_vec3){far, far, below ? 0 : far}, shape)) {
        return SL_FAIL_MEMORY(error);
    }
    if (!bounded) {
        return SL_OK;
    }
    sl_part other_half = {*shape, 0, sl_affine_identity()};
    *shape = (sl_shape){0};
    axes = sl_ifc_axes(step, sl_step_at(step, space, 2));
    height = sl_vec3_dot(sl_vec3_sub(centre, axes.origin), axes.z);
    sl_vec3s outline = {0};
    bool ok = sl_ifc_outline(step, sl_step_get(step, space, 3), &outline) &&
              (outline.count < 3 || add_prism(ifc, &axes, outline.items, outline.count,
                                              height - far / 2, height + far / 2, shape));
    if (outline.count < 3) {
        count_unread(ifc, sl_step_get(step, space, 3));
    }
    SL_RELEASE(&outline);
    return ok ? sl_ifc_subtract(ifc, shape, &other_half, 1, error) : SL_FAIL_MEMORY(error);
}

static sl_status build_cutter(sl_ifc *ifc, const char *item, sl_shape host, int depth,
                              sl_part *cutter, sl_error *error) {
    *cutter = (sl_part){host, 0, sl_affine_identity()};
    sl_box bounds = sl_part_bounds(ifc->assembly, cutter, sl_affine_identity());
    ifc->step->work_left -= host.end - host.first;
    cutter->shape = (sl_shape){0};
    if (!sl_vec3_is_finite(sl_box_size(bounds))) {
        return SL_OK;
    }
    return sl_step_is(ifc->step, item, "IFCHALFSPACESOLID IFCBOXEDHALFSPACE IFCPOLYGONALBOUNDEDH*")
               ? build_half_space(ifc, item, bounds, &cutter->shape, error)
               : build(ifc, item, depth + 1, &cutter->shape, error);
}

static bool is_difference(sl_step *step, const char *item) {
    return sl_step_is(step, item, "IFCBOOLEAN*") &&
           sl_step_says(sl_step_at(step, item, 0), ".DIFFERENCE.");
}

/// A chain of differences is made in one go, as each cut leaves more and smaller faces.
static sl_status build_difference(sl_ifc *ifc, const char *item, int depth, sl_shape *shape,
                                  sl_error *error) {
    sl_step *step = ifc->step;
    const char *base = item;
    while (is_difference(step, base)) {
        base = sl_step_get(step, base, 1);
    }
    sl_status status = build(ifc, base, depth + 1, shape, error);
    sl_parts cutters = {0};
    for (; status == SL_OK && is_difference(step, item); item = sl_step_get(step, item, 1)) {
        sl_part cutter;
        status = build_cutter(ifc, sl_step_get(step, item, 2), *shape, depth, &cutter, error);
        if (status == SL_OK && !SL_PUSH(&cutters, cutter)) {
            status = SL_FAIL_MEMORY(error);
        }
    }
    if (status == SL_OK) {
        status = sl_ifc_subtract(ifc, shape, cutters.items, cutters.count, error);
    }
    SL_RELEASE(&cutters);
    return status;
}

static sl_status build_union_or_intersection(sl_ifc *ifc, const char *item, int depth,
                                             sl_shape *shape, sl_error *error) {
    sl_step *step = ifc->step;
    sl_part first = {.transform = sl_affine_identity()};
    sl_part second;
    SL_TRY(build(ifc, sl_step_get(step, item, 1), depth + 1, &first.shape, error));
    SL_TRY(build_cutter(ifc, sl_step_get(step, item, 2), first.shape, depth, &second, error));
    *shape = first.shape;
    SL_TRY(sl_ifc_subtract(ifc, &first.shape, &second, 1, error));
    if (!sl_step_says(sl_step_at(step, item, 0), ".UNION.")) {
        return sl_ifc_subtract(ifc, shape, &first, 1, error);
    }
    size_t first_ring = ifc->assembly->rings.count;
    bool ok = sl_ifc_copy_part(ifc, ifc->assembly, &first) &&
              sl_ifc_copy_part(ifc, ifc->assembly, &second);
    *shape = since(ifc, first_ring);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// The sweeps of the profile's holes follow its own.
static sl_status build_sweep(sl_ifc *ifc, size_t number, sl_shape *shape, sl_error *error) {
    const sl_ifc_sweep *sweeps = ifc->sweeps.items;
    sl_parts holes = {0};
    bool ok = true;
    *shape = sweeps[number].shape;
    for (size_t i = number; i < ifc->sweeps.count && sweeps[i].entity == sweeps[number].entity;
         i++) {
        if (sweeps[i].obstacle) {
            count_unread(ifc, sweeps[i].obstacle);
        } else if (sweeps[i].shape.first == sweeps[i].shape.end) {
            sl_report_tally(ifc->report, "shapes or cuts skipped, as assimp fails on them");
        }
        ok = ok &&
             (i == number || SL_PUSH(&holes, (sl_part){sweeps[i].shape, 0, sl_affine_identity()}));
    }
    sl_status status =
        ok ? sl_ifc_subtract(ifc, shape, holes.items, holes.count, error) : SL_FAIL_MEMORY(error);
    SL_RELEASE(&holes);
    return status;
}

static sl_status build_anew(sl_ifc *ifc, const char *item, int depth, sl_shape *shape,
                            sl_error *error) {
    sl_step *step = ifc->step;
    const uint64_t *sweep = sl_map_find(&ifc->sweep_of_item, sl_step_key(step, item));
    if (sweep) {
        return build_sweep(ifc, *sweep, shape, error);
    }
    if (sl_ifc_has_faces(step, item)) {
        return sl_ifc_add_faces(ifc, item, shape) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    if (sl_step_is(step, item, "IFCBOOLEANRESULT IFCBOOLEANCLIPPINGRESULT")) {
        return is_difference(step, item)
                   ? build_difference(ifc, item, depth, shape, error)
                   : build_union_or_intersection(ifc, item, depth, shape, error);
    }
    if (sl_step_is(step, item, "IFCCSGSOLID")) {
        return build(ifc, sl_step_get(step, item, 0), depth + 1, shape, error);
    }
    if (sl_step_is(step, item, "IFCBLOCK")) {
        return build_block(ifc, item, shape, error);
    }
    count_unread(ifc, item);
    return SL_OK;
}

static sl_status build(sl_ifc *ifc, const char *item, int depth, sl_shape *shape, sl_error *error) {
    *shape = (sl_shape){0};
    ifc->step->work_left = depth > SL_IFC_DEEPEST ? 0 : ifc->step->work_left;
    if (!item) {
        return SL_OK;
    }
    uint64_t key = sl_step_key(ifc->step, item);
    const uint64_t *known = sl_map_find(&ifc->shape_of_item, key);
    if (known) {
        *shape = (sl_shape){(uint32_t)(*known >> 32), (uint32_t)*known};
        return SL_OK;
    }
    SL_TRY(build_anew(ifc, item, depth, shape, error));
    return sl_map_put(&ifc->shape_of_item, key, (uint64_t)shape->first << 32 | shape->end)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_ifc_build_shape(sl_ifc *ifc, const char *item, sl_shape *shape, sl_error *error) {
    return build(ifc, item, 0, shape, error);
}

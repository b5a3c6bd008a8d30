#include "import/gltf/layout.h"

#include "base/error.h"
#include "import/gltf/pose.h"

/// A node on the way down the tree. Chains of joints are too deep for the call stack.
typedef struct step {
    sl_gltf_entry *node;
    const sl_json *children;
    const sl_json *next_child;
    const char *name;
} step;

typedef struct walker {
    sl_gltf *gltf;
    sl_import_job *job;
    sl_gltf_layout *layout;
    SL_ARRAY(step) path;   ///< Its nodes are marked as `made`, which shows up a cycle.
    sl_affine *transforms; ///< One for each node. The document owns them.
    /// Meshes are placed after the walk, as a skin needs every joint's transform.
    SL_ARRAY(sl_gltf_placement) with_meshes;
} walker;

static const char *name_of(const sl_json *json, const char *otherwise) {
    const char *name = sl_json_text(sl_json_member(json, "name"));
    return name && name[0] ? name : otherwise;
}

static bool read_transform(const sl_json *node, sl_affine *transform) {
    double matrix[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    double shift[3] = {0, 0, 0};
    double turn[4] = {0, 0, 0, 1};
    double scale[3] = {1, 1, 1};
    bool ok = sl_gltf_vector(node, "matrix", matrix, 16) &&
              sl_gltf_vector(node, "translation", shift, 3) &&
              sl_gltf_vector(node, "rotation", turn, 4) && sl_gltf_vector(node, "scale", scale, 3);
    *transform = sl_json_is(sl_json_member(node, "matrix"), SL_JSON_ARRAY)
                     ? sl_affine_from_matrix(matrix)
                     : sl_affine_from_parts(shift, turn, scale);
    return ok;
}

static sl_status enter(walker *self, sl_gltf_entry *node, sl_error *error) {
    const step *parent = self->path.count ? &self->path.items[self->path.count - 1] : NULL;
    if (node->made) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "node %u is its own ancestor", node->index);
    }
    SL_TRY(sl_budget_spend(self->gltf->budget, SL_COST_OF_PLACEMENT, error));
    const sl_json *visible =
        sl_json_member(sl_gltf_extension(node->json, "KHR_node_visibility"), "visible");
    if (visible && !sl_gltf_is_true(visible)) {
        sl_report_tally(&self->job->report, "nodes skipped for being hidden");
        return SL_OK;
    }
    sl_affine *transform = &self->transforms[node->index];
    if (!read_transform(node->json, transform)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "node %u: its matrix, translation, rotation or scale is malformed",
                       node->index);
    }
    if (parent) {
        *transform = sl_affine_compose(self->transforms[parent->node->index], *transform);
    }
    const sl_json *children = sl_json_member(node->json, "children");
    step next = {node, children, sl_json_first(children),
                 name_of(node->json, parent ? parent->name : NULL)};
    sl_gltf_placement placement = {.transform = *transform,
                                   .node = node,
                                   .name = next.name,
                                   .feature_id = SL_GLTF_NONE,
                                   .table = SL_GLTF_NONE};
    node->made = true;
    bool ok = SL_PUSH(&self->path, next) &&
              (!sl_json_member(node->json, "mesh") || SL_PUSH(&self->with_meshes, placement));
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status walk_tree(walker *self, sl_gltf_entry *root, sl_error *error) {
    SL_TRY(enter(self, root, error));
    while (self->path.count > 0) {
        step *last = &self->path.items[self->path.count - 1];
        const sl_json *reference = last->next_child;
        if (!reference) {
            last->node->made = false;
            self->path.count--;
            continue;
        }
        last->next_child = sl_json_next(last->children, reference);
        sl_gltf_entry *child = NULL;
        SL_TRY(sl_gltf_find(self->gltf, SL_GLTF_NODES, reference, &child, error));
        SL_TRY(enter(self, child, error));
    }
    return SL_OK;
}

static sl_status walk_orphans(walker *self, sl_error *error) {
    size_t count = self->gltf->lists[SL_GLTF_NODES].count;
    sl_gltf_entry *nodes = self->gltf->lists[SL_GLTF_NODES].items;
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(self->gltf, count * sizeof(bool), &block, error));
    bool *has_parent = block;
    for (size_t i = 0; i < count; i++) {
        const sl_json *children = sl_json_member(nodes[i].json, "children");
        SL_JSON_EACH (reference, children) {
            sl_gltf_entry *child = NULL;
            SL_TRY(sl_gltf_find(self->gltf, SL_GLTF_NODES, reference, &child, error));
            has_parent[child->index] = true;
        }
    }
    for (size_t i = 0; i < count; i++) {
        SL_TRY(has_parent[i] ? SL_OK : walk_tree(self, &nodes[i], error));
    }
    return SL_OK;
}

static sl_status walk_scene(walker *self, sl_error *error) {
    sl_gltf *gltf = self->gltf;
    if (gltf->lists[SL_GLTF_SCENES].count == 0) {
        return walk_orphans(self, error);
    }
    sl_gltf_entry *scene = gltf->lists[SL_GLTF_SCENES].items;
    const sl_json *chosen = sl_json_member(gltf->root, "scene");
    if (chosen) {
        SL_TRY(sl_gltf_find(gltf, SL_GLTF_SCENES, chosen, &scene, error));
    }
    if (gltf->lists[SL_GLTF_SCENES].count > 1) {
        sl_report_tally(&self->job->report, "models read without their other scenes");
    }
    const sl_json *roots = sl_json_member(scene->json, "nodes");
    SL_JSON_EACH (reference, roots) {
        sl_gltf_entry *root = NULL;
        SL_TRY(sl_gltf_find(gltf, SL_GLTF_NODES, reference, &root, error));
        SL_TRY(walk_tree(self, root, error));
    }
    return SL_OK;
}

static sl_status read_mesh(walker *self, sl_gltf_entry *mesh, sl_error *error) {
    sl_gltf_layout *layout = self->layout;
    mesh->primitives.first = layout->primitives.count;
    const sl_json *primitives = sl_json_member(mesh->json, "primitives");
    SL_JSON_EACH (json, primitives) {
        sl_gltf_primitive primitive;
        sl_status status = sl_gltf_read_primitive(self->gltf, self->job, json, &primitive, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "mesh %u", mesh->index);
            return status;
        }
        if (primitive.triangle_count > 0 && !SL_PUSH(&layout->primitives, primitive)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    mesh->primitives.end = layout->primitives.count;
    mesh->made = true;
    return SL_OK;
}

/// Gives the placement primitives of its own, in the shape that its node gives them.
static sl_status pose_mesh(walker *self, const sl_gltf_entry *mesh, sl_gltf_placement *placement,
                           sl_error *error) {
    sl_gltf_layout *layout = self->layout;
    const sl_json *node = placement->node->json;
    placement->first_primitive = layout->primitives.count;
    for (size_t i = mesh->primitives.first; i < mesh->primitives.end; i++) {
        sl_gltf_primitive primitive = layout->primitives.items[i];
        SL_TRY(sl_budget_spend(self->gltf->budget, sizeof primitive / SL_BYTES_A_TRIANGLE, error));
        SL_TRY(sl_gltf_pose(self->gltf, node, mesh->json, self->transforms, &primitive, error));
        SL_TRY(sl_budget_spend(self->gltf->budget, primitive.triangle_count, error));
        primitive.bounds = sl_gltf_measure(&primitive);
        if (sl_gltf_is_skinned(node, &primitive)) {
            placement->transform = sl_affine_identity();
        }
        if (!SL_PUSH(&layout->primitives, primitive)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    placement->end_primitive = layout->primitives.count;
    return SL_OK;
}

static sl_status place_instances(walker *self, const sl_json *attributes, sl_gltf_placement node,
                                 sl_error *error) {
    enum {
        SHIFT,
        TURN,
        SCALE,
        ID,
        COLUMN_COUNT
    };
    sl_gltf_id_set ids;
    bool has_ids =
        sl_gltf_choose_ids(sl_gltf_extension(node.node->json, "EXT_instance_features"), &ids);
    const char *names[] = {"TRANSLATION", "ROTATION", "SCALE", ids.attribute};
    static const uint32_t WIDTHS[] = {3, 4, 3, 1};
    sl_elements columns[COLUMN_COUNT];
    SL_TRY(sl_gltf_accessor(self->gltf, sl_json_first(attributes), 1, 0, columns, error));
    uint32_t count = columns->count;
    SL_TRY(sl_budget_spend(self->gltf->budget, (uint64_t)count * SL_COST_OF_PLACEMENT, error));
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        SL_TRY(sl_gltf_accessor(self->gltf, sl_json_member(attributes, names[i]), WIDTHS[i], count,
                                &columns[i], error));
    }
    for (uint32_t i = 0; i < count; i++) {
        double parts[ID][SL_WIDEST_ELEMENT] = {{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}};
        for (size_t column = 0; column < ID; column++) {
            sl_element_parts(&columns[column], i, parts[column]);
        }
        uint32_t id = ids.attribute[0] ? sl_element_index(&columns[ID], i) : i;
        sl_gltf_placement instance = node;
        instance.transform = sl_affine_compose(
            node.transform, sl_affine_from_parts(parts[SHIFT], parts[TURN], parts[SCALE]));
        instance.is_instance = true;
        instance.feature_id = has_ids && id != ids.null_id ? id : SL_GLTF_NONE;
        instance.table = ids.table;
        if (!SL_PUSH(&self->layout->placements, instance)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status place_mesh(walker *self, sl_gltf_placement placement, sl_error *error) {
    const sl_json *node = placement.node->json;
    sl_gltf_entry *mesh = NULL;
    SL_TRY(sl_gltf_find(self->gltf, SL_GLTF_MESHES, sl_json_member(node, "mesh"), &mesh, error));
    if (!mesh->made) {
        SL_TRY(read_mesh(self, mesh, error));
    }
    if (mesh->primitives.first == mesh->primitives.end) {
        return SL_OK;
    }
    placement.name = name_of(node, name_of(mesh->json, placement.name));
    placement.first_primitive = mesh->primitives.first;
    placement.end_primitive = mesh->primitives.end;
    if (sl_json_member(node, "skin") || sl_json_member(node, "weights") ||
        sl_json_member(mesh->json, "weights")) {
        SL_TRY(pose_mesh(self, mesh, &placement, error));
    }
    const sl_json *extras = sl_json_member(node, "extras");
    placement.extras = extras ? extras : sl_json_member(mesh->json, "extras");
    SL_TRY(sl_budget_spend(self->gltf->budget, placement.end_primitive - placement.first_primitive,
                           error));
    placement.bounds = sl_box_empty();
    for (size_t i = placement.first_primitive; i < placement.end_primitive; i++) {
        placement.bounds = sl_box_union(placement.bounds, self->layout->primitives.items[i].bounds);
        placement.triangle_count += self->layout->primitives.items[i].triangle_count;
    }
    const sl_json *instances =
        sl_json_member(sl_gltf_extension(node, "EXT_mesh_gpu_instancing"), "attributes");
    if (sl_json_first(instances)) {
        return place_instances(self, instances, placement, error);
    }
    return SL_PUSH(&self->layout->placements, placement) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status lay_out(walker *self, sl_error *error) {
    size_t node_count = self->gltf->lists[SL_GLTF_NODES].count;
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(self->gltf, node_count * sizeof(sl_affine), &block, error));
    self->transforms = block;
    for (size_t i = 0; i < node_count; i++) {
        self->transforms[i] = sl_affine_identity();
    }
    SL_TRY(walk_scene(self, error));
    for (size_t i = 0; i < self->with_meshes.count; i++) {
        sl_status status = place_mesh(self, self->with_meshes.items[i], error);
        if (status != SL_OK) {
            sl_error_prefix(error, "node %u", self->with_meshes.items[i].node->index);
            return status;
        }
    }
    return SL_OK;
}

sl_status sl_gltf_lay_out(sl_gltf *gltf, sl_import_job *job, sl_gltf_layout *layout,
                          sl_error *error) {
    walker self = {.gltf = gltf, .job = job, .layout = layout};
    sl_status status = lay_out(&self, error);
    SL_RELEASE(&self.path);
    SL_RELEASE(&self.with_meshes);
    return status;
}

void sl_gltf_layout_release(sl_gltf_layout *layout) {
    SL_RELEASE(&layout->primitives);
    SL_RELEASE(&layout->placements);
}

sl_box sl_gltf_bounds(const sl_gltf_layout *layout) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < layout->placements.count; i++) {
        const sl_gltf_placement *placement = &layout->placements.items[i];
        if (placement->bounds.min.x <= placement->bounds.max.x) {
            bounds = sl_box_union(bounds, sl_affine_box(&placement->transform, placement->bounds));
        }
    }
    return bounds;
}

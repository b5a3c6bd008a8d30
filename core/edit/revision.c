// Sums a history of changes into a scene.
#include "edit/steps.h"
#include "edit/sunken.h"

typedef SL_ARRAY(const sl_change *) changes;

/// Beyond any cell.
static const float ALL_SPACE_M = 2e9F;

static bool number_additions(sl_overlay *overlay, const sl_change *change, sl_scene_info *info) {
    bool ok = !change->feature_id || SL_PUSH(&overlay->features, change);
    for (size_t i = 0; ok && i < change->objects.count; i++) {
        ok = SL_PUSH(&overlay->objects, &change->objects.items[i]);
    }
    for (size_t i = 0; ok && i < change->materials.count; i++) {
        ok = SL_PUSH(&overlay->materials, &change->materials.items[i]);
    }
    for (size_t i = 0; ok && i < change->textures.count; i++) {
        ok = SL_PUSH(&overlay->textures, &change->textures.items[i]);
        info->texture_bytes += change->textures.items[i].size;
    }
    if (change->ground_edges.count > 0) {
        overlay->ground_edges = &change->ground_edges;
    }
    info->feature_count += change->feature_id != NULL;
    info->object_count += (uint32_t)change->objects.count;
    info->material_count += (uint32_t)change->materials.count;
    info->texture_count += (uint32_t)change->textures.count;
    return ok;
}

static bool apply(sl_overlay *overlay, const sl_change *change) {
    sl_mark_all(&overlay->is_removed, &change->removed);
    overlay->solids_are_open |= change->opens_solids;
    bool ok = true;
    for (size_t i = 0; ok && i < change->proxies.count; i++) {
        const sl_new_proxy *proxy = &change->proxies.items[i];
        ok = sl_map_put(&overlay->proxies, proxy->object, (uintptr_t)&proxy->words);
    }
    for (size_t i = 0; ok && i < change->hollows.count; i++) {
        ok = SL_PUSH(&overlay->hollows, change->hollows.items[i]);
    }
    for (size_t i = 0; ok && i < change->rooms.count; i++) {
        ok = SL_PUSH(&overlay->rooms, change->rooms.items[i]);
    }
    for (size_t i = 0; ok && i < change->links.count; i++) {
        ok = SL_PUSH(&overlay->links, change->links.items[i]);
    }
    return ok;
}

/// `history` is the latest first. Those that have been undone leave only removed objects.
static bool apply_standing(sl_overlay *overlay, changes *history) {
    const sl_change *standing = overlay->change->standing;
    size_t kept = 0;
    for (size_t i = 0; i < history->count; i++) {
        const sl_change *change = history->items[i];
        if (change == standing) {
            history->items[kept++] = change;
            standing = change->below;
            continue;
        }
        for (uint32_t k = 0; k < change->objects.count; k++) {
            sl_mark(&overlay->is_removed, change->first_object + k);
        }
    }
    const float far = ALL_SPACE_M;
    bool ok = SL_PUSH(&overlay->rooms, (sl_room_record){.box = {-far, -far, -far, far, far, far}});
    while (ok && kept > 0) {
        ok = apply(overlay, history->items[--kept]);
    }
    return ok && sl_marks_list(&overlay->is_removed, &overlay->removed);
}

static int compare_links(const void *a, const void *b) {
    const sl_new_link *left = a;
    const sl_new_link *right = b;
    return left->room != right->room ? sl_compare_u32(&left->room, &right->room)
                                     : sl_compare_u32(&left->record.target, &right->record.target);
}

static bool index_links(sl_overlay *overlay) {
    SL_SORT(&overlay->links, compare_links);
    bool ok = true;
    for (size_t i = 0; ok && i < overlay->links.count; i++) {
        ok = sl_map_find_or_add(&overlay->first_link_of_room, overlay->links.items[i].room, i);
    }
    return ok;
}

typedef struct tree {
    const sl_overlay *overlay;
    SL_ARRAY(sl_tree_item) items; ///< Their sources count from the first added object.
} tree;

static sl_box reach_of_leaf(const void *context, uint32_t leaf) {
    const tree *self = context;
    return self->overlay->objects.items[self->items.items[leaf].source]->reach;
}

static void renumber_nodes(const tree *self, const sl_scene *base, sl_nodes *nodes) {
    for (size_t n = 0; n < nodes->count; n++) {
        sl_node *node = &nodes->items[n];
        for (uint32_t i = 0; i < node->child_count; i++) {
            uint32_t added = node->node[i] ? 0 : self->items.items[node->first[i]].source;
            node->first[i] = base->info.object_count + added;
            node->node[i] += node->node[i] ? (uint32_t)base->node_count : 0;
        }
    }
}

static bool arrange_added(sl_scene *scene) {
    sl_overlay *overlay = scene->overlay;
    tree self = {.overlay = overlay};
    bool ok = true;
    for (uint32_t i = 0; ok && i < overlay->objects.count; i++) {
        uint32_t object = scene->base->info.object_count + i;
        sl_box bounds = sl_scene_object_bounds(scene, object);
        sl_vec3 middle = sl_box_center(bounds);
        bool is_sunken = sl_is_sunken(scene, bounds);
        ok = !sl_scene_has_object(scene, object) ||
             (SL_PUSH(&self.items, (sl_tree_item){{(float)middle.x, (float)middle.y}, 0, i}) &&
              (!is_sunken || SL_PUSH(&overlay->sunken, object)));
    }
    ok = ok && (self.items.count == 0 ||
                sl_hierarchy_arrange(self.items.items, self.items.count, &overlay->nodes));
    if (ok) {
        sl_hierarchy_fit(&overlay->nodes, reach_of_leaf, &self);
        renumber_nodes(&self, scene->base, &overlay->nodes);
        scene->node_count += overlay->nodes.count;
    }
    SL_RELEASE(&self.items);
    return ok;
}

static void count_geometry(sl_scene *scene) {
    const sl_overlay *overlay = scene->overlay;
    for (size_t i = 0; i < overlay->objects.count; i++) {
        scene->info.triangle_count += overlay->objects.items[i]->record.triangle_count;
        scene->info.geometry_bytes += overlay->objects.items[i]->record.geometry_size;
    }
    for (size_t i = 0; i < overlay->removed.count; i++) {
        const sl_object_record *record = sl_scene_record(scene, overlay->removed.items[i]);
        scene->info.triangle_count -= record->triangle_count;
        scene->info.geometry_bytes -= record->geometry_size;
    }
}

static bool sum_changes(sl_scene *scene) {
    sl_overlay *overlay = scene->overlay;
    changes history = {0};
    bool ok = true;
    for (const sl_change *change = overlay->change; ok && change; change = change->previous) {
        ok = SL_PUSH(&history, change);
    }
    for (size_t i = history.count; ok && i-- > 0;) {
        ok = number_additions(overlay, history.items[i], &scene->info);
    }
    ok = ok && sl_marks_reset(&overlay->is_removed, scene->info.object_count) &&
         apply_standing(overlay, &history) && index_links(overlay) && arrange_added(scene);
    SL_RELEASE(&history);
    return ok;
}

sl_scene *sl_revision_create(const sl_scene *base, sl_change *change) {
    sl_scene *scene = malloc(sizeof *scene);
    sl_overlay *overlay = calloc(1, sizeof *overlay);
    if (!scene || !overlay) {
        free(scene);
        free(overlay);
        sl_change_release(change);
        return NULL;
    }
    overlay->change = change;
    *scene = (sl_scene){.file = base->file,
                        .info = base->info,
                        .summary = base->summary,
                        .objects = base->objects,
                        .nodes = base->nodes,
                        .node_count = base->node_count,
                        .path = base->path,
                        .base = sl_scene_retain(base),
                        .overlay = overlay,
                        .references = 1};
    scene->info.id = change->id;
    if (!sum_changes(scene)) {
        sl_scene_close(scene);
        return NULL;
    }
    count_geometry(scene);
    scene->info.has_solids &= !overlay->solids_are_open;
    return scene;
}

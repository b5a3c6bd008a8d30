#include "view/world_scene.h"

#include "base/error.h"
#include "scene/mesh.h"
#include "scene/scene.h"
#include "view/model.h"

#include <inttypes.h>
#include <string.h>

/// An excerpt forgets its models when they come to more than this, which is room for a few dozen
/// street cells or a whole level. More would only be cold memory.
static const uint64_t MOST_KEPT_TRIANGLES = 64000;

struct sl_excerpt {
    const sl_scene *scene;
    sl_world *world;
    SL_ARRAY(sl_model_pair) kept;
    sl_map kept_of_object;
    uint64_t kept_triangles;
};

static void release_pair(sl_model_pair models) {
    sl_model_release(models.test);
    sl_model_release(models.occluder);
}

sl_status sl_model_pair_create(const sl_mesh *mesh, sl_opacity_test *is_opaque, const void *context,
                               sl_model_pair *models, sl_error *error) {
    size_t count = sl_mesh_triangle_count(mesh);
    sl_u32s opaque = {0};
    for (size_t corner = 0; corner < 3 * count; corner++) {
        if (is_opaque(context, mesh->materials.items[corner / 3]) &&
            !SL_PUSH(&opaque, mesh->indices.items[corner])) {
            SL_RELEASE(&opaque);
            return SL_FAIL_MEMORY(error);
        }
    }
    sl_model_pair made = {0};
    sl_status status = sl_model_create(mesh->vertices.items, mesh->vertices.count,
                                       mesh->indices.items, count, &made.test, error);
    if (status == SL_OK && opaque.count == 3 * count) {
        made.occluder = sl_model_retain(made.test);
    } else if (status == SL_OK && opaque.count > 0) {
        status = sl_model_create(mesh->vertices.items, mesh->vertices.count, opaque.items,
                                 opaque.count / 3, &made.occluder, error);
    }
    SL_RELEASE(&opaque);
    if (status == SL_OK) {
        *models = made;
    } else {
        release_pair(made);
    }
    return status;
}

static bool is_opaque_in_scene(const void *scene, uint32_t material) {
    return (sl_scene_material_color(scene, material) & 0xff) == 0xff;
}

static sl_status load_from_scene(void *context, uint64_t id, sl_model_pair *models,
                                 sl_error *error) {
    const sl_scene *scene = context;
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, (uint32_t)id, &size);
    sl_mesh mesh = {0};
    sl_status status = sl_mesh_decode(&mesh, bytes, size, error);
    if (status == SL_OK) {
        status = sl_model_pair_create(&mesh, is_opaque_in_scene, scene, models, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s: object %" PRIu64, scene->path, id);
    }
    sl_mesh_release(&mesh);
    return status;
}

/// Room must have been made, so only bounds that no import writes can make this fail.
static sl_status add_object(sl_world *world, const sl_scene *scene, uint32_t object,
                            sl_loader loader, sl_error *error) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = object;
    options.bounds = sl_scene_object_bounds(scene, object);
    options.triangle_count = sl_scene_object_triangle_count(scene, object);
    return sl_world_add_unloaded(world, &options, loader, NULL, NULL) == SL_OK
               ? SL_OK
               : sl_scene_fail_damaged(scene, error);
}

sl_status sl_world_add_scene(sl_world *world, const sl_scene *scene, sl_error *error) {
    uint32_t count = scene->info.object_count;
    SL_TRY(sl_world_reserve(world, 0, count, error));
    sl_loader loader = {load_from_scene, (void *)scene};
    for (uint32_t object = 0; object < count; object++) {
        SL_TRY(sl_scene_has_object(scene, object) ? add_object(world, scene, object, loader, error)
                                                  : SL_OK);
    }
    return SL_OK;
}

sl_excerpt *sl_excerpt_create(const sl_scene *scene) {
    sl_excerpt *excerpt = calloc(1, sizeof *excerpt);
    sl_world *world = sl_world_create();
    if (!excerpt || !world) {
        free(excerpt);
        sl_world_destroy(world);
        return NULL;
    }
    excerpt->scene = scene;
    excerpt->world = world;
    return excerpt;
}

void sl_excerpt_follow(sl_excerpt *excerpt, const sl_scene *revision) {
    excerpt->scene = revision;
}

static void forget_models(sl_excerpt *excerpt) {
    for (size_t i = 0; i < excerpt->kept.count; i++) {
        release_pair(excerpt->kept.items[i]);
    }
    excerpt->kept.count = 0;
    excerpt->kept_triangles = 0;
    sl_map_clear(&excerpt->kept_of_object);
}

void sl_excerpt_destroy(sl_excerpt *excerpt) {
    if (excerpt) {
        sl_world_destroy(excerpt->world);
        forget_models(excerpt);
        SL_RELEASE(&excerpt->kept);
        sl_map_release(&excerpt->kept_of_object);
        free(excerpt);
    }
}

static sl_status keep_models(sl_excerpt *excerpt, uint64_t id, sl_error *error) {
    sl_model_pair models = {0};
    SL_TRY(load_from_scene((void *)excerpt->scene, id, &models, error));
    if (!SL_RESERVE(&excerpt->kept, excerpt->kept.count + 1) ||
        !sl_map_put(&excerpt->kept_of_object, id, excerpt->kept.count)) {
        release_pair(models);
        return SL_FAIL_MEMORY(error);
    }
    excerpt->kept.items[excerpt->kept.count++] = models;
    excerpt->kept_triangles += sl_model_triangle_count(models.test);
    return SL_OK;
}

static sl_status load_from_excerpt(void *context, uint64_t id, sl_model_pair *models,
                                   sl_error *error) {
    sl_excerpt *excerpt = context;
    const uint64_t *found = sl_map_find(&excerpt->kept_of_object, id);
    size_t number = found ? (size_t)*found : excerpt->kept.count;
    if (!found) {
        SL_TRY(keep_models(excerpt, id, error));
    }
    models->test = sl_model_retain(excerpt->kept.items[number].test);
    models->occluder = sl_model_retain(excerpt->kept.items[number].occluder);
    return SL_OK;
}

sl_status sl_excerpt_fill(sl_excerpt *excerpt, const uint32_t *objects, size_t count,
                          sl_world **world, sl_error *error) {
    sl_world_clear(excerpt->world);
    if (excerpt->kept_triangles > MOST_KEPT_TRIANGLES) {
        forget_models(excerpt);
    }
    SL_TRY(sl_world_reserve(excerpt->world, 0, count, error));
    sl_loader loader = {load_from_excerpt, excerpt};
    for (size_t i = 0; i < count; i++) {
        SL_TRY(add_object(excerpt->world, excerpt->scene, objects[i], loader, error));
    }
    *world = excerpt->world;
    return SL_OK;
}

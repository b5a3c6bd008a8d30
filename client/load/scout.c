#include "load/scout.h"

#include "base/clock.h"
#include "base/error.h"
#include "geometry/vector.h"
#include "scene/mesh.h"

enum {
    POLL_MS = 100
};

/// A server that sends nothing for this long is given up on.
static const double PATIENCE_MS = 60000;
/// The search of a level stops once it has found nothing new for this long.
static const double FRUITLESS_MS = 3000;

typedef struct survey {
    sl_client *client;
    SL_ARRAY(sl_street_object) objects; ///< In the order that they came.
    sl_mesh mesh;
    sl_error failure;
} survey;

static double now_ms(void) {
    return sl_clock_ms(CLOCK_MONOTONIC);
}

static void on_added(void *context, const sl_client_object *object) {
    survey *s = context;
    if (sl_mesh_decode(&s->mesh, object->geometry, object->geometry_size, &s->failure) != SL_OK) {
        return;
    }
    sl_street_object known = {sl_box_empty(), object->kind, object->geometry,
                              object->geometry_size};
    for (size_t i = 0; i < s->mesh.vertices.count; i++) {
        known.bounds = sl_box_add_point(known.bounds, s->mesh.vertices.items[i]);
    }
    if (s->mesh.vertices.count > 0 && !SL_PUSH(&s->objects, known)) {
        sl_error_set(&s->failure, SL_ERROR_MEMORY, "out of memory");
    }
}

static void on_removed(void *context, const sl_client_object *object) {
    survey *s = context;
    sl_error_set(
        &s->failure, SL_ERROR_IO,
        "the scene changed while its streets were being learnt (object %u went); try again",
        object->id);
}

static bool has_scene(sl_client *client) {
    return sl_client_get_scene(client) != NULL;
}

static bool has_view(sl_client *client) {
    return sl_client_get_view(client)->complete;
}

static sl_status await(survey *s, bool (*is_done)(sl_client *client), sl_error *error) {
    double heard_ms = now_ms();
    while (!is_done(s->client)) {
        size_t before = s->objects.count;
        SL_TRY(sl_client_poll(s->client, POLL_MS, error));
        if (s->failure.status != SL_OK) {
            return SL_FAIL(error, s->failure.status, "%s", s->failure.message);
        }
        heard_ms = s->objects.count > before ? now_ms() : heard_ms;
        if (now_ms() - heard_ms > PATIENCE_MS) {
            return SL_FAIL(error, SL_ERROR_IO,
                           "the server sent no geometry for %g s; give its scene with --scene",
                           PATIENCE_MS / 1e3);
        }
    }
    return SL_OK;
}

static sl_status look_from(survey *s, sl_vec3 eye, sl_error *error) {
    const sl_vec3 zero = {0, 0, 0};
    SL_TRY(sl_client_set_eye(s->client, eye, zero, zero, error));
    return await(s, has_view, error);
}

static uint64_t count_unseen(const sl_client *client) {
    const sl_client_scene *scene = sl_client_get_scene(client);
    const sl_client_stats *stats = sl_client_get_stats(client);
    // The count of objects includes those that edits have removed, and the bytes do not.
    return stats->bytes_held >= scene->geometry_bytes ? 0
                                                      : scene->object_count - stats->objects_held;
}

/// The sky shows a city. In a level, each object leads on to those that can be seen from beside it.
static sl_status look_everywhere(survey *s, sl_error *error) {
    SL_TRY(await(s, has_scene, error));
    const sl_client_scene scene = *sl_client_get_scene(s->client);
    sl_vec3 sky = sl_box_center(scene.bounds);
    sky.z = scene.bounds.max.z + 4 * sl_box_longest_side(scene.bounds);
    SL_TRY(look_from(s, sky, error));
    SL_TRY(look_from(s, scene.start_eye, error));
    double found_ms = now_ms();
    for (size_t i = 0; i < s->objects.count && count_unseen(s->client) > 0; i++) {
        size_t before = s->objects.count;
        SL_TRY(look_from(s, sl_box_center(s->objects.items[i].bounds), error));
        found_ms = s->objects.count > before ? now_ms() : found_ms;
        if (now_ms() - found_ms > FRUITLESS_MS) {
            break;
        }
    }
    return SL_OK;
}

sl_status sl_scout_explore(sl_scout *scout, const char *url, sl_error *error) {
    survey s = {0};
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.full_detail = true;
    options.top_speed_m_per_s = 0.001; // It only jumps, so nothing is worth a prefetch.
    options.on_object_added = on_added;
    options.on_object_removed = on_removed;
    options.context = &s;
    SL_TRY(sl_client_create(url, &options, &scout->client, error));
    s.client = scout->client;
    sl_status status = look_everywhere(&s, error);
    if (status == SL_OK) {
        const sl_client_scene *scene = sl_client_get_scene(s.client);
        scout->objects_unseen = count_unseen(s.client);
        status = sl_streets_create(s.objects.items, s.objects.count, scene->is_indoors,
                                   scene->start_eye, &scout->streets, error);
    }
    SL_RELEASE(&s.objects);
    sl_mesh_release(&s.mesh);
    return status;
}

void sl_scout_release(sl_scout *scout) {
    sl_streets_destroy(scout->streets);
    sl_client_destroy(scout->client);
    *scout = (sl_scout){0};
}

// Stands at a scene's start point, waits for all that may be seen from there, and decodes it.
//
//   cc first_view.c -lsightline-client -lsightline -o first-view
//   ./first-view ws://127.0.0.1:7447/ws
#include <sightline/client.h>
#include <sightline/mesh.h>

#include <stdio.h>

enum {
    POLL_MS = 100
};

static sl_status await_first_view(sl_client *client, sl_error *error) {
    sl_status status = SL_OK;
    while (status == SL_OK && !sl_client_get_view(client)->complete) {
        status = sl_client_poll(client, POLL_MS, error);
        const sl_client_scene *scene = sl_client_get_scene(client);
        if (status == SL_OK && scene) {
            const sl_vec3 at_rest = {0, 0, 0};
            status = sl_client_set_eye(client, scene->start_eye, at_rest, scene->start_look, error);
        }
    }
    return status;
}

static sl_status describe_view(sl_client *client, sl_mesh *mesh, sl_error *error) {
    const sl_client_view *view = sl_client_get_view(client);
    size_t triangles = 0;
    for (size_t i = 0; i < view->object_count; i++) {
        const sl_client_object *object = sl_client_find_object(client, view->objects[i]);
        sl_status status = sl_mesh_decode(mesh, object->geometry, object->geometry_size, error);
        if (status != SL_OK) {
            return status;
        }
        triangles += sl_mesh_triangle_count(mesh); // A renderer would upload the mesh here.
    }
    printf("%zu of %u objects, %zu triangles\n", view->object_count,
           sl_client_get_scene(client)->object_count, triangles);
    return SL_OK;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "Usage: %s ws://HOST:PORT/ws\n", argv[0]);
        return 2;
    }
    sl_error error = {SL_ERROR_MEMORY, "out of memory"};
    sl_client *client = NULL;
    sl_mesh *mesh = sl_mesh_create();
    bool ok = mesh && sl_client_create(argv[1], NULL, &client, &error) == SL_OK &&
              await_first_view(client, &error) == SL_OK &&
              describe_view(client, mesh, &error) == SL_OK;
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
    }
    sl_client_destroy(client);
    sl_mesh_destroy(mesh);
    return ok ? 0 : 1;
}

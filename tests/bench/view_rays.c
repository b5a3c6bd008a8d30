#include "bench/view_rays.h"

#include "geometry/vector.h"
#include "support/files.h"
#include "support/item_buffer.h"

#include <sightline/mesh.h>

#include <embree3/rtcore.h>
#include <string.h>

enum {
    PACKET_SIDE = 4,
    PACKET_RAYS = PACKET_SIDE * PACKET_SIDE,
    TILE_SIDE = 16,
    TILE_PACKETS = TILE_SIDE * TILE_SIDE / PACKET_RAYS
};

struct test_rays {
    RTCDevice device;
    RTCScene world;
    SL_ARRAY(float) coordinates;
    sl_u32s indices;
    sl_u32s owners; ///< Of each triangle.
    sl_bytes is_seen;
};

/// A camera in floats, so that making rays costs little beside tracing them.
typedef struct gun {
    float eye[3];
    float first[3]; ///< The ray of the top left pixel.
    float across[3];
    float down[3];
    float near_m;
} gun;

static void store(float *to, sl_vec3 from) {
    to[0] = (float)from.x;
    to[1] = (float)from.y;
    to[2] = (float)from.z;
}

static void add_mesh(test_rays *rays, const sl_mesh *mesh, uint32_t object) {
    size_t first = rays->coordinates.count / 3;
    size_t count = 3 * (first + sl_mesh_vertex_count(mesh));
    // Embree reads one float past the end.
    TEST_REQUIRE(SL_RESERVE(&rays->coordinates, count + 1), "out of memory");
    rays->coordinates.count = count;
    for (size_t i = 0; i < sl_mesh_vertex_count(mesh); i++) {
        store(rays->coordinates.items + 3 * (first + i), sl_mesh_vertices(mesh)[i]);
    }
    for (size_t i = 0; i < 3 * sl_mesh_triangle_count(mesh); i++) {
        TEST_REQUIRE(SL_PUSH(&rays->indices, (uint32_t)first + sl_mesh_indices(mesh)[i]) &&
                         (i % 3 > 0 || SL_PUSH(&rays->owners, object)),
                     "out of memory");
    }
}

test_rays *test_rays_create(const sl_scene *scene) {
    test_rays *rays = calloc(1, sizeof *rays);
    sl_mesh *mesh = sl_mesh_create();
    uint32_t count = sl_scene_get_info(scene)->object_count;
    TEST_REQUIRE(rays && mesh && SL_RESIZE(&rays->is_seen, count), "out of memory");
    for (uint32_t object = 0; object < count; object++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
        TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
        add_mesh(rays, mesh, object);
    }
    sl_mesh_destroy(mesh);
    rays->device = rtcNewDevice("frequency_level=simd512");
    rays->world = rtcNewScene(rays->device);
    rtcSetSceneBuildQuality(rays->world, RTC_BUILD_QUALITY_HIGH);
    RTCGeometry geometry = rtcNewGeometry(rays->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               rays->coordinates.items, 0, 3 * sizeof(float),
                               rays->coordinates.count / 3);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                               rays->indices.items, 0, 3 * sizeof(uint32_t), rays->owners.count);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(rays->world, geometry);
    rtcReleaseGeometry(geometry);
    rtcCommitScene(rays->world);
    TEST_REQUIRE(rtcGetDeviceError(rays->device) == RTC_ERROR_NONE, "Embree failed");
    return rays;
}

void test_rays_destroy(test_rays *rays) {
    rtcReleaseScene(rays->world);
    rtcReleaseDevice(rays->device);
    SL_RELEASE(&rays->coordinates);
    SL_RELEASE(&rays->indices);
    SL_RELEASE(&rays->owners);
    SL_RELEASE(&rays->is_seen);
    free(rays);
}

static float aim(const gun *g, int axis, int x, int y) {
    return g->first[axis] + g->across[axis] * (float)x + g->down[axis] * (float)y;
}

static void note(test_rays *rays, unsigned triangle) {
    if (triangle != RTC_INVALID_GEOMETRY_ID) {
        rays->is_seen.items[rays->owners.items[triangle]] = 1;
    }
}

static void trace_singly(test_rays *rays, const gun *g, int left, int top) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    for (int y = top; y < top + TILE_SIDE; y++) {
        for (int x = left; x < left + TILE_SIDE; x++) {
            struct RTCRayHit query = {
                {g->eye[0], g->eye[1], g->eye[2], g->near_m, aim(g, 0, x, y), aim(g, 1, x, y),
                 aim(g, 2, x, y), .tfar = INFINITY, .mask = ~0U},
                {.primID = RTC_INVALID_GEOMETRY_ID, .geomID = RTC_INVALID_GEOMETRY_ID}};
            rtcIntersect1(rays->world, &context, &query);
            note(rays, query.hit.primID);
        }
    }
}

static void load_packet(struct RTCRayHit16 *restrict packet, const gun *g, int left, int top) {
    for (int i = 0; i < PACKET_RAYS; i++) {
        int x = left + i % PACKET_SIDE;
        int y = top + i / PACKET_SIDE;
        packet->ray.org_x[i] = g->eye[0];
        packet->ray.org_y[i] = g->eye[1];
        packet->ray.org_z[i] = g->eye[2];
        packet->ray.dir_x[i] = aim(g, 0, x, y);
        packet->ray.dir_y[i] = aim(g, 1, x, y);
        packet->ray.dir_z[i] = aim(g, 2, x, y);
        packet->ray.tnear[i] = g->near_m;
        packet->ray.tfar[i] = INFINITY;
        packet->ray.time[i] = 0;
        packet->ray.mask[i] = ~0U;
        packet->ray.flags[i] = 0;
        packet->hit.primID[i] = packet->hit.geomID[i] = RTC_INVALID_GEOMETRY_ID;
    }
}

static void trace_together(test_rays *rays, const gun *g, int left, int top, bool as_stream) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    _Alignas(64) int valid[PACKET_RAYS];
    memset(valid, 0xff, sizeof valid);
    struct RTCRayHit16 packets[TILE_PACKETS];
    for (int i = 0; i < TILE_PACKETS; i++) {
        load_packet(&packets[i], g, left + i * PACKET_SIDE % TILE_SIDE,
                    top + i * PACKET_SIDE / TILE_SIDE * PACKET_SIDE);
        if (!as_stream) {
            rtcIntersect16(valid, rays->world, &context, &packets[i]);
        }
    }
    if (as_stream) {
        rtcIntersectNM(rays->world, &context, (struct RTCRayHitN *)packets, PACKET_RAYS,
                       TILE_PACKETS, sizeof packets[0]);
    }
    for (int i = 0; i < TILE_PACKETS; i++) {
        for (int j = 0; j < PACKET_RAYS; j++) {
            note(rays, packets[i].hit.primID[j]);
        }
    }
}

size_t test_rays_count_seen(test_rays *rays, const sl_camera *camera, test_ray_method method) {
    test_film film = test_film_of(camera);
    gun g = {.near_m = (float)camera->near_m};
    store(g.eye, camera->eye);
    store(g.first, test_film_ray(&film, (sl_vec2){0, 0}));
    store(g.across, sl_vec3_scale(film.right, 1 / film.focal_px));
    store(g.down, sl_vec3_scale(film.down, 1 / film.focal_px));
    memset(rays->is_seen.items, 0, rays->is_seen.count);
    for (int top = 0; top < (int)camera->height; top += TILE_SIDE) {
        for (int left = 0; left < (int)camera->width; left += TILE_SIDE) {
            if (method == TEST_SINGLE_RAYS) {
                trace_singly(rays, &g, left, top);
            } else {
                trace_together(rays, &g, left, top, method == TEST_STREAMS);
            }
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < rays->is_seen.count; i++) {
        count += rays->is_seen.items[i];
    }
    return count;
}

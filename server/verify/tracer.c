#include "verify/tracer.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <embree3/rtcore.h>
#include <sightline/edit.h>
#include <sightline/mesh.h>

/// Object numbers are below 2^31.
static const uint32_t SEE_THROUGH = 1U << 31;
/// A path that meets a surface at a flatter slope than one in this many runs along it.
static const double MOST_SLANT = 200;

struct sl_tracer {
    const sl_scene *scene;
    RTCDevice device;
    RTCScene world;
    SL_ARRAY(float) positions;
    sl_u32s indices;
    sl_u32s first_triangles; ///< For each object.
    sl_u32s owners;          ///< For each triangle, its object, and perhaps `SEE_THROUGH`.
};

static bool append_mesh(sl_tracer *tracer, const sl_mesh *mesh, uint32_t object) {
    uint32_t first = (uint32_t)(tracer->positions.count / 3);
    bool ok = SL_PUSH(&tracer->first_triangles, (uint32_t)tracer->owners.count);
    for (size_t i = 0; ok && i < sl_mesh_vertex_count(mesh); i++) {
        sl_vec3 at = sl_mesh_vertices(mesh)[i];
        ok = SL_PUSH(&tracer->positions, (float)at.x) && SL_PUSH(&tracer->positions, (float)at.y) &&
             SL_PUSH(&tracer->positions, (float)at.z);
    }
    for (size_t i = 0; ok && i < sl_mesh_triangle_count(mesh) * 3; i++) {
        ok = SL_PUSH(&tracer->indices, first + sl_mesh_indices(mesh)[i]);
    }
    for (size_t i = 0; ok && i < sl_mesh_triangle_count(mesh); i++) {
        uint32_t alpha = sl_scene_material_color(tracer->scene, sl_mesh_materials(mesh)[i]) & 0xff;
        ok = SL_PUSH(&tracer->owners, object | (alpha == 0xff ? 0 : SEE_THROUGH));
    }
    return ok;
}

static sl_status decode_objects(sl_tracer *tracer, sl_error *error) {
    sl_mesh *mesh = sl_mesh_create();
    sl_status status = mesh ? SL_OK : SL_FAIL_MEMORY(error);
    for (uint32_t i = 0; status == SL_OK && i < sl_scene_get_info(tracer->scene)->object_count;
         i++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(tracer->scene, i, &size);
        bool is_there = sl_scene_has_object(tracer->scene, i);
        status = is_there ? sl_mesh_decode(mesh, bytes, size, error) : SL_OK;
        if (status == SL_OK &&
            !(is_there ? append_mesh(tracer, mesh, i) : SL_PUSH(&tracer->first_triangles, 0))) {
            status = SL_FAIL_MEMORY(error);
        }
    }
    sl_mesh_destroy(mesh);
    // Embree reads positions four floats at a time.
    return status != SL_OK || SL_PUSH(&tracer->positions, 0) ? status : SL_FAIL_MEMORY(error);
}

static sl_status build_world(sl_tracer *tracer, bool watertight, sl_error *error) {
    tracer->device = rtcNewDevice(NULL);
    if (!tracer->device) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "Embree does not run on this machine");
    }
    tracer->world = rtcNewScene(tracer->device);
    rtcSetSceneFlags(tracer->world, RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION |
                                        (watertight ? RTC_SCENE_FLAG_ROBUST : 0));
    RTCGeometry geometry = rtcNewGeometry(tracer->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               tracer->positions.items, 0, 3 * sizeof(float),
                               tracer->positions.count / 3);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                               tracer->indices.items, 0, 3 * sizeof(uint32_t),
                               tracer->owners.count);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(tracer->world, geometry);
    rtcReleaseGeometry(geometry);
    rtcCommitScene(tracer->world);
    enum RTCError failure = rtcGetDeviceError(tracer->device);
    if (failure != RTC_ERROR_NONE) {
        return SL_FAIL(error, SL_ERROR_MEMORY, "Embree cannot hold the scene (error %d)", failure);
    }
    return SL_OK;
}

sl_status sl_tracer_create(const sl_scene *scene, bool watertight, sl_tracer **tracer,
                           sl_error *error) {
    *tracer = calloc(1, sizeof **tracer);
    if (!*tracer) {
        return SL_FAIL_MEMORY(error);
    }
    (*tracer)->scene = scene;
    sl_status status = decode_objects(*tracer, error);
    if (status == SL_OK) {
        status = build_world(*tracer, watertight, error);
    }
    if (status != SL_OK) {
        sl_tracer_destroy(*tracer);
        *tracer = NULL;
    }
    return status;
}

void sl_tracer_destroy(sl_tracer *tracer) {
    if (!tracer) {
        return;
    }
    if (tracer->world) {
        rtcReleaseScene(tracer->world);
    }
    if (tracer->device) {
        rtcReleaseDevice(tracer->device);
    }
    SL_RELEASE(&tracer->positions);
    SL_RELEASE(&tracer->indices);
    SL_RELEASE(&tracer->owners);
    SL_RELEASE(&tracer->first_triangles);
    free(tracer);
}

const sl_scene *sl_tracer_scene(const sl_tracer *tracer) {
    return tracer->scene;
}

static void read_corners(const sl_tracer *tracer, size_t number, sl_vec3 *corners) {
    for (size_t i = 0; i < 3; i++) {
        const float *at =
            &tracer->positions.items[3 * (size_t)tracer->indices.items[3 * number + i]];
        corners[i] = (sl_vec3){at[0], at[1], at[2]};
    }
}

void sl_tracer_triangle(const sl_tracer *tracer, uint32_t object, uint32_t triangle,
                        sl_vec3 *corners) {
    size_t number = (size_t)tracer->first_triangles.items[object] + triangle;
    read_corners(tracer, number % tracer->owners.count, corners);
}

static bool is_from_behind(const struct RTCHit *hit, sl_vec3 direction) {
    return sl_vec3_dot((sl_vec3){hit->Ng_x, hit->Ng_y, hit->Ng_z}, direction) > 0;
}

static struct RTCRayHit query_of(sl_ray ray, double nearest_m, double farthest_m) {
    return (struct RTCRayHit){.ray = {.org_x = (float)ray.from.x,
                                      .org_y = (float)ray.from.y,
                                      .org_z = (float)ray.from.z,
                                      .dir_x = (float)ray.direction.x,
                                      .dir_y = (float)ray.direction.y,
                                      .dir_z = (float)ray.direction.z,
                                      .tnear = (float)nearest_m,
                                      .tfar = (float)farthest_m,
                                      .mask = UINT32_MAX},
                              .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
}

typedef struct collector {
    struct RTCIntersectContext context; ///< First, so that Embree hands the whole struct back.
    const sl_tracer *tracer;
    sl_vec3 direction;
    sl_crossings *crossings;
    bool ok;
} collector;

static sl_hit trace_with(const sl_tracer *tracer, sl_ray ray, double nearest_m,
                         struct RTCIntersectContext *context) {
    struct RTCRayHit query = query_of(ray, nearest_m, INFINITY);
    rtcIntersect1(tracer->world, context, &query);
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) {
        return (sl_hit){.distance_m = INFINITY, .is_opaque = true};
    }
    uint32_t owner = tracer->owners.items[query.hit.primID];
    return (sl_hit){query.ray.tfar, owner & ~SEE_THROUGH, !(owner & SEE_THROUGH),
                    is_from_behind(&query.hit, ray.direction)};
}

sl_hit sl_trace(const sl_tracer *tracer, sl_ray ray, double nearest_m) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    return trace_with(tracer, ray, nearest_m, &context);
}

double sl_room_along(const sl_tracer *tracer, sl_ray path, double farthest_m, double clearance_m) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    struct RTCRayHit query = query_of(path, 0, farthest_m + MOST_SLANT * clearance_m);
    rtcIntersect1(tracer->world, &context, &query);
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) {
        return farthest_m;
    }
    sl_vec3 normal = {query.hit.Ng_x, query.hit.Ng_y, query.hit.Ng_z};
    double slant = sl_vec3_length(normal) / fabs(sl_vec3_dot(normal, path.direction));
    return sl_clamp(query.ray.tfar - slant * clearance_m, 0, farthest_m);
}

/// For a single ray, a packet of hits is laid out as one hit.
static const struct RTCHit *hit_of(const struct RTCFilterFunctionNArguments *arguments) {
    return (const struct RTCHit *)arguments->hit;
}

static void pass_through_glass(const struct RTCFilterFunctionNArguments *arguments) {
    const collector *c = (const collector *)arguments->context;
    if (c->tracer->owners.items[hit_of(arguments)->primID] & SEE_THROUGH) {
        arguments->valid[0] = 0;
    }
}

sl_hit sl_trace_opaque(const sl_tracer *tracer, sl_ray ray) {
    collector c = {.tracer = tracer};
    rtcInitIntersectContext(&c.context);
    c.context.filter = pass_through_glass;
    return trace_with(tracer, ray, 0, &c.context);
}

static void collect_and_go_on(const struct RTCFilterFunctionNArguments *arguments) {
    collector *c = (collector *)arguments->context;
    const struct RTCHit *hit = hit_of(arguments);
    uint32_t owner = c->tracer->owners.items[hit->primID];
    bool from_behind = is_from_behind(hit, c->direction);
    c->ok &= (owner & SEE_THROUGH) || SL_PUSH(c->crossings, (sl_crossing){owner, from_behind});
    arguments->valid[0] = 0;
}

bool sl_trace_all(const sl_tracer *tracer, sl_ray ray, double farthest_m, sl_crossings *crossings) {
    collector c = {
        .tracer = tracer, .direction = ray.direction, .crossings = crossings, .ok = true};
    rtcInitIntersectContext(&c.context);
    c.context.filter = collect_and_go_on;
    crossings->count = 0;
    struct RTCRayHit query = query_of(ray, 0, farthest_m);
    rtcIntersect1(tracer->world, &c.context, &query);
    return c.ok;
}

typedef struct near_search {
    const sl_tracer *tracer;
    sl_near_visitor *visit;
    void *context;
} near_search;

static bool visit_triangle(struct RTCPointQueryFunctionArguments *arguments) {
    const near_search *search = arguments->userPtr;
    if (search->tracer->owners.items[arguments->primID] & SEE_THROUGH) {
        return false;
    }
    sl_vec3 corners[3];
    read_corners(search->tracer, arguments->primID, corners);
    float radius = sl_float_up(search->visit(search->context, corners));
    bool shrinks = radius < arguments->query->radius;
    arguments->query->radius = shrinks ? radius : arguments->query->radius;
    return shrinks;
}

void sl_visit_near(const sl_tracer *tracer, sl_vec3 point, sl_near_visitor *visit, void *context) {
    struct RTCPointQuery query = {
        .x = (float)point.x, .y = (float)point.y, .z = (float)point.z, .radius = INFINITY};
    struct RTCPointQueryContext stack;
    rtcInitPointQueryContext(&stack);
    rtcPointQuery(tracer->world, &query, &stack, visit_triangle,
                  &(near_search){tracer, visit, context});
}

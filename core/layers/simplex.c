#include "layers/simplex.h"

#include "geometry/vector.h"

/// The simplex's nearest feature so far. In all of this `a` is the newest corner, which is part of
/// that feature.
typedef struct feature {
    sl_simplex simplex;
    sl_vec3 direction;
    double distance_squared;
} feature;

static feature nearest_on_edge(sl_vec3 a, sl_vec3 b) {
    const sl_vec3 along = sl_vec3_sub(b, a);
    if (!(sl_vec3_dot(along, a) < 0)) {
        return (feature){{{a}, 1}, sl_vec3_scale(a, -1), sl_vec3_dot(a, a)};
    }
    const sl_vec3 normal = sl_vec3_cross(a, along);
    return (feature){{{a, b}, 2},
                     sl_vec3_cross(normal, along),
                     sl_vec3_dot(normal, normal) / sl_vec3_dot(along, along)};
}

static feature nearer_of(feature a, feature b) {
    return b.distance_squared < a.distance_squared ? b : a;
}

static feature nearest_on_triangle(sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    const sl_vec3 to_b = sl_vec3_sub(b, a);
    const sl_vec3 to_c = sl_vec3_sub(c, a);
    const sl_vec3 normal = sl_vec3_cross(to_b, to_c);
    if (!(sl_vec3_dot(sl_vec3_cross(to_b, normal), a) > 0 &&
          sl_vec3_dot(sl_vec3_cross(normal, to_c), a) > 0)) {
        return nearer_of(nearest_on_edge(a, b), nearest_on_edge(a, c));
    }
    const double height = sl_vec3_dot(normal, a);
    return (feature){{{a, b, c}, 3},
                     sl_vec3_scale(normal, height > 0 ? -1 : 1),
                     height * height / sl_vec3_dot(normal, normal)};
}

/// The distance is infinite if zero is inside.
static feature nearest_on_tetrahedron(sl_vec3 a, const sl_vec3 base[3]) {
    feature nearest = {.distance_squared = INFINITY};
    for (int i = 0; i < 3; i++) {
        const sl_vec3 b = base[i];
        const sl_vec3 c = base[(i + 1) % 3];
        const sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(b, a), sl_vec3_sub(c, a));
        const double other_side = sl_vec3_dot(normal, sl_vec3_sub(base[(i + 2) % 3], a));
        if (sl_vec3_dot(normal, a) * other_side >= 0) {
            nearest = nearer_of(nearest, nearest_on_triangle(a, b, c));
        }
    }
    return nearest;
}

bool sl_simplex_add(sl_simplex *simplex, sl_vec3 point, sl_vec3 *direction) {
    const sl_vec3 *old = simplex->corners;
    const feature nearest = simplex->count == 0   ? nearest_on_edge(point, point)
                            : simplex->count == 1 ? nearest_on_edge(point, old[0])
                            : simplex->count == 2 ? nearest_on_triangle(point, old[0], old[1])
                                                  : nearest_on_tetrahedron(point, old);
    if (!(nearest.distance_squared > 0 && nearest.distance_squared < INFINITY)) {
        return false;
    }
    *simplex = nearest.simplex;
    *direction = nearest.direction;
    return true;
}

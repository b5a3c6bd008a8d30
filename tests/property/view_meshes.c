#include "property/view_meshes.h"

#include "geometry/vector.h"
#include "support/box_cloud.h"
#include "support/files.h"

double test_random_scale(sl_random *random, double low, double high) {
    return exp(sl_random_between(random, log(low), log(high)));
}

static uint32_t add_vertex(test_mesh *mesh, sl_vec3 vertex) {
    TEST_REQUIRE(SL_PUSH(&mesh->vertices, vertex), "out of memory");
    return (uint32_t)mesh->vertices.count - 1;
}

static void join(test_mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    TEST_REQUIRE(SL_PUSH(&mesh->indices, a) && SL_PUSH(&mesh->indices, b) &&
                     SL_PUSH(&mesh->indices, c),
                 "out of memory");
}

void test_add_triangle(test_mesh *mesh, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    uint32_t first = add_vertex(mesh, a);
    add_vertex(mesh, b);
    add_vertex(mesh, c);
    join(mesh, first, first + 1, first + 2);
}

/// Point `i`, `j` of a grid of `steps` squares a side. Where it closes, its ends have equal bits.
static sl_vec3 grid_point(test_mesh_kind kind, uint32_t i, uint32_t j, uint32_t steps,
                          double bump) {
    double u = (double)i / steps;
    double v = (double)j / steps;
    double around = 2 * M_PI * (i % steps) / steps;
    double across = 2 * M_PI * (j % steps) / steps;
    double reach = kind == TEST_MESH_RING ? 0.35 + 0.15 * cos(across) : sin(across / 2) / 2;
    switch (kind) {
    case TEST_MESH_HILLS:
        return (sl_vec3){u - 0.5, v - 0.5, bump};
    case TEST_MESH_FOLDS:
        return (sl_vec3){u - 0.5 + bump, v - 0.5, 0};
    case TEST_MESH_BALL:
        reach *= i % steps > 0 ? 1 + bump : 1;
        return (sl_vec3){reach * cos(around), reach * sin(around), -cos(M_PI * v) / 2};
    case TEST_MESH_RING:
        return (sl_vec3){reach * cos(around), reach * sin(around), 0.15 * sin(across)};
    default:
        return (sl_vec3){u - 0.5, v - 0.5, 0};
    }
}

static void add_grid(test_mesh *mesh, test_mesh_kind kind, sl_random *random) {
    uint32_t steps =
        kind == TEST_MESH_SHEET ? 1U << sl_random_below(random, 4) : 3 + sl_random_below(random, 7);
    double height = sl_random_below(random, 2) ? 0.4 : test_random_scale(random, 1e-9, 0.1);
    for (uint32_t j = 0; j <= steps; j++) {
        for (uint32_t i = 0; i <= steps; i++) {
            double bump = sl_random_between(random, -height, height);
            uint32_t last = add_vertex(mesh, grid_point(kind, i, j, steps, bump));
            if (i > 0 && j > 0) {
                const uint32_t square[] = {last - steps - 2, last - steps - 1, last, last - 1};
                uint32_t from = sl_random_below(random, 2);
                join(mesh, square[from], square[from + 1], square[from + 2]);
                join(mesh, square[from], square[from + 2], square[(from + 3) % 4]);
            }
        }
    }
}

static void add_fan(test_mesh *mesh, sl_random *random) {
    static const double TURNS[] = {0.4, 0.8, 1, 1, 2};
    double turns = TURNS[sl_random_below(random, SL_LENGTH(TURNS))];
    uint32_t blades = 5 + sl_random_below(random, 40);
    double least_reach = sl_random_below(random, 2) ? 0.5 : 0.1;
    add_vertex(mesh, (sl_vec3){0, 0, sl_random_below(random, 3) ? 0 : 0.5});
    for (uint32_t i = 0; i <= blades; i++) {
        double angle = 2 * M_PI * fmod(turns * i / blades, 1);
        double reach = sl_random_between(random, least_reach, 0.5);
        add_vertex(mesh, (sl_vec3){reach * cos(angle), reach * sin(angle), 0});
        if (i > 0) {
            join(mesh, 0, i, i + 1);
        }
    }
}

static void add_lattice(test_mesh *mesh, sl_random *random) {
    static const double PLACES[] = {-0.5, 0, 0.5};
    for (int i = 0; i < 27; i++) {
        add_vertex(mesh, (sl_vec3){PLACES[i % 3], PLACES[i / 3 % 3], PLACES[i / 9]});
    }
    uint32_t points = sl_random_below(random, 2) ? 9 : 27;
    uint32_t edge[] = {0, 1};
    for (uint32_t left = 1 + sl_random_below(random, 12); left > 0; left--) {
        uint32_t corner = sl_random_below(random, points);
        join(mesh, edge[0], edge[1], corner);
        uint32_t end = sl_random_below(random, 3);
        if (end < 2) {
            edge[end] = corner;
        }
    }
}

static void add_soup(test_mesh *mesh, bool is_thin, sl_random *random) {
    for (uint32_t left = 1 + sl_random_below(random, 20); left > 0; left--) {
        sl_vec3 a = sl_vec3_scale(test_random_direction(random), 0.6);
        sl_vec3 b = sl_vec3_scale(test_random_direction(random), 0.6);
        sl_vec3 foot = sl_vec3_lerp(a, b, sl_random_between(random, 0, 1));
        double width = is_thin ? test_random_scale(random, 1e-7, 0.03) : 0.4;
        test_add_triangle(mesh, a, b,
                          sl_vec3_add(foot, sl_vec3_scale(test_random_direction(random), width)));
    }
}

static void add_cube(test_mesh *mesh) {
    for (size_t i = 0; i < SL_LENGTH(TEST_CUBE_VERTICES); i++) {
        add_vertex(mesh, TEST_CUBE_VERTICES[i]);
    }
    for (size_t i = 0; i < SL_LENGTH(TEST_CUBE_INDICES); i += 3) {
        join(mesh, TEST_CUBE_INDICES[i], TEST_CUBE_INDICES[i + 1], TEST_CUBE_INDICES[i + 2]);
    }
}

test_mesh test_make_mesh(test_mesh_kind kind, sl_random *random) {
    test_mesh mesh = {0};
    if (kind == TEST_MESH_CUBE) {
        add_cube(&mesh);
    } else if (kind == TEST_MESH_LATTICE) {
        add_lattice(&mesh, random);
    } else if (kind == TEST_MESH_FAN) {
        add_fan(&mesh, random);
    } else if (kind == TEST_MESH_SOUP || kind == TEST_MESH_SLIVERS) {
        add_soup(&mesh, kind == TEST_MESH_SLIVERS, random);
    } else {
        add_grid(&mesh, kind, random);
    }
    return mesh;
}

void test_spoil_mesh(test_mesh *mesh, sl_random *random) {
    enum {
        FLIP,
        DROP,
        REPEAT,
        BACK,
        UNWELD,
        FAULTS
    };
    // Half of all meshes stay sound, and some have a fault in every triangle.
    uint32_t fault = sl_random_below(random, 2 * FAULTS);
    uint32_t one_in = 1 + sl_random_below(random, 6);
    sl_u32s sound = mesh->indices;
    mesh->indices = (sl_u32s){0};
    for (size_t i = 0; i < sound.count; i += 3) {
        const uint32_t *at = sound.items + i;
        uint32_t here = sl_random_below(random, one_in) == 0 ? fault : FAULTS;
        if (here == FLIP || here == BACK) {
            join(mesh, at[0], at[2], at[1]);
        } else if (here == REPEAT) {
            join(mesh, at[1], at[2], at[0]);
        }
        if (here == UNWELD) {
            const sl_vec3 *vertices = mesh->vertices.items;
            test_add_triangle(mesh, vertices[at[0]], vertices[at[1]], vertices[at[2]]);
        } else if (here != FLIP && (here != DROP || i == 0)) {
            join(mesh, at[0], at[1], at[2]);
        }
    }
    SL_RELEASE(&sound);
}

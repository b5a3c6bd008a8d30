#ifndef SL_TESTS_TUNNEL_TOWN_H
#define SL_TESTS_TUNNEL_TOWN_H

#include <sightline/scene.h>

/// Ways to model a straight passage.
typedef enum test_passage {
    TEST_TUBE,        ///< A sheet of its own, between two holes in a hill.
    TEST_LINING,      ///< The same, as a closed mesh with thick walls.
    TEST_CAVE,        ///< Part of the ground's mesh.
    TEST_ROAD,        ///< A tube whose floor is ground too, as a file's roads are.
    TEST_FLUSH,       ///< A tube that runs out through the edge of the ground.
    TEST_UNDERPASS,   ///< A floor and walls, with the hill's surface for a ceiling.
    TEST_BARE_TUBE,   ///< A tube under houses on a hill that the file leaves out.
    TEST_BASEMENT,    ///< Under a house that stands in a hole in the ground, open at both ends.
    TEST_BORE,        ///< Through a building that is a closed mesh.
    TEST_HALL,        ///< A building of single sheets, with a door at each end.
    TEST_SEALED_HALL, ///< A closed building. Nothing outside is seen from within.
    TEST_PASSAGE_KINDS
} test_passage;

typedef struct test_tunnel_town {
    const char *path;
    /// The ends of a line along the passage, at eye height. All of it is clear.
    sl_vec3 way[2];
    sl_vec3 crate;   ///< The middle of the feature "crate", beside that line.
    bool joins_huts; ///< The line runs from the feature "west" to "east".
} test_tunnel_town;

/// Writes a town of random houses with a passage of the kind `seed % TEST_PASSAGE_KINDS`, and
/// settles its ground as an import would.
test_tunnel_town test_make_tunnel_town(uint64_t seed, sl_solver_kind solver);

#endif

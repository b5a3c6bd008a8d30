/// Where a person can stand and walk: the streets of a city, or the floors of a level. Only the
/// objects round each question are decoded, so a large scene costs no more than a small one.
/// One thread at a time may use it.
#ifndef SL_CROWD_STREETS_H
#define SL_CROWD_STREETS_H

#include "base/random.h"

#include <sightline/scene.h>

/// The body, which keeps at least its radius from every wall.
#define SL_WALKER_RADIUS_M 0.3
#define SL_WALKER_HEIGHT_M 1.8
/// The floor is felt for this often.
#define SL_PACE_M 0.5

enum {
    SL_MOST_PACES = 24
};

typedef struct sl_streets sl_streets;

typedef struct sl_street_object {
    sl_box bounds;
    sl_kind kind;
    const uint8_t *geometry; ///< Encoded. It must outlast the streets.
    size_t geometry_size;
} sl_street_object;

/// A straight walk.
typedef struct sl_leg {
    sl_vec2 from;
    sl_vec2 heading; ///< Of unit length.
    uint32_t paces;
    double floors[SL_MOST_PACES + 1]; ///< The floor's height at the start, and after each pace.
} sl_leg;

/// With no ground and no ceilings, people walk on the level of the floor under `start_eye`.
sl_status sl_streets_create(const sl_street_object *objects, size_t count, bool is_indoors,
                            sl_vec3 start_eye, sl_streets **streets, sl_error *error);
/// The scene must outlast the streets.
sl_status sl_streets_of_scene(const sl_scene *scene, sl_streets **streets, sl_error *error);
void sl_streets_destroy(sl_streets *streets);

/// Has the streets of a scene follow its edits. They then need `revision` instead.
void sl_streets_revise(sl_streets *streets, const sl_scene *revision);

/// Picks evenly among places with room to stand: under a ceiling in a level, and otherwise on open
/// ground near a building. Fails if there seems to be none.
sl_status sl_streets_pick(sl_streets *streets, sl_random *random, sl_vec3 *foot, sl_error *error);

/// Whether a person has a floor and room there and, out of doors, the open sky.
sl_status sl_streets_is_clear(sl_streets *streets, sl_vec3 foot, bool *is_clear, sl_error *error);

/// Walks from `foot` until a wall, a drop, a steep rise or the edge of town. That may be no paces.
sl_status sl_streets_try_leg(sl_streets *streets, sl_vec3 foot, sl_vec2 heading, sl_leg *leg,
                             sl_error *error);

#endif

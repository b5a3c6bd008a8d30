/// One interface to all three solvers. The conservative ones are in the library; the sampled one is
/// here, because it needs Embree.
#ifndef SL_SERVER_ANY_SOLVER_H
#define SL_SERVER_ANY_SOLVER_H

#include "region/query.h"

#include <sightline/region.h>

/// Each thread needs its own. One that samples serves a single scene and its revisions.
typedef struct sl_any_solver sl_any_solver;

/// `options` may be NULL. Solvers that are made with a `sibling` share its Embree scene, which the
/// first to need it builds.
sl_status sl_any_solver_create(const sl_region_options *options, sl_any_solver *sibling,
                               sl_any_solver **solver, sl_error *error);
void sl_any_solver_destroy(sl_any_solver *solver);

/// While another thread keeps `interrupt` set, solves soon fail with `SL_ERROR_CANCELLED`.
void sl_any_solver_watch(sl_any_solver *solver, const atomic_bool *interrupt);

/// Fails in that way, for the steps of a job that are not solves.
sl_status sl_any_solver_go_on(const sl_any_solver *solver, sl_error *error);

/// Whether sets found with these options, which may be NULL, can lack visible objects.
bool sl_is_approximate(const sl_scene *scene, const sl_region_options *options);

/// As `sl_solver_find_pvs`. A sampled set has no virtual occluders, since rays prove nothing
/// hidden.
sl_status sl_any_solver_find_pvs(sl_any_solver *solver, const sl_scene *scene, sl_box bounds,
                                 sl_pvs *out, sl_error *error);

/// As `sl_solver_find_cut`, and never sampled.
sl_status sl_any_solver_find_cut(sl_any_solver *solver, const sl_scene *scene, sl_box bounds,
                                 double error_angle, sl_u32s *ids, sl_error *error);

/// As `sl_solver_look`.
sl_status sl_any_solver_look(sl_any_solver *solver, const sl_scene *scene, const sl_query *query,
                             sl_marks *visible, sl_error *error);

/// As `sl_solver_add_occluders`, but leaves a sampled set with none.
sl_status sl_any_solver_add_occluders(sl_any_solver *solver, const sl_scene *scene, sl_pvs *pvs,
                                      sl_error *error);

#endif

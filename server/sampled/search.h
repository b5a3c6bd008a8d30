/// One cell's search for visible objects: what it has found, and the steps that every tactic takes.
#ifndef SL_SERVER_SEARCH_H
#define SL_SERVER_SEARCH_H

#include "cli/points.h"
#include "region/query.h"
#include "verify/rays.h"

/// A recent ray to an object, from which to look for others.
typedef struct sl_lead {
    sl_ray ray;
    double distance_m;
    double pivot_m; ///< Where the ray skims an edge, or zero if that is not known.
    uint32_t object;
    uint32_t wear; ///< How often the object has been hit, and the lead followed.
} sl_lead;

/// A zeroed one is ready for `sl_search_begin`, and keeps its memory from one search to the next.
typedef struct sl_search {
    const sl_tracer *tracer;
    sl_query query;
    double smallest_gap_m;
    sl_marks *visible;
    sl_random random;
    sl_points open_eyes; ///< Some that are not in solids. Empty where every eye counts.
    sl_u32s candidates;  ///< The query's, if it has any.
    SL_ARRAY(sl_lead) leads;
    sl_u32s lead_numbers; ///< For each object, one more than the number of its lead, or zero.
    uint64_t rays;
    uint64_t finds; ///< Objects added to `visible`.
    bool ok;        ///< False once out of memory.
} sl_search;

/// The random numbers depend on the query's bounds and octants alone. Returns false if no eye there
/// counts.
bool sl_search_begin(sl_search *search, const sl_tracer *tracer, const sl_query *query,
                     double smallest_gap_m, sl_marks *visible);
void sl_search_release(sl_search *search);

/// Marks all that a ray meets up to the first opaque surface, and returns that. A ray outside the
/// query's octants is not cast, and stops where it starts.
sl_hit sl_search_cast(sl_search *search, sl_ray ray, double pivot_m);

/// Moves an eye toward `goal`, as far as the cell and its surfaces allow. So an eye in the open
/// stays in the open, and eyes gather on the edges of the free space, where they see the most.
sl_vec3 sl_search_move_eye(sl_search *search, sl_vec3 eye, sl_vec3 goal);

sl_vec3 sl_search_any_eye(sl_search *search);

/// Favours objects that few rays have hit: the narrow views that found them hide more.
/// There must be a lead.
sl_lead sl_search_pick_lead(sl_search *search);

#endif

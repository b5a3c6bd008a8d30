#include "session/detail.h"

#include "geometry/vector.h"
#include "scene/scene.h"

/// Of the budget. The rest holds the next cell's new parts while the old ones are still drawn.
static const double STAYING_SHARE = 0.8;
static const double REFINING_SHARE = 0.6;

/// Half a second of a 2 Mbit/s link.
static const double MOST_ROUGH_BYTES = 128 << 10;
/// Of what the client lacks. So a rough view delays the fine one by a quarter at most.
static const double MOST_ROUGH_SHARE = 0.25;

static const sl_ranked_set *set_at(const sl_cell_claim *claim, unsigned grade) {
    return &sl_grades_at(sl_claimed_grades(claim), grade)->ranked;
}

unsigned sl_grade_within_budget(const sl_cell_claim *claim, const sl_holding *holding,
                                unsigned last_grade) {
    if (holding->budget_bytes == 0 || claim->grade == SL_FULL_GRADE) {
        return claim->grade;
    }
    const sl_ranked_set *coarsest = set_at(claim, SL_GRADES - 1);
    unsigned grade = claim->grade;
    for (; set_at(claim, grade) != coarsest; grade++) {
        double share = grade < last_grade ? REFINING_SHARE : STAYING_SHARE;
        if ((double)set_at(claim, grade)->geometry_bytes <= share * holding->budget_bytes) {
            break;
        }
    }
    return set_at(claim, grade) == set_at(claim, claim->grade) ? claim->grade : grade;
}

double sl_budget_for_claim(const sl_cell_claim *claim) {
    const sl_ranked_set *set = set_at(claim, claim->grade);
    bool is_only = claim->grade == SL_FULL_GRADE || set == set_at(claim, SL_GRADES - 1);
    return ceil((double)set->geometry_bytes / (is_only ? 1 : STAYING_SHARE));
}

static double wire_bytes(const sl_ranked_set *set) {
    return (double)(set->geometry_bytes + set->count * SL_OBJECT_HEADER_BYTES);
}

unsigned sl_rough_grade(const sl_cell_claim *claim, const sl_holding *holding, unsigned grade) {
    const sl_ranked_set *fine = set_at(claim, grade);
    if (grade == SL_FULL_GRADE || fine == set_at(claim, SL_GRADES - 1)) {
        return grade;
    }
    double lacked_bytes = 0;
    for (size_t i = 0; i < fine->count; i++) {
        if (!sl_id_set_has(&holding->objects, fine->ids[i])) {
            lacked_bytes += sl_scene_record(holding->scene, fine->ids[i])->geometry_size +
                            SL_OBJECT_HEADER_BYTES;
        }
    }
    const double most_bytes = sl_min(MOST_ROUGH_BYTES, MOST_ROUGH_SHARE * lacked_bytes);
    unsigned rough = grade;
    // It is drawn until the fine one has all come, so the budget must hold both.
    while (rough + 1 < SL_GRADES &&
           (wire_bytes(set_at(claim, rough)) > most_bytes ||
            !sl_holding_allows(holding,
                               set_at(claim, rough)->geometry_bytes + fine->geometry_bytes))) {
        rough++;
    }
    bool helps = lacked_bytes > MOST_ROUGH_BYTES &&
                 wire_bytes(set_at(claim, rough)) <= MOST_ROUGH_SHARE * lacked_bytes;
    return helps ? rough : grade;
}

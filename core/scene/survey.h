/// What upright lines meet on their way up through a draft scene: enough to tell floors from roofs.
#ifndef SL_SCENE_SURVEY_H
#define SL_SCENE_SURVEY_H

#include "base/array.h"
#include "scene/builder.h"

#define SL_EYE_HEIGHT_M 1.7

typedef struct sl_sounding {
    double z;
    uint32_t line;
    float upward; ///< The Z of the surface's unit normal.
} sl_sounding;

/// The lines stand in a square grid over the scene, or over the middle of a large one.
/// A zeroed one is empty.
typedef struct sl_survey {
    sl_vec2 first_place;
    double step_m;
    uint32_t columns;
    uint32_t rows;
    SL_ARRAY(sl_sounding) soundings; ///< Line by line, and upward.
    sl_u32s starts;                  ///< Of each line's soundings, and one more.
} sl_survey;

/// A point on a floor with room to stand.
typedef struct sl_foothold {
    sl_vec3 place;
    double ceiling_z; ///< Infinite under the sky.
    double floor_m2;  ///< The area that can be walked to from here. Only in a list of footholds.
} sl_foothold;

typedef SL_ARRAY(sl_foothold) sl_footholds;

/// Holds everything but the ground, unless that is all there is.
sl_box sl_builder_built_bounds(const sl_builder *builder);

/// The middle of the object nearest the mean of all, so that it is never in an empty district.
sl_vec2 sl_builder_middle(const sl_builder *builder, sl_box bounds);

sl_status sl_survey_scene(const sl_builder *builder, sl_survey *survey, sl_error *error);
void sl_survey_release(sl_survey *survey);

/// The height of the highest surface on a line, or minus infinity. Lines are numbered row by row.
double sl_survey_line_top(const sl_survey *survey, size_t line);
/// The same for the line nearest `place`, and not a number outside the survey.
double sl_survey_top(const sl_survey *survey, sl_vec2 place);

/// Whether sounding `number` is a floor with room to stand, and if so where. With `by_winding` a
/// floor must face up and a ceiling down, which rules out the insides of solids and the backs of
/// ceilings.
bool sl_survey_foothold(const sl_survey *survey, size_t number, bool by_winding,
                        sl_foothold *found);

/// Replaces `footholds` with up to `most` that have floor all round them, spread evenly. Where many
/// have a ceiling, those without are left out, as they are on the roof. Returns false when out of
/// memory.
bool sl_survey_footholds(const sl_survey *survey, bool by_winding, size_t most,
                         sl_footholds *footholds);

#endif

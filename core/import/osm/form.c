#include "import/osm/form.h"

#include "import/color.h"
#include "import/osm/tags.h"

/// The height of a shed, and of a part that the tags leave no room for.
static const double ONE_LEVEL_CM = 300;
static const double CANOPY_HEIGHT_CM = 400;
static const double CANOPY_THICKNESS_CM = 30;
static const double TALLEST_ROOF_M = 500;
static const double STEEPEST_ROOF_DEGREES = 85;
/// A roof whose height is a guess leaves the walls at least the rest of a given height.
static const double GUESSED_ROOF_SHARE = 0.5;
static const double DEEPEST_LAYER = -100;
/// A building under a bridge may be on layer -1.
static const double FIRST_BURIED_LAYER = -2;

static const uint32_t TILE_COLOR = 0xa5705aff;

/// Glass is opaque, as there is nothing behind it to show.
static const struct {
    const char *names;
    uint32_t color;
} MATERIALS[] = {
    {"brick bricks", 0xb08068ff},
    {"roof_tiles tile tiles", TILE_COLOR},
    {"stone limestone granite masonry", 0xc8c2b4ff},
    {"sandstone", 0xd4bf98ff},
    {"marble", 0xece9e2ff},
    {"plaster stucco render", 0xe8e0ceff},
    {"concrete cement_block reinforced_concrete eternit gravel", 0xb9b8b3ff},
    {"glass mirror", 0x8fb0c2ff},
    {"wood timber_framing", 0xa07c58ff},
    {"metal metal_sheet steel tin zinc aluminium lead", 0x9ba2a8ff},
    {"copper", 0x74a893ff},
    {"gold", 0xd4af37ff},
    {"slate tar_paper asphalt", 0x5e6269ff},
    {"thatch", 0xb39b66ff},
    {"grass plants", 0x8fab6cff},
};

bool sl_is_underground(const char *tags) {
    if (*sl_tag(tags, "location")) {
        return sl_tag_is(tags, "location", "underground underwater");
    }
    if (sl_tag_number(tags, "height", 0, INFINITY) > 0 ||
        sl_tag_number(tags, "building:levels", 0, INFINITY) > 0) {
        return false;
    }
    return !isnan(sl_tag_number(tags, "layer", DEEPEST_LAYER, FIRST_BURIED_LAYER)) ||
           (sl_tag_is(tags, "building:levels", "0") &&
            *sl_tag(tags, "building:levels:underground"));
}

bool sl_is_canopy(const char *tags) {
    return sl_tag_is(tags, "building", "roof canopy carport") ||
           sl_tag_is(tags, "building:part", "roof");
}

static bool is_small(const char *tags) {
    return sl_tag_is(tags, "building", "garage garages shed hut kiosk toilets cabin greenhouse");
}

static uint32_t choose_color(const char *tags, const char *material_key, const char *text,
                             uint32_t color) {
    for (size_t i = 0; i < SL_LENGTH(MATERIALS); i++) {
        color = sl_tag_is(tags, material_key, MATERIALS[i].names) ? MATERIALS[i].color : color;
    }
    sl_parse_color(text ? text : "", &color);
    return color;
}

static void choose_colors(const sl_form_source *source, sl_form *form) {
    const sl_form *whole = source->whole;
    uint32_t roof = form->roof.shape ? TILE_COLOR : sl_roof_color(source->seed);
    form->wall_color = choose_color(source->tags, "building:material", source->facts.wall_color,
                                    whole ? whole->wall_color : sl_wall_color(source->seed));
    form->roof_color = choose_color(source->tags, "roof:material", source->facts.roof_color,
                                    whole ? whole->roof_color : roof);
}

/// NaN if the tags do not say.
static double given_roof_cm(const sl_form_source *source, const sl_roof *roof) {
    double height_cm = sl_tag_number(source->tags, "roof:height", 0, TALLEST_ROOF_M) * SL_CM_PER_M;
    if (isnan(height_cm) && roof->shape) {
        double degrees = sl_tag_number(source->tags, "roof:angle", 0, STEEPEST_ROOF_DEGREES);
        height_cm = sl_roof_run_cm(roof) * tan(degrees * M_PI / 180);
    }
    // A roof with no level in it still has a height.
    double levels_m = source->facts.roof_levels_m;
    return isnan(height_cm) && levels_m > 0 ? levels_m * SL_CM_PER_M : height_cm;
}

static double usual_roof_cm(const sl_roof *roof) {
    const sl_roof_shape *shape = roof->shape;
    return shape ? sl_min(sl_roof_run_cm(roof) * shape->usual_pitch, shape->usual_most_cm) : 0;
}

/// `height` includes the roof, and `building:levels` does not.
static double choose_top_cm(const sl_form_source *source, const sl_form *form, double roof_cm,
                            double default_cm) {
    const sl_building_facts *facts = &source->facts;
    if (facts->height_from_levels) {
        return facts->levels_m * SL_CM_PER_M + roof_cm;
    }
    if (!isnan(facts->height_m)) {
        return facts->height_m * SL_CM_PER_M;
    }
    if (source->whole) {
        return source->whole->top_cm;
    }
    if (sl_is_canopy(source->tags)) {
        return (form->base_cm > 0 ? form->base_cm + CANOPY_THICKNESS_CM : CANOPY_HEIGHT_CM) +
               roof_cm;
    }
    return form->base_cm + (is_small(source->tags) ? sl_min(default_cm, ONE_LEVEL_CM) : default_cm);
}

bool sl_read_form(sl_planar *planar, const sl_form_source *source, double default_height_m,
                  sl_form *form) {
    *form = (sl_form){.footprint = source->footprint,
                      .base_cm = round(fmax(source->facts.min_height_m, 0) * SL_CM_PER_M)};
    if (!sl_roof_lay_out(planar, source->footprint, source->tags, &form->roof)) {
        return false;
    }
    choose_colors(source, form);
    double given_cm = given_roof_cm(source, &form->roof);
    double roof_cm = isnan(given_cm) ? usual_roof_cm(&form->roof) : given_cm;
    bool is_canopy = sl_is_canopy(source->tags);
    form->top_cm = round(choose_top_cm(source, form, roof_cm, default_height_m * SL_CM_PER_M));
    if (form->top_cm <= form->base_cm) {
        double least_cm = is_canopy ? CANOPY_THICKNESS_CM : ONE_LEVEL_CM;
        form->top_cm = form->base_cm + round(sl_max(roof_cm, least_cm));
    }
    // A raised part may be all roof.
    bool keeps_walls = isnan(given_cm) && form->base_cm == 0 && !source->facts.height_from_levels;
    double room_cm = (form->top_cm - form->base_cm) * (keeps_walls ? GUESSED_ROOF_SHARE : 1);
    form->eaves_cm = form->top_cm - (form->roof.shape ? round(sl_min(roof_cm, room_cm)) : 0);
    form->roof.shape = form->eaves_cm < form->top_cm ? form->roof.shape : NULL;
    if (is_canopy && isnan(source->facts.min_height_m)) {
        form->base_cm = sl_max(form->eaves_cm - CANOPY_THICKNESS_CM, 0);
    }
    return true;
}

void sl_count_guesses(sl_import_job *job, const sl_form_source *source) {
    sl_report *report = &job->report;
    const sl_building_facts *facts = &source->facts;
    if (facts->unreadable_height) {
        sl_report_tally(report, "heights ignored because they are not lengths");
    }
    if (facts->height_from_levels) {
        sl_report_tally(report, "heights estimated from the number of levels");
    } else if (isnan(facts->height_m) && source->whole) {
        sl_report_tally(report, "parts with no height, made as tall as their building");
    } else if (isnan(facts->height_m) && (sl_is_canopy(source->tags) || is_small(source->tags))) {
        sl_report_tally(report, "sheds and canopies with no height, made one level tall");
    } else if (isnan(facts->height_m)) {
        sl_report_tally(report, "buildings with no height, made %g m tall (see --default-height)",
                        job->options.default_height_m);
    }
    if (facts->min_height_m >= facts->height_m) {
        sl_report_tally(report, "parts that start at or above their top, given a new top");
    }
    if (*sl_tag(source->tags, "roof:shape") && !sl_roof_shape_of(source->tags) &&
        !sl_tag_is(source->tags, "roof:shape", "flat")) {
        sl_report_tally(report, "roofs of an unknown shape, made flat");
    }
}

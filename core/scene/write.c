// Turns a draft into a scene file: recentre, order, analyse, write.
#include "scene/draft.h"

#include "base/error.h"
#include "base/parallel.h"
#include "detail/stand_ins.h"
#include "region/proxy/proxies.h"
#include "region/soup/rooms.h"
#include "scene/cell_floor.h"
#include "scene/file_writer.h"
#include "scene/ground_measure.h"
#include "scene/hierarchy.h"
#include "scene/recentre.h"
#include "scene/record_bounds.h"
#include "scene/start.h"
#include "scene/start_inside.h"

/// A scene that starts this near the source's origin keeps its coordinates.
static const double NEAR_ORIGIN_M = 10000;
static const double WIDEST_SMALLEST_GAP_M = 1;

/// Few enough towers to search quickly from afar, and the rest low enough to cull in bulk.
static const double TALL_SHARE = 0.03;
enum {
    FAMILY_LOW,
    FAMILY_TALL,
    FAMILY_GROUND,
    HEIGHT_BINS = 512,
    FOOTHOLDS_TRIED = 4096
};

typedef struct writer {
    sl_builder *builder;
    uint32_t threads;
    sl_file_writer file;
    sl_summary_record summary;
    sl_u32s order;
    sl_nodes nodes;
    sl_proxies proxies;
    sl_rooms rooms;
    sl_stand_ins stand_ins;
    sl_ground_grid ground;
    sl_texture_tables textures;
    sl_survey survey;
    sl_footholds footholds;
} writer;

static double choose_origin(double low, double high, bool recentre) {
    return recentre ? round((low + high) / 2) : 0;
}

static sl_status measure(writer *w, sl_error *error) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < w->builder->entries.count; i++) {
        const sl_draft_object *object = &w->builder->entries.items[i].object;
        bounds = sl_box_union(bounds, object->bounds);
        w->summary.triangle_count += object->triangle_count;
    }
    if (w->summary.triangle_count == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "there are no surfaces to make a scene of");
    }
    double width = sl_vec3_length(sl_box_size(bounds));
    if (width > SL_WIDEST_SCENE_M) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "the scene is %.0f km across and the limit is %.0f km; check the units and "
                       "the coordinate system of each input",
                       width / 1000, SL_WIDEST_SCENE_M / 1000);
    }
    sl_vec3 center = sl_box_center(bounds);
    bool far = sl_max(fabs(center.x), fabs(center.y)) > NEAR_ORIGIN_M;
    w->summary.origin =
        (sl_vec3){choose_origin(bounds.min.x, bounds.max.x, far),
                  choose_origin(bounds.min.y, bounds.max.y, far),
                  choose_origin(bounds.min.z, bounds.min.z, fabs(center.z) > NEAR_ORIGIN_M)};
    return SL_OK;
}

static sl_status drop_empty_features(sl_builder *builder, sl_error *error) {
    uint32_t *numbers = calloc(builder->features.count + 1, sizeof *numbers);
    if (!numbers) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < builder->entries.count; i++) {
        uint32_t feature = builder->entries.items[i].object.feature;
        numbers[feature == SL_NO_FEATURE ? builder->features.count : feature] = 1;
    }
    for (size_t i = 0; i < builder->merged_features.count; i++) {
        numbers[builder->merged_features.items[i]] = 1;
    }
    uint32_t kept = 0;
    for (size_t i = 0; i < builder->features.count; i++) {
        if (numbers[i]) {
            builder->features.items[kept] = builder->features.items[i];
            numbers[i] = kept++;
        }
    }
    builder->features.count = kept;
    for (size_t i = 0; i < builder->entries.count; i++) {
        uint32_t *feature = &builder->entries.items[i].object.feature;
        *feature = *feature == SL_NO_FEATURE ? SL_NO_FEATURE : numbers[*feature];
    }
    free(numbers);
    return SL_OK;
}

static size_t height_bin(const sl_draft_object *object) {
    return (size_t)sl_min(sl_box_size(object->bounds).z, HEIGHT_BINS - 1);
}

static size_t tallest_low_bin(const sl_builder *builder) {
    size_t counts[HEIGHT_BINS] = {0};
    for (size_t i = 0; i < builder->entries.count; i++) {
        counts[height_bin(&builder->entries.items[i].object)]++;
    }
    size_t bin = HEIGHT_BINS - 1;
    for (size_t taller = counts[bin];
         bin > 0 && (double)taller <= TALL_SHARE * (double)builder->entries.count;
         taller += counts[bin]) {
        bin--;
    }
    return bin;
}

static sl_status order_objects(writer *w, sl_error *error) {
    size_t count = w->builder->entries.count;
    size_t low_bin = tallest_low_bin(w->builder);
    SL_ARRAY(sl_tree_item) items = {0};
    bool ok = SL_RESIZE(&items, count) && SL_RESIZE(&w->order, count);
    for (uint32_t i = 0; ok && i < count; i++) {
        const sl_draft_object *object = &w->builder->entries.items[i].object;
        sl_vec3 center = sl_box_center(object->bounds);
        uint32_t family = height_bin(object) > low_bin ? FAMILY_TALL : FAMILY_LOW;
        items.items[i] = (sl_tree_item){{(float)center.x, (float)center.y},
                                        object->kind == SL_KIND_GROUND ? FAMILY_GROUND : family,
                                        i};
    }
    ok = ok && sl_hierarchy_arrange(items.items, count, &w->nodes);
    for (size_t i = 0; ok && i < count; i++) {
        w->order.items[i] = items.items[i].source;
    }
    SL_RELEASE(&items);
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Nothing is far away indoors.
static sl_status build_stand_ins(writer *w, sl_error *error) {
    const sl_stand_in_source source = {.builder = w->builder,
                                       .order = w->order.items,
                                       .nodes = w->nodes.items,
                                       .ground = &w->ground,
                                       .lowest_z = w->summary.bounds.min.z,
                                       .is_soup = w->summary.cubic_cells,
                                       .threads = w->threads};
    return w->summary.is_indoors ? SL_OK : sl_stand_ins_build(&source, &w->stand_ins, error);
}

static sl_status write_objects(writer *w, sl_error *error) {
    uint64_t offset = 0;
    for (size_t i = 0; i < w->order.count; i++) {
        const sl_draft_entry *entry = &w->builder->entries.items[w->order.items[i]];
        sl_object_record record = {
            .geometry_offset = offset,
            .geometry_size = entry->geometry_size,
            .triangle_count = entry->object.triangle_count,
            .feature = entry->object.feature,
            .kind = entry->object.kind,
        };
        sl_record_set_bounds(&record, entry->object.bounds);
        offset += entry->geometry_size;
        SL_TRY(sl_file_writer_append(&w->file, SL_SECTION_OBJECTS,
                                     (sl_section){&record, sizeof record, 1}, error));
    }
    for (size_t i = 0; i < w->order.count; i++) {
        const sl_draft_entry *entry = &w->builder->entries.items[w->order.items[i]];
        const uint8_t *bytes = w->builder->geometry.items + entry->geometry_offset;
        SL_TRY(sl_file_writer_append(&w->file, SL_SECTION_GEOMETRY,
                                     (sl_section){bytes, 1, entry->geometry_size}, error));
    }
    return SL_OK;
}

/// Nothing later needs them, and they are a large part of a city's memory.
static sl_status write_features(writer *w, sl_error *error) {
    sl_builder *builder = w->builder;
    SL_TRY(sl_file_writer_append(&w->file, SL_SECTION_TEXT, SL_SECTION_OF(builder->text), error));
    SL_TRY(sl_file_writer_append(&w->file, SL_SECTION_FEATURES, SL_SECTION_OF(builder->features),
                                 error));
    SL_RELEASE(&builder->text);
    SL_RELEASE(&builder->features);
    return SL_OK;
}

static sl_box reach_of(const void *proxies, uint32_t object) {
    return ((const sl_proxies *)proxies)->reach.items[object];
}

/// Writes the sections that have not gone to the file yet.
static sl_status write_sections(writer *w, sl_error *error) {
    SL_TRY(write_objects(w, error));
    SL_TRY(sl_file_writer_pour(&w->file, SL_SECTION_IMAGES, &w->builder->images, error));
    const sl_section sections[SL_SECTION_KNOWN_COUNT] = {
        [SL_SECTION_SUMMARY] = {&w->summary, sizeof w->summary, 1},
        [SL_SECTION_MATERIALS] = SL_SECTION_OF(w->builder->colors),
        [SL_SECTION_HIERARCHY] = SL_SECTION_OF(w->nodes),
        [SL_SECTION_PROXY_OFFSETS] = SL_SECTION_OF(w->proxies.offsets),
        [SL_SECTION_OPENINGS] = SL_SECTION_OF(w->proxies.openings),
        [SL_SECTION_TILES] = SL_SECTION_OF(w->rooms.tiles),
        [SL_SECTION_ROOMS] = SL_SECTION_OF(w->rooms.rooms),
        [SL_SECTION_LINKS] = SL_SECTION_OF(w->rooms.links),
        [SL_SECTION_HOLLOWS] = SL_SECTION_OF(w->proxies.hollows),
        [SL_SECTION_GROUND] = SL_SECTION_OF(w->ground.ranges),
        [SL_SECTION_TEXTURINGS] = SL_SECTION_OF(w->textures.texturings),
        [SL_SECTION_TEXTURES] = SL_SECTION_OF(w->builder->textures),
        [SL_SECTION_TEXTURE_USE_OFFSETS] = SL_SECTION_OF(w->textures.use_offsets),
        [SL_SECTION_TEXTURE_USES] = SL_SECTION_OF(w->textures.uses),
        [SL_SECTION_STAND_INS] = SL_SECTION_OF(w->stand_ins.records),
        [SL_SECTION_STAND_IN_GEOMETRY] = SL_SECTION_OF(w->stand_ins.geometry),
    };
    return sl_file_writer_commit(&w->file, sections, error);
}

/// Sets the start, if there is a floor with walls round it, and the height at which cubes meet.
static sl_status fit_to_floors(writer *w, const sl_scene_settings *settings, bool *has_start,
                               sl_error *error) {
    sl_summary_record *summary = &w->summary;
    SL_TRY(sl_survey_scene(w->builder, &w->survey, error));
    // A model may be wound any way at all.
    for (int pass = 0; !*has_start && pass < (settings->is_indoors ? 2 : 1); pass++) {
        bool by_winding = pass == 0;
        if (!sl_survey_footholds(&w->survey, by_winding, FOOTHOLDS_TRIED, &w->footholds)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_find_start_inside(w->builder, &w->footholds, by_winding, &summary->start_eye,
                                    &summary->start_look, has_start, error));
    }
    summary->cell_floor_m = settings->cell_floor_m
                                ? *settings->cell_floor_m
                                : sl_choose_cell_floor(&w->footholds, summary->cell_size_m);
    return SL_OK;
}

static sl_status place_visitors(writer *w, const sl_scene_settings *settings, sl_error *error) {
    sl_summary_record *summary = &w->summary;
    bool has_start = false;
    SL_TRY(summary->cubic_cells ? fit_to_floors(w, settings, &has_start, error) : SL_OK);
    return has_start ? SL_OK
                     : sl_find_start(w->builder, summary->bounds, &summary->start_eye,
                                     &summary->start_look, error);
}

static sl_status build(writer *w, const sl_scene_settings *settings, const char *path,
                       sl_error *error) {
    sl_builder *builder = w->builder;
    sl_summary_record *summary = &w->summary;
    if (!(settings->smallest_gap_m >= 0 && settings->smallest_gap_m <= WIDEST_SMALLEST_GAP_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the smallest gap must be from 0 to %g m",
                       WIDEST_SMALLEST_GAP_M);
    }
    summary->smallest_gap_m = settings->smallest_gap_m;
    summary->solver = settings->solver ? settings->solver : SL_SOLVER_CITY;
    summary->cubic_cells = settings->cubic_cells || settings->solver == SL_SOLVER_SOUP;
    summary->is_indoors = settings->is_indoors;
    double usual_size_m = summary->cubic_cells ? SL_ROOM_CELL_SIZE_M : SL_STREET_CELL_SIZE_M;
    summary->cell_size_m = settings->cell_size_m > 0 ? settings->cell_size_m : usual_size_m;
    if (!sl_builder_add_text(builder, settings->name, &summary->name) ||
        !sl_builder_add_text(builder, settings->crs, &summary->crs) ||
        !sl_builder_add_text(builder, settings->credit, &summary->credit)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(measure(w, error));
    SL_TRY(sl_recentre(builder, summary->origin, w->threads, &summary->bounds, error));
    SL_TRY(drop_empty_features(builder, error));
    SL_TRY(sl_file_writer_open(&w->file, path, error));
    SL_TRY(write_features(w, error));
    SL_TRY(order_objects(w, error));
    SL_TRY(place_visitors(w, settings, error));
    const sl_proxy_source source = {builder,
                                    w->order.items,
                                    builder->colors.items,
                                    summary->bounds.min.z,
                                    summary->smallest_gap_m,
                                    w->threads};
    SL_TRY(sl_proxies_build(&source, &w->file, &w->proxies, error));
    sl_hierarchy_fit(&w->nodes, reach_of, &w->proxies);
    SL_RELEASE(&w->proxies.reach);
    if (summary->cubic_cells) {
        SL_TRY(sl_rooms_build(&source, summary->cell_size_m, settings->solid_outside, &w->rooms,
                              error));
        summary->has_solids = w->rooms.has_solids;
    }
    if (settings->has_solids) {
        *settings->has_solids = w->rooms.has_solids;
    }
    SL_TRY(sl_measure_ground(builder, w->threads, &w->ground, error));
    summary->ground = w->ground.layout;
    SL_TRY(build_stand_ins(w, error));
    SL_TRY(sl_lay_out_textures(builder, w->order.items, &w->textures, error));
    return write_sections(w, error);
}

sl_status sl_builder_write(sl_builder *builder, const sl_scene_settings *settings, const char *path,
                           sl_error *error) {
    writer w = {.builder = builder, .threads = sl_thread_count(settings->threads)};
    sl_status status = build(&w, settings, path, error);
    sl_file_writer_discard(&w.file);
    SL_RELEASE(&w.order);
    SL_RELEASE(&w.nodes);
    sl_proxies_release(&w.proxies);
    sl_rooms_release(&w.rooms);
    sl_stand_ins_release(&w.stand_ins);
    SL_RELEASE(&w.ground.ranges);
    sl_survey_release(&w.survey);
    SL_RELEASE(&w.footholds);
    SL_RELEASE(&w.textures.texturings);
    SL_RELEASE(&w.textures.use_offsets);
    SL_RELEASE(&w.textures.uses);
    return status;
}

#include "import/city/features.h"

#include "base/error.h"
#include "base/map.h"
#include "import/color.h"
#include "import/input/utf8.h"

#include <string.h>
#include <xxhash.h>

typedef struct member {
    uint32_t parent; ///< `SL_CITY_NONE` at the top.
    uint32_t next;   ///< In the list of a feature's objects, which starts at the top-level one.
    uint32_t last;   ///< Of that list, kept by its first.
    uint32_t above;  ///< A shortcut toward the top-level object, or the object itself.
    double lod;      ///< NaN if the object adds no surfaces.
    uint32_t levels; ///< A bit for each whole level of detail that it has.
} member;

typedef struct assembly {
    sl_city *city;
    sl_map object_of_id;
    member *members; ///< One for each object.
    sl_bytes attributes;
} assembly;

static const struct object_style {
    const char *type;
    sl_kind kind; ///< Ground only if the geometry is a surface: a wood may be a solid.
    uint32_t color;
} STYLES[] = {
    {"TINRelief", SL_KIND_GROUND, 0xa9ad98ff},
    {"LandUse", SL_KIND_GROUND, 0xb9b6a3ff},
    {"PlantCover", SL_KIND_GROUND, 0x8fa876ff},
    {"Road", SL_KIND_GROUND, 0x85868aff},
    {"Railway", SL_KIND_GROUND, 0x8a8078ff},
    {"TransportSquare", SL_KIND_GROUND, 0xa5a39eff},
    {"Square", SL_KIND_GROUND, 0xa5a39eff},
    {"Track", SL_KIND_GROUND, 0xa59a86ff},
    {"TransportationComplex", SL_KIND_GROUND, 0x85868aff},
    {"WaterBody", SL_KIND_GROUND, 0x7fa6c4ff},
    {"Waterway", SL_KIND_GROUND, 0x7fa6c4ff},
    {"SolitaryVegetationObject", SL_KIND_OTHER, 0x6f9160ff},
};

static uint64_t hash_text(const char *text) {
    return XXH3_64bits(text, strlen(text));
}

static const char *type_of(const assembly *self, uint32_t object) {
    const sl_city_model *model = &self->city->model;
    return sl_city_text(model, model->objects.items[object].type);
}

static const char *id_of(const assembly *self, uint32_t object) {
    const sl_city_model *model = &self->city->model;
    return sl_city_text(model, model->objects.items[object].id);
}

static uint32_t find_top(member *members, uint32_t object) {
    while (members[object].above != object) {
        members[object].above = members[members[object].above].above;
        object = members[object].above;
    }
    return object;
}

/// An object joins its first parent. A group is no whole, so its members stay features.
static void join(assembly *self, uint32_t parent, uint32_t child) {
    if (self->members[child].parent != SL_CITY_NONE ||
        strcmp(type_of(self, parent), "CityObjectGroup") == 0) {
        return;
    }
    uint32_t top = find_top(self->members, parent);
    if (top != child) { // Otherwise the links run in a circle.
        self->members[child].parent = parent;
        self->members[child].above = top;
    }
}

static void follow_link(assembly *self, sl_city_link link) {
    const sl_city_model *model = &self->city->model;
    const uint64_t *parent =
        sl_map_find(&self->object_of_id, hash_text(sl_city_text(model, link.parent)));
    const uint64_t *child =
        sl_map_find(&self->object_of_id, hash_text(sl_city_text(model, link.child)));
    if (parent && child) {
        join(self, (uint32_t)*parent, (uint32_t)*child);
    }
}

static sl_status group_objects(assembly *self, sl_error *error) {
    const sl_city_model *model = &self->city->model;
    member *members = self->members;
    for (uint32_t i = 0; i < model->objects.count; i++) {
        members[i] = (member){SL_CITY_NONE, SL_CITY_NONE, i, i, NAN, 0};
        if (model->objects.items[i].parent != SL_CITY_NONE) {
            join(self, model->objects.items[i].parent, i);
        }
        if (!sl_map_put(&self->object_of_id, hash_text(id_of(self, i)), i)) {
            return SL_FAIL_MEMORY(error);
        }
        sl_status status = sl_city_choose_lod(self->city, &model->objects.items[i], &members[i].lod,
                                              &members[i].levels, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "object %.100s", id_of(self, i));
            return status;
        }
    }
    for (size_t i = 0; i < model->links.count; i++) {
        follow_link(self, model->links.items[i]);
    }
    for (uint32_t i = 0; i < model->objects.count; i++) {
        if (members[i].parent != SL_CITY_NONE) {
            member *top = &members[find_top(members, i)];
            members[top->last].next = i;
            top->last = i;
        }
    }
    return SL_OK;
}

/// A building often has a coarse shape of the whole, and its parts the fine ones. One is enough.
static void choose_whole_or_parts(assembly *self, uint32_t top) {
    member *members = self->members;
    double whole_lod = members[top].lod;
    double parts_lod = NAN;
    for (uint32_t i = members[top].next; i != SL_CITY_NONE; i = members[i].next) {
        if (sl_city_is_part(type_of(self, i)) &&
            sl_city_prefers_lod(self->city, members[i].lod, parts_lod)) {
            parts_lod = members[i].lod;
        }
    }
    if (!(floor(whole_lod) < floor(parts_lod))) {
        return;
    }
    if (sl_city_prefers_lod(self->city, parts_lod, whole_lod)) {
        members[top].lod = NAN;
        return;
    }
    for (uint32_t i = members[top].next; i != SL_CITY_NONE; i = members[i].next) {
        members[i].lod = NAN;
    }
}

/// An installation or a room belongs to the shape of the building at its own level. It is left out
/// if another of the building's levels was chosen, or if it is finer than was asked for.
static void match_fittings(assembly *self, uint32_t top) {
    const sl_city *city = self->city;
    member *members = self->members;
    uint32_t offered = 0;
    uint32_t chosen = 0;
    double finest = NAN;
    for (uint32_t i = top; i != SL_CITY_NONE; i = members[i].next) {
        if (i == top || sl_city_is_part(type_of(self, i))) {
            offered |= members[i].levels;
            chosen |= isnan(members[i].lod) ? 0 : sl_city_level_bit(members[i].lod);
            finest = fmax(finest, members[i].lod);
        }
    }
    for (uint32_t i = members[top].next; i != SL_CITY_NONE; i = members[i].next) {
        double lod = members[i].lod;
        if (isnan(lod) || (chosen & sl_city_level_bit(lod))) {
            continue;
        }
        bool too_fine =
            lod > finest && sl_city_lod_distance(city, lod) > sl_city_lod_distance(city, finest);
        if (too_fine || (offered & sl_city_level_bit(lod))) {
            members[i].lod = NAN;
        }
    }
}

static bool append(sl_bytes *out, const char *text) {
    return sl_bytes_append(out, text, strlen(text));
}

/// The top-level object's attributes, and under "@parts" those of the others by their ids.
static bool write_attributes(assembly *self, uint32_t top) {
    const sl_city_model *model = &self->city->model;
    sl_bytes *out = &self->attributes;
    uint32_t first_part = self->members[top].next;
    out->count = 0;
    bool ok =
        append(out, "{") && append(out, sl_city_text(model, model->objects.items[top].attributes));
    for (uint32_t i = first_part; ok && i != SL_CITY_NONE; i = self->members[i].next) {
        ok = append(out, i == first_part ? ",\"@parts\":{" : ",") &&
             sl_append_json_string(out, id_of(self, i), strlen(id_of(self, i))) &&
             append(out, ":{") &&
             append(out, sl_city_text(model, model->objects.items[i].attributes)) &&
             append(out, "}");
    }
    return ok && append(out, first_part == SL_CITY_NONE ? "}" : "}}") && SL_PUSH(out, 0);
}

static sl_kind choose_style(const assembly *self, uint32_t top, sl_city_paint *paint) {
    const char *type = type_of(self, top);
    for (size_t i = 0; i < SL_LENGTH(STYLES); i++) {
        if (strcmp(type, STYLES[i].type) == 0) {
            *paint = (sl_city_paint){.side = STYLES[i].color, .top = STYLES[i].color};
            return STYLES[i].kind;
        }
    }
    const char *id = id_of(self, top);
    uint64_t seed = hash_text(id) + (id[0] ? 0 : self->city->job->report.summary.feature_count);
    *paint = (sl_city_paint){.side = sl_wall_color(seed), .top = sl_roof_color(seed)};
    bool building = strcmp(type, "Building") == 0 || strcmp(type, "BuildingPart") == 0;
    return building ? SL_KIND_BUILDING : SL_KIND_OTHER;
}

static bool is_cropped(const assembly *self, uint32_t top) {
    const sl_city *city = self->city;
    if (!city->job->options.bbox) {
        return false;
    }
    sl_box bounds = sl_box_empty();
    for (uint32_t i = top; i != SL_CITY_NONE; i = self->members[i].next) {
        bounds = sl_box_union(bounds, sl_city_object_bounds(city, &city->model.objects.items[i],
                                                            self->members[i].lod));
    }
    return bounds.min.x <= bounds.max.x && !sl_job_wants(city->job, bounds);
}

static sl_status add_feature(assembly *self, uint32_t top, sl_error *error) {
    sl_city *city = self->city;
    sl_city_paint paint;
    sl_kind kind = choose_style(self, top, &paint);
    bool has_volume = false;
    bool at_other_lod = false;
    choose_whole_or_parts(self, top);
    match_fittings(self, top);
    paint.ignores_textures = is_cropped(self, top); // So that its images are never fetched.
    sl_triangulator_clear(city->job->triangulator);
    for (uint32_t i = top; i != SL_CITY_NONE; i = self->members[i].next) {
        double lod = self->members[i].lod;
        at_other_lod = at_other_lod || sl_city_lod_distance(city, lod) > 0;
        SL_TRY(sl_city_triangulate(city, &city->model.objects.items[i], lod, paint, &has_volume,
                                   error));
    }
    if (at_other_lod) {
        sl_report_tally(&city->job->report, "features that lack LoD %g, read at the nearest",
                        city->wanted_lod);
    }
    if (!write_attributes(self, top)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_job_add_mesh(city->job, id_of(self, top), (char *)self->attributes.items,
                           kind == SL_KIND_GROUND && has_volume ? SL_KIND_OTHER : kind,
                           SL_DECIMALS_MILLIMETRE, error);
}

static sl_status add_features(assembly *self, sl_error *error) {
    sl_report *report = &self->city->job->report;
    SL_TRY(group_objects(self, error));
    for (uint32_t i = 0; i < self->city->model.objects.count; i++) {
        bool bare_group =
            isnan(self->members[i].lod) && strcmp(type_of(self, i), "CityObjectGroup") == 0;
        if (self->members[i].parent != SL_CITY_NONE || bare_group) {
            continue;
        }
        SL_TRY(sl_report_progress(report, report->progress.bytes_read, report->progress.bytes_total,
                                  error));
        if (id_of(self, i)[0]) {
            sl_report_place(report, "object %.100s", id_of(self, i));
        }
        sl_status status = add_feature(self, i, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "%s", report->place);
            return status;
        }
    }
    return SL_OK;
}

sl_status sl_city_add_features(sl_city *city, sl_error *error) {
    assembly self = {.city = city,
                     .members = calloc(city->model.objects.count + 1, sizeof(member))};
    sl_status status = self.members ? add_features(&self, error) : SL_FAIL_MEMORY(error);
    free(self.members);
    sl_map_release(&self.object_of_id);
    SL_RELEASE(&self.attributes);
    return status;
}

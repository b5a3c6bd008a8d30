#include "import/osm/buildings.h"

#include "base/error.h"
#include "import/osm/massing.h"
#include "import/osm/parts.h"
#include "import/osm/solid.h"
#include "import/osm/tags.h"

#include <xxhash.h>

/// Several times the longest building. A wider one has a node that was dragged across the map.
static const double WIDEST_BUILDING_M = 10000;
/// Parts this near to `--bbox` may belong to a building that reaches into it.
static const double PART_MARGIN_M = 500;

/// Each is compared with all that it overlaps. A cathedral has a few thousand.
enum {
    MOST_PARTS = 30000
};

typedef enum use {
    NO_BUILDING,
    PART,
    OUTLINE,
    OUTLINE_AND_PART,
} use;

typedef struct town {
    sl_osm_tracer *tracer;
    sl_osm_parts parts;
    sl_solid_maker maker;

    // The feature in hand.
    char id[SL_PLACE_SIZE];
    sl_forms solids;
    sl_bytes attributes;
    sl_bytes tape; ///< The tags last read, as JSON.
} town;

static const char *tags_of(const town *self, const sl_osm_element *element) {
    return sl_osm_tags(&self->tracer->data, element);
}

static use use_of(const town *self, const sl_osm_element *element) {
    if (!sl_osm_has_shape(&self->tracer->data, element)) {
        return NO_BUILDING;
    }
    bool is_part = sl_tag_is_set(tags_of(self, element), "building:part");
    if (sl_tag_is_set(tags_of(self, element), "building")) {
        return is_part ? OUTLINE_AND_PART : OUTLINE;
    }
    return is_part ? PART : NO_BUILDING;
}

static void leave_out(sl_report *report, use used_as, const char *why) {
    if (used_as == PART) {
        sl_report_tally(report, "parts left out for %s", why);
    } else {
        sl_report_skip(report, why);
    }
}

/// Gives NULL for what is not drawn, and counts it.
static sl_status find_footprint(town *self, const sl_osm_element *element, use used_as,
                                sl_figure **footprint, sl_error *error) {
    sl_osm_tracer *tracer = self->tracer;
    sl_report *report = &tracer->job->report;
    *footprint = NULL;
    SL_TRY(sl_osm_trace_area(tracer, element, error));
    sl_vec3 size_cm = sl_box_size(tracer->bounds_cm);
    if (!sl_osm_is_wanted(tracer, used_as == PART ? PART_MARGIN_M : 0)) {
        report->summary.cropped_count += used_as != PART;
    } else if (sl_is_underground(tags_of(self, element))) {
        leave_out(report, used_as, "being underground");
    } else if (sl_max(size_cm.x, size_cm.y) > WIDEST_BUILDING_M * SL_CM_PER_M) {
        leave_out(report, used_as, "being far wider than any building");
    } else {
        SL_TRY(sl_osm_enclose(tracer, footprint, error));
        if (sl_planar_count(&tracer->planar, *footprint) == 0) {
            *footprint = NULL;
            leave_out(report, used_as,
                      tracer->is_partial ? "having too few of their nodes in the file"
                                         : "having no area, or edges too tangled to repair");
        }
    }
    return SL_OK;
}

/// Leaves the element's tags in `tape`.
static bool read_form(town *self, const sl_osm_element *element, sl_figure *footprint,
                      const sl_form *whole, sl_form_source *source, sl_form *form) {
    const sl_import_options *options = &self->tracer->job->options;
    if (!sl_tags_to_json(tags_of(self, element), &self->tape)) {
        return false;
    }
    *source = (sl_form_source){
        .tags = tags_of(self, element),
        .facts = sl_read_building_facts((const sl_json *)self->tape.items, options->height_field),
        .footprint = footprint,
        .whole = whole,
        .seed = XXH3_64bits(&element->id, sizeof element->id)};
    return sl_read_form(&self->tracer->planar, source, options->default_height_m, form);
}

static bool append(sl_bytes *bytes, const char *text) {
    return sl_bytes_append(bytes, text, strlen(text));
}

/// Adds the claimed parts to `solids`, and their tags to the attributes, under "@parts".
static bool read_parts(town *self, const sl_form *whole) {
    sl_osm_tracer *tracer = self->tracer;
    self->attributes.count--;
    bool ok = append(&self->attributes, ",\"@parts\":");
    for (size_t i = 0; ok && i < self->parts.claimed.count; i++) {
        const sl_osm_part *part = &self->parts.list.items[self->parts.claimed.items[i]];
        sl_form_source source;
        sl_form form;
        sl_osm_point_at(tracer, part->element);
        ok = read_form(self, part->element, part->footprint, whole, &source, &form) &&
             SL_PUSH(&self->solids, form) && append(&self->attributes, i ? "," : "{") &&
             sl_json_write_member(&self->attributes, tracer->job->report.place,
                                  (const sl_json *)self->tape.items);
        if (ok) {
            sl_count_guesses(tracer->job, &source);
        }
    }
    return ok && append(&self->attributes, "}}");
}

/// Fills `solids` and `attributes`, from an outline and the claimed parts.
static bool compose(town *self, const sl_osm_element *element, sl_figure *footprint) {
    sl_osm_tracer *tracer = self->tracer;
    sl_form_source source;
    sl_form whole;
    self->solids.count = self->attributes.count = 0;
    bool has_parts = self->parts.claimed.count > 0;
    bool ok = read_form(self, element, footprint, NULL, &source, &whole) &&
              sl_json_write(&self->attributes, (const sl_json *)self->tape.items) &&
              (!has_parts || read_parts(self, &whole)) && SL_PUSH(&self->attributes, 0);
    sl_osm_point_at(tracer, element);
    bool is_whole_drawn = true;
    if (ok && has_parts && use_of(self, element) == OUTLINE) {
        ok = sl_add_remainder(&tracer->planar, &whole, &self->solids, &is_whole_drawn);
    } else {
        ok = ok && SL_PUSH(&self->solids, whole);
    }
    if (ok && is_whole_drawn) {
        sl_count_guesses(tracer->job, &source);
    }
    return ok && (!has_parts || sl_is_canopy(source.tags) ||
                  sl_add_supports(&tracer->job->report, &tracer->planar, &whole, &self->solids));
}

/// The first solid that touches `--bbox` brings in the others, even those that were cropped.
static sl_status add_solids(town *self, sl_error *error) {
    size_t cropped_count = 0;
    for (size_t i = 0; i < self->solids.count; i++) {
        SL_TRY(sl_add_solid(&self->maker, &self->solids.items[i], error));
        cropped_count += self->tracer->job->feature == SL_NO_FEATURE;
    }
    for (size_t i = 0; cropped_count < self->solids.count && i < cropped_count; i++) {
        SL_TRY(sl_add_solid(&self->maker, &self->solids.items[i], error));
    }
    return SL_OK;
}

static sl_status add_feature(town *self, const sl_osm_element *element, sl_figure *footprint,
                             sl_error *error) {
    sl_import_job *job = self->tracer->job;
    if (self->parts.claimed.count > MOST_PARTS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a building has over %d parts", MOST_PARTS);
    }
    if (!compose(self, element, footprint)) {
        return SL_FAIL_MEMORY(error);
    }
    memcpy(self->id, job->report.place, sizeof self->id);
    sl_tenant tenant = {.first_object = sl_builder_object_count(job->builder)};
    SL_TRY(sl_job_begin_feature(job, self->id, (const char *)self->attributes.items, error));
    SL_TRY(add_solids(self, error));
    tenant.end_object = sl_builder_object_count(job->builder);
    if (tenant.end_object > tenant.first_object && !SL_PUSH(&job->cover.tenants, tenant)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_job_end_feature(job, error);
}

static sl_status read_element(town *self, const sl_osm_element *element, use used_as,
                              sl_error *error) {
    sl_osm_tracer *tracer = self->tracer;
    size_t mark = tracer->planar.made.count;
    sl_figure *footprint = NULL;
    SL_TRY(find_footprint(self, element, used_as, &footprint, error));
    if (footprint && used_as == PART) {
        return sl_osm_add_part(&self->parts, tracer, element, footprint) ? SL_OK
                                                                         : SL_FAIL_MEMORY(error);
    }
    if (footprint) {
        SL_TRY(sl_osm_claim_parts(&self->parts, tracer, element, footprint)
                   ? add_feature(self, element, footprint, error)
                   : SL_FAIL_MEMORY(error));
    }
    sl_planar_rewind(&tracer->planar, mark);
    return SL_OK;
}

static sl_status read_all(town *self, use used_as, sl_error *error) {
    const sl_osm_data *data = &self->tracer->data;
    for (size_t i = 0; i < data->elements.count; i++) {
        if (use_of(self, &data->elements.items[i]) == used_as) {
            SL_TRY(read_element(self, &data->elements.items[i], used_as, error));
        }
    }
    return SL_OK;
}

static sl_status add_stray_parts(town *self, sl_error *error) {
    sl_osm_tracer *tracer = self->tracer;
    size_t mark = tracer->planar.made.count;
    self->parts.claimed.count = 0;
    for (size_t i = 0; i < self->parts.list.count; i++) {
        const sl_osm_part *part = &self->parts.list.items[i];
        if (!part->is_claimed &&
            sl_job_wants(tracer->job, sl_box_scale(part->bounds_cm, 1 / SL_CM_PER_M))) {
            SL_TRY(add_feature(self, part->element, part->footprint, error));
            sl_report_tally(&tracer->job->report, "parts in no building, made features");
            sl_planar_rewind(&tracer->planar, mark);
        }
    }
    return SL_OK;
}

static sl_status build(town *self, sl_error *error) {
    SL_TRY(read_all(self, PART, error));
    if (!sl_osm_index_parts(&self->parts, self->tracer)) {
        return SL_FAIL_MEMORY(error);
    }
    // What is tagged as both is often a part of a larger building, which has the better claim.
    SL_TRY(read_all(self, OUTLINE, error));
    SL_TRY(read_all(self, OUTLINE_AND_PART, error));
    return add_stray_parts(self, error);
}

sl_status sl_osm_add_buildings(sl_osm_tracer *tracer, sl_error *error) {
    town self = {.tracer = tracer, .maker = {.job = tracer->job, .planar = &tracer->planar}};
    sl_status status = build(&self, error);
    sl_planar_rewind(&tracer->planar, 0);
    sl_osm_parts_release(&self.parts);
    sl_solid_maker_release(&self.maker);
    SL_RELEASE(&self.solids);
    SL_RELEASE(&self.attributes);
    SL_RELEASE(&self.tape);
    return status;
}

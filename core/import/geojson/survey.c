#include "import/geojson/survey.h"

#include "base/error.h"
#include "import/geojson/properties.h"
#include "import/input/json.h"

#include <stdio.h>

/// Enough features to tell roofs from the ground.
enum {
    SAMPLE_SIZE = 2000
};

typedef struct survey {
    sl_import_job *job;
    sl_json_handler handler;
    char crs[256];
    size_t sampled;
    /// Ground is smoother than a skyline. These sum how the ground would jump from one feature to
    /// the next, or miss its stated level, under each reading of the third coordinate.
    double roughness_if_ground_m;
    double roughness_if_roof_m;
    double last_z;
    double last_height_m;
} survey;

/// The third coordinate of the first position, or NaN.
static double first_z(const sl_json *feature) {
    const sl_json *list = sl_json_member(sl_json_member(feature, "geometry"), "coordinates");
    while (sl_json_is(sl_json_first(list), SL_JSON_ARRAY)) {
        list = sl_json_first(list);
    }
    double position[3];
    bool known = sl_json_numbers(list, position, 3) == 3 && position[2] >= SL_LOWEST_LAND_M;
    return known ? position[2] : NAN;
}

static sl_status sample_feature(void *context, const char *member, const sl_json *feature,
                                sl_error *error) {
    (void)member;
    (void)error;
    survey *self = context;
    self->handler.skip_items = ++self->sampled >= SAMPLE_SIZE;
    double z = first_z(feature);
    if (isnan(z)) {
        return SL_OK;
    }
    sl_building_facts facts = sl_read_building_facts(sl_json_member(feature, "properties"),
                                                     self->job->options.height_field);
    double height_m = facts.height_m;
    if (!isnan(facts.ground_m)) {
        double above_m = z - facts.ground_m;
        self->roughness_if_ground_m += fabs(above_m);
        self->roughness_if_roof_m +=
            fabs(above_m - (isnan(height_m) ? self->job->options.default_height_m : height_m));
    } else if (!isnan(height_m)) {
        // With no neighbour to go by, ground that comes out at exactly 0 is no accident.
        bool alone = isnan(self->last_z);
        double rise_m = alone ? (z == height_m) * z : z - self->last_z;
        double growth_m = alone ? rise_m : height_m - self->last_height_m;
        self->roughness_if_ground_m += fabs(rise_m);
        self->roughness_if_roof_m += fabs(rise_m - growth_m);
        self->last_z = z;
        self->last_height_m = height_m;
    }
    return SL_OK;
}

/// The forms of the 2008 specification and of its drafts.
static void read_crs(survey *self, const sl_json *crs) {
    const sl_json *properties = sl_json_member(crs, "properties");
    const sl_json *forms[] = {crs, sl_json_member(properties, "name"),
                              sl_json_member(properties, "code"), sl_json_member(properties, "urn"),
                              sl_json_member(properties, "href")};
    for (size_t i = 0; i < SL_LENGTH(forms) && !self->crs[0]; i++) {
        if (sl_json_text(forms[i])) {
            snprintf(self->crs, sizeof self->crs, "%s", sl_json_text(forms[i]));
        }
    }
}

static sl_status read_document(void *context, const sl_json *document, sl_error *error) {
    survey *self = context;
    read_crs(self, sl_json_member(document, "crs"));
    read_crs(self, sl_json_member(document, "coordRefSys"));
    if (!sl_json_member(document, "features")) {
        read_crs(self, sl_json_member(sl_json_member(document, "geometry"), "crs"));
        return self->handler.skip_items ? SL_OK : sample_feature(self, NULL, document, error);
    }
    static const char *const CREDIT_KEYS[] = {"copyright", "attribution", "credit", "license"};
    const char *name = sl_json_text(sl_json_member(document, "name"));
    for (size_t i = 0; i < SL_LENGTH(CREDIT_KEYS); i++) {
        const char *credit = sl_json_text(sl_json_member(document, CREDIT_KEYS[i]));
        SL_TRY(sl_job_describe(self->job, name, credit, error));
    }
    return SL_OK;
}

sl_status sl_survey_geojson(sl_import_job *job, sl_source *source, bool *traces_roofs,
                            sl_error *error) {
    survey self = {.job = job, .last_z = NAN};
    self.handler = (sl_json_handler){.context = &self,
                                     .streamed = {"features"},
                                     .on_item = sample_feature,
                                     .on_document = read_document};
    job->report.progress.stage = SL_IMPORT_SURVEYING;
    SL_TRY(sl_json_read(source, &self.handler, error));
    job->report.progress.stage = SL_IMPORT_READING;
    *traces_roofs = self.roughness_if_roof_m < self.roughness_if_ground_m;
    return sl_projection_set_source(job->projection, self.crs[0] ? self.crs : NULL, true, error);
}

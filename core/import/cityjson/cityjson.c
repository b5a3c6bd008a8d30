/// Reads CityJSON 1.0 to 2.0, and CityJSONSeq: a CityJSON header, then one CityJSONFeature a line.
#include "base/error.h"
#include "import/city/features.h"
#include "import/cityjson/appearance.h"
#include "import/cityjson/objects.h"
#include "import/input/json.h"
#include "import/input/text.h"

#include <string.h>

typedef struct reader {
    sl_city city;
    size_t document_count; ///< Of those finished.
    double scale[3];
    double translate[3];
} reader;

static sl_status read_item(void *context, const char *member, const sl_json *item,
                           sl_error *error) {
    reader *self = context;
    if (strcmp(member, "vertices") == 0) {
        return sl_cityjson_add_vertex(&self->city.model, item, error);
    }
    sl_status status = sl_cityjson_add_object(&self->city.model, item, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "object %.100s", sl_json_key(item));
    }
    return status;
}

static sl_status read_transform(reader *self, const sl_json *transform, sl_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        self->scale[axis] = 1;
        self->translate[axis] = 0;
    }
    if (!sl_json_is(transform, SL_JSON_NULL) &&
        (sl_json_numbers(sl_json_member(transform, "scale"), self->scale, 3) != 3 ||
         sl_json_numbers(sl_json_member(transform, "translate"), self->translate, 3) != 3)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "transform: it needs a scale and a translate of three numbers each");
    }
    return SL_OK;
}

static sl_status read_templates(reader *self, const sl_json *header, sl_error *error) {
    const sl_json *both = sl_json_member(header, "geometry-templates");
    const sl_json *templates = sl_json_member(both, "templates");
    const sl_json *vertices = sl_json_member(both, "vertices-templates");
    sl_city_clear(&self->city.templates);
    SL_JSON_EACH (geometry, templates) {
        SL_TRY(sl_cityjson_add_geometry(&self->city.templates, geometry, error));
    }
    SL_JSON_EACH (vertex, vertices) {
        SL_TRY(sl_cityjson_add_vertex(&self->city.templates, vertex, error));
    }
    return sl_cityjson_set_appearance(&self->city.templates, sl_json_member(header, "appearance"))
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// The text of whichever member is there. Names changed between versions.
static const char *either_text(const sl_json *object, const char *key, const char *old_key) {
    const char *text = sl_json_text(sl_json_member(object, key));
    return text ? text : sl_json_text(sl_json_member(object, old_key));
}

static sl_status read_metadata(sl_import_job *job, const sl_json *metadata, sl_error *error) {
    const sl_json *contact = sl_json_member(metadata, "pointOfContact");
    contact = contact ? contact : sl_json_member(metadata, "datasetPointOfContact");
    const char *credit = either_text(metadata, "copyright", "attribution");
    SL_TRY(sl_job_describe(job, either_text(metadata, "title", "datasetTitle"),
                           credit ? credit : either_text(contact, "organization", "contactName"),
                           error));
    const char *crs = sl_json_text(sl_json_member(metadata, "referenceSystem"));
    crs = crs ? crs : sl_json_text(sl_json_member(sl_json_member(metadata, "crs"), "epsg"));
    return sl_projection_set_source(job->projection, crs, false, error);
}

static sl_status read_header(reader *self, const sl_json *header, sl_error *error) {
    const char *version = sl_json_text(sl_json_member(header, "version"));
    double number = 0;
    if (version && sl_parse_number(version, &number) && number >= 3) {
        sl_report_warning(&self->city.job->report, "CityJSON %.20s is read as if it were 2.0",
                          version);
    }
    SL_TRY(read_transform(self, sl_json_member(header, "transform"), error));
    sl_status status = read_templates(self, header, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "geometry-templates");
        return status;
    }
    return read_metadata(self->city.job, sl_json_member(header, "metadata"), error);
}

static sl_status read_document(void *context, const sl_json *document, sl_error *error) {
    reader *self = context;
    const sl_json *type = sl_json_member(document, "type");
    bool is_header = sl_json_text_is(type, "CityJSON");
    if (is_header) {
        SL_TRY(read_header(self, document, error));
    } else if (!sl_json_text_is(type, "CityJSONFeature")) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "record %zu: its \"type\" is neither CityJSON nor CityJSONFeature",
                       self->document_count + 1);
    } else if (self->document_count == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "line 1: a CityJSONFeature has no size or place without the CityJSON line "
                       "that starts its file; put that line first");
    }
    sl_vec3s *vertices = &self->city.model.vertices;
    for (size_t i = 0; i < vertices->count; i++) {
        sl_vec3 stored = vertices->items[i];
        vertices->items[i] = (sl_vec3){stored.x * self->scale[0] + self->translate[0],
                                       stored.y * self->scale[1] + self->translate[1],
                                       stored.z * self->scale[2] + self->translate[2]};
    }
    SL_TRY(sl_project(self->city.job->projection, vertices->items, vertices->count, error));
    // A header's appearance is already with its templates, where its objects will find it.
    if (!is_header &&
        !sl_cityjson_set_appearance(&self->city.model, sl_json_member(document, "appearance"))) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_city_add_features(&self->city, error));
    sl_city_clear(&self->city.model);
    self->document_count++;
    return SL_OK;
}

static sl_status read_cityjson(sl_import_job *job, sl_source *source, sl_error *error) {
    reader self = {.city = sl_city_start(job, source)};
    sl_json_handler handler = {.context = &self,
                               .streamed = {"CityObjects", "vertices"},
                               .on_item = read_item,
                               .on_document = read_document};
    sl_status status = sl_json_read(source, &handler, error);
    sl_city_finish(&self.city);
    return status;
}

/// Any of these may come first and fill the head.
static bool recognises(const sl_head *head) {
    return sl_json_starts_with_member(head->json, "CityObjects") ||
           sl_json_starts_with_member(head->json, "vertices") ||
           sl_json_starts_with_member(head->json, "appearance") ||
           sl_json_starts_with_member(head->json, "geometry-templates");
}

const sl_importer sl_cityjson_importer = {
    .name = "CityJSON, CityJSONSeq", .recognises = recognises, .read = read_cityjson};

/// Reads CityGML 1.0, 2.0 and 3.0, one top-level city object at a time.
///
/// The document is a graph, which is surveyed first. Each object is then packed into the model that
/// CityJSON is read into, so that the two encodings of a city give the same scene.
#include "base/error.h"
#include "import/city/features.h"
#include "import/citygml/attributes.h"
#include "import/citygml/geometries.h"
#include "import/input/xml.h"

#include <stdio.h>

/// An object's envelope gives the system of the geometry in it that names none.
static sl_gml_trail enter_object(const sl_gml_reader *reader, const sl_gml_trail *outer,
                                 const sl_gml *object) {
    sl_gml_trail trail = sl_gml_enter(reader, outer, object);
    const sl_gml *envelope = sl_gml_child(sl_gml_child(object, "boundedBy"), "Envelope");
    const char *srs_name = sl_gml_attribute(envelope, "srsName");
    trail.srs_name = srs_name && srs_name[0] ? srs_name : trail.srs_name;
    trail.role = sl_city_role_of(object->name);
    return trail;
}

/// A part needs some id to have its attributes listed under.
static bool add_id(sl_city_model *model, const sl_gml *object, sl_city_object *added) {
    const char *id = sl_gml_attribute(object, "id");
    char number[24];
    snprintf(number, sizeof number, "%zu", model->objects.count);
    return sl_city_add_text(model, id || added->parent == SL_CITY_NONE ? id : number, &added->id);
}

static sl_status add_object(sl_gml_reader *reader, const sl_gml_trail *trail, uint32_t parent,
                            uint32_t scope, sl_error *error);

/// Adds the objects in the properties of an object, or in those of its thematic surfaces.
static sl_status add_children(sl_gml_reader *reader, const sl_gml_trail *owner, uint32_t parent,
                              uint32_t scope, sl_error *error) {
    SL_GML_EACH(property, owner->element) {
        if (property->in_geometry || !property->has_geometry) {
            continue;
        }
        SL_GML_EACH(child, property) {
            if (child->has_geometry && !child->in_geometry) {
                sl_gml_trail trail = enter_object(reader, owner, child);
                SL_TRY((sl_gml_is_thematic_surface(child) ? add_children : add_object)(
                    reader, &trail, parent, scope, error));
            }
        }
    }
    return SL_OK;
}

static sl_status add_object(sl_gml_reader *reader, const sl_gml_trail *trail, uint32_t parent,
                            uint32_t scope, sl_error *error) {
    sl_city_model *model = &reader->city.model;
    const sl_gml *object = trail->element;
    uint32_t number = (uint32_t)model->objects.count;
    // A room repeats its building's windows. Parts that share a wall each need it to be closed.
    scope = sl_city_is_part(object->name) ? number : scope;
    sl_city_object added = {.parent = parent,
                            .geometries.first = (uint32_t)model->geometries.count};
    SL_TRY(sl_gml_add_geometries(reader, trail, scope, error));
    added.geometries.end = (uint32_t)model->geometries.count;
    bool ok = add_id(model, object, &added) && sl_city_add_text(model, object->name, &added.type) &&
              sl_city_begin_text(model, &added.attributes) &&
              sl_gml_write_attributes(&model->text, object) && SL_PUSH(&model->text, 0) &&
              SL_PUSH(&model->objects, added);
    return ok ? add_children(reader, trail, number, scope, error) : SL_FAIL_MEMORY(error);
}

static sl_status add_feature(sl_gml_reader *reader, const sl_gml_trail *trail, sl_error *error) {
    sl_report *report = &reader->city.job->report;
    const char *id = sl_gml_attribute(trail->element, "id");
    if (id && id[0]) {
        sl_report_place(report, "object %.100s", id);
    } else {
        sl_report_place(report, "the %.60s on line %u", trail->element->name, trail->element->line);
    }
    sl_city_clear(&reader->city.model);
    sl_city_clear(&reader->city.templates);
    sl_map_clear(&reader->surface_of_shape);
    sl_map_clear(&reader->known_templates);
    sl_map_clear(&reader->known_textures);
    reader->linked_bytes = 0;
    sl_status status = add_object(reader, trail, SL_CITY_NONE, 0, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", report->place);
        return status;
    }
    return sl_city_add_features(&reader->city, error);
}

/// A group is no whole, so the objects in it are the features.
static sl_status add_features(sl_gml_reader *reader, const sl_gml_trail *outer,
                              const sl_gml *object, sl_error *error) {
    static const char *const GROUPS[] = {"CityObjectGroup", "Role", "ReliefFeature", NULL};
    sl_gml_trail trail = enter_object(reader, outer, object);
    if (!sl_gml_is_any(object, GROUPS)) {
        return add_feature(reader, &trail, error);
    }
    SL_GML_EACH(property, object) {
        bool lists_members = property->has_geometry || sl_gml_is(property, "reliefComponent");
        SL_GML_EACH(member, property) {
            if (lists_members && !member->in_geometry) {
                SL_TRY(add_features(reader, &trail, member, error));
            }
        }
    }
    return SL_OK;
}

static sl_status read_member(void *context, const sl_gml_tree *member, sl_error *error) {
    sl_gml_reader *reader = context;
    const sl_gml *root = sl_gml_root(member);
    if (sl_gml_is(root, "name")) {
        return sl_job_describe(reader->city.job, sl_gml_text(root), NULL, error);
    }
    if (!(sl_gml_is_object(root) || root->has_geometry) || sl_gml_is(root, "Envelope") ||
        sl_gml_is(root, "Null") || sl_gml_is_appearance(root)) {
        return SL_OK;
    }
    reader->member = member;
    sl_gml_clear_appearance(&reader->appearance);
    if (!sl_gml_add_appearances(&reader->appearance, member, NULL)) {
        return SL_FAIL_MEMORY(error);
    }
    return add_features(reader, &(sl_gml_trail){0}, root, error);
}

static sl_status read_document(sl_gml_reader *reader, sl_source *source, sl_error *error) {
    sl_import_job *job = reader->city.job;
    sl_gml_survey *survey = &reader->survey;
    SL_TRY(sl_gml_take_survey(source, survey, error));
    if (!survey->crs.name[0] && survey->seems_in_degrees && !job->options.crs) {
        sl_report_warning(&job->report, "there is no srsName, and the coordinates were taken as "
                                        "degrees; --crs says what they are");
        survey->crs = sl_gml_parse_crs("urn:ogc:def:crs:EPSG::4326");
    }
    SL_TRY(sl_gml_use_crs(reader, &survey->crs, error));
    return sl_gml_read_members(source, read_member, reader, error);
}

static sl_status read_citygml(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_gml_reader reader = {.city = sl_city_start(job, source)};
    sl_status status = read_document(&reader, source, error);
    sl_city_finish(&reader.city);
    sl_gml_release_survey(&reader.survey);
    sl_gml_release_appearance(&reader.appearance);
    sl_map_release(&reader.surface_of_shape);
    sl_map_release(&reader.known_templates);
    sl_map_release(&reader.known_textures);
    return status;
}

/// A web feature service sends city objects in a collection of its own, or one alone. The schemas
/// and code lists that come with a data set name the same namespaces.
static bool recognises(const sl_head *head) {
    const char *text = head->text;
    if (sl_xml_root_is(text, "CityModel")) {
        return true;
    }
    return text[strspn(text, " \t\n")] == '<' && strstr(text, "//www.opengis.net/citygml/") &&
           (sl_xml_root_is(text, "FeatureCollection") ||
            (strstr(text, ":lod") && !sl_xml_root_is(text, "schema")));
}

const sl_importer sl_citygml_importer = {
    .name = "CityGML", .recognises = recognises, .read = read_citygml};

// Reads OSM XML as the API, JOSM, Osmosis and Overpass write it.
#include "import/osm/read.h"

#include "base/error.h"
#include "import/input/text.h"
#include "import/input/xml.h"

#include <errno.h>
#include <math.h>
#include <string.h>

typedef struct reader {
    sl_osm_data *data;
    bool in_element; ///< Inside a way or a relation, which is `element`.
    sl_osm_draft element;
    bool in_member; ///< Inside a relation's way, to which Overpass may give its points.
    sl_osm_draft member;
    bool in_remark;
    sl_bytes remark;
} reader;

static const char *text_of(const sl_xml_element *element, const char *name) {
    const char *text = sl_xml_attribute(element, name);
    return text ? text + strspn(text, " ") : "";
}

static bool ends_here(const char *text) {
    return text && !text[strspn(text, " ")];
}

static sl_status refuse(const sl_xml_element *element, const char *name, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT, "<%s> needs a number for \"%s\", and has \"%.40s\"",
                   element->name, name, text_of(element, name));
}

static sl_status read_id(const sl_xml_element *element, const char *name, int64_t *id,
                         sl_error *error) {
    const char *text = text_of(element, name);
    char *end = NULL;
    errno = 0;
    *id = strtoll(text, &end, 10);
    return end > text && ends_here(end) && errno == 0 ? SL_OK : refuse(element, name, error);
}

/// NaN if there is no such attribute.
static sl_status read_degrees(const sl_xml_element *element, const char *name, double most,
                              double *degrees, sl_error *error) {
    const char *text = text_of(element, name);
    *degrees = NAN;
    if (*text && !ends_here(sl_parse_number(text, degrees))) {
        return refuse(element, name, error);
    }
    if (fabs(*degrees) > most) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "\"%s\" is %.40s, but must be within %g degrees",
                       name, text, most);
    }
    return SL_OK;
}

static sl_status read_position(const sl_xml_element *element, double *longitude, double *latitude,
                               sl_error *error) {
    SL_TRY(read_degrees(element, "lon", 180, longitude, error));
    return read_degrees(element, "lat", 90, latitude, error);
}

static bool is_deleted(const sl_xml_element *element) {
    return strcmp(text_of(element, "action"), "delete") == 0 ||
           strcmp(text_of(element, "visible"), "false") == 0;
}

static sl_status read_node(reader *self, const sl_xml_element *element, sl_error *error) {
    int64_t id = 0;
    double longitude = 0;
    double latitude = 0;
    SL_TRY(read_id(element, "id", &id, error));
    SL_TRY(read_position(element, &longitude, &latitude, error));
    bool is_gone = is_deleted(element);
    if (!is_gone && isnan(longitude + latitude)) {
        return SL_OK; // Overpass lists some by id alone.
    }
    return sl_osm_add_node(self->data, id, longitude, is_gone ? NAN : latitude)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// An id for a point that has none, far below those that editors give to new nodes.
static int64_t id_of_place(double longitude, double latitude) {
    if (isnan(longitude + latitude)) {
        return INT64_MIN;
    }
    int64_t north = llround((latitude + 90) * SL_OSM_STEPS_PER_DEGREE);
    int64_t east = llround((longitude + 180) * SL_OSM_STEPS_PER_DEGREE);
    return INT64_MIN + 1 + (north << 32 | east);
}

static sl_status read_way_node(reader *self, const sl_xml_element *element, sl_osm_draft *way,
                               sl_error *error) {
    double longitude = 0;
    double latitude = 0;
    SL_TRY(read_position(element, &longitude, &latitude, error));
    sl_osm_member node = {.id = id_of_place(longitude, latitude)};
    if (sl_xml_attribute(element, "ref")) {
        SL_TRY(read_id(element, "ref", &node.id, error));
    }
    bool ok =
        isnan(longitude + latitude) || sl_osm_add_node(self->data, node.id, longitude, latitude);
    return ok && SL_PUSH(&way->members, node) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_member(reader *self, const sl_xml_element *element, sl_error *error) {
    const char *role = text_of(element, "role");
    self->in_member = strcmp(text_of(element, "type"), "way") == 0;
    if (!self->in_member && strcmp(text_of(element, "type"), "relation") != 0) {
        return SL_OK;
    }
    sl_osm_member member = {.type = self->in_member ? SL_OSM_WAY : SL_OSM_RELATION,
                            .role = sl_osm_role_named(role, strlen(role))};
    SL_TRY(read_id(element, "ref", &member.id, error));
    sl_osm_draft_begin(&self->member, SL_OSM_WAY, member.id);
    return SL_PUSH(&self->element.members, member) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_tag(reader *self, const sl_xml_element *element, sl_error *error) {
    const char *key = text_of(element, "k");
    const char *value = sl_xml_attribute(element, "v");
    if (value && !sl_osm_draft_tag(&self->element, key, strlen(key), value, strlen(value))) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_osm_check_tags(&self->element, error);
}

static sl_status begin_element(reader *self, const sl_xml_element *element, sl_osm_type type,
                               sl_error *error) {
    if (self->in_element) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a <%s> lies inside a way or a relation",
                       element->name);
    }
    int64_t id = 0;
    SL_TRY(read_id(element, "id", &id, error));
    sl_osm_draft_begin(&self->element, type, id);
    self->element.element.version = (uint32_t)strtoul(text_of(element, "version"), NULL, 10);
    self->element.element.is_deleted = is_deleted(element);
    self->in_element = true;
    return SL_OK;
}

static sl_status on_start(void *context, const sl_xml_element *element, sl_error *error) {
    reader *self = context;
    const char *name = element->name;
    bool in_way = self->in_element && self->element.element.type == SL_OSM_WAY;
    self->in_remark = strcmp(name, "remark") == 0;
    if (strcmp(name, "node") == 0) {
        return read_node(self, element, error);
    }
    if (strcmp(name, "nd") == 0 && (in_way || self->in_member)) {
        return read_way_node(self, element, in_way ? &self->element : &self->member, error);
    }
    if (strcmp(name, "tag") == 0 && self->in_element) {
        return read_tag(self, element, error);
    }
    if (strcmp(name, "member") == 0 && self->in_element && !in_way) {
        return read_member(self, element, error);
    }
    if (strcmp(name, "way") == 0 || strcmp(name, "relation") == 0) {
        return begin_element(self, element, name[0] == 'w' ? SL_OSM_WAY : SL_OSM_RELATION, error);
    }
    return SL_OK;
}

/// Overpass says in a remark that it gave up, and still ends the document properly.
static sl_status on_text(void *context, const char *text, size_t size, sl_error *error) {
    enum {
        LONGEST_REMARK = 300
    };
    reader *self = context;
    size_t room = self->in_remark ? LONGEST_REMARK - self->remark.count : 0;
    return sl_bytes_append(&self->remark, text, size < room ? size : room) ? SL_OK
                                                                           : SL_FAIL_MEMORY(error);
}

static sl_status on_end(void *context, const char *name, sl_error *error) {
    reader *self = context;
    bool ok = true;
    self->in_remark = false;
    if (self->in_member && strcmp(name, "member") == 0) {
        self->in_member = false;
        ok = self->member.members.count == 0 || sl_osm_add_draft(self->data, &self->member);
    } else if (strcmp(name, "way") == 0 || strcmp(name, "relation") == 0) {
        self->in_element = false;
        ok = sl_osm_add_draft(self->data, &self->element);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_osm_read_xml(sl_source *source, sl_osm_data *data, sl_error *error) {
    reader self = {.data = data};
    sl_xml_handler handler = {
        .context = &self, .on_start = on_start, .on_end = on_end, .on_text = on_text};
    sl_status status = sl_xml_read(source, &handler, error);
    if (status == SL_OK && self.remark.count > 0) {
        sl_report_warning(source->report, "it may be incomplete, as its server remarks:%.*s",
                          (int)self.remark.count, (const char *)self.remark.items);
    }
    sl_osm_draft_release(&self.element);
    sl_osm_draft_release(&self.member);
    SL_RELEASE(&self.remark);
    return status;
}

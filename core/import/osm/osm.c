/// Imports OpenStreetMap: buildings as features, and the rest as paint on the ground.
#include "base/error.h"
#include "import/input/xml.h"
#include "import/osm/buildings.h"
#include "import/osm/land.h"
#include "import/osm/legacy.h"
#include "import/osm/read.h"

#include <string.h>

static sl_status build(sl_osm_tracer *tracer, sl_error *error) {
    sl_import_job *job = tracer->job;
    sl_status status = sl_osm_add_buildings(tracer, error);
    if (status == SL_OK && job->options.make_ground) {
        status = sl_osm_add_land(tracer, error);
        status = status == SL_OK ? sl_osm_add_sea(tracer, error) : status;
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", job->report.place);
    }
    return status;
}

static sl_status import_with(sl_status (*read)(sl_source *, sl_osm_data *, sl_error *),
                             sl_osm_tracer *tracer, sl_source *source, sl_error *error) {
    SL_TRY(read(source, &tracer->data, error));
    sl_osm_sort(&tracer->data);
    if (!sl_osm_modernise(&tracer->data) || !sl_planar_open(&tracer->planar)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_projection_set_degrees(tracer->job->projection, error));
    SL_TRY(sl_job_describe(tracer->job, NULL, "© OpenStreetMap contributors", error));
    return build(tracer, error);
}

static sl_status read_xml(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_osm_tracer tracer = {.job = job};
    sl_status status = import_with(sl_osm_read_xml, &tracer, source, error);
    sl_osm_tracer_release(&tracer);
    return status;
}

static sl_status read_pbf(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_osm_tracer tracer = {.job = job};
    sl_status status = import_with(sl_osm_read_pbf, &tracer, source, error);
    sl_osm_tracer_release(&tracer);
    return status;
}

static bool is_xml(const sl_head *head) {
    return sl_xml_root_is(head->text, "osm");
}

/// A small big-endian size, then the first field of a block's header: its type.
static bool is_pbf(const sl_head *head) {
    static const char TYPE[] = "\n\tOSMHeader";
    return head->size >= sizeof(uint32_t) + sizeof TYPE && !head->bytes[0] && !head->bytes[1] &&
           memcmp(head->bytes + sizeof(uint32_t), TYPE, sizeof TYPE - 1) == 0;
}

const sl_importer sl_osm_xml_importer = {.name = "OSM XML", .recognises = is_xml, .read = read_xml};
const sl_importer sl_osm_pbf_importer = {.name = "OSM PBF", .recognises = is_pbf, .read = read_pbf};

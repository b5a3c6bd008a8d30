#include "import/importer.h"

#include "base/error.h"
#include "import/input/utf8.h"

#include <string.h>

/// Appends to text that ends with a NUL, after "; " unless it is empty.
static bool append_phrase(sl_bytes *text, const char *phrase) {
    if (text->count > 0) {
        text->count--;
        if (!sl_bytes_append(text, "; ", 2)) {
            return false;
        }
    }
    return sl_append_text(text, phrase, strlen(phrase)) && SL_PUSH(text, 0);
}

sl_status sl_job_describe(sl_import_job *job, const char *name, const char *credit,
                          sl_error *error) {
    bool new_name = name && name[0] && job->name.count == 0;
    bool new_credit = credit && credit[0] &&
                      (job->credit.count == 0 ||
                       (!job->options.credit && !strstr((char *)job->credit.items, credit)));
    if ((new_name && !append_phrase(&job->name, name)) ||
        (new_credit && !append_phrase(&job->credit, credit))) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

void sl_job_count_feature(sl_import_job *job, uint32_t objects_before) {
    if (sl_builder_object_count(job->builder) > objects_before) {
        job->report.summary.feature_count++;
    } else {
        sl_report_skip(&job->report, "having no surfaces");
    }
}

sl_status sl_job_add_mesh(sl_import_job *job, const char *id, const char *attributes, sl_kind kind,
                          int decimals, sl_error *error) {
    sl_source_mesh mesh = sl_triangulator_mesh(job->triangulator, decimals);
    uint32_t objects_before = sl_builder_object_count(job->builder);
    uint32_t feature = 0;
    SL_TRY(sl_builder_add_feature(job->builder, id, attributes, &feature, error));
    SL_TRY(sl_builder_add_mesh(job->builder, feature, kind, &mesh, error));
    sl_job_count_feature(job, objects_before);
    return SL_OK;
}

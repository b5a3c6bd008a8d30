#include "import/input/json_backlog.h"

#include "base/error.h"

#include <string.h>

static sl_status keep_item(void *context, const char *member, const sl_json *item,
                           sl_error *error) {
    sl_json_backlog *backlog = context;
    // The key goes last, as the keys are what is counted.
    return sl_bytes_append(&backlog->values, item, item->size) &&
                   sl_bytes_append(&backlog->members, member, strlen(member) + 1)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status keep_document(void *context, const sl_json *document, sl_error *error) {
    return keep_item(context, "", document, error);
}

sl_json_handler sl_json_backlog_handler(sl_json_backlog *backlog, const sl_json_handler *like) {
    return (sl_json_handler){.context = backlog,
                             .streamed = {like->streamed[0], like->streamed[1]},
                             .on_item = keep_item,
                             .on_document = keep_document};
}

sl_status sl_json_backlog_drain(sl_json_backlog *backlog, const sl_json_handler *handler,
                                sl_error *error) {
    sl_status status = SL_OK;
    size_t value_at = 0;
    for (size_t at = 0; status == SL_OK && at < backlog->members.count;) {
        const char *member = (const char *)backlog->members.items + at;
        const sl_json *value = (const sl_json *)(backlog->values.items + value_at);
        status = member[0] ? handler->on_item(handler->context, member, value, error)
                           : handler->on_document(handler->context, value, error);
        at += strlen(member) + 1;
        value_at += value->size;
    }
    backlog->values.count = 0;
    backlog->members.count = 0;
    return status;
}

void sl_json_backlog_release(sl_json_backlog *backlog) {
    SL_RELEASE(&backlog->values);
    SL_RELEASE(&backlog->members);
}

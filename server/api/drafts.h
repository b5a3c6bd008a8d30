/// Turns what a request asks for, in ids, places and degrees, into an edit of `call->scene`.
#ifndef SL_SERVER_API_DRAFTS_H
#define SL_SERVER_API_DRAFTS_H

#include "api/call.h"

typedef struct sl_draft {
    sl_edit edit;
    sl_bytes warnings; ///< Lines of text.
} sl_draft;

sl_status sl_draft_add(sl_api_call *call, sl_draft *draft, sl_error *error);
sl_status sl_draft_move(sl_api_call *call, sl_draft *draft, sl_error *error);
sl_status sl_draft_remove(sl_api_call *call, sl_draft *draft, sl_error *error);
sl_status sl_draft_undo(sl_api_call *call, sl_draft *draft, sl_error *error);

#endif

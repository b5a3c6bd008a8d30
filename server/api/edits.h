/// The routes that edit. They all run on one worker, which is what puts edits in one order.
#ifndef SL_SERVER_API_EDITS_H
#define SL_SERVER_API_EDITS_H

#include "api/call.h"

sl_api_handler sl_answer_add;
sl_api_handler sl_answer_move;
sl_api_handler sl_answer_remove;
sl_api_handler sl_answer_undo;

#endif

/// The route that gives the attributes of many features at once.
#ifndef SL_SERVER_API_ATTRIBUTES_H
#define SL_SERVER_API_ATTRIBUTES_H

#include "api/call.h"

sl_api_handler sl_answer_attributes;

#endif

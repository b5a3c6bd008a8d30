/// The route that finds a latitude and longitude in the scene.
#ifndef SL_SERVER_API_LOCATE_H
#define SL_SERVER_API_LOCATE_H

#include "api/call.h"

sl_api_handler sl_answer_locate;

#endif

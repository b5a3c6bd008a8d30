/// The routes that only read.
#ifndef SL_SERVER_API_QUERIES_H
#define SL_SERVER_API_QUERIES_H

#include "api/call.h"

sl_api_handler sl_answer_openapi;
sl_api_handler sl_answer_scene;
sl_api_handler sl_answer_pvs;
sl_api_handler sl_answer_features;
sl_api_handler sl_answer_feature;
sl_api_handler sl_answer_object;
sl_api_handler sl_answer_sight;
sl_api_handler sl_answer_sights;
sl_api_handler sl_answer_edits;

/// The text of openapi.json. The build makes its definition.
extern const unsigned char sl_openapi_document[];

#endif

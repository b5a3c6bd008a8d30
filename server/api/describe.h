/// A scene's parts as JSON, the same for `sightline info` and the HTTP API. Each call prints
/// members of an object, with no comma before the first and no braces.
#ifndef SL_SERVER_API_DESCRIBE_H
#define SL_SERVER_API_DESCRIBE_H

#include <sightline/scene.h>

#include <stdio.h>

void sl_describe_scene(FILE *out, const sl_scene_info *info);

/// With its feature's number, id and attributes, if it has one.
void sl_describe_object(FILE *out, const sl_scene *scene, uint32_t object);

/// Its number, id and attributes.
void sl_describe_feature(FILE *out, const sl_scene *scene, uint32_t feature);

#endif

/// A small scene to edit, and requests whose answers are held to the OpenAPI document.
#ifndef SL_TESTS_API_YARD_H
#define SL_TESTS_API_YARD_H

#include "streaming/served.h"
#include "support/files.h"

#include <sightline/remote.h>

#include <jansson.h>

#define TEST_JSON "Content-Type: application/json\r\n"
#define TEST_BYTES "Content-Type: application/octet-stream\r\n"

/// An OBJ of a box, 4 m along X, 2 m along Y and 10 m along Z, with a corner at the origin.
extern const char TEST_TOWER[];

/// A ground, a long and high "wall" along y = 0, and a "hut" and a "shed" 40 m north of it. They
/// are features 0, 1 and 2.
const char *test_yard_path(void);

sl_remote *test_remote(test_server server);

/// Sends `request` as it is, and reads until the server closes the connection.
const char *test_send(test_server server, const char *request);

/// `body` may be NULL. `headers` may have a Host of their own. Ends the test if the answer does not
/// have the status, or is not as the server's OpenAPI document says. It lasts until the next call.
json_t *test_call(test_server server, const char *method_and_path, const char *headers,
                  const char *body, int status);

const char *test_refusal(const json_t *answer, const char *member);

#endif

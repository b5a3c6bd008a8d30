// Speaks RFC 6455 by hand, to send what the libraries would not.
#include "codec.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <libwebsockets.h>
#include <math.h>
#include <signal.h>

enum {
    CONTINUATION = 0,
    TEXT = 1,
    BINARY = 2,
    CLOSE = 8,
    FINAL = 0x80,
    MASKED = 0x80,
};

static const uint8_t ZEROS[40000];

static test_server server;
static sl_bytes payload;
static sl_message_memory memory;

static void set_up(void) {
    server = TEST_SERVE(test_tiles_path(10000, 1), "--no-cache");
}

static void tear_down(void) {
    if (server.port != 0) {
        test_result result = test_stop_server(server, SIGTERM);
        TEST_REQUIRE(result.status == 0, "the server did not stop cleanly: %s", result.err);
    }
    SL_RELEASE(&payload);
    sl_message_memory_release(&memory);
}

TestSuite(websocket, .init = set_up, .fini = tear_down);

static void read_exactly(int socket, void *bytes, size_t size) {
    cr_assert(size == 0 || recv(socket, bytes, size, MSG_WAITALL) == (ssize_t)size);
}

static const char *read_http_head(int socket) {
    char head[2048] = "";
    for (size_t size = 0; !strstr(head, "\r\n\r\n") && size + 1 < sizeof head; size++) {
        read_exactly(socket, &head[size], 1);
    }
    return test_format("%s", head);
}

static int open_at(const char *path, const char *expected_status) {
    int socket = test_connect(server.port);
    dprintf(socket,
            "GET %s HTTP/1.1\r\nHost: 127.0.0.1\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n",
            path);
    cr_assert(strstr(read_http_head(socket), expected_status));
    return socket;
}

/// The mask is all zeros.
static void send_header(int socket, int first_byte, uint64_t size, bool masked) {
    uint8_t header[14] = {(uint8_t)first_byte};
    size_t extra = size < 126 ? 0 : size <= UINT16_MAX ? 2 : 8;
    header[1] = (uint8_t)((masked ? MASKED : 0) | (extra == 0 ? size : extra == 2 ? 126 : 127));
    for (size_t i = 0; i < extra; i++) {
        header[1 + extra - i] = (uint8_t)(size >> 8 * i);
    }
    send(socket, header, 2 + extra + (masked ? 4 : 0), MSG_NOSIGNAL);
}

static void send_frame(int socket, int first_byte, const void *bytes, size_t size) {
    send_header(socket, first_byte, size, true);
    send(socket, bytes, size, MSG_NOSIGNAL);
}

/// Reads a frame into `payload`, and returns its opcode.
static int read_frame(int socket) {
    uint8_t header[4];
    read_exactly(socket, header, 2);
    size_t size = header[1];
    if (size == 126) {
        read_exactly(socket, header + 2, 2);
        size = (size_t)header[2] << 8 | header[3];
    }
    cr_assert(header[1] < 127 && (header[0] & FINAL) && SL_RESIZE(&payload, size));
    read_exactly(socket, payload.items, size);
    return header[0] & ~FINAL;
}

static const Sightline__ServerMessage *read_message(int socket) {
    const Sightline__ServerMessage *message = NULL;
    sl_message_memory_release(&memory);
    cr_assert_eq(read_frame(socket), BINARY);
    cr_assert_eq(sl_decode_server(payload.items, payload.count, &memory, &message, NULL), SL_OK);
    return message;
}

/// Sends the Hello in two fragments.
static int greet(uint32_t window_bytes) {
    int socket = open_at("/ws", " 101 ");
    Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
    hello.version = 1;
    hello.window_bytes = window_bytes;
    payload.count = 0;
    cr_assert(SL_ENCODE_CLIENT(&payload, HELLO, hello, &hello));
    send_frame(socket, BINARY, payload.items, 1);
    send_frame(socket, FINAL | CONTINUATION, payload.items + 1, payload.count - 1);
    return socket;
}

static void send_eye(int socket, double z) {
    Sightline__Vec3 position = sl_vec3_to_wire((sl_vec3){1, 1, z});
    Sightline__Eye eye = SIGHTLINE__EYE__INIT;
    eye.position = &position;
    payload.count = 0;
    cr_assert(SL_ENCODE_CLIENT(&payload, EYE, eye, &eye));
    send_frame(socket, FINAL | BINARY, payload.items, payload.count);
}

/// Reads up to the Error and the close frame. Returns how many bytes of geometry came first.
static size_t expect_closed(int socket, Sightline__Error__Code code, int close_status) {
    size_t geometry_bytes = 0;
    const Sightline__ServerMessage *message = read_message(socket);
    for (; message->body_case != SIGHTLINE__SERVER_MESSAGE__BODY_ERROR;
         message = read_message(socket)) {
        bool is_objects = message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_OBJECTS;
        geometry_bytes += is_objects ? message->objects->geometry.len : 0;
    }
    const char *reason = message->error->reason;
    cr_expect_eq(message->error->code, code, "closed with: %s", reason);
    cr_expect_eq(message->error->retry, code == SIGHTLINE__ERROR__CODE__SHUTDOWN);
    cr_assert_eq(read_frame(socket), CLOSE);
    cr_expect_eq(payload.items[0] << 8 | payload.items[1], close_status);
    cr_expect(reason[0] && payload.count == 2 + strlen(reason) &&
              memcmp(payload.items + 2, reason, strlen(reason)) == 0);
    close(socket);
    return geometry_bytes;
}

Test(websocket, a_bad_message_closes_its_connection_and_harms_no_other, .timeout = 120) {
    sl_client *bystander = NULL;
    cr_assert_eq(sl_client_create(server.url, NULL, &bystander, NULL), SL_OK);
    test_await_view(bystander, (sl_vec3){1, 1, -100});

    int socket = greet(0);
    send_frame(socket, FINAL | BINARY, "\xff\xff\xff", 3);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__MALFORMED, 1008);
    socket = open_at("/ws", " 101 ");
    send_frame(socket, FINAL | TEXT, "hello", 5);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__MALFORMED, 1008);
    socket = open_at("/ws", " 101 ");
    send_frame(socket, FINAL | BINARY, "", 0);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__MALFORMED, 1008);
    socket = greet(0);
    send_frame(socket, FINAL | BINARY, "", 0);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__MALFORMED, 1008);
    socket = greet(0);
    send_eye(socket, NAN);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__MALFORMED, 1008);
    socket = greet(0);
    send_header(socket, FINAL | BINARY, 1 << 30, true);
    send(socket, ZEROS, sizeof ZEROS, MSG_NOSIGNAL);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__TOO_LARGE, 1009);
    socket = greet(0);
    send_frame(socket, BINARY, ZEROS, sizeof ZEROS);
    send_frame(socket, CONTINUATION, ZEROS, sizeof ZEROS);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__TOO_LARGE, 1009);
    socket = greet(1);
    for (int i = 0; i < 20000; i++) {
        send_eye(socket, -100);
    }
    expect_closed(socket, SIGHTLINE__ERROR__CODE__FLOOD, 1008);
    close(open_at("/elsewhere", " 404 "));

    cr_expect(test_await_view(bystander, (sl_vec3){500, 1, -100})->complete);
    cr_expect_eq(sl_client_get_stats(bystander)->reconnects, 0);
    sl_client_destroy(bystander);
}

Test(websocket, a_sender_of_megabytes_can_finish_and_still_read_why, .timeout = 120) {
    static uint8_t megabytes[16 << 20];
    int socket = greet(0);
    send_header(socket, FINAL | BINARY, sizeof megabytes, true);
    cr_expect_eq(send(socket, megabytes, sizeof megabytes, MSG_NOSIGNAL), sizeof megabytes);
    expect_closed(socket, SIGHTLINE__ERROR__CODE__TOO_LARGE, 1009);
}

Test(websocket, the_server_stops_at_the_credit_and_goes_on_when_it_returns, .timeout = 120) {
    enum {
        WINDOW_BYTES = 20000
    };
    int socket = greet(WINDOW_BYTES);
    send_eye(socket, -100);
    Sightline__Credit credit = SIGHTLINE__CREDIT__INIT;
    for (int round = 0; round < 2; round++) {
        payload.count = 0;
        cr_assert(SL_ENCODE_CLIENT(&payload, CREDIT, credit, &credit));
        send_frame(socket, FINAL | BINARY, payload.items, payload.count);
        for (credit.bytes = 0; credit.bytes < WINDOW_BYTES;
             credit.bytes += (uint32_t)payload.count) {
            read_message(socket);
        }
    }
    // Another client takes the whole view meanwhile, so the server has had every chance to go on.
    sl_client *other = NULL;
    cr_assert_eq(sl_client_create(server.url, NULL, &other, NULL), SL_OK);
    test_await_view(other, (sl_vec3){1, 1, -100});
    cr_expect_gt(sl_client_get_stats(other)->bytes_received, 5ULL * WINDOW_BYTES);
    sl_client_destroy(other);
    kill(server.process.id, SIGTERM);
    cr_expect_eq(expect_closed(socket, SIGHTLINE__ERROR__CODE__SHUTDOWN, 1001), 0);
    cr_expect_eq(test_wait(server.process).status, 0);
    server.port = 0;
}

/// Plays the server to a walk, begins one frame, and returns what the walk says of it.
static const char *mislead_walk(int first_byte, uint64_t size) {
    uint16_t port = 0;
    int listener = test_listen(&port);
    test_process walk =
        TEST_START(TEST_SIGHTLINE_CLIENT, "walk", test_format("ws://127.0.0.1:%u/ws", port),
                   "--path", test_write_text("path", "0,0,0"));
    int socket = accept(listener, NULL, NULL);
    const char *key = strcasestr(read_http_head(socket), "Key: ") + strlen("Key: ");
    const char *salted = test_format("%.24s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", key);
    uint8_t digest[20];
    char accepted[32];
    lws_SHA1((const uint8_t *)salted, strlen(salted), digest);
    lws_b64_encode_string((const char *)digest, sizeof digest, accepted, sizeof accepted);
    dprintf(socket,
            "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            "Sec-WebSocket-Accept: %s\r\n\r\n",
            accepted);
    send_header(socket, first_byte, size, false);
    send(socket, ZEROS, size < sizeof ZEROS ? size : sizeof ZEROS, MSG_NOSIGNAL);
    shutdown(socket, SHUT_WR);
    test_result result = test_wait(walk);
    close(socket);
    close(listener);
    cr_expect_eq(result.status, 1);
    return result.err;
}

Test(websocket, the_client_gives_up_on_a_server_that_breaks_the_protocol, .timeout = 120) {
    cr_expect(strstr(mislead_walk(FINAL | TEXT, 3), "no Sightline server"));
    cr_expect(strstr(mislead_walk(FINAL | BINARY, 3), "ServerMessage"));
    cr_expect(strstr(mislead_walk(FINAL | BINARY, 1 << 30), "over the limit"));
}

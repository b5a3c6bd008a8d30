pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET libprotobuf-c)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET GLOBAL libwebsockets)
find_program(PROTOC_C protoc-c REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/sightline.pb-c)
add_custom_command(OUTPUT ${generated}.c ${generated}.h
                   COMMAND ${PROTOC_C} --c_out=${CMAKE_CURRENT_BINARY_DIR}
                           --proto_path=${CMAKE_CURRENT_SOURCE_DIR} sightline.proto
                   DEPENDS sightline.proto VERBATIM)

add_library(sightline_proto STATIC codec.c id_list.c order_words.c presence_wire.c peer_table.c
            ${generated}.c)
target_include_directories(sightline_proto PUBLIC .)
target_include_directories(sightline_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(sightline_proto PUBLIC sightline_static PkgConfig::PROTOBUF_C)

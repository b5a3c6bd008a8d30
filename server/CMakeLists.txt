pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
find_package(embree 3 REQUIRED)

# The OpenAPI document goes into the program as bytes: it is too long for a string literal.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS api/openapi.json)
file(READ api/openapi.json openapi_hex HEX)
string(REGEX REPLACE "(..)" "0x\\1," openapi_bytes "${openapi_hex}")
file(CONFIGURE OUTPUT openapi.c
     CONTENT "const unsigned char sl_openapi_document[] = {${openapi_bytes}0};\n")

# Everything but main(), so that tests can link it.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(sightline_server STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/openapi.c)
target_include_directories(sightline_server PUBLIC .)
target_link_libraries(sightline_server PUBLIC sightline_cli Threads::Threads)
target_link_libraries(sightline_server PUBLIC sightline_viewer)
target_link_libraries(sightline_server PUBLIC sightline_proto PkgConfig::SQLITE PkgConfig::UV
                                              PkgConfig::WEBSOCKETS)
target_link_libraries(sightline_server PUBLIC embree PkgConfig::JANSSON PkgConfig::ZSTD)

add_executable(sightline main.c)
target_link_libraries(sightline PRIVATE sightline_server)
target_link_libraries(sightline_server PUBLIC sightline_import_static)

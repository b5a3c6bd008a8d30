pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
find_package(embree 3 REQUIRED)

# Everything but main(), so that tests can link it.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(sightline_server STATIC ${sources})
target_include_directories(sightline_server PUBLIC .)
target_link_libraries(sightline_server PUBLIC sightline_cli Threads::Threads)
target_link_libraries(sightline_server PUBLIC sightline_viewer)
target_link_libraries(sightline_server PUBLIC sightline_proto PkgConfig::SQLITE PkgConfig::UV
                                              PkgConfig::WEBSOCKETS)
target_link_libraries(sightline_server PUBLIC embree PkgConfig::ZSTD)

add_executable(sightline main.c)
target_link_libraries(sightline PRIVATE sightline_server)
target_link_libraries(sightline_server PUBLIC sightline_import_static)

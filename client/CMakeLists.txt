add_library(sightline_client_headers INTERFACE)
target_include_directories(sightline_client_headers INTERFACE include .)

pkg_check_modules(REMOTE_LIBRARIES REQUIRED IMPORTED_TARGET jansson libcurl)
file(GLOB sources CONFIGURE_DEPENDS library/*.c)
sightline_library(sightline_client SOURCES ${sources}
                  LINK sightline_client_headers sightline_proto PkgConfig::WEBSOCKETS
                       PkgConfig::REMOTE_LIBRARIES)
target_include_directories(sightline_client_shared INTERFACE include)

# The software renderer writes files, so it is no part of the library.
file(GLOB render_sources CONFIGURE_DEPENDS render/*.c)
add_library(sightline_render STATIC ${render_sources})
target_link_libraries(sightline_render PUBLIC sightline_client_static sightline_cli sightline_images)

pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
file(GLOB load_sources CONFIGURE_DEPENDS load/*.c)
add_library(sightline_load STATIC ${load_sources})
target_link_libraries(sightline_load PUBLIC sightline_client_static sightline_cli PkgConfig::UV)

file(GLOB commands CONFIGURE_DEPENDS commands/*.c)
add_executable(sightline-client main.c ${commands})
target_link_libraries(sightline-client PRIVATE sightline_load sightline_render)

# Built as a user's program would be: from the public headers and the shared libraries alone.
add_executable(example-first-view example/first_view.c)
target_link_libraries(example-first-view PRIVATE sightline_client_shared sightline_shared)

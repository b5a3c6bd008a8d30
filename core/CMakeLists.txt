pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

add_library(sightline_headers INTERFACE)
target_include_directories(sightline_headers INTERFACE include .)

file(GLOB sources CONFIGURE_DEPENDS base/*.c geometry/*.c scene/*.c edit/*.c region/*.c region/*/*.c
     view/*.c view/*/*.c layers/*.c detail/*.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(region/city/kernels_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(region/city/kernels_avx512.c PROPERTIES COMPILE_OPTIONS -mavx512f)
  set_source_files_properties(region/soup/kernels_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(region/soup/kernels_avx512.c PROPERTIES
                              COMPILE_OPTIONS "-mavx512bw;-mavx512vl")
  set_source_files_properties(view/kernels/kernels_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(view/kernels/kernels_avx512.c PROPERTIES
                              COMPILE_OPTIONS "-mavx512dq;-mavx512vl")
else()
  list(FILTER sources EXCLUDE REGEX "kernels_avx")
endif()
if(SIGHTLINE_SANITIZE)
  # Inlining every instrumented lane operation takes up to ten times as long, and gains little.
  set(kernels ${sources})
  list(FILTER kernels INCLUDE REGEX "/kernels_[^/]*$")
  set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -Og)
endif()
sightline_library(sightline SOURCES ${sources} LINK sightline_headers PkgConfig::XXHASH
                  Threads::Threads m)
set_source_files_properties(base/base.c PROPERTIES
                            COMPILE_DEFINITIONS SL_VERSION="${PROJECT_VERSION}")

# What the two programs share, and the library has no use for.
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c crowd/*.c)
add_library(sightline_cli STATIC ${cli_sources})
pkg_check_modules(SPNG REQUIRED IMPORTED_TARGET spng)
target_link_libraries(sightline_cli PUBLIC sightline_static PkgConfig::SPNG)

# Built as a user's program would be: from the public headers and the shared library alone.
add_executable(example-cull example/cull.c)
target_link_libraries(example-cull PRIVATE sightline_shared)

add_subdirectory(import)

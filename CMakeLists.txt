cmake_minimum_required(VERSION 3.25)
project(sightline VERSION 0.1.0 LANGUAGES C CXX)

option(SIGHTLINE_TESTS "Build the tests and benchmarks" OFF)
option(SIGHTLINE_WERROR "Treat compiler warnings as errors" OFF)
set(SIGHTLINE_SANITIZE "" CACHE STRING "Sanitizers: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
# C++ is only for thin shims round libraries that have no C interface.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_definitions(_GNU_SOURCE)
# Fused multiply-adds would make sets and scene files differ between processors.
add_compile_options(-ffp-contract=off -fno-math-errno)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wvla
                    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>")
if(SIGHTLINE_WERROR)
  add_compile_options(-Werror)
endif()
if(SIGHTLINE_SANITIZE)
  add_compile_options(-fsanitize=${SIGHTLINE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  # With a sanitizer, Debian's GCC otherwise makes every program load every library on its line.
  add_link_options(-fsanitize=${SIGHTLINE_SANITIZE} LINKER:--as-needed)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Builds one library twice from the same objects. `lib<name>.so` exports the public API alone;
# `<name>_static` also reaches internal functions, for the project's own programs and tests.
function(sightline_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_library(${name}_objects OBJECT ${ARG_SOURCES})
  target_link_libraries(${name}_objects PUBLIC ${ARG_LINK})
  add_library(${name}_static STATIC $<TARGET_OBJECTS:${name}_objects>)
  target_link_libraries(${name}_static PUBLIC ${ARG_LINK})
  add_library(${name}_shared SHARED $<TARGET_OBJECTS:${name}_objects>)
  target_link_libraries(${name}_shared PRIVATE ${ARG_LINK})
  target_link_options(${name}_shared PRIVATE LINKER:--exclude-libs,ALL)
  target_include_directories(${name}_shared INTERFACE ${PROJECT_SOURCE_DIR}/core/include)
  string(REPLACE "_" "-" file_name ${name})
  set_target_properties(${name}_shared PROPERTIES OUTPUT_NAME ${file_name}
                        VERSION ${PROJECT_VERSION} SOVERSION 1)
endfunction()

add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(client)
add_subdirectory(client/web)
add_subdirectory(server)

if(SIGHTLINE_SANITIZE STREQUAL "thread")
  # Little of their code runs under ThreadSanitizer, so compiling it is what takes the time.
  target_compile_options(sightline_import_objects PRIVATE -O0)
  target_compile_options(sightline_server PRIVATE -O0)
endif()

if(SIGHTLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

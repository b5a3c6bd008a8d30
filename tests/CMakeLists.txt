pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC sightline_server)
target_compile_definitions(test_support PUBLIC SL_BINARY_DIR="${PROJECT_BINARY_DIR}/bin"
                           SL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Every C file in `folder` goes into one Criterion program. Further arguments are libraries.
function(sightline_suite folder)
  string(REPLACE "/" "-" name "test-${folder}")
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_support PkgConfig::CRITERION ${ARGN})
  add_dependencies(${name} sightline)
  add_test(NAME ${name} COMMAND ${name} --jobs 2 --verbose)
endfunction()

# Criterion cannot run under ThreadSanitizer, so a test of threads is a plain program.
function(sightline_thread_test name)
  add_executable(test-threads-${name} threads/${name}.c)
  target_link_libraries(test-threads-${name} PRIVATE test_support ${ARGN})
  add_dependencies(test-threads-${name} sightline)
  add_test(NAME test-threads-${name} COMMAND test-threads-${name})
  set_tests_properties(test-threads-${name} PROPERTIES LABELS threads TIMEOUT 120)
endfunction()

function(sightline_benchmark name)
  add_executable(bench-${name} bench/${name}.c)
  target_link_libraries(bench-${name} PRIVATE test_support ${ARGN})
  add_dependencies(bench-${name} sightline)
endfunction()

file(GLOB streaming_sources CONFIGURE_DEPENDS streaming/*.c)
add_library(test_streaming STATIC ${streaming_sources})
target_link_libraries(test_streaming PUBLIC test_support sightline_client_static)
add_dependencies(test_streaming sightline-client example-first-view)

sightline_thread_test(cells test_streaming)
sightline_thread_test(serve test_streaming)

if(NOT SIGHTLINE_SANITIZE STREQUAL "thread")
  sightline_suite(unit/core)
  sightline_suite(unit/generate)
  sightline_suite(unit/import)
  sightline_suite(unit/stream test_streaming)
  sightline_suite(property)
  sightline_suite(end_to_end/commands PkgConfig::JANSSON)
  sightline_suite(end_to_end/stream test_streaming PkgConfig::JANSSON)
endif()

# Other builds only compile the target, which keeps it in step and lets the linter see it.
add_library(fuzz_import OBJECT fuzz/import.c)
target_link_libraries(fuzz_import PUBLIC sightline_import_static)
if(SIGHTLINE_FUZZ)
  add_executable(fuzz-import)
  target_link_libraries(fuzz-import PRIVATE fuzz_import -fsanitize=fuzzer)
endif()

if(NOT SIGHTLINE_SANITIZE)
  add_subdirectory(browser)
  sightline_benchmark(import)
  target_sources(bench-import PRIVATE bench/town_files.c)
  sightline_benchmark(occluders)
  sightline_benchmark(stream test_streaming)
  sightline_benchmark(visibility)
endif()

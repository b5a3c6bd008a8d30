# Each *.test.ts is bundled beside the viewer's packages, where Node finds those that it imports.
file(GLOB tests CONFIGURE_DEPENDS *.test.ts)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS support/*.ts ${PROJECT_SOURCE_DIR}/client/web/src/*.ts)
set(environment SIGHTLINE_PROGRAM=$<TARGET_FILE:sightline> SIGHTLINE_SOURCE=${PROJECT_SOURCE_DIR})

foreach(test ${tests})
  cmake_path(GET test STEM name)
  set(bundle ${SIGHTLINE_WEB_DIR}/tests/${name}.test.js)
  list(APPEND bundles ${bundle})
  add_custom_command(
    OUTPUT ${bundle}
    COMMAND ${SIGHTLINE_WEB_ESBUILD} --platform=node --external:playwright-core --external:ws
            --sourcemap --outfile=${bundle} ${test}
    COMMAND ${CMAKE_COMMAND} -E touch ${bundle}
    DEPENDS ${test} ${sources} sightline_viewer
    WORKING_DIRECTORY ${SIGHTLINE_WEB_DIR}
    VERBATIM)
  add_test(NAME test-browser-${name} COMMAND ${SIGHTLINE_NODE} --enable-source-maps ${bundle})
  set_tests_properties(test-browser-${name} PROPERTIES LABELS browser TIMEOUT 600
                       ENVIRONMENT "${environment}")
endforeach()
set_tests_properties(test-browser-page test-browser-peers test-browser-textures PROPERTIES COST 2)

add_custom_target(test-browser ALL DEPENDS ${bundles})
add_dependencies(test-browser sightline)

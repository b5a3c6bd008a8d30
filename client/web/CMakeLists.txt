# Bundles the viewer and builds it into the server. Packages, generated code and bundles all go in
# the build folder, so the checkout is only read and any number of build folders can share it.
set(SIGHTLINE_VIEWER_FILES "" CACHE FILEPATH "Another build's viewer_files.c, to skip the bundling")

function(add_viewer_library file)
  add_library(sightline_viewer STATIC ${file})
  target_include_directories(sightline_viewer PRIVATE ${PROJECT_SOURCE_DIR}/server)
endfunction()

if(SIGHTLINE_VIEWER_FILES)
  add_viewer_library(${SIGHTLINE_VIEWER_FILES})
  return()
endif()

find_program(SIGHTLINE_NODE node REQUIRED)
find_program(SIGHTLINE_NPM npm REQUIRED)
find_program(SIGHTLINE_PROTOC protoc REQUIRED)
find_program(SIGHTLINE_GZIP gzip REQUIRED)

set(source ${CMAKE_CURRENT_SOURCE_DIR})
set(work ${CMAKE_CURRENT_BINARY_DIR})

# COPYONLY leaves an equal file untouched, so only a change of content installs again.
set(manifests package.json package-lock.json .npmrc)
foreach(file ${manifests})
  configure_file(${file} ${file} COPYONLY)
endforeach()
list(TRANSFORM manifests PREPEND ${work}/)

set(installed ${work}/node_modules/.installed)
add_custom_command(
  OUTPUT ${installed}
  COMMAND ${SIGHTLINE_NPM} ci --include=dev --ignore-scripts --prefer-offline --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch ${installed}
  DEPENDS ${manifests}
  COMMENT "Installing the viewer's packages"
  VERBATIM)

set(schema ${PROJECT_SOURCE_DIR}/proto/sightline.proto)
add_custom_command(
  OUTPUT ${work}/sightline_pb.ts
  COMMAND ${SIGHTLINE_PROTOC} --plugin=node_modules/.bin/protoc-gen-es --es_out=target=ts:.
          --proto_path=${PROJECT_SOURCE_DIR}/proto ${schema}
  DEPENDS ${schema} ${installed}
  VERBATIM)

# An alias is looked up from the working folder, and so passes over any packages in the checkout.
set(esbuild ${work}/node_modules/.bin/esbuild --bundle --format=esm --log-level=warning
    --alias:sightline-proto=./sightline_pb.ts --alias:three=three
    --alias:@bufbuild/protobuf=@bufbuild/protobuf)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
set(page ${source}/src/page)
set(served ${work}/page/index.html ${work}/page/icon.svg ${work}/page/viewer.js
    ${work}/page/viewer.css ${work}/page/decoder.js)
add_custom_command(
  OUTPUT ${served}
  COMMAND ${esbuild} --minify --target=es2022 --outdir=page --loader:.glsl=text
          viewer=${page}/main.ts viewer=${page}/viewer.css
          decoder=${source}/src/draw/decode/worker.ts
  COMMAND ${CMAKE_COMMAND} -E copy ${page}/index.html ${page}/icon.svg page
  COMMAND ${CMAKE_COMMAND} -E touch ${served}
  DEPENDS ${sources} tsconfig.json ${work}/sightline_pb.ts
  COMMENT "Bundling the viewer"
  VERBATIM)

add_custom_command(
  OUTPUT viewer_files.c
  COMMAND ${CMAKE_COMMAND} -DGZIP=${SIGHTLINE_GZIP} "-DFILES=${served}" -DOUTPUT=viewer_files.c
          -P ${source}/embed.cmake
  DEPENDS ${served} embed.cmake
  VERBATIM)

add_viewer_library(viewer_files.c)

# For tests/browser, which bundles its tests with the same packages.
set(SIGHTLINE_WEB_DIR ${work} PARENT_SCOPE)
set(SIGHTLINE_WEB_ESBUILD ${esbuild} PARENT_SCOPE)

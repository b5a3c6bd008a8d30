pkg_check_modules(IMPORT_LIBRARIES REQUIRED IMPORTED_TARGET expat glu libcurl libzip proj yajl zlib)
pkg_check_modules(IMAGE_LIBRARIES REQUIRED IMPORTED_TARGET libturbojpeg spng)
pkg_check_modules(DRACO REQUIRED IMPORTED_TARGET draco)
find_package(meshoptimizer REQUIRED)
pkg_check_modules(ASSIMP REQUIRED assimp)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos>=3.11)

# Colours and image files. The client's renderer needs these, and nothing else of importing.
file(GLOB image_sources color.c texture/codec.c texture/jpeg.c texture/pixels.c texture/png.c)
add_library(sightline_images STATIC ${image_sources})
target_link_libraries(sightline_images PUBLIC sightline_static PkgConfig::IMAGE_LIBRARIES)

# A library of its own, so that a program that only reads scenes needs none of the above.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cc)
list(REMOVE_ITEM sources ${image_sources})
sightline_library(sightline_import SOURCES ${sources}
                  LINK sightline_static sightline_images PkgConfig::GEOS
                       PkgConfig::IMPORT_LIBRARIES
                       PkgConfig::DRACO meshoptimizer::meshoptimizer)
if(SIGHTLINE_FUZZ)
  set_source_files_properties(assembly_add.c gltf/budget.c PROPERTIES
                              COMPILE_DEFINITIONS FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()

# assimp is loaded when a file needs it, so only its headers and its file's name are used here.
string(REGEX MATCH "^[0-9]+" assimp_major ${ASSIMP_VERSION})
target_include_directories(sightline_import_objects SYSTEM PRIVATE ${ASSIMP_INCLUDE_DIRS})
set_source_files_properties(assimp/library.c PROPERTIES
                            COMPILE_DEFINITIONS SL_ASSIMP_FILE="libassimp.so.${assimp_major}")

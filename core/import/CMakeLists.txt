pkg_check_modules(IMPORT_LIBRARIES REQUIRED IMPORTED_TARGET expat glu libcurl libzip proj yajl zlib)
pkg_check_modules(IMAGE_LIBRARIES REQUIRED IMPORTED_TARGET libturbojpeg spng)
pkg_check_modules(DRACO REQUIRED IMPORTED_TARGET draco)
find_package(meshoptimizer REQUIRED)

# A library of its own, so that a program that only reads scenes needs none of the above.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cc)
sightline_library(sightline_import SOURCES ${sources}
                  LINK sightline_static PkgConfig::IMAGE_LIBRARIES PkgConfig::IMPORT_LIBRARIES
                       PkgConfig::DRACO meshoptimizer::meshoptimizer)
if(SIGHTLINE_FUZZ)
  set_source_files_properties(gltf/budget.c PROPERTIES
                              COMPILE_DEFINITIONS FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()

pkg_check_modules(IMPORT_LIBRARIES REQUIRED IMPORTED_TARGET expat glu libcurl libzip proj yajl zlib)
pkg_check_modules(IMAGE_LIBRARIES REQUIRED IMPORTED_TARGET libturbojpeg spng)

# A library of its own, so that a program that only reads scenes needs none of the above.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
sightline_library(sightline_import SOURCES ${sources}
                  LINK sightline_static PkgConfig::IMAGE_LIBRARIES PkgConfig::IMPORT_LIBRARIES)

# libtap485: the decoder and all protocols behind one header. It is shared, so that its users need
# neither our inner libraries nor theirs.
add_library(tap485_api SHARED api.cpp)
add_library(tap485::tap485 ALIAS tap485_api)
tap485_configure(tap485_api)
target_link_libraries(tap485_api PRIVATE tap485_dissectors)
target_sources(tap485_api PUBLIC FILE_SET HEADERS BASE_DIRS include FILES include/tap485/tap485.hpp)
set_target_properties(tap485_api PROPERTIES
  OUTPUT_NAME tap485 EXPORT_NAME tap485 VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tap485)
write_basic_package_version_file(tap485-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS tap485_api EXPORT tap485 LIBRARY FILE_SET HEADERS INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT tap485 NAMESPACE tap485:: FILE tap485-config.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tap485-config-version.cmake DESTINATION ${package_dir})

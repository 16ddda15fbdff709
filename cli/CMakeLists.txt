find_package(Boost REQUIRED COMPONENTS program_options)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(tap485 ${sources})
tap485_configure(tap485)
target_compile_definitions(tap485 PRIVATE TAP485_VERSION="${PROJECT_VERSION}")
target_link_libraries(tap485 PRIVATE
  tap485_dissectors tap485_capture tap485_report tap485_poll Boost::program_options)
set_target_properties(tap485 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

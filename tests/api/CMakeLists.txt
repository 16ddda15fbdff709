add_executable(decode_stream ${PROJECT_SOURCE_DIR}/examples/decode_stream/main.cpp)
tap485_configure(decode_stream)
target_link_libraries(decode_stream PRIVATE tap485::tap485)

tap485_add_tests(tap485::tap485)
target_compile_definitions(api_tests PRIVATE EXAMPLE_PATH="$<TARGET_FILE:decode_stream>")
add_dependencies(api_tests decode_stream)

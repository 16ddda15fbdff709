cmake_minimum_required(VERSION 3.25)
project(decode_stream CXX)

# Takes an installed tap485, or else fetches it from -DTAP485_URL=...
include(FetchContent)
FetchContent_Declare(tap485 GIT_REPOSITORY "${TAP485_URL}" GIT_TAG main FIND_PACKAGE_ARGS)
FetchContent_MakeAvailable(tap485)

add_executable(decode_stream main.cpp)
target_link_libraries(decode_stream PRIVATE tap485::tap485)

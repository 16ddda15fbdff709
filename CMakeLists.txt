cmake_minimum_required(VERSION 3.25)
# CMake's own choice of -O3 is slow to compile.
if(NOT PROJECT_NAME)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Flags for a release build")
endif()
project(tap485 VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Sniffer, decoder and poller for the RS485 lines of solar inverters and drives")

option(TAP485_PROGRAM "Build the tap485 program; without it, only the decoder library" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL)
  find_package(GTest QUIET)
endif()
include(CMakeDependentOption)
cmake_dependent_option(TAP485_TESTS "Build the tests" "${GTest_FOUND}" PROJECT_IS_TOP_LEVEL OFF)
option(TAP485_BENCHMARKS "Build the benchmarks" OFF)
option(TAP485_WERROR "Treat warnings as errors" OFF)
set(TAP485_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)

find_package(fmt REQUIRED)

add_subdirectory(decode)
add_subdirectory(dissectors)
add_subdirectory(api)

if(TAP485_PROGRAM)
  find_package(PkgConfig REQUIRED)
  find_package(Threads REQUIRED)
  add_subdirectory(capture)
  add_subdirectory(report)
  add_subdirectory(poll)
  add_subdirectory(cli)
  # Wireshark cannot load a plugin that needs a sanitizer's runtime.
  if(NOT TAP485_SANITIZE)
    add_subdirectory(wireshark-plugin)
  endif()
  include(cmake/Package.cmake)
endif()

if(TAP485_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

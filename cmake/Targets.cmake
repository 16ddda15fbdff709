# How every target of the project is compiled.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The libraries also go into the Wireshark plugin, which exports nothing of them.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

function(tap485_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Months of capture outgrow 32-bit file offsets, also on a Raspberry Pi.
  target_compile_definitions(${target} PRIVATE _FILE_OFFSET_BITS=64)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
    -Wno-missing-field-initializers
    # GCC's optimizer reports faults inside std::string, std::vector and std::optional that do not exist.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow -Wno-stringop-overread -Wno-array-bounds
                             -Wno-maybe-uninitialized -Wno-free-nonheap-object -Wno-psabi>
    $<$<BOOL:${TAP485_WERROR}>:-Werror>)
  if(TAP485_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${TAP485_SANITIZE} -fno-sanitize-recover=all)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${TAP485_SANITIZE})
  endif()
endfunction()

# tap485_add_library(NAME [DEPENDENCY...]): every source in and below this folder, as tap485_NAME.
function(tap485_add_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(tap485_${name} STATIC ${sources})
  tap485_configure(tap485_${name})
  target_link_libraries(tap485_${name} PUBLIC ${ARGN})
endfunction()

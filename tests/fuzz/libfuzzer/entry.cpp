// What libFuzzer calls. The build names the target.
#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  tap485::fuzz::TAP485_FUZZ_TARGET({data, size});
  return 0;
}

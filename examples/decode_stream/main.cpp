// Decodes the bytes on standard input, such as those of a serial port, and prints their readings.
#include <unistd.h>

#include <array>
#include <iostream>
#include <tap485/tap485.hpp>

int main() {
  tap485::api::Decoder decoder;
  decoder.on_frame = [](const tap485::api::Frame& frame) {
    std::cout << frame.protocol << ' ' << frame.direction << ' ' << frame.device << ": " << frame.message
              << '\n';
    for (const auto& reading : frame.readings) {
      std::cout << "  " << reading.name << ' ' << reading.value << ' ' << reading.unit << '\n';
    }
  };

  std::array<std::uint8_t, 4096> buffer{};
  for (ssize_t size = 0; (size = read(STDIN_FILENO, buffer.data(), buffer.size())) > 0;) {
    decoder.feed({buffer.data(), static_cast<std::size_t>(size)});
  }
  decoder.finish();
}

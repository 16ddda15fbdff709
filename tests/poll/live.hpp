// For the tests that run the program against a real pty.
#pragma once

#include <gtest/gtest.h>

#include <sstream>

#include "tests/support/decoding.hpp"
#include "tests/support/process.hpp"

namespace tap485::test {

inline Strings operator+(Strings first, const Strings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Strings lines_of(const std::string& text) {
  Strings lines;
  std::istringstream stream{text};
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// `tap485 simulate` on a pty, ready to be opened.
class LiveSimulator {
 public:
  LiveSimulator(std::string link, const Strings& arguments)
      : port(std::move(link)), process(Strings{program_path(), "simulate", "--pty", port} + arguments) {
    EXPECT_TRUE(eventually([&] { return std::filesystem::exists(port); })) << process.err();
  }

  const std::string port;
  Process process;
};

}  // namespace tap485::test

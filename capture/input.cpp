#include "capture/input.hpp"

#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "decode/error.hpp"
#include "decode/text.hpp"

namespace tap485 {
namespace {

std::optional<Time> seconds_of(std::string_view word) {
  const std::size_t point = word.find('.');
  if (point == 0 || point > 10 || word.size() - point > 10 || word.size() - point < 4) return std::nullopt;
  std::string digits{word};
  digits.erase(point, 1).resize(point + 9, '0');
  std::int64_t count = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  if (result.ec != std::errc{} || result.ptr != digits.data() + digits.size()) return std::nullopt;
  return Time{Duration{count}};
}

InputSummary read_hex_lines(std::istream& lines, const std::string& name, ReadSink& sink) {
  InputSummary summary{.format = "hex"};
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::istringstream words{line.substr(0, line.find('#'))};
    ByteVector bytes;
    Read read;
    for (std::string word; words >> word;) {
      if (bytes.empty() && seconds_of(word)) {
        read.time = seconds_of(word);
        summary.format = "timed-hex";
        continue;
      }
      try {
        append(bytes, from_hex(word));
      } catch (const std::invalid_argument&) {
        throw Error("{}: line {}: '{}' is not hex", printable(name), number, printable(word));
      }
    }
    read.bytes = bytes;
    if (!bytes.empty()) sink.on_read(read);
  }
  return summary;
}

}  // namespace

InputSummary read_input(const std::string& path, const InputOptions& /*options*/, ReadSink& sink) {
  if (path == "-") return read_hex_lines(std::cin, "standard input", sink);
  std::ifstream file{path};
  if (!file) throw Error("cannot read {}: {}", printable(path), std::strerror(errno));
  return read_hex_lines(file, path, sink);
}

InputSummary read_text(std::string_view text, const std::string& name, const InputOptions& /*options*/,
                       ReadSink& sink) {
  std::istringstream lines{std::string{text}};
  return read_hex_lines(lines, name, sink);
}

std::vector<std::string> expand_inputs(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (!std::filesystem::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    const auto first = static_cast<std::ptrdiff_t>(files.size());
    for (const auto& entry : std::filesystem::recursive_directory_iterator{path}) {
      if (entry.is_regular_file()) files.push_back(entry.path());
    }
    std::sort(files.begin() + first, files.end());
  }
  return files;
}

std::vector<std::string_view> input_formats() { return {"hex", "timed-hex"}; }

}  // namespace tap485

#include "tests/support/captures.hpp"

#include <fmt/format.h>

#include "tests/support/process.hpp"

namespace tap485::test {
namespace {

std::string spell_origin(std::optional<Time> time, std::string_view bus, std::uint8_t channel) {
  std::string text;
  if (time) text += fmt::format(" at={}", time->time_since_epoch().count());
  if (!bus.empty()) text += fmt::format(" bus={}", bus);
  if (channel != 0) text += fmt::format(" channel={}", channel);
  return text;
}

}  // namespace

void ReadLog::on_read(const Read& read) {
  std::string text = to_hex(read.bytes) + spell_origin(read.time, read.bus, read.channel);
  if (read.line != Line{}) text += " line=" + to_string(read.line);
  if (read.latency != default_latency) text += fmt::format(" latency={}", read.latency.count());
  if (read.stamp != Stamp::last_byte) text += read.stamp == Stamp::first_byte ? " first_byte" : " either";
  if (read.bytes_before != 0) text += fmt::format(" before={}", read.bytes_before);
  if (read.bytes_after != 0) text += fmt::format(" after={}", read.bytes_after);
  if (read.direction != Direction::unknown) text += fmt::format(" {}", to_string(read.direction));
  if (read.probe) text += " probe";
  constexpr std::array kinds{"parity_or_framing", "parity", "framing", "break"};
  for (const LineError& error : read.errors)
    text += fmt::format(" {}@{}", kinds.at(static_cast<std::size_t>(error.kind)), error.offset);
  lines.push_back(text);
}

void ReadLog::on_event(const PortEvent& event) {
  lines.push_back(fmt::format("{}{}{}", to_string(event.kind),
                              spell_origin(event.time, event.bus, event.channel),
                              event.step != 0ns ? fmt::format(" step={}", event.step.count()) : ""));
}

CaptureContent::CaptureContent(const std::string& path) {
  const std::string content = read_file(path);
  Bytes rest{reinterpret_cast<const Byte*>(content.data()), content.size()};
  const auto word = [&rest](std::size_t at) {
    return static_cast<std::uint32_t>(little_endian(rest.subspan(at, 4)));
  };
  if (rest.size() < 24 || word(0) != 0xA1B2'3C4D || word(20) != 155) return;
  for (rest = rest.subspan(24); rest.size() >= 16 && rest.size() - 16 >= word(8);
       rest = rest.subspan(16 + word(8))) {
    const Bytes data = rest.subspan(16, word(8));
    records_.push_back({Time{std::chrono::seconds{word(0)} + Duration{word(4)}}, {data.begin(), data.end()}});
  }
  whole_ = rest.empty();
}

std::vector<Record> CaptureContent::records() const {
  std::vector<Record> records;
  records.reserve(records_.size());
  for (const EncodedRecord& each : records_) records.emplace_back(each.data, each.data.size(), each.stamp);
  return records;
}

void CaptureContent::replay(ReadSink& sink) const {
  for (const Record& record : records()) record.replay(sink);
}

ByteVector CaptureContent::bytes() const {
  ByteVector bytes;
  for (const Record& record : records()) append(bytes, record.content().bytes);
  return bytes;
}

std::vector<std::string> CaptureContent::rows() const {
  std::vector<std::string> rows;
  for (const Record& record : records())
    rows.push_back(record.event() ? std::string{to_string(record.event()->kind)}
                                  : to_spaced_hex(record.content().bytes));
  return rows;
}

std::vector<std::string> files_in(const std::string& folder) {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::directory_iterator{folder}) paths.push_back(entry.path());
  std::ranges::sort(paths);
  return paths;
}

}  // namespace tap485::test

// One line of JSON Lines, with exact numbers.
#pragma once

#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include <optional>
#include <span>

#include "decode/dissection.hpp"

namespace tap485::cli {

/// Text must be valid UTF-8: pass what comes from outside through printable().
class JsonLine {
 public:
  /// Opens the line's object.
  void begin();
  /// Closes it. The text, with its newline, is valid until the next begin().
  std::string_view end();

  JsonLine& key(std::string_view name) { return text(name); }
  JsonLine& text(std::string_view value) {
    writer_.String(value.data(), static_cast<rapidjson::SizeType>(value.size()));
    return *this;
  }
  void integer(std::uint64_t value) { writer_.Uint64(value); }
  void boolean(bool value) { writer_.Bool(value); }
  void null() { writer_.Null(); }
  void number(Decimal value);
  void value(const Value& value);
  /// In seconds, or null.
  void time(std::optional<Time> value);

  void begin_object() { writer_.StartObject(); }
  void end_object() { writer_.EndObject(); }
  void begin_list() { writer_.StartArray(); }
  void end_list() { writer_.EndArray(); }

  /// The key "readings" and its object.
  void readings(std::span<const Reading> readings);

 private:
  rapidjson::StringBuffer buffer_;
  rapidjson::Writer<rapidjson::StringBuffer> writer_{buffer_};
};

/// Seconds to the microsecond, without trailing zeros.
Decimal as_seconds(Time time);
/// Milliseconds to the microsecond, without trailing zeros.
Decimal as_milliseconds(Duration duration);

}  // namespace tap485::cli

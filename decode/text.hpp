// Makes text from outside, such as a file's or a bus's name, safe to show.
#pragma once

#include <string>
#include <string_view>

namespace tap485 {

/// Valid UTF-8 without control characters: each byte of anything else becomes \xHH.
std::string printable(std::string_view text);

/// One cell of a CSV row: printable, quoted where needed, and never taken for a formula by a
/// spreadsheet. Write numbers without it.
std::string csv_cell(std::string_view text);

/// The columns that printable text takes on a terminal, at one a character.
std::size_t display_width(std::string_view text);

}  // namespace tap485

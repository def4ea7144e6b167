#pragma once

#include <string>

// Cells of RFC 4180 files that a spreadsheet opens safely. Thread-safe.
namespace whenabouts::cli {

// In quotes, and with an apostrophe wherever a spreadsheet would begin a formula.
std::string CsvText(const std::string& text);

// `lines` with a byte-order mark, by which Excel knows UTF-8, unless they are all ASCII.
std::string CsvFile(std::string lines);

}  // namespace whenabouts::cli

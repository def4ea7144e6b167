#include "client/cli/output/csv.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "absl/strings/ascii.h"

namespace whenabouts::cli {
namespace {

bool BeginsFormula(std::string_view text) {
  constexpr std::array<std::string_view, 8> kSigns = {"=",      "+",      "-",      "@",
                                                      "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
  return std::ranges::any_of(kSigns, [&](auto sign) { return text.starts_with(sign); });
}

}  // namespace

std::string CsvText(const std::string& text) {
  if (text.empty()) return "";
  std::string cell = "\"";
  // Where the spreadsheet splits at semicolons or tabs, a cell can begin in mid-text.
  bool may_begin = true;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char each = text[index];
    if (may_begin && BeginsFormula(std::string_view(text).substr(index))) cell += '\'';
    cell.append(each == '"' ? 2 : 1, each);
    may_begin = std::string_view(";\t\r\n").find(each) != std::string_view::npos ||
                (may_begin && (each == '"' || absl::ascii_isspace(each)));
  }
  return cell + '"';
}

std::string CsvFile(std::string lines) {
  if (!std::ranges::all_of(lines, absl::ascii_isascii)) lines.insert(0, "\uFEFF");
  return lines;
}

}  // namespace whenabouts::cli

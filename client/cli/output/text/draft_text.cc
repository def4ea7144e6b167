#include "client/cli/output/text/draft_text.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace whenabouts::cli {
namespace {

// Not CsvText, whose apostrophes would change a code such as "-1".
std::string LegendCell(const std::string& text) {
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + '"';
}

std::string ShellWord(const std::string& word) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) ||
           std::string_view("_-.,/=:+@").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  return '\'' + absl::StrReplaceAll(word, {{"'", "'\\''"}}) + '\'';
}

}  // namespace

std::string LegendCsv(const v1::DraftModelResponse& draft) {
  std::string lines = "column,value,observed,action\n";
  for (const v1::LegendEntry& entry : draft.legend()) {
    absl::StrAppend(&lines, LegendCell(entry.column()), ",", LegendCell(entry.value()), ",",
                    LegendCell(entry.observed()), ",", LegendCell(entry.action()), "\n");
  }
  return lines;
}

std::string ShellLine(const std::vector<std::string>& words) {
  return absl::StrJoin(words, " ",
                       [](std::string* out, const std::string& word) { *out += ShellWord(word); });
}

}  // namespace whenabouts::cli

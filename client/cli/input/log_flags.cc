#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/output/text/log_text.h"
#include "core/text/utf8.h"

namespace whenabouts::cli {
namespace {

constexpr std::array kRoles = {v1::COLUMN_ROLE_ASSET,    v1::COLUMN_ROLE_TIME,
                               v1::COLUMN_ROLE_FROM,     v1::COLUMN_ROLE_TO,
                               v1::COLUMN_ROLE_DATE,     v1::COLUMN_ROLE_TIMEZONE,
                               v1::COLUMN_ROLE_OBSERVED, v1::COLUMN_ROLE_ACTION,
                               v1::COLUMN_ROLE_NEW,      v1::COLUMN_ROLE_IGNORED};

std::string RoleNames() {
  return absl::StrJoin(kRoles, ", ", [](std::string* out, auto role) { *out += RoleName(role); });
}

std::optional<v1::Column> ColumnOf(absl::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == absl::string_view::npos) return std::nullopt;
  const std::string name =
      absl::AsciiStrToLower(absl::StripAsciiWhitespace(text.substr(0, equals)));
  const auto* const role = std::ranges::find(kRoles, name, RoleName);
  if (role == kRoles.end()) return std::nullopt;
  v1::Column column;
  column.set_role(*role);
  column.set_heading(std::string(text.substr(equals + 1)));
  return column;
}

// A comma parts two columns only before a role, since headings have commas too.
void AddColumns(const std::string& text, v1::LogFormat& format) {
  v1::Column* last = nullptr;
  for (const absl::string_view part : absl::StrSplit(text, ',')) {
    if (std::optional<v1::Column> column = ColumnOf(part)) {
      last = &(*format.add_columns() = *std::move(column));
    } else if (last != nullptr) {
      absl::StrAppend(last->mutable_heading(), ",", part);
    } else {
      Flags::Refuse("--column", absl::StrCat(Quoted(text), " is not ROLE=HEADING, with one of the ",
                                             "roles ", RoleNames()));
    }
  }
  for (const v1::Column& column : format.columns()) {
    if (absl::StripAsciiWhitespace(column.heading()).empty()) {
      Flags::Refuse("--column", Quoted(text) + " lacks a heading");
    }
  }
}

}  // namespace

void AddLogFormat(const Flags& flags, Command& command) {
  v1::LogFormat& format = command.log_format;
  flags.AddRepeated({"--column", "ROLE=HEADING", "What a column holds: " + RoleNames()},
                    [&format](const std::string& text) { AddColumns(text, format); });
  flags.AddPath({"--legend", "FILE", "What the log's codes mean: column, value, observed, action"},
                command.legend);
  flags.AddSwitch({"--whole-days", "", "A timestamp at midnight stands for that whole day"},
                  [&format] { format.set_whole_days(true); });
  flags.AddSwitch({"--fill-down", "", "A row without an asset belongs to the one above"},
                  [&format] { format.set_fill_down(true); });
}

void AddSheets(const Flags& flags, Command& command) {
  flags.AddRepeated({"--sheet", "NAME", "A sheet of the workbook to read; may be repeated"},
                    [&command](const std::string& text) { command.log_format.add_sheets(text); });
}

void AddEvidence(const Flags& flags, Command& command, bool required) {
  flags.AddPath(
      {"LOG", "", "An inspection log: CSV, TSV, JSON or .xlsx; - for standard input", required},
      command.evidence);
  flags.AddText({"--asset", "NAME", "Whose rows to read, in a log about several assets"},
                [&command](const std::string& text) { command.asset = text; });
  AddLogFormat(flags, command);
  AddSheets(flags, command);
  for (const char* flag :
       {"--asset", "--column", "--legend", "--whole-days", "--fill-down", "--sheet"}) {
    flags.Needs(flag, "LOG");
  }
}

}  // namespace whenabouts::cli

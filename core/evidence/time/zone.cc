#include "core/evidence/time/zone.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>

#include "core/evidence/errors.h"
#include "core/evidence/time/scanner.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

std::optional<absl::TimeZone> ParseOffset(std::string_view text) {
  Scanner scanner(text);
  const std::string word = FoldCase(scanner.TakeWord());
  const bool utc = word == "utc" || word == "gmt";
  if ((utc || word == "z") && scanner.done()) return absl::UTCTimeZone();
  scanner.SkipSpaces();
  const std::string_view sign = scanner.TakeAnyOf("+-");
  if (sign.size() != 1 || (!utc && !word.empty())) return std::nullopt;
  std::string_view hours = scanner.TakeDigits();
  std::string_view minutes = "00";
  if (hours.size() == 4) {
    minutes = hours.substr(2);
    hours = hours.substr(0, 2);
  } else if (scanner.Take(":")) {
    minutes = scanner.TakeDigits();
  }
  const bool well_formed = (hours.size() == 2 || (utc && hours.size() == 1)) && minutes.size() == 2;
  if (!well_formed || !scanner.done() || DigitsValue(hours) > 14 || DigitsValue(minutes) > 59) {
    return std::nullopt;
  }
  const int seconds = DigitsValue(hours) * 3600 + DigitsValue(minutes) * 60;
  return absl::FixedTimeZone(sign == "-" ? -seconds : seconds);
}

// Abseil opens any path that it is given, and remembers every name for good, also an unknown one.
// So only the database's own spelling of one of its files may reach it.
bool IsDatabaseName(std::string_view text) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '-' || c == '+';
  };
  if (text.empty() || !absl::ascii_isupper(text.front()) || !std::ranges::all_of(text, allowed) ||
      text.find('/') == std::string_view::npos || text.find("//") != std::string_view::npos) {
    return false;
  }
  std::error_code ignored;
  return std::filesystem::is_regular_file(std::filesystem::path("/usr/share/zoneinfo") / text,
                                          ignored);
}

}  // namespace

std::optional<absl::TimeZone> OffsetBeforeName(std::string_view text) {
  return text.ends_with(']') ? ParseOffset(text.substr(0, text.find('['))) : std::nullopt;
}

absl::StatusOr<absl::TimeZone> ParseZone(std::string_view text) {
  if (const std::size_t open = text.find('['); open != text.npos && text.ends_with(']')) {
    std::string_view name = text.substr(open + 1, text.size() - open - 2);
    // The mark says that a reader must not ignore the name.
    if (name.starts_with('!')) name.remove_prefix(1);
    if ((name == "UTC" || IsDatabaseName(name)) && (open == 0 || OffsetBeforeName(text)))
      text = name;
  }
  if (const std::optional<absl::TimeZone> fixed = ParseOffset(text)) return *fixed;
  absl::TimeZone zone;
  if (IsDatabaseName(text) && absl::LoadTimeZone(std::string(text), &zone)) return zone;
  return Invalid(Quoted(text),
                 " is not a known time zone; write an offset such as +01:00, or a name such as "
                 "Europe/Amsterdam");
}

}  // namespace whenabouts::logs

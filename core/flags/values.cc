#include "core/flags/values.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);
constexpr int kMaxDays = 3650;

}  // namespace

absl::Status MustBe(const std::string& text, const std::string& rule) {
  return absl::InvalidArgumentError(absl::StrCat(Quoted(text), " must be ", rule));
}

std::optional<WrittenDuration> ReadDuration(const std::string& text) {
  if (absl::Duration whole; absl::ParseDuration(text, &whole)) return WrittenDuration{1, whole};
  absl::string_view number = text;
  const absl::Duration unit = absl::ConsumeSuffix(&number, "d") ? kDay : absl::Seconds(1);
  if (double count = 0; absl::SimpleAtod(number, &count)) return WrittenDuration{count, unit};
  return std::nullopt;
}

absl::StatusOr<std::size_t> ParseCountFlag(const std::string& text, std::size_t least,
                                           std::size_t most) {
  std::size_t count = 0;
  if (absl::SimpleAtoi(text, &count) && least <= count && count <= most) return count;
  return MustBe(text, absl::StrCat("a whole number from ", least, " to ", most));
}

absl::StatusOr<std::size_t> ParseSizeFlag(const std::string& text, std::size_t least,
                                          std::size_t most) {
  const std::string lower = absl::AsciiStrToLower(text);
  absl::string_view number = absl::StripSuffix(lower, "b");
  int exponent = 0;
  for (const auto& [unit, bits] : {std::pair{"k", 10}, {"m", 20}, {"g", 30}, {"t", 40}}) {
    if (absl::ConsumeSuffix(&number, unit) ||
        absl::ConsumeSuffix(&number, absl::StrCat(unit, "i"))) {
      exponent = bits;
      break;
    }
  }
  double value = 0;
  if (!absl::SimpleAtod(number, &value) || !std::isfinite(value)) {
    return MustBe(text, "a size such as 65536, 512MiB or 4GiB");
  }
  const double bytes = std::ldexp(value, exponent);
  if (bytes < static_cast<double>(least)) {
    return MustBe(text, absl::StrCat("at least ", least, " bytes"));
  }
  if (bytes > static_cast<double>(most)) {
    return MustBe(text, absl::StrCat("at most ", most >> 30, "GiB"));
  }
  return static_cast<std::size_t>(bytes);
}

absl::StatusOr<absl::Duration> ParseDurationFlag(const std::string& text, absl::Duration least) {
  const std::optional<WrittenDuration> written = ReadDuration(text);
  if (!written || !std::isfinite(written->count)) {
    return MustBe(text, "a duration such as 30 (seconds), 500ms, 5s, 10m, 24h or 7d");
  }
  const absl::Duration duration = written->count * written->unit;
  if (least <= duration && duration <= kMaxDays * kDay) return duration;
  return MustBe(text, absl::StrCat("from ", absl::FormatDuration(least), " to ", kMaxDays, "d"));
}

absl::StatusOr<bool> ParseSwitchFlag(const std::string& text) {
  bool on = false;
  if (absl::SimpleAtob(text, &on)) return on;
  return MustBe(text, "true or false");
}

}  // namespace whenabouts

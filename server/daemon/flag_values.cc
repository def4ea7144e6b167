#include "server/daemon/flag_values.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/text/utf8.h"
#include "server/gateway/address.h"
#include "server/store/open.h"

namespace whenabouts {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);
constexpr int kMaxDays = 3650;

absl::Status MustBe(const std::string& text, const std::string& rule) {
  return absl::InvalidArgumentError(absl::StrCat(Quoted(text), " must be ", rule));
}

}  // namespace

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
  absl::string_view number = text;
  const absl::Duration unit = absl::ConsumeSuffix(&number, "d") ? kDay : absl::Seconds(1);
  absl::Duration duration;
  if (double count = 0; absl::SimpleAtod(number, &count) && std::isfinite(count)) {
    duration = count * unit;
  } else if (!absl::ParseDuration(text, &duration)) {
    return MustBe(text, "a duration such as 30 (seconds), 500ms, 5s, 10m, 24h or 7d");
  }
  if (least <= duration && duration <= kMaxDays * kDay) return duration;
  return MustBe(text, absl::StrCat("from ", absl::FormatDuration(least), " to ", kMaxDays, "d"));
}

absl::StatusOr<bool> ParseSwitchFlag(const std::string& text) {
  bool on = false;
  if (absl::SimpleAtob(text, &on)) return on;
  return MustBe(text, "true or false");
}

absl::StatusOr<std::string> ParseHostFlag(const std::string& text) {
  std::string host = absl::AsciiStrToLower(absl::StripAsciiWhitespace(text));
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_';
  };
  if (IsIpLiteral(host) || (!host.empty() && std::ranges::all_of(host, allowed))) return host;
  return MustBe(text, "a host's name, such as risk.example.com, without scheme, port or wildcard");
}

absl::StatusOr<std::string> ParseStoreFlag(const std::string& text) {
  if (!store::IsPostgresUri(text)) {
    if (!text.empty() && WithoutPassword(text) == text) return text;
    return absl::InvalidArgumentError("it must be a file's path, a postgresql:// URI or :memory:");
  }
  // libpq would take a part of such a password for the host or the port, and quote it in an error.
  const std::size_t user_end = text.find_first_of("@/", text.find("//") + 2);
  if (user_end != std::string::npos && text.find('@', user_end + 1) < text.find('?', user_end)) {
    return absl::InvalidArgumentError("in a URI's user or password, write @ as %40 and / as %2F");
  }
  return text;
}

std::string WithoutPassword(const std::string& message) {
  const std::size_t cut = std::min({message.find("://"), message.find("password="),
                                    message.find("postgres:"), message.find("postgresql:")});
  return cut == std::string::npos ? message : message.substr(0, cut) + "...";
}

}  // namespace whenabouts

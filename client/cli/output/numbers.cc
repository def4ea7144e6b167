#include "client/cli/output/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace whenabouts::cli {
namespace {

// No double has more significant decimal digits, so a conversion with this many is exact.
constexpr int kExactDigits = 767;
constexpr int kFewestDigits = 3;
// Beyond these powers of ten, zeros are harder to count than an exponent is to read.
constexpr int kSmallestPlainPower = -5;
constexpr int kLargestPlainPower = 11;

// The number d.ddd times ten to the `power`.
struct Decimal {
  std::string digits;
  int power = 0;
};

Decimal Exact(double magnitude) {
  std::array<char, kExactDigits + 16> buffer{};
  const char* const end = std::to_chars(buffer.begin(), buffer.end(), magnitude,
                                        std::chars_format::scientific, kExactDigits)
                              .ptr;
  const std::string_view text(buffer.data(), end);
  const std::size_t exponent = text.find('e');
  Decimal result{std::string(text.substr(0, exponent)),
                 std::stoi(std::string(text.substr(exponent + 1)))};
  std::erase(result.digits, '.');
  return result;
}

void AddOneInLastPlace(Decimal& number) {
  for (auto digit = number.digits.rbegin(); digit != number.digits.rend(); ++digit) {
    if (*digit != '9') {
      ++*digit;
      return;
    }
    *digit = '0';
  }
  number.digits.front() = '1';
  ++number.power;
}

std::string Written(Decimal number) {
  std::string& text = number.digits;
  const bool plain = number.power >= kSmallestPlainPower && number.power <= kLargestPlainPower;
  const int place = plain ? number.power : 0;
  if (place < 0) text.insert(0, -place, '0');
  const std::size_t whole = std::max(place, 0) + 1;
  text.resize(std::max(text.size(), whole), '0');
  text.insert(whole, 1, '.');
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return plain ? text : absl::StrCat(text, "e", number.power);
}

}  // namespace

std::string Rounded(double value, Round direction, int digits, Scale scale) {
  if (std::isnan(value)) return "unknown";
  if (std::isinf(value)) return value > 0 ? "infinity" : "-infinity";
  const char* const unit = scale == Scale::kPercent ? "%" : "";
  if (value == 0) return absl::StrCat("0", unit);
  Decimal number = Exact(std::abs(value));
  const bool inexact = number.digits.find_first_not_of('0', digits) != std::string::npos;
  number.digits.resize(digits);
  if (inexact && (direction == Round::kUp) == (value > 0)) AddOneInLastPlace(number);
  // Moving the point is exact; multiplying by 100 is not.
  if (scale == Scale::kPercent) number.power += 2;
  return absl::StrCat(value < 0 ? "-" : "", Written(number), unit);
}

int DigitsForGap(double lower, double upper, int most) {
  if (!std::isfinite(lower) || !std::isfinite(upper)) return kFewestDigits;
  if (lower >= upper) return most;
  const double magnitude = std::max(std::abs(lower), std::abs(upper));
  const double shared = std::floor(std::log10(magnitude)) - std::floor(std::log10(upper - lower));
  return static_cast<int>(std::clamp<double>(shared + 2, kFewestDigits, most));
}

std::string Estimate(double value, Scale scale) {
  return scale == Scale::kPercent ? absl::StrFormat("%.3g%%", 100 * value)
                                  : absl::StrFormat("%.3g", value);
}

std::string Grouped(unsigned long long count) {
  std::string text = std::to_string(count);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string Counted(unsigned long long count, const std::string& noun, const std::string& plural) {
  if (count == 1) return "1 " + noun;
  return Grouped(count) + " " + (plural.empty() ? noun + "s" : plural);
}

std::string ByteSize(long long bytes) {
  constexpr double kStep = 1024;
  double size = static_cast<double>(bytes) / kStep;
  for (const char* unit : {"KiB", "MiB"}) {
    if (size < kStep) return absl::StrFormat("%.1f %s", size, unit);
    size /= kStep;
  }
  return absl::StrFormat("%.1f GiB", size);
}

}  // namespace whenabouts::cli

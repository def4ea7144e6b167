#include "core/model/message.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <tuple>

#include "absl/strings/ascii.h"

namespace whenabouts {
namespace {

constexpr std::size_t kLongestCompared = 80;
constexpr std::size_t kLongestList = 12;
constexpr std::size_t kMostCandidates = 20'000;  // Keeps a refusal quick in generated models.

// Levenshtein's distance, ignoring case.
std::size_t EditDistance(std::string_view a, std::string_view b) {
  a = a.substr(0, kLongestCompared);
  b = b.substr(0, kLongestCompared);
  std::array<std::size_t, kLongestCompared + 1> row{};
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const bool same = absl::ascii_tolower(letter) == absl::ascii_tolower(b[j - 1]);
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row[b.size()];
}

}  // namespace

std::string FormatNumber(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "infinity" : "-infinity";
  if (std::abs(value) < 1e15 && value == std::floor(value)) {
    return std::to_string(static_cast<long long>(value));
  }
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string ListNames(const std::vector<std::string_view>& names) {
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i == kLongestList) return Concat(list, " and ", names.size() - i, " more");
    if (i > 0) list += i + 1 == names.size() ? " and " : ", ";
    list += Quoted(names[i]);
  }
  return list;
}

std::string Suggestion(std::string_view name, const std::vector<std::string_view>& known) {
  if (known.empty()) return "";
  auto best = std::tuple(EditDistance(name, known[0]), known[0]);
  for (std::size_t i = 1; i < std::min(known.size(), kMostCandidates); ++i) {
    best = std::min(best, std::tuple(EditDistance(name, known[i]), known[i]));
  }
  const auto [distance, nearest] = best;
  if (2 * distance <= name.size() + 1) return Concat("; did you mean ", Quoted(nearest), "?");
  return Concat("; the nearest known name is ", Quoted(nearest));
}

}  // namespace whenabouts

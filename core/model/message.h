#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

#include "core/text/utf8.h"

// Building blocks for error messages. All functions are thread-safe.
namespace whenabouts {

// The shortest text that reads back as `value`; whole numbers have no exponent.
std::string FormatNumber(double value);

// "a, b and c", cut short if there are many.
std::string ListNames(const std::vector<std::string_view>& names);

// "; did you mean 'x'?" for the known name nearest to `name`, or nothing if none is known.
std::string Suggestion(std::string_view name, const std::vector<std::string_view>& known);

// Views of a map's keys, valid while the map is unchanged.
template <typename Map>
std::vector<std::string_view> KeysOf(const Map& map) {
  std::vector<std::string_view> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.emplace_back(entry.first);
  return keys;
}

inline void AppendPart(std::string& text, std::string_view part) { text += part; }
inline void AppendPart(std::string& text, double part) { text += FormatNumber(part); }
void AppendPart(std::string& text, std::integral auto part) { text += std::to_string(part); }

// Like absl::StrCat, which in Debian's build takes no std::string_view and rounds numbers.
template <typename... Parts>
std::string Concat(const Parts&... parts) {
  std::string text;
  (AppendPart(text, parts), ...);
  return text;
}

}  // namespace whenabouts

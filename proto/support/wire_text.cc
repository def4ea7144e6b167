#include "proto/support/wire_text.h"

#include <cstdint>

#include "absl/strings/str_format.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr char32_t kReplacementCharacter = 0xFFFD;

bool IsControl(char32_t code) { return code < 0x20 || (code >= 0x7F && code < 0xA0); }

// These break a line, or turn round what follows them: digits too.
bool RearrangesText(char32_t code) {
  return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

std::string Clean(std::string_view text, std::size_t max_bytes, bool escape_controls) {
  std::string result;
  while (!text.empty() && result.size() < max_bytes) {
    const char32_t code = TakeCharacter(text);
    if (escape_controls && IsControl(code)) {
      absl::StrAppendFormat(&result, "\\x%02x", static_cast<std::uint32_t>(code));
    } else if (escape_controls && RearrangesText(code)) {
      absl::StrAppendFormat(&result, "\\u%04x", static_cast<std::uint32_t>(code));
    } else {
      AppendUtf8(code == kInvalidCharacter ? kReplacementCharacter : code, result);
    }
  }
  if (!text.empty()) result += "...";
  return result;
}

}  // namespace

std::string WireText(std::string_view text, std::size_t max_bytes) {
  return Clean(text, max_bytes, /*escape_controls=*/false);
}

std::string OneLine(std::string_view text, std::size_t max_bytes) {
  return Clean(text, max_bytes, /*escape_controls=*/true);
}

}  // namespace whenabouts

#include "core/text/tidy.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr char32_t kDropped = 0x110000;

bool IsAscii(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isascii); }

char32_t PlainForm(char32_t code) {
  if (code < 0x80) return code;
  if (code == kInvalidCharacter) return U'\uFFFD';
  if (code >= U'！' && code <= U'～') return code - U'！' + U'!';
  if (code == U'‘' || code == U'’') return U'\'';
  if (code == U'“' || code == U'”' || code == U'„') return U'"';
  if (code == U'\u2212' || code == U'\u2010' || code == U'\u2011') return U'-';
  const utf8proc_category_t category = utf8proc_category(static_cast<utf8proc_int32_t>(code));
  if (category == UTF8PROC_CATEGORY_ZS) return U' ';
  // The joiners are part of the spelling in some scripts.
  const bool joiner = code == U'\u200C' || code == U'\u200D';
  return category == UTF8PROC_CATEGORY_CF && !joiner ? kDropped : code;
}

std::string Compose(std::string_view text, bool fold_case) {
  // Ordering a run of accents takes quadratic time, and no name is this long.
  constexpr std::size_t kLongest = 1024;
  if (text.size() > kLongest) return std::string(text);
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &mapped,
      // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): the options are flags.
      static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | (fold_case ? UTF8PROC_CASEFOLD : 0)));
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(mapped, &std::free);
  return size < 0 ? std::string(text) : std::string(mapped, mapped + size);
}

}  // namespace

std::string_view Trim(std::string_view text) {
  while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
  while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
  return text;
}

std::string Tidy(std::string_view text) {
  if (IsAscii(text)) return std::string(Trim(text));
  std::string plain;
  while (!text.empty()) {
    if (const char32_t code = PlainForm(TakeCharacter(text)); code != kDropped) {
      AppendUtf8(code, plain);
    }
  }
  return Compose(Trim(plain), /*fold_case=*/false);
}

bool IsBlank(std::string_view text) {
  while (!text.empty()) {
    const char32_t code = PlainForm(TakeCharacter(text));
    if (code != kDropped && (code > U' ' || !absl::ascii_isspace(code))) return false;
  }
  return true;
}

bool LooksWestern(std::string_view text) {
  int run = 0;  // Beyond ASCII. A symbol counts double, so "öß" passes and "°¼" does not.
  while (!text.empty()) {
    const char32_t code = TakeCharacter(text);
    // No Western name has this, and every katakana of Shift JIS begins with its byte.
    if (code == U'ƒ') return false;
    const bool letter = code >= U'À' && code <= U'ž' && code != U'×' && code != U'÷';
    run = code < 0x80 ? 0 : run + (letter ? 1 : 2);
    if (run >= 3) return false;
  }
  return true;
}

std::string FoldCase(std::string_view text) {
  if (!IsAscii(text)) return Compose(text, /*fold_case=*/true);
  std::string folded(text);
  absl::AsciiStrToLower(&folded);
  return folded;
}

}  // namespace whenabouts

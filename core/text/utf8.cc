#include "core/text/utf8.h"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace whenabouts {
namespace {

// Removes leading ASCII in blocks of 32 bytes.
void SkipAsciiBlocks(std::string_view& text) {
  std::array<std::uint64_t, 4> words{};
  while (text.size() >= sizeof words) {
    std::memcpy(words.data(), text.data(), sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080) != 0) return;
    text.remove_prefix(sizeof words);
  }
}

}  // namespace

void AppendUtf8(char32_t code, std::string& text) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> trailing) | code >> (6 * trailing));
  for (int shift = 6 * (trailing - 1); shift >= 0; shift -= 6) {
    text += static_cast<char>(0x80 | (code >> shift & 0x3F));
  }
}

char32_t TakeCharacter(std::string_view& text) {
  if (text.empty()) return kInvalidCharacter;
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const auto trailing = static_cast<std::size_t>(std::countl_one(lead) - 1);
  if (trailing < 1 || trailing > 3 || trailing > text.size()) return kInvalidCharacter;
  char32_t code = lead & (0x3FU >> trailing);
  for (const char byte : text.substr(0, trailing)) {
    if ((byte & 0xC0) != 0x80) return kInvalidCharacter;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 4> kSmallest = {0, 0x80, 0x800, 0x10000};
  if (code < kSmallest[trailing] || !IsUnicodeScalar(code)) return kInvalidCharacter;
  text.remove_prefix(trailing);
  return code;
}

std::size_t ValidUtf8Length(std::string_view text) {
  const std::size_t size = text.size();
  for (SkipAsciiBlocks(text); !text.empty(); SkipAsciiBlocks(text)) {
    for (int i = 0; i < 32 && !text.empty(); ++i) {
      const std::size_t position = size - text.size();
      if (TakeCharacter(text) == kInvalidCharacter) return position;
    }
  }
  return size;
}

std::string WithValidUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const char32_t code = TakeCharacter(text);
    AppendUtf8(code == kInvalidCharacter ? U'\uFFFD' : code, valid);
  }
  return valid;
}

std::string Printable(std::string_view text, std::size_t max_characters) {
  std::string printable;
  for (std::size_t i = 0; i < max_characters && !text.empty(); ++i) {
    const char32_t code = TakeCharacter(text);
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    AppendUtf8(code == kInvalidCharacter ? U'?' : control ? U' ' : code, printable);
  }
  return text.empty() ? printable : printable + "...";
}

std::string Quoted(std::string_view text, std::size_t max_characters) {
  return '\'' + Printable(text, max_characters) + '\'';
}

std::string ListQuoted(const std::vector<std::string>& texts, std::size_t most) {
  constexpr std::size_t kLongest = 40;
  constexpr std::size_t kMostBytes = 600;
  std::string list;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (i == most || list.size() > kMostBytes) {
      return list + " and " + std::to_string(texts.size() - i) + " more";
    }
    list += (i == 0 ? "" : ", ") + Quoted(texts[i], kLongest);
  }
  return list;
}

}  // namespace whenabouts

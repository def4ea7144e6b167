#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Makes text of the bytes that users hand in, and makes that fit for messages. To *decode* is to
// turn a file of any usual encoding into UTF-8 (decode.h); to *tidy* is to undo what editors do to
// typed text, such as curly quotes (tidy.h). This header works on *characters*, which are Unicode
// code points. All are thread-safe.
namespace whenabouts {

// Whether UTF-8 can hold the code point: it is in range and no surrogate.
constexpr bool IsUnicodeScalar(char32_t code) {
  return code < 0xD800 || (code >= 0xE000 && code <= 0x10FFFF);
}

// `code` must be a Unicode scalar.
void AppendUtf8(char32_t code, std::string& text);

// Removes the first character from `text` and returns it. If `text` is empty or starts with an
// invalid sequence, returns kInvalidCharacter and removes at most one byte.
inline constexpr char32_t kInvalidCharacter = 0xFFFFFFFF;
char32_t TakeCharacter(std::string_view& text);

// The length of the longest prefix that is valid UTF-8.
std::size_t ValidUtf8Length(std::string_view text);
inline bool IsValidUtf8(std::string_view text) { return ValidUtf8Length(text) == text.size(); }

// With U+FFFD in place of every byte that is not valid.
std::string WithValidUtf8(std::string_view text);

// A user's text, fit for a message: one line of valid UTF-8 without control characters, cut short
// after `max_characters`.
std::string Printable(std::string_view text, std::size_t max_characters);

// The same in single quotes.
std::string Quoted(std::string_view text, std::size_t max_characters = 60);

// Such as "'a', 'b' and 12 more", with at most `most` of them.
std::string ListQuoted(const std::vector<std::string>& texts, std::size_t most);

}  // namespace whenabouts

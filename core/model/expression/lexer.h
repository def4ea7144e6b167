#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/model/expression/text_cursor.h"

namespace whenabouts {

struct Token {
  enum class Kind : std::uint8_t { kEnd, kName, kInteger, kReal, kQuoted, kSymbol };

  Kind kind = Kind::kEnd;
  std::string_view text;  // Part of the source; without the quotes for kQuoted.
  Position position;
  double value = 0;  // For numbers.
};

// Splits UTF-8 text into the tokens of PRISM's languages, on demand. Keywords are plain names.
// After an error the text seems to end. Both arguments must outlive this. Not thread-safe.
class Lexer {
 public:
  static constexpr std::size_t kMaxTokens = 50'000'000;

  Lexer(std::string_view text, Diagnostics& diagnostics, Position start = {1, 1})
      : cursor_(text, start, diagnostics), diagnostics_(diagnostics) {}

  Diagnostics& diagnostics() const { return diagnostics_; }

  // Looks up to three tokens past the next. The reference is valid until that token is taken.
  const Token& Peek(std::size_t ahead = 0);
  Token Next();
  bool AtEnd() { return Peek().kind == Token::Kind::kEnd; }

  // Whether a token is the name or symbol `text`.
  bool Is(std::string_view text, std::size_t ahead = 0) {
    const Token& token = Peek(ahead);
    return token.text == text && token.kind != Token::Kind::kQuoted;
  }
  bool Accept(std::string_view text);
  void Expect(std::string_view text);
  Token Expect(Token::Kind kind, std::string_view description);

  // Reports that the next token is not what was `expected`.
  void Unexpected(std::string_view expected);

 private:
  Token Scan();
  void ScanNumber(Token& token);

  TextCursor cursor_;
  Diagnostics& diagnostics_;
  std::array<Token, 4> ring_;
  std::size_t taken_ = 0;
  std::size_t scanned_ = 0;
};

}  // namespace whenabouts

#include "core/model/expression/lexer.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "core/model/expression/number.h"

namespace whenabouts {
namespace {

bool StartsWithLetter(std::string_view text) {
  if (text.empty()) return false;
  const auto byte = static_cast<unsigned char>(text[0]);
  if (byte < 0x80) return absl::ascii_isalpha(byte) || byte == '_';
  return QuoteBytes(text) == 0 && BlankBytes(text) == 0;
}

bool IsDigitAt(std::string_view text, std::size_t index) {
  return index < text.size() && absl::ascii_isdigit(text[index]);
}

std::size_t SymbolBytes(std::string_view text) {
  for (const std::string_view symbol : {"<=>", "<=", ">=", "!=", "=>", "->", "..", "<>"}) {
    if (text.starts_with(symbol)) return symbol.size();
  }
  return std::string_view("()[]{}+-*/^<>=!&|?:;,'").find(text[0]) != std::string_view::npos;
}

}  // namespace

const Token& Lexer::Peek(std::size_t ahead) {
  static constexpr Token kEnd;
  while (scanned_ <= taken_ + ahead) ring_[scanned_++ % ring_.size()] = Scan();
  return diagnostics_.ok() ? ring_[(taken_ + ahead) % ring_.size()] : kEnd;
}

Token Lexer::Next() {
  const Token token = Peek();
  ++taken_;
  return token;
}

bool Lexer::Accept(std::string_view text) {
  if (!Is(text)) return false;
  ++taken_;
  return true;
}

void Lexer::Expect(std::string_view text) {
  if (!Accept(text)) Unexpected(Quoted(text));
}

Token Lexer::Expect(Token::Kind kind, std::string_view description) {
  if (Peek().kind != kind) Unexpected(description);
  return Next();
}

void Lexer::Unexpected(std::string_view expected) {
  const Token& token = Peek();
  std::string found = AtEnd() ? "the end of the text" : Quoted(token.text);
  if (token.kind == Token::Kind::kQuoted) found = Quoted(Concat("\"", token.text, "\""));
  diagnostics_.Malformed(token.position, "expected ", expected, " but found ", found);
}

void Lexer::ScanNumber(Token& token) {
  const std::string_view rest = cursor_.rest();
  std::size_t end = 0;
  while (IsDigitAt(rest, end)) ++end;
  const std::size_t integer_end = end;
  if (rest.substr(end).starts_with('.') && !rest.substr(end).starts_with("..")) {
    for (++end; IsDigitAt(rest, end);) ++end;
  }
  if (end + 1 < rest.size() && absl::ascii_tolower(rest[end]) == 'e') {
    std::size_t digit = end + (rest[end + 1] == '+' || rest[end + 1] == '-' ? 2 : 1);
    while (IsDigitAt(rest, digit)) end = ++digit;
  }
  token.text = cursor_.Take(end);
  const std::optional<double> value = ParseNumber(token.text);
  if (!value) {
    diagnostics_.Malformed(token.position, "the number ", Quoted(token.text), " is out of range");
  }
  token.value = value.value_or(0);
  const bool integer = end == integer_end && InIntegerRange(token.value);
  token.kind = integer ? Token::Kind::kInteger : Token::Kind::kReal;
}

Token Lexer::Scan() {
  cursor_.SkipBlanks();
  const std::string_view rest = cursor_.rest();
  Token token{.position = cursor_.position()};
  if (scanned_ > kMaxTokens) {
    diagnostics_.TooLarge(token.position, "the text has more than ", kMaxTokens, " tokens");
  }
  if (rest.empty() || !diagnostics_.ok()) return token;

  if (StartsWithLetter(rest)) {
    std::size_t end = 1;
    while (IsDigitAt(rest, end) || StartsWithLetter(rest.substr(end))) ++end;
    token.kind = Token::Kind::kName;
    token.text = cursor_.Take(end);
  } else if (IsDigitAt(rest, rest[0] == '.' ? 1 : 0)) {
    ScanNumber(token);
  } else if (QuoteBytes(rest) > 0) {
    token.kind = Token::Kind::kQuoted;
    token.text = cursor_.TakeQuoted();
  } else if (const std::size_t symbol_bytes = SymbolBytes(rest); symbol_bytes > 0) {
    token.kind = Token::Kind::kSymbol;
    token.text = cursor_.Take(symbol_bytes);
  } else if (absl::ascii_iscntrl(rest[0])) {
    diagnostics_.Malformed(token.position, "unexpected control character ", int{rest[0]});
  } else {
    diagnostics_.Malformed(token.position, "unexpected character ", Quoted(rest.substr(0, 1)));
  }
  return token;
}

}  // namespace whenabouts

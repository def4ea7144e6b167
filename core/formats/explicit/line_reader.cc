#include "core/formats/explicit/line_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/model/expression/number.h"

namespace whenabouts {
namespace {

bool IsBlank(char letter) { return letter == ' ' || letter == '\t'; }

std::string_view Trimmed(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

}  // namespace

bool LineReader::NextLine() {
  const bool more = !unread_.empty();
  line_ = unread_.substr(0, unread_.find('\n'));
  unread_.remove_prefix(std::min(line_.size() + 1, unread_.size()));
  rest_ = Trimmed(line_);
  if (more) ++line_number_;
  return diagnostics_.Continue(1 + line_.size() / 32) && more;
}

bool LineReader::NextRecord() {
  while (NextLine()) {
    if (!rest_.empty() && !rest_.starts_with(comment_mark_)) return true;
  }
  return false;
}

Position LineReader::PositionOf(std::string_view part) const {
  const auto starts_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  const auto before =
      std::ranges::count_if(line_.substr(0, part.data() - line_.data()), starts_character);
  return {line_number_, static_cast<std::uint32_t>(before + 1)};
}

std::string_view LineReader::Take(std::size_t bytes) {
  const std::string_view taken = rest_.substr(0, bytes);
  rest_ = Trimmed(rest_.substr(taken.size()));
  diagnostics_.Continue();
  return Trimmed(taken);
}

bool LineReader::Accept(char symbol) {
  if (AtLineEnd() || rest_.front() != symbol) return false;
  Take(1);
  return true;
}

void LineReader::Expect(char symbol) {
  if (!Accept(symbol)) Unexpected(Quoted({&symbol, 1}));
}

void LineReader::ExpectLineEnd() {
  if (!AtLineEnd()) Unexpected("the end of the line");
}

void LineReader::Unexpected(std::string_view expected) {
  if (!diagnostics_.ok()) return;
  diagnostics_.Malformed(position(), "expected ", expected, " but found ",
                         rest_.empty() ? "nothing" : Quoted(rest_));
}

std::string_view LineReader::Until(std::string_view ends) {
  return Take(std::ranges::find_first_of(rest_, ends) - rest_.begin());
}

std::string_view LineReader::Name() {
  if (!Accept('"')) return Word();
  const std::string_view name = Until("\"");
  Expect('"');
  return name;
}

std::uint64_t LineReader::Count(std::string_view description) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), count);
  const std::string_view after = rest_.substr(end - rest_.data());
  if (error != std::errc() ||
      (!after.empty() && !IsBlank(after[0]) && after[0] != ':' && after[0] != '=')) {
    Unexpected(description);
  }
  Take(end - rest_.data());
  return diagnostics_.ok() ? count : 0;
}

StateIndex LineReader::State(std::size_t states) {
  const std::string_view start = rest_;
  const std::uint64_t state = Count("the number of a state");
  if (state >= states && diagnostics_.ok()) {
    diagnostics_.Malformed(PositionOf(start), "there is no state ", state, "; the ", states,
                           " states are numbered from 0");
  }
  return diagnostics_.ok() ? static_cast<StateIndex>(state) : 0;
}

double LineReader::Number(std::string_view word) {
  if (const std::optional<double> plain = ParseNumber(word)) return *plain;
  if (!diagnostics_.ok()) return 0;
  if (const std::size_t slash = word.find('/'); slash != std::string_view::npos) {
    // Inside this class, Number is the name of this function.
    using Exact = whenabouts::Number;
    const std::optional<Exact> above = Exact::Parse(word.substr(0, slash));
    const std::optional<Exact> below = Exact::Parse(word.substr(slash + 1));
    if (above && below) {
      const Exact quotient = Exact::Apply(Op::kDivide, *above, *below);
      if (std::isfinite(quotient.nearest()) && !quotient.Underflows()) return quotient.nearest();
    }
  }
  if (word.starts_with('['))
    diagnostics_.Unsupported(PositionOf(word), "intervals are not supported");
  diagnostics_.Malformed(PositionOf(word), "expected a finite number but found ",
                         word.empty() ? "nothing" : Quoted(word));
  return 0;
}

double LineReader::CheckRate(double value, std::string_view word) {
  if (value < 0 && diagnostics_.ok()) {
    diagnostics_.Malformed(PositionOf(word), "the rate ", value, " is negative");
  }
  return diagnostics_.ok() ? value : 0;
}

}  // namespace whenabouts

#include "core/evidence/files/row_splitter.h"

#include <algorithm>
#include <array>
#include <optional>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {

absl::Status RowSplitter::Next(std::span<const std::size_t> expression_columns,
                               std::span<const std::size_t> action_columns) {
  cells_.clear();
  unescaped_.clear();
  for (width_ = 1; width_ <= kMaxColumns; ++width_) {
    const std::size_t column = width_ - 1;
    const bool expression = std::ranges::binary_search(expression_columns, column) ||
                            (std::ranges::binary_search(action_columns, column) && IsAtUpdate());
    WHENABOUTS_ASSIGN(std::string_view text, TakeCell(expression));
    const bool spans_lines = text.find('\n') != std::string_view::npos;
    text = Trim(text);
    if (!IsBlank(text)) cells_.push_back({column, text, Cell::Kind::kText, spans_lines});
    if (rest_.empty()) return absl::OkStatus();
    const char end = rest_.front();
    rest_.remove_prefix(1);
    if (end == '\n') return absl::OkStatus();
  }
  return PastLimit("the row has more than the limit of ", kMaxColumns, " columns");
}

// Free text may stand where actions do, and its brackets and inch marks protect nothing.
bool RowSplitter::IsAtUpdate() const {
  const std::array ends = {delimiter_, '\n'};
  const std::string_view start = rest_.substr(0, rest_.find_first_of(ends.data(), 0, ends.size()));
  return start.find('=', start.find('(')) != std::string_view::npos;
}

std::size_t RowSplitter::SkipPadding(std::size_t position) const {
  while (position < rest_.size() && rest_[position] != delimiter_ &&
         (rest_[position] == ' ' || rest_[position] == '\t')) {
    ++position;
  }
  return position;
}

absl::StatusOr<std::string_view> RowSplitter::TakeCell(bool expression) {
  rest_.remove_prefix(SkipPadding(0));
  if (!rest_.starts_with('"')) return TakeUnquoted(expression);
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
    close = rest_.find('"', close + 2);
  }
  if (close != std::string_view::npos) {
    const std::string_view inside = rest_.substr(1, close - 1);
    const std::size_t end = SkipPadding(close + 1);
    if (end == rest_.size() || rest_[end] == delimiter_ || rest_[end] == '\n') {
      rest_.remove_prefix(end);
      return Unescape(inside);
    }
    // The quotes are part of the cell.
    if (inside.find('\n') == std::string_view::npos) return TakeUnquoted(expression);
  }
  return Invalid("the quote that opens column ", width_, " is never closed");
}

std::string_view RowSplitter::TakeUnquoted(bool expression) {
  std::optional<std::size_t> first_delimiter;
  std::size_t end = 0;
  int depth = 0;
  bool quoted = false;
  for (; end < rest_.size() && rest_[end] != '\n'; ++end) {
    const char c = rest_[end];
    if (c == delimiter_) {
      if (depth <= 0 && !quoted) break;
      if (!first_delimiter) first_delimiter = end;
    } else if (expression) {
      if (c == '"') quoted = !quoted;
      if (!quoted) depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    }
  }
  // What is left open protects nothing. The model will report it.
  if (depth > 0 || quoted) end = first_delimiter.value_or(end);
  const std::string_view text = rest_.substr(0, end);
  rest_.remove_prefix(end);
  return text;
}

std::string_view RowSplitter::Unescape(std::string_view quoted) {
  if (quoted.find('"') == std::string_view::npos) return quoted;
  std::string& text = unescaped_.emplace_back();
  for (std::size_t i = 0; i < quoted.size(); i += quoted[i] == '"' ? 2 : 1) text += quoted[i];
  return text;
}

}  // namespace whenabouts::logs

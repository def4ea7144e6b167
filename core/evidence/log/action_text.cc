#include "core/evidence/log/action_text.h"

#include <algorithm>
#include <cstddef>
#include <optional>

#include "absl/strings/ascii.h"
#include "core/evidence/errors.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

bool IsInName(char c) { return absl::ascii_isalnum(c) || c == '_'; }

// What follows `word`, which may be in any case, without spaces round it.
std::optional<std::string_view> AfterWord(std::string_view text, std::string_view word) {
  if (!std::ranges::equal(text.substr(0, word.size()), word, {}, absl::ascii_tolower)) {
    return std::nullopt;
  }
  return Trim(text.substr(word.size()));
}

bool IsRenewal(std::string_view text) {
  const std::optional<std::string_view> rest = AfterWord(text, "new");
  if (!rest) return false;
  if (rest->empty() || text[3] == '(') return true;
  // "new (seal)" names an element, while "new (after the flood)" is a remark.
  return rest->starts_with('(') && rest->find(' ') == std::string_view::npos;
}

// Removes a prime, or what keyboards make of one, from the front.
bool TakePrime(std::string_view& text) {
  for (const std::string_view prime : {"''", "'", "`", "´", "′"}) {
    if (!text.starts_with(prime)) continue;
    text = Trim(text.substr(prime.size()));
    return true;
  }
  return false;
}

// Whether the name between these two is being given a value.
bool IsAssigned(std::string_view before, bool is_variable, std::string_view after) {
  if (before.ends_with('\'')) return false;  // A word in quotes.
  const bool primed = TakePrime(after);
  const bool equals = after.starts_with('=') || after.starts_with(":=");
  if (primed && equals) return true;
  const bool bracketed = before.ends_with('(');
  if (bracketed) before = Trim(before.substr(0, before.size() - 1));
  if (!before.empty() && !before.ends_with(':')) return false;
  if (is_variable) return primed || equals;
  // Not "(Jo's shift)".
  return bracketed && (equals || (primed && !after.starts_with('s')));
}

bool HasAssignment(std::string_view text, const ModelOutline::TypedNames& variables) {
  for (std::size_t begin = 0; begin < text.size(); ++begin) {
    const std::size_t end =
        std::find_if_not(text.begin() + begin, text.end(), IsInName) - text.begin();
    if (end == begin) continue;
    const std::string_view name = text.substr(begin, end - begin);
    if (!absl::ascii_isdigit(name.front()) &&
        IsAssigned(Trim(text.substr(0, begin)), variables.contains(name), Trim(text.substr(end)))) {
      return true;
    }
    begin = end;
  }
  return false;
}

// As in "0.7:new + 0.3:true".
bool StartsWithChance(std::string_view text) {
  const std::size_t colon = text.find_first_not_of("0123456789.,/% ");
  if (colon == 0 || colon == std::string_view::npos || text[colon] != ':') return false;
  const std::string_view rest = Trim(text.substr(colon + 1));
  const std::string_view branch = Trim(rest.substr(0, rest.find('+')));
  return branch == "true" || IsRenewal(branch);
}

bool IsOneAction(std::string_view text, const ModelOutline::TypedNames& variables) {
  return IsRenewal(text) || StartsWithChance(text) || HasAssignment(text, variables);
}

}  // namespace

bool LooksLikeAction(std::string_view text, const ModelOutline::TypedNames& variables) {
  if (IsOneAction(text, variables)) return true;
  // "new; new(pump)" is two, and "new;" has the end of a PRISM command.
  const std::size_t cut = text.find(';');
  if (cut == std::string_view::npos) return false;
  const std::string_view second = Trim(text.substr(cut + 1));
  return IsRenewal(Trim(text.substr(0, cut))) && (second.empty() || IsRenewal(second));
}

absl::StatusOr<std::string> AsAction(std::string_view text) {
  if (text.ends_with(';')) text = Trim(text.substr(0, text.size() - 1));
  const std::size_t cut = text.find(';');
  if (cut != std::string_view::npos && LooksLikeAction(Trim(text.substr(0, cut))) &&
      LooksLikeAction(Trim(text.substr(cut + 1)))) {
    return Invalid("is two actions; give each its own row, or join updates with '&'");
  }
  return IsRenewal(text) ? "new" + std::string(Trim(text.substr(3))) : std::string(text);
}

absl::StatusOr<std::string> AsLegendAction(std::string_view text) {
  if (text.empty() || text == "true") return "";
  if (LooksLikeAction(text)) return AsAction(text);
  return Invalid("is not one that a model can apply; write ", kActionForms,
                 ", or leave it blank if nothing was done");
}

bool LooksLikeEvent(std::string_view text) {
  return AfterWord(text, "becomes").value_or("").starts_with('(');
}

}  // namespace whenabouts::logs

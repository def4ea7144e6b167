#include "core/evidence/log/rules.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/log/action_text.h"
#include "core/evidence/log/headings.h"
#include "core/evidence/time/number_text.h"
#include "core/evidence/window.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr char kUseLegend[] = "; say what it means with --legend FILE";
constexpr std::array kMissingMarks = {"na",  "n/a", "n.a.", "#n/a", "<na>", "null", "(null)",
                                      "nan", "\\n", "n.a",  "k.a.", "#nv",  "."};

// Equal for codes that a spreadsheet may turn into each other: "01" and "1.0", "good" and "Good".
std::string CodeKey(const std::string& text) {
  const std::optional<WrittenNumber> number = ParseWrittenNumber(text);
  return number && std::isfinite(number->value) ? FormatModelTime(number->value) : FoldCase(text);
}

bool IsIdentifier(std::string_view text) {
  return !text.empty() && !absl::ascii_isdigit(text.front()) &&
         std::ranges::all_of(text, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
}

std::string Holds(const std::string& name, bool truth) {
  return (truth ? "" : "!") + (IsIdentifier(name) ? name : '"' + name + '"');
}

// A number as an expression writes it. One such as "1,200" might be either of two.
std::optional<std::string> NumberAsExpression(std::string_view text) {
  const std::optional<WrittenNumber> number = ParseWrittenNumber(text);
  if (!number || !std::isfinite(number->value)) return std::nullopt;
  if (number->as_thousands && number->decimal_mark == ',') return std::nullopt;
  return FormatModelTime(number->value);
}

std::string QuotedMeaning(const Meaning& meaning) {
  return Quoted(meaning.observed) +
         (meaning.action.empty() ? "" : " with " + Quoted(meaning.action));
}

absl::Status CheckChoices(const std::vector<Column>& columns) {
  std::set<ColumnRole> roles;
  std::set<std::string> headings;
  for (const auto& [role, heading] : columns) {
    if (role == ColumnRole::kUnread || role == ColumnRole::kConstant || IsBlank(heading)) {
      return Invalid("a chosen column needs a heading, and a role other than 'constant'");
    }
    if (!headings.insert(Tidy(heading)).second) {
      return Invalid("the column ", Quoted(heading), " is chosen twice");
    }
    const bool repeatable = role == ColumnRole::kObserved || role == ColumnRole::kIgnored ||
                            role == ColumnRole::kAction || role == ColumnRole::kNew;
    if (!repeatable && !roles.insert(role).second) {
      return Invalid("two columns are chosen for '", RoleName(role), "'; choose one");
    }
  }
  return absl::OkStatus();
}

}  // namespace

Rules::NameIndex::NameIndex(const ModelOutline::TypedNames& names) : names_(names) {
  for (const auto& [name, type] : names) {
    if (const auto [slot, added] = by_key_.emplace(HeadingKey(name), name); !added) {
      slot->second.clear();
    }
  }
}

std::string Rules::NameIndex::Find(std::string_view heading) const {
  if (names_.contains(heading)) return std::string(heading);
  const auto found = by_key_.find(HeadingKey(heading));
  return found == by_key_.end() ? "" : found->second;
}

Rules::Rules(const LogOptions& given, const WorkContext& work)
    : options(given),
      context(work),
      variables_(given.model.variables),
      constants_(given.model.open_constants),
      missing_marks_(kMissingMarks.begin(), kMissingMarks.end()) {
  for (const std::string& name : given.model.conditions) {
    missing_marks_.erase(FoldCase(name));
    if (const auto [slot, added] = conditions_.emplace(HeadingKey(name), name); !added) {
      slot->second.clear();
    }
  }
  for (const auto& [name, type] : given.model.variables) missing_marks_.erase(FoldCase(name));
}

absl::StatusOr<Rules> Rules::Of(const LogOptions& options, const WorkContext& context) {
  WHENABOUTS_TRY(CheckChoices(options.format.columns));
  Rules rules(options, context);
  WHENABOUTS_TRY(rules.IndexLegend());
  return rules;
}

absl::Status Rules::IndexLegend() {
  for (const LegendEntry& entry : options.format.legend) {
    const std::string key = HeadingKey(entry.column);
    const std::string value = Tidy(entry.value);
    const std::string observed = IsMissing(Tidy(entry.observed)) ? "" : Tidy(entry.observed);
    const absl::StatusOr<std::string> action =
        AsLegendAction(IsMissingMark(Tidy(entry.action)) ? "" : Tidy(entry.action));
    if (!action.ok()) {
      return Invalid("the legend's action ", Quoted(entry.action), " for the code ", Quoted(value),
                     " ", action.status().message());
    }
    const Meaning meaning{observed, *action};
    if (!observed.empty()) keys_with_observed_.insert(key);
    if (!action->empty()) keys_with_actions_.insert(key);
    if (!key.empty()) legend_columns_.emplace(key, entry.column);
    if (!observed.empty() && !ParseWrittenNumber(value) && !ParseTruth(value)) {
      legend_words_.insert(FoldCase(value));
    }
    if (const auto [slot, added] = codes_.emplace(Code(key, value), meaning);
        slot->second != meaning) {
      return Invalid("the legend gives the code ", Quoted(value), " two meanings, ",
                     QuotedMeaning(slot->second), " and ", QuotedMeaning(meaning), "; keep one");
    }
    const auto similar = similar_codes_.emplace(Code(key, CodeKey(value)), meaning).first;
    if (similar->second != meaning) similar->second.reset();
  }
  return absl::OkStatus();
}

bool Rules::HasOnlyActionCodes(const std::string& key) const {
  return !key.empty() && keys_with_actions_.contains(key) && !keys_with_observed_.contains(key);
}

const Meaning* Rules::FindCode(const std::string& key, const std::string& text) const {
  if (const auto exact = codes_.find({key, text}); exact != codes_.end()) return &exact->second;
  const auto similar = similar_codes_.find({key, CodeKey(text)});
  if (similar == similar_codes_.end()) return nullptr;
  const std::optional<Meaning>& meaning = similar->second;
  return meaning ? &*meaning : nullptr;
}

std::string Rules::ConditionOf(std::string_view text) const {
  const auto found = conditions_.find(HeadingKey(text));
  return found == conditions_.end() ? "" : found->second;
}

bool Rules::IsKnownWord(const std::string& text) const {
  return !ConditionOf(text).empty() || legend_words_.contains(FoldCase(text));
}

bool Rules::IsMissing(std::string_view text) const {
  constexpr std::size_t kLongestMark = 6;
  return text.empty() || (text.size() <= kLongestMark && missing_marks_.contains(FoldCase(text)));
}

absl::StatusOr<Meaning> Rules::ObservedIn(const std::string& key, const std::string& variable,
                                          const std::string& text) const {
  if (!codes_.empty()) {
    const Meaning* meaning = FindCode(key, text);
    if (meaning == nullptr && variable.empty()) meaning = FindCode("observed", text);
    if (meaning == nullptr) meaning = FindCode("", text);
    if (meaning != nullptr) return *meaning;
  }
  WHENABOUTS_ASSIGN(std::string observed, ExpressionIn(key, variable, text));
  return Meaning{.observed = std::move(observed)};
}

absl::StatusOr<std::optional<Meaning>> Rules::ActionIn(const std::string& key,
                                                       bool allows_free_text,
                                                       const std::string& text) const {
  const bool literal = LooksLikeAction(text, options.model.variables);
  if (!codes_.empty()) {
    const Meaning* meaning = FindCode(key, text);
    if (meaning == nullptr) meaning = FindCode("action", text);
    if (meaning != nullptr) return *meaning;
    // A code for all columns, such as the rating "new" or "1", may not be meant for this one.
    meaning = FindCode("", text);
    if (meaning != nullptr &&
        (!meaning->action.empty() ||
         (!literal && !text.empty() && (!allows_free_text || meaning->observed.empty())))) {
      return *meaning;
    }
  }
  if (IsMissing(text)) return Meaning();
  if (literal) {
    WHENABOUTS_ASSIGN(std::string action, AsAction(text));
    return Meaning{.action = std::move(action)};
  }
  if (allows_free_text) return std::nullopt;
  return Invalid("is no action; write ", kActionForms, ", or say what it means with --legend FILE");
}

absl::StatusOr<std::string> Rules::ExpressionIn(const std::string& key, const std::string& variable,
                                                const std::string& text) const {
  if (IsMissing(text)) return "";
  if (LooksLikeEvent(text)) return text;
  if (!variable.empty()) return VariableIs(variable, text);
  // As an expression, the "true" under a heading such as "failed" or "passed" would say nothing.
  constexpr std::size_t kLongestTruth = 6;
  const std::optional<bool> truth = text.size() > kLongestTruth ? std::nullopt : ParseTruth(text);
  if (truth && !ParseOwnHeading(key) && ConditionOf(text).empty()) {
    if (const std::string name = ConditionOf(key); !name.empty()) return Holds(name, *truth);
    if (FoldCase(text) == "true") return Invalid("does not say what is true", kUseLegend);
  }
  // Beside codes, a number is one of them, and not the same chance in every state.
  if (!codes_.empty() && ParseWrittenNumber(text)) {
    return Invalid("is a code that the legend lacks; add it there");
  }
  return text;
}

absl::StatusOr<std::string> Rules::VariableIs(const std::string& variable,
                                              const std::string& text) const {
  const ModelOutline& model = options.model;
  if (model.variables.find(variable)->second == ModelOutline::ValueType::kBoolean) {
    const std::optional<bool> truth = ParseTruth(text);
    if (!truth)
      return Invalid("is neither true nor false, as ", Quoted(variable), " is", kUseLegend);
    return Holds(variable, *truth);
  }
  for (const std::string_view comparison : {"<=", ">=", "!=", "<", ">", "=", ""}) {
    if (!text.starts_with(comparison)) continue;
    const auto number = NumberAsExpression(Trim(std::string_view(text).substr(comparison.size())));
    if (number) return variable + (comparison.empty() ? "=" : std::string(comparison)) + *number;
  }
  if (model.valued_constants.contains(text)) return variable + "=" + text;
  // Perhaps a label. The model will tell.
  if (IsIdentifier(text) && !ParseTruth(text)) return text;
  return Invalid("is no value of the variable ", Quoted(variable), kUseLegend);
}

bool IsMissingMark(std::string_view text) {
  return std::ranges::count(kMissingMarks, FoldCase(text)) > 0;
}

std::optional<bool> ParseTruth(std::string_view text) {
  const std::string word = CodeKey(std::string(text));
  for (const char* yes : {"1", "true", "yes", "y", "t", "ja", "oui", "wahr", "vrai"}) {
    if (word == yes) return true;
  }
  for (const char* no : {"0", "false", "no", "n", "f", "nein", "nee", "non", "falsch", "faux"}) {
    if (word == no) return false;
  }
  return std::nullopt;
}

}  // namespace whenabouts::logs

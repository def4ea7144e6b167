#include "core/formats/given_constants.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "core/model/expression/machine.h"
#include "core/model/expression/syntax.h"
#include "core/model/expression/tape.h"

namespace whenabouts {
namespace {

// Takes arithmetic such as 1/3, and a whole number in any spelling as an integer.
std::optional<Number> ParseValue(const std::string& text, Type type) {
  const std::string lowered = absl::AsciiStrToLower(text);
  const WorkContext unbounded;
  Diagnostics diagnostics({}, unbounded);
  Lexer lexer(lowered, diagnostics);
  Expressions expressions;
  const auto refuse_name = [&](const SyntaxNode& name) {
    diagnostics.Malformed(name.position, "not a value");
    return ExprId{};
  };
  const ExprId id = Bind(ParseExpression(lexer), refuse_name, expressions, diagnostics);
  Number value = ConstantValue(expressions, id, "", {}, diagnostics);
  if (!diagnostics.ok() || !lexer.AtEnd() || !diagnostics.ok() || !std::isfinite(value.nearest()) ||
      lowered.find("//") != std::string::npos) {
    return std::nullopt;
  }
  if ((expressions[id].type == Type::kBool) != (type == Type::kBool)) return std::nullopt;
  if (type == Type::kInt && (!value.IsWhole() || !InIntegerRange(value.nearest()))) {
    return std::nullopt;
  }
  return value;
}

std::string_view Expectation(Type type) {
  if (type == Type::kBool) return "true or false";
  return type == Type::kInt ? "an integer that fits in 32 bits" : "a finite number, such as 0.5";
}

}  // namespace

std::optional<Number> GivenConstants::Open(std::string_view name, Type type, Position position) {
  constexpr std::size_t kLongestValue = 1000;
  const auto given = given_.find(open_.emplace_back(name));
  if (given == given_.end()) return std::nullopt;
  const std::string& text = given->second;
  const TermId term = Tape::Current() == nullptr ? 0 : Tape::Current()->Parameter(name);
  if (term != 0 && type != Type::kReal) {
    diagnostics_.Malformed(position, "the constant ", Quoted(name), " is ", TypeName(type),
                           ", but only one of type double can be fitted");
  }
  auto value = text.size() > kLongestValue ? std::nullopt : ParseValue(text, type);
  if (!value) {
    diagnostics_.Malformed(position, "the constant ", Quoted(name), " must be ", Expectation(type),
                           ", but --const gives it ", Quoted(text));
  }
  return value ? std::optional(value->WithTerm(term)) : std::nullopt;
}

void GivenConstants::Defined(std::string_view name, Position position) {
  if (given_.contains(std::string(name))) {
    diagnostics_.Malformed(position, "the constant ", Quoted(name),
                           " has a value in the model, which --const cannot override");
  }
}

std::optional<std::string> GivenConstants::Setting(const std::string& name) {
  const auto given = given_.find(settings_.emplace_back(name));
  const bool is_constant = std::ranges::count(open_, name) > 0;
  return given == given_.end() || is_constant ? std::nullopt : std::optional(given->second);
}

void GivenConstants::RefuseUnknown() {
  std::vector<std::string_view> known(open_.begin(), open_.end());
  known.insert(known.end(), settings_.begin(), settings_.end());
  std::ranges::sort(known);
  for (const auto& [name, text] : given_) {
    if (std::ranges::binary_search(known, std::string_view(name))) continue;
    return diagnostics_.Malformed({}, "--const names ", Quoted(name), ", but the model has no ",
                                  open_.empty() ? "undefined constants" : "such undefined constant",
                                  Suggestion(name, known));
  }
}

void GivenConstants::ReportMissing(std::string_view name, Position position) {
  std::vector<std::string_view> others;
  for (const std::string& other : open_) {
    if (other != name && !given_.contains(other)) others.emplace_back(other);
  }
  diagnostics_.Malformed(
      position, "the constant ", Quoted(name), " is undefined; give --const ", name, "=VALUE",
      others.empty() ? "" : Concat(" (also undefined: ", ListNames(others), ")"));
}

}  // namespace whenabouts

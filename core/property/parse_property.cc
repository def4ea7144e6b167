#include "core/property/parse_property.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/model/expression/machine.h"
#include "core/model/state_evaluator.h"

namespace whenabouts {
namespace {

using Kind = Property::Kind;
using Bound = Property::TimeBound;

class PropertyParser {
 public:
  PropertyParser(std::string_view text, const ModelData& model, Diagnostics& diagnostics)
      : text_(text),
        model_(model),
        diagnostics_(diagnostics),
        lexer_(text, diagnostics),
        evaluator_(model, diagnostics) {}

  Property Run() && {
    SkipName();
    const Token first = lexer_.Peek();
    if (AtOperator()) {
      Query();
    } else {
      property_.to = 0;
      property_.time_bound = Bound::kNone;
      property_.values = evaluator_.Values(evaluator_.Bind(ParseExpression(lexer_))).values;
      CheckWeights("the weight", first.position);
    }
    lexer_.Accept(";");
    if (lexer_.Peek().text.find_first_of("+-*/") == 0) {
      diagnostics_.Unsupported(lexer_.Peek().position, "arithmetic on a query is not supported");
    }
    if (!lexer_.AtEnd()) lexer_.Unexpected("the end of the property");
    return std::move(property_);
  }

  bool IsProbability() && {
    SkipName();
    if (AtOperator()) {
      const std::string_view name = lexer_.Peek().text;
      return name == "P" || name == "Pmin" || name == "Pmax";
    }
    const ExprId id = evaluator_.Bind(ParseExpression(lexer_));
    return diagnostics_.ok() && evaluator_.expressions()[id].type == Type::kBool;
  }

 private:
  void SkipName() {
    if (lexer_.Peek().kind != Token::Kind::kQuoted || !lexer_.Is(":", 1)) return;
    lexer_.Next();
    lexer_.Next();
  }

  // A model may call a variable P or T. No expression has '=?' or a square bracket, though.
  bool AtOperator() {
    const Token token = lexer_.Peek();
    if (token.kind != Token::Kind::kName) return false;
    if (token.text == "filter" || token.text == "multi") return lexer_.Is("(", 1);
    if (lexer_.Is("=", 1) && lexer_.Is("?", 2)) return true;
    const std::string_view suffix = token.text.substr(1);
    return (suffix.empty() || suffix == "min" || suffix == "max") &&
           token.text.find_first_of("PRSTEA") == 0 && text_.find('[') != std::string_view::npos;
  }

  void Query() {
    const Token name = lexer_.Next();
    // A CTMC has no choices, so its minimum and maximum are its value.
    const bool extremal =
        name.text.size() == 4 && (name.text.ends_with("min") || name.text.ends_with("max"));
    const std::string_view letter = extremal ? name.text.substr(0, 1) : name.text;
    if (letter == "S" || letter == "LRA") {
      return diagnostics_.Unsupported(name.position, "steady-state queries are not supported");
    }
    if (letter != "P" && letter != "R" && letter != "T") {
      return diagnostics_.Unsupported(name.position, "the operator ", Quoted(name.text),
                                      " is not supported; use P=?, R=? or T=?");
    }
    const RewardStructure* rewards = letter == "R" ? ChooseRewards(name.position) : nullptr;
    if (!lexer_.Accept("min")) lexer_.Accept("max");
    if (lexer_.Peek().text.find_first_of("<>") == 0) {
      diagnostics_.Unsupported(lexer_.Peek().position,
                               "a query with a bound is not supported; ask ", letter,
                               "=? and give the bound as --threshold");
    }
    lexer_.Expect("=");
    lexer_.Expect("?");
    lexer_.Expect("[");
    if (letter == "P") {
      Path();
    } else if (letter == "T") {
      lexer_.Expect("F");
      Reachability();
      property_.values.assign(model_.chain.states(), 1);
    } else if (rewards != nullptr) {
      Reward(*rewards, name.position);
    }
    if (lexer_.Is("{"))
      diagnostics_.Unsupported(lexer_.Peek().position, "filters are not supported");
    lexer_.Expect("]");
  }

  void Path() {
    property_.kind = Kind::kUntil;
    if (lexer_.Accept("F")) {
      TimeBound();
      property_.goal = States();
      property_.stay.assign(model_.chain.states(), 1);
    } else if (lexer_.Accept("G")) {
      property_.kind = Kind::kGlobally;
      TimeBound();
      property_.stay = States();
    } else {
      property_.stay = States();
      if (lexer_.Is("W") || lexer_.Is("R")) RefuseTemporal();
      if (!lexer_.Accept("U")) lexer_.Unexpected("'U', or else F or G at the start,");
      const Position position = lexer_.Peek().position;
      TimeBound();
      property_.goal = States();
      // From later times it makes no difference, as no transition happens at one given moment.
      if (property_.time_bound == Bound::kAfter && property_.from == 0) {
        diagnostics_.Unsupported(position, "U>0 is not supported; use U or a later time");
      }
    }
    if (lexer_.Is("U") || lexer_.Is("W") || lexer_.Is("R")) RefuseTemporal();
  }

  void RefuseTemporal() {
    diagnostics_.Unsupported(lexer_.Peek().position, "the operator ", Quoted(lexer_.Peek().text),
                             " is not supported here; a path has exactly one F, G or U");
  }

  void TimeBound() {
    const Position position = lexer_.Peek().position;
    if (lexer_.Accept("[")) {
      property_.from = Time();
      lexer_.Expect(",");
      property_.to = Time();
      lexer_.Expect("]");
      if (property_.from > property_.to) {
        diagnostics_.Malformed(position, "the interval [", property_.from, ", ", property_.to,
                               "] is reversed");
      }
      if (property_.from == property_.to) property_.time_bound = Bound::kAt;
    } else if (lexer_.Accept("<=")) {
      property_.to = Time();
    } else if (lexer_.Accept("<")) {
      property_.to = Time();
      property_.time_bound = Bound::kBefore;
      if (property_.to == 0) diagnostics_.Malformed(position, "no time is before 0");
    } else if (lexer_.Is(">=") || lexer_.Is(">")) {
      property_.time_bound = lexer_.Next().text == ">" ? Bound::kAfter : Bound::kFrom;
      property_.from = Time();
    } else if (lexer_.Accept("=")) {
      property_.from = property_.to = Time();
      property_.time_bound = Bound::kAt;
    }
  }

  double Constant(Type type, std::string_view what) {
    const Syntax syntax = ParseArithmetic(lexer_);
    Expressions& expressions = evaluator_.expressions();
    const ExprId id = expressions.Require(evaluator_.Bind(syntax, Type::kReal), type, what,
                                          syntax.position, diagnostics_);
    return ConstantValue(expressions, id, what, syntax.position, diagnostics_).nearest();
  }

  double Time() {
    const Position position = lexer_.Peek().position;
    const double time = Constant(Type::kReal, "a time bound");
    if (!std::isfinite(time) || time < 0) {
      diagnostics_.Malformed(position, "the time bound is ", time,
                             "; it must be finite and not negative");
    }
    return time + 0;
  }

  StateSet States() {
    const std::string_view word = lexer_.Peek().text;
    if ((lexer_.Is("F") || lexer_.Is("G") || lexer_.Is("X")) && !model_.symbols.contains(word) &&
        !model_.labels.contains(word)) {
      RefuseTemporal();
    }
    const Syntax syntax = ParseExpression(lexer_);
    const ExprId id = evaluator_.expressions().Require(
        evaluator_.Bind(syntax), Type::kBool, "a set of states", syntax.position, diagnostics_);
    const std::vector<double> values = evaluator_.Values(id).values;
    StateSet set(values.size());
    std::ranges::transform(values, set.begin(), [](double value) { return value != 0; });
    return set;
  }

  const RewardStructure* ChooseRewards(Position position) {
    const std::vector<RewardStructure>& all = model_.rewards;
    if (all.empty()) diagnostics_.Malformed(position, "the model has no rewards");
    if (!diagnostics_.ok()) return nullptr;
    if (!lexer_.Accept("{")) return all.data();

    const Token choice = lexer_.Peek();
    auto chosen = std::ranges::find(all, choice.text, &RewardStructure::name);
    // A shell may have eaten the quotes.
    const bool bare = choice.kind == Token::Kind::kName && !model_.symbols.contains(choice.text);
    if (choice.kind == Token::Kind::kQuoted || bare) {
      lexer_.Next();
      if (chosen == all.end()) {
        std::vector<std::string_view> known;
        for (const RewardStructure& rewards : all) {
          if (!rewards.name.empty()) known.emplace_back(rewards.name);
        }
        diagnostics_.Malformed(choice.position, "unknown reward structure ", Quoted(choice.text),
                               Suggestion(choice.text, known));
      }
    } else if (const double number = Constant(Type::kInt, "a reward structure's number");
               number >= 1 && number <= static_cast<double>(all.size())) {
      chosen = all.begin() + static_cast<std::ptrdiff_t>(number) - 1;
    } else {
      diagnostics_.Malformed(choice.position, "there is no reward structure ", number,
                             "; they are numbered 1 to ", all.size());
    }
    lexer_.Expect("}");
    return diagnostics_.ok() ? &*chosen : nullptr;
  }

  void Reward(const RewardStructure& rewards, Position position) {
    const Token first = lexer_.Peek();
    if (lexer_.Accept("I")) {
      lexer_.Expect("=");
      property_.to = Time();
    } else if (lexer_.Accept("C")) {
      if (lexer_.Is("]")) {
        diagnostics_.Unsupported(first.position, "a total reward is not supported; use C<=t");
      }
      property_.kind = Kind::kAccumulated;
      if (!lexer_.Accept("<")) lexer_.Expect("<=");
      property_.to = Time();
    } else if (lexer_.Accept("F")) {
      Reachability();
    } else if (lexer_.Is("S") || lexer_.Is("LRA")) {
      diagnostics_.Unsupported(first.position, "steady-state queries are not supported");
    } else {
      lexer_.Unexpected("I=t, C<=t or F");
    }
    property_.values = rewards.state;
    property_.values.resize(model_.chain.states());
    if (property_.kind != Kind::kValueAt) {
      for (std::size_t i = 0; i < rewards.transition.size(); ++i) {
        property_.values[i] += rewards.transition[i];
      }
    }
    CheckWeights("the reward", position);
  }

  void Reachability() {
    if (lexer_.Peek().kind == Token::Kind::kSymbol &&
        lexer_.Peek().text.find_first_of("<>=[") == 0) {
      diagnostics_.Unsupported(lexer_.Peek().position, "F takes no time bound in R=? or T=?");
    }
    property_.kind = Kind::kAccumulatedUntil;
    property_.goal = States();
  }

  void CheckWeights(std::string_view what, Position position) {
    const std::vector<double>& values = property_.values;
    const auto bad = std::ranges::find_if(
        values, [](double value) { return !std::isfinite(value) || value < 0; });
    if (bad != values.end()) {
      diagnostics_.Malformed(position, what, " is ", *bad, " in ",
                             model_.NameState(bad - values.begin()),
                             "; it must be finite and not negative");
    }
  }

  std::string_view text_;
  const ModelData& model_;
  Diagnostics& diagnostics_;
  Lexer lexer_;
  StateEvaluator evaluator_;
  Property property_;
};

}  // namespace

absl::StatusOr<Property> ParseProperty(std::string_view text, const Model& model,
                                       const WorkContext& context) {
  Diagnostics diagnostics({"property", false}, context);
  Property property = PropertyParser(text, model.data(), diagnostics).Run();
  if (!diagnostics.ok()) return diagnostics.status();
  return property;
}

bool IsProbability(std::string_view text, const Model& model) {
  const WorkContext unlimited;
  Diagnostics diagnostics({"property", false}, unlimited);
  return PropertyParser(text, model.data(), diagnostics).IsProbability();
}

}  // namespace whenabouts

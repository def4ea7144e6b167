#include "core/formats/jani/terms.h"

#include <algorithm>
#include <array>
#include <limits>

#include "core/model/expression/machine.h"

namespace whenabouts::jani {
namespace {

// Calls are expanded in place.
constexpr int kMaxCallDepth = 500;
constexpr std::size_t kMaxTermsInCalls = 5'000'000;

// To Number::kDigits.
constexpr std::string_view kEuler = "2.71828182845904523536028747135266249775724709369995957496697";
constexpr std::string_view kPi = "3.14159265358979323846264338327950288419716939937510582097494";

struct Operator {
  std::string_view name;
  Op op;
};

constexpr auto kOperators = std::to_array<Operator>({
    {"∧", Op::kAnd},           {"=", Op::kEqual},        {"+", Op::kAdd},    {"-", Op::kSubtract},
    {"*", Op::kMultiply},      {"/", Op::kDivide},       {"∨", Op::kOr},     {"¬", Op::kNot},
    {"⇒", Op::kImplies},       {"≠", Op::kNotEqual},     {"<", Op::kLess},   {"≤", Op::kLessEqual},
    {">", Op::kGreater},       {"≥", Op::kGreaterEqual}, {"%", Op::kModulo}, {"pow", Op::kPower},
    {"log", Op::kLog},         {"min", Op::kMin},        {"max", Op::kMax},  {"floor", Op::kFloor},
    {"ceil", Op::kCeil},       {"abs", Op::kAbs},        {"sgn", Op::kSign}, {"trc", Op::kTruncate},
    {"ite", Op::kConditional},
});

std::string_view OperandKey(Op op, int index) {
  if (Arity(op) == 1) return "exp";
  if (Arity(op) == 2) return index == 0 ? "left" : "right";
  return std::array{"if", "then", "else"}[index];
}

}  // namespace

// An operator whose operands are being translated, or with kConstant anything else.
struct Terms::Frame {
  const Json* term;
  Op op = Op::kConstant;
  int done = 0;
  Operands operands = {};
};

Scope::Symbol* Scope::Find(std::string_view name) {
  for (Scope* scope = this; scope != nullptr; scope = scope->outer) {
    const auto found = scope->symbols.find(name);
    if (found != scope->symbols.end()) return &found->second;
  }
  return nullptr;
}

ExprId Terms::Translate(const Json& term, Type type, std::string_view what, Scope& scope,
                        bool reads_transients) {
  reads_transients_ = reads_transients;
  return Coerce(Walk(term, scope), type, what, term.position);
}

ExprId Terms::Coerce(ExprId id, Type type, std::string_view what, Position position) {
  if (type == Type::kInt && expressions_[id].type == Type::kReal) return id;
  return expressions_.Require(id, type, what, position, diagnostics_);
}

Number Terms::Value(const Json& term, Type type, std::string_view what, Scope& scope) {
  const Number exact = ConstantValue(expressions_, Translate(term, type, what, scope), what,
                                     term.position, diagnostics_);
  const double value = exact.nearest();
  if (std::isnan(value) || (type == Type::kInt && (!exact.IsWhole() || !InIntegerRange(value)))) {
    diagnostics_.Malformed(term.position, what, " is ", value, ", which is not ", TypeName(type),
                           type == Type::kInt ? " of 32 bits" : "");
  }
  return diagnostics_.ok() ? exact : Number();
}

Terms::Frame Terms::Enter(const Json& term) {
  const Json* name = term.Find("op");
  if (name == nullptr || document_.Text(*name) == "call") return {&term};
  const auto* known = std::ranges::find(kOperators, name->text, &Operator::name);
  if (known != kOperators.end()) return {&term, known->op};
  diagnostics_.Unsupported(name->position, "the operator ", Quoted(name->text),
                           " is not supported");
  return {&term};
}

ExprId Terms::Walk(const Json& term, Scope& scope) {
  std::vector<Frame> stack = {Enter(term)};
  while (expressions_.HasRoom(term.position, diagnostics_)) {
    if (call_depth_ > 0 && ++terms_in_calls_ > kMaxTermsInCalls) {
      diagnostics_.TooLarge(term.position, "the calls expand to more than ", kMaxTermsInCalls,
                            " terms");
    }
    Frame& frame = stack.back();
    const ExprNode& first = expressions_[frame.operands[0]];
    if (frame.op == Op::kConditional && frame.done == 1 && first.op == Op::kConstant &&
        first.type == Type::kBool) {
      // Leaving the other branch alone lets a recursion over constants end.
      frame = Enter(document_.Get(*frame.term, first.value != 0 ? "then" : "else"));
      continue;
    }
    if (frame.done < Arity(frame.op)) {
      stack.push_back(Enter(document_.Get(*frame.term, OperandKey(frame.op, frame.done))));
      continue;
    }
    const Position position = frame.term->position;
    if (frame.op == Op::kPower) {
      frame.operands[0] = Coerce(frame.operands[0], Type::kReal, "the base", position);
    }
    const ExprId id = frame.op == Op::kConstant
                          ? Leaf(*frame.term, scope)
                          : expressions_.Make(frame.op, frame.operands, position, diagnostics_);
    stack.pop_back();
    if (stack.empty()) return id;
    stack.back().operands[stack.back().done++] = id;
  }
  return {};
}

ExprId Terms::Leaf(const Json& term, Scope& scope) {
  if (term.kind == Json::Kind::kString) return Read(term, scope);
  if (term.kind == Json::Kind::kBool) return expressions_.Constant(Type::kBool, term.number);
  if (term.kind == Json::Kind::kInteger || term.kind == Json::Kind::kReal) {
    const bool integer = term.kind == Json::Kind::kInteger && InIntegerRange(term.number);
    return integer ? expressions_.Constant(Type::kInt, term.number)
                   : expressions_.Literal(term.text, term.position, diagnostics_);
  }
  if (term.Find("op") != nullptr) return Call(term, scope);
  const Json* constant = term.Find("constant");
  if (constant != nullptr && (constant->text == "e" || constant->text == "π")) {
    return expressions_.Literal(constant->text == "e" ? kEuler : kPi, term.position, diagnostics_);
  }
  if (term.Find("distribution") != nullptr) {
    diagnostics_.Unsupported(term.position, "sampling from a distribution is not supported");
  }
  diagnostics_.Malformed(term.position, "expected an expression");
  return {};
}

Scope::Symbol* Terms::Resolve(const Json& name, Scope& scope) {
  if (name.kind == Json::Kind::kObject) {
    diagnostics_.Unsupported(name.position, "assigning to part of an array is not supported");
  }
  Scope::Symbol* symbol = scope.Find(document_.Text(name));
  if (symbol == nullptr && diagnostics_.ok()) {
    std::vector<std::string_view> known;
    for (const Scope* level = &scope; level != nullptr; level = level->outer) {
      for (const auto& entry : level->symbols) known.push_back(entry.first);
    }
    diagnostics_.Malformed(name.position, "unknown name ", Quoted(name.text),
                           Suggestion(name.text, known));
  }
  return diagnostics_.ok() ? symbol : nullptr;
}

ExprId Terms::Read(const Json& name, Scope& scope) {
  const Scope::Symbol* symbol = Resolve(name, scope);
  if (symbol == nullptr) return {};
  if (symbol->transient && !reads_transients_) {
    diagnostics_.Unsupported(name.position, "reading the transient variable ", Quoted(name.text),
                             " outside a guard, rate or probability is not supported");
  }
  if (!symbol->value) constants_.ReportMissing(symbol->lacks, name.position);
  return symbol->value.value_or(ExprId{});
}

ExprId Terms::Call(const Json& call, Scope& scope) {
  const std::string& name = document_.Text(call, "function");
  Scope body{.outer = &scope};
  while (body.outer != nullptr && !body.outer->functions.contains(name))
    body.outer = body.outer->outer;
  if (body.outer == nullptr) {
    diagnostics_.Malformed(call.position, "unknown function ", Quoted(name));
    return {};
  }
  const Json& function = *body.outer->functions[name];
  const std::vector<const Json*>& parameters = document_.List(function, "parameters");
  const std::vector<const Json*>& arguments = document_.List(call, "args");
  if (arguments.size() != parameters.size()) {
    diagnostics_.Malformed(call.position, Quoted(name), " takes ", parameters.size(),
                           " arguments, not ", arguments.size());
  }
  if (++call_depth_ > kMaxCallDepth) {
    diagnostics_.Unsupported(call.position, "calls of ", Quoted(name), " nest more than ",
                             kMaxCallDepth, " deep; a recursion must end on constants");
  }
  for (std::size_t i = 0; i < arguments.size() && diagnostics_.ok(); ++i) {
    const Type type = BaseType(document_.Get(*parameters[i], "type"));
    const ExprId value = Coerce(Walk(*arguments[i], scope), type, "an argument", call.position);
    if (!body.symbols.emplace(document_.Text(*parameters[i], "name"), Scope::Symbol{type, value})
             .second) {
      diagnostics_.Malformed(parameters[i]->position, "a second parameter of this name");
    }
  }
  const ExprId result = Walk(document_.Get(function, "body"), body);
  --call_depth_;
  return Coerce(result, BaseType(document_.Get(function, "type")), "the result", function.position);
}

Type Terms::BaseType(const Json& type) {
  const bool is_object = type.kind == Json::Kind::kObject;
  const bool bounded = is_object && document_.Text(type, "kind") == "bounded";
  const std::string& name =
      is_object ? document_.Text(type, bounded ? "base" : "kind") : document_.Text(type);
  if (name == "int" && is_object == bounded) return Type::kInt;
  if (name == "real" && is_object == bounded) return Type::kReal;
  if (name != "bool" || is_object) {
    diagnostics_.Unsupported(type.position, "the type ", Quoted(name), " is not supported");
  }
  return Type::kBool;
}

Variable Terms::Domain(const Json& declaration, Scope& scope) {
  const Json& type = document_.Get(declaration, "type");
  Variable variable{document_.Text(declaration, "name"), BaseType(type)};
  if (variable.type == Type::kBool) return variable;
  const bool whole = variable.type == Type::kInt;
  variable.low = whole ? kMinInteger : std::numeric_limits<double>::lowest();
  variable.high = whole ? kMaxInteger : std::numeric_limits<double>::max();
  if (type.kind == Json::Kind::kObject) {
    document_.Allow(type, {"kind", "base", "lower-bound", "upper-bound"});
  }
  if (const Json* low = type.Find("lower-bound")) {
    variable.low = Value(*low, variable.type, "the lower bound", scope).nearest();
  }
  if (const Json* high = type.Find("upper-bound")) {
    variable.high = Value(*high, variable.type, "the upper bound", scope).nearest();
  }
  if (variable.low > variable.high) {
    diagnostics_.Malformed(type.position, "the range ", variable.RangeText(), " of ",
                           Quoted(variable.name), " is empty");
  }
  return variable;
}

}  // namespace whenabouts::jani

#include "core/model/expression/expressions.h"

#include <algorithm>
#include <utility>

#include "core/model/expression/calculator.h"

namespace whenabouts {

Expressions::Expressions(SourceName source, const Expressions* base)
    : source_(std::move(source)),
      base_(base),
      first_id_(base == nullptr ? 0 : static_cast<ExprId>(base->size())) {
  if (base == nullptr) nodes_.emplace_back();
}

std::string Expressions::Place(ExprId id) const {
  return id < first_id_ ? base_->Place(id) : source_.Place((*this)[id].position);
}

std::size_t Expressions::Bytes() const {
  return nodes_.size() * sizeof(ExprNode) + numbers_.size() * sizeof(Number) + long_number_bytes_;
}

Number Expressions::NumberOf(ExprId id) const {
  if (id < first_id_) return base_->NumberOf(id);
  const ExprNode& node = (*this)[id];
  return node.type == Type::kReal ? numbers_[node.operands[0]]
                                  : Number(static_cast<std::int32_t>(node.value));
}

bool Expressions::NeedsNumbers(const ExprNode& node) const {
  return node.type == Type::kReal ||
         std::any_of(node.operands.begin(), node.operands.begin() + Arity(node.op),
                     [&](ExprId id) { return (*this)[id].type == Type::kReal; });
}

bool Expressions::HasRoom(Position position, Diagnostics& diagnostics) const {
  if (nodes_.size() >= kMaxNodes) {
    diagnostics.TooLarge(position, "the expressions have more than ", kMaxNodes, " terms");
  }
  if (long_number_bytes_ > kMaxLongNumberBytes) {
    diagnostics.TooLarge(position, "the exact values of the constants take more than 1 GiB");
  }
  return diagnostics.Continue();
}

ExprId Expressions::Add(const ExprNode& node) {
  nodes_.push_back(node);
  return static_cast<ExprId>(size() - 1);
}

ExprId Expressions::Constant(Type type, double value, Position position) {
  if (type == Type::kReal) return Constant(type, Number::Shortest(value), position);
  // Adding 0 turns -0 into 0, which is the only zero that integers have.
  return Add({.type = type, .position = position, .value = value + 0});
}

ExprId Expressions::Constant(Type type, const Number& value, Position position) {
  ExprNode node{.type = type, .position = position, .value = value.nearest()};
  if (type == Type::kReal) {
    node.operands[0] = static_cast<ExprId>(numbers_.size());
    numbers_.push_back(value);
    long_number_bytes_ += value.HeapBytes();
  }
  return Add(node);
}

ExprId Expressions::Literal(std::string_view text, Position position, Diagnostics& diagnostics) {
  const std::optional<Number> number = Number::Parse(text);
  if (!number) diagnostics.Malformed(position, "the number ", Quoted(text), " is out of range");
  diagnostics.Continue(text.size() / 8);
  return Constant(Type::kReal, number.value_or(Number()), position);
}

ExprId Expressions::Input(Type type, std::size_t index) {
  return Add({.op = Op::kInput,
              .type = type,
              .reads_state = true,
              .operands = {static_cast<ExprId>(index)}});
}

Type Expressions::ResultType(Op op, const Operands& operands, Position position,
                             Diagnostics& diagnostics) const {
  const int first = op == Op::kConditional ? 1 : 0;
  if (first == 1 && (*this)[operands[0]].type != Type::kBool) {
    diagnostics.Malformed(position, "the condition before '?' must be a Boolean");
  }
  const Type left = (*this)[operands[first]].type;
  const Type right = (*this)[operands[Arity(op) - 1]].type;
  const auto [narrowest, widest] = std::minmax(left, right);
  if (IsLogical(op)) {
    if (widest != Type::kBool) {
      diagnostics.Malformed(position, Quoted(Spelling(op)), " takes Booleans, not ",
                            TypeName(widest));
    }
    return Type::kBool;
  }
  if (op == Op::kEqual || op == Op::kNotEqual || op == Op::kConditional) {
    if (narrowest == Type::kBool && widest != Type::kBool) {
      diagnostics.Malformed(position, Quoted(Spelling(op)), " cannot mix a Boolean with a number");
    }
    return op == Op::kConditional ? widest : Type::kBool;
  }
  if (narrowest == Type::kBool) {
    diagnostics.Malformed(position, Quoted(Spelling(op)), " takes numbers, not a Boolean");
  }
  if (op >= Op::kLess) return Type::kBool;
  if (op == Op::kDivide || op == Op::kLog || op == Op::kToReal) return Type::kReal;
  if ((op >= Op::kFloor && op <= Op::kTruncate) || op == Op::kSign) return Type::kInt;
  return widest;
}

// A fault stays unfolded: it is an error only if it is ever evaluated.
ExprId Expressions::Fold(const ExprNode& node, Diagnostics& diagnostics) {
  const ExprId first = node.operands[0];
  const ExprId last = node.operands[Arity(node.op) - 1];
  if (!NeedsNumbers(node)) {
    const double value = Apply(node.op, node.type, (*this)[first].value, (*this)[last].value);
    return InIntegerRange(value) ? Constant(node.type, value, node.position) : Add(node);
  }
  const Number a = NumberOf(first);
  const Number b = NumberOf(last);
  if (node.type != Type::kReal && (a.term() | b.term()) != 0) return Add(node);
  const Number value = Number::Apply(node.op, a, b);
  diagnostics.Continue(kStepsPerLongOperation);
  const bool fits = node.type == Type::kReal || InIntegerRange(value.nearest());
  return fits ? Constant(node.type, value, node.position) : Add(node);
}

ExprId Expressions::Make(Op op, const Operands& operands, Position position,
                         Diagnostics& diagnostics) {
  const Type type = ResultType(op, operands, position, diagnostics);
  if (!diagnostics.Continue()) return {};

  const ExprNode& first = (*this)[operands[0]];
  const ExprNode& last = (*this)[operands[Arity(op) - 1]];
  if (first.op == Op::kConstant) {
    const bool holds = first.value != 0;
    if (op == Op::kConditional) {
      return Require(operands[holds ? 1 : 2], type, "", position, diagnostics);
    }
    if (op == Op::kAnd) return operands[holds ? 1 : 0];
    if (op == Op::kOr) return operands[holds ? 0 : 1];
    if (op == Op::kImplies) return holds ? operands[1] : Constant(type, 1, position);
    if (last.op == Op::kConstant) return Fold({op, type, false, operands, position}, diagnostics);
  }
  const bool reads_state = std::any_of(operands.begin(), operands.begin() + Arity(op),
                                       [&](ExprId id) { return (*this)[id].reads_state; });
  return Add({op, type, reads_state, operands, position});
}

ExprId Expressions::Require(ExprId id, Type type, std::string_view what, Position position,
                            Diagnostics& diagnostics) {
  const ExprNode& node = (*this)[id];
  if (node.type == type) return id;
  if (node.type == Type::kInt && type == Type::kReal) {
    return Make(Op::kToReal, {id}, position, diagnostics);
  }
  if (type == Type::kInt && node.op == Op::kConstant && !InIntegerRange(node.value)) {
    diagnostics.Malformed(position, "integer overflow: ", what, " is ", node.value,
                          ", which does not fit in 32 bits");
  }
  diagnostics.Malformed(position, what, " must be ",
                        type == Type::kReal ? "a number" : TypeName(type), ", not ",
                        TypeName(node.type));
  return {};
}

}  // namespace whenabouts

#include "core/model/expression/tape.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace whenabouts {
namespace {

thread_local Tape* current_tape = nullptr;

bool IsContinuous(Op op) {
  return op == Op::kNegate || op == Op::kAbs ||
         (op >= Op::kAdd && op <= Op::kMax && op != Op::kModulo);
}

// Of the result by each operand.
std::pair<double, double> Slopes(Op op, double a, double b, double result) {
  switch (op) {
    case Op::kNegate:
      return {-1, 0};
    case Op::kAbs:
      return {std::copysign(1.0, a), 0};
    case Op::kAdd:
      return {1, 1};
    case Op::kSubtract:
      return {1, -1};
    case Op::kMultiply:
      return {b, a};
    case Op::kDivide:
      return {1 / b, -result / b};
    case Op::kPower:
      return {b == 0 ? 0 : b * std::pow(a, b - 1), result == 0 ? 0 : result * std::log(a)};
    case Op::kLog:
      return {1 / (a * std::log(b)), -result / (b * std::log(b))};
    default:  // The minimum or the maximum.
      return result == a ? std::pair(1.0, 0.0) : std::pair(0.0, 1.0);
  }
}

Traced Combine(Op op, Traced a, Traced b) {
  const bool is_recorded = (a.term | b.term) != 0 && current_tape != nullptr;
  return {Apply(op, Type::kReal, a.value, b.value),
          is_recorded ? current_tape->Record(op, a, b) : 0};
}

}  // namespace

Traced operator+(Traced a, Traced b) { return Combine(Op::kAdd, a, b); }
Traced operator*(Traced a, Traced b) { return Combine(Op::kMultiply, a, b); }

Tape::Scope::Scope(Tape& tape) : outer_(std::exchange(current_tape, &tape)) {}

Tape::Scope::~Scope() { current_tape = outer_; }

Tape* Tape::Current() { return current_tape; }

Tape::Tape(std::vector<std::string> parameters) : parameters_(std::move(parameters)), nodes_(1) {
  for (TermId term = 1; term <= parameters_.size(); ++term) {
    nodes_.push_back({.op = Op::kInput, .parameter = term});
  }
}

TermId Tape::Parameter(std::string_view name) const {
  const auto found = std::ranges::find(parameters_, name);
  return found == parameters_.end() ? 0 : static_cast<TermId>(found - parameters_.begin()) + 1;
}

std::string_view Tape::ParameterIn(TermId term) const {
  const TermId parameter = nodes_[term].parameter;
  return parameter == 0 ? std::string_view() : parameters_[parameter - 1];
}

TermId Tape::Add(const Node& node) {
  const auto [entry, is_new] =
      known_.try_emplace({node.op, node.a, node.b, node.constant}, static_cast<TermId>(size()));
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

TermId Tape::TermOf(Traced number) {
  return number.term != 0 ? number.term : Add({.constant = number.value});
}

TermId Tape::Record(Op op, Traced a, Traced b) {
  if (op == Op::kToReal) return a.term;
  if (Arity(op) == 1) b = a;
  if ((a.term | b.term) == 0 || !IsContinuous(op)) return 0;
  const auto is = [](Traced number, double value) {
    return number.term == 0 && number.value == value;
  };
  if (op == Op::kAdd || op == Op::kMultiply) {
    const double neutral = op == Op::kAdd ? 0 : 1;
    if (is(a, neutral) || is(b, neutral)) return a.term | b.term;
  }
  const TermId first = TermOf(a);
  const TermId second = TermOf(b);
  return Add({op, first, second, std::max(nodes_[first].parameter, nodes_[second].parameter)});
}

void Tape::SetPowersNeutral(std::span<std::optional<double>> parameters) const {
  constexpr double kNearlyNothing = 1e-12;
  std::vector<bool> is_in_exponent(size());
  for (std::size_t term = size(); --term > 0;) {
    const Node& node = nodes_[term];
    if (node.op == Op::kInput && is_in_exponent[term]) parameters[term - 1] = kNearlyNothing;
    if (is_in_exponent[term]) is_in_exponent[node.a] = is_in_exponent[node.b] = true;
    if (node.op != Op::kPower) continue;
    is_in_exponent[node.b] = true;
    if (nodes_[node.a].op == Op::kInput) parameters[node.a - 1] = 1 - kNearlyNothing;
  }
}

std::vector<double> Tape::Evaluate(std::span<const double> parameters) const {
  std::vector<double> values(size());
  std::ranges::copy(parameters, values.begin() + 1);
  for (std::size_t term = parameters.size() + 1; term < size(); ++term) {
    const Node& node = nodes_[term];
    values[term] = node.op == Op::kConstant
                       ? node.constant
                       : Apply(node.op, Type::kReal, values[node.a], values[node.b]);
  }
  return values;
}

std::vector<double> Tape::Differentiate(std::span<const double> values,
                                        std::vector<double> by_term) const {
  for (std::size_t term = size(); --term > parameters_.size();) {
    const Node& node = nodes_[term];
    if (node.op == Op::kConstant || by_term[term] == 0) continue;
    const auto [by_a, by_b] = Slopes(node.op, values[node.a], values[node.b], values[term]);
    by_term[node.a] += by_term[term] * by_a;
    by_term[node.b] += by_term[term] * by_b;
  }
  by_term.resize(parameters_.size() + 1);
  by_term.erase(by_term.begin());
  return by_term;
}

}  // namespace whenabouts

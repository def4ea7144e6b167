#include "core/model/state_space/guard_index.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <utility>

namespace whenabouts {
namespace {

constexpr std::size_t kMaxSplitsPerGuard = 128;
constexpr std::size_t kFewestGuardsPerSwitch = 4;
constexpr int kMaxTreeDepth = 64;

std::optional<RangeTest> AsRangeTest(const Expressions& expressions, const ExprNode& node) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (node.op == Op::kInput) return RangeTest{node.operands[0], 1, 1};
  if (Arity(node.op) == 0) return std::nullopt;
  const ExprNode* input = &expressions[node.operands[0]];
  if (node.op == Op::kNot && input->op == Op::kInput) return RangeTest{input->operands[0], 0, 0};
  if (node.op < Op::kLess || node.op > Op::kEqual) return std::nullopt;

  const ExprNode* constant = &expressions[node.operands[1]];
  const bool mirrored = constant->op == Op::kInput;
  if (mirrored) std::swap(input, constant);
  if (input->op != Op::kInput || constant->op != Op::kConstant || !std::isfinite(constant->value)) {
    return std::nullopt;
  }
  // The machine must see a comparison with a parameter of a fit, to refuse it.
  if (expressions.NumberOf(node.operands[mirrored ? 0 : 1]).term() != 0) return std::nullopt;
  RangeTest test{input->operands[0], constant->value, constant->value};
  if (node.op == Op::kEqual) return test;
  const bool strict =
      (node.op == Op::kLess || node.op == Op::kGreater) && !expressions.NeedsNumbers(node);
  if ((node.op == Op::kLess || node.op == Op::kLessEqual) != mirrored) {
    test.low = -kInfinity;
    if (strict) test.high = std::nextafter(test.high, -kInfinity);
  } else {
    test.high = kInfinity;
    if (strict) test.low = std::nextafter(test.low, kInfinity);
  }
  return test;
}

}  // namespace

Conjunction SplitConjunction(const Expressions& expressions, ExprId id, std::size_t max_splits) {
  Conjunction conjunction;
  for (std::vector<ExprId> stack = {id}; !stack.empty();) {
    const ExprId next = stack.back();
    stack.pop_back();
    const ExprNode& node = expressions[next];
    if (node.op == Op::kAnd && max_splits > 0) {
      --max_splits;
      stack.insert(stack.end(), {node.operands[1], node.operands[0]});
    } else if (const std::optional<RangeTest> test = AsRangeTest(expressions, node)) {
      conjunction.tests.push_back(*test);
      // Reals with the same nearest double may differ, so for them the test only narrows down.
      if (expressions.NeedsNumbers(node)) conjunction.rest.push_back(next);
    } else if (node.op != Op::kConstant || node.value == 0) {
      conjunction.rest.push_back(next);
    }
  }
  return conjunction;
}

GuardIndex::GuardIndex(const Expressions& expressions, const std::vector<ExprId>& guards,
                       Roots& roots, Diagnostics& diagnostics) {
  std::vector<Guard> split;
  split.reserve(guards.size());
  for (std::uint32_t number = 0; number < guards.size() && diagnostics.Continue(4); ++number) {
    Conjunction parts = SplitConjunction(expressions, guards[number], kMaxSplitsPerGuard);
    Guard& guard = split.emplace_back(Guard{number, std::move(parts.tests)});
    for (const ExprId id : parts.rest) guard.rest.push_back(roots.Add(id));
  }
  Build(std::move(split), 0, diagnostics);
}

std::uint32_t GuardIndex::Build(std::vector<Guard> guards, int depth, Diagnostics& diagnostics) {
  const auto index = static_cast<std::uint32_t>(nodes_.size());
  nodes_.emplace_back();
  std::map<std::uint32_t, std::size_t> equalities;  // By input.
  for (const Guard& guard : guards) {
    if (depth == kMaxTreeDepth || !diagnostics.Continue(guard.tests.size())) break;
    for (const RangeTest& test : guard.tests) {
      if (test.low == test.high) ++equalities[test.input];
    }
  }

  // Each guard goes under the input that most guards test.
  const auto popularity = [&](const RangeTest& test) {
    return test.low == test.high ? equalities[test.input] : 0;
  };
  Node node;
  std::map<std::uint32_t, std::map<double, std::vector<Guard>>> cases;
  for (Guard& guard : guards) {
    if (!diagnostics.Continue(guard.tests.size())) return index;
    const auto best = std::ranges::max_element(guard.tests, {}, popularity);
    if (best == guard.tests.end() || guards.size() < kFewestGuardsPerSwitch ||
        popularity(*best) < kFewestGuardsPerSwitch) {
      node.guards.push_back(std::move(guard));
      continue;
    }
    std::vector<Guard>& filed = cases[best->input][best->low];
    guard.tests.erase(best);
    filed.push_back(std::move(guard));
  }
  for (auto& [input, by_value] : cases) {
    Switch& choice = node.switches.emplace_back(Switch{input});
    for (auto& [value, filed] : by_value) {
      if (!diagnostics.Continue()) return index;
      choice.values.push_back(value);
      choice.children.push_back(Build(std::move(filed), depth + 1, diagnostics));
    }
  }
  nodes_[index] = std::move(node);
  return index;
}

void GuardIndex::Visit(const Node& node, Machine& machine,
                       std::vector<std::uint32_t>& holding) const {
  const double* const inputs = machine.inputs();
  const auto holds = [&](const Guard& guard) {
    for (const RangeTest& test : guard.tests) {
      if (inputs[test.input] < test.low || inputs[test.input] > test.high) return false;
    }
    for (const Roots::Handle handle : guard.rest) {
      if (machine.Run(handle) == 0) return false;
    }
    return true;
  };
  for (const Guard& guard : node.guards) {
    if (holds(guard)) holding.push_back(guard.number);
  }
  for (const Switch& choice : node.switches) {
    const auto found = std::ranges::lower_bound(choice.values, inputs[choice.input]);
    if (found != choice.values.end() && *found == inputs[choice.input]) {
      Visit(nodes_[choice.children[found - choice.values.begin()]], machine, holding);
    }
  }
}

}  // namespace whenabouts

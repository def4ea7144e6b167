#include <algorithm>
#include <cmath>

#include "core/model/state_space/guard_index.h"
#include "core/model/state_space/network.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxSplits = 1'000'000;
constexpr std::size_t kMaxCandidates = 20'000'000;

// The values of one variable that are still possible.
struct Candidates {
  double low;
  double high;
};

std::vector<Candidates> Narrow(const Network& network, const StateLayout& layout,
                               const std::vector<RangeTest>& tests) {
  std::vector<Candidates> ranges;
  for (std::size_t i = 0; i < layout.size(); ++i) {
    const std::optional<double> given = network.initial_values[i];
    const Variable& variable = layout.variables()[i];
    ranges.push_back({given.value_or(variable.low), given.value_or(variable.high)});
  }
  for (const RangeTest& test : tests) {
    const bool real = layout.variables()[test.input].type == Type::kReal;
    Candidates& range = ranges[test.input];
    range.low = std::max(range.low, real ? test.low : std::ceil(test.low));
    range.high = std::min(range.high, real ? test.high : std::floor(test.high));
  }
  return ranges;
}

// Steps to the next combination like an odometer. False after the last.
bool Advance(const std::vector<Candidates>& ranges, double* values) {
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    // Adding 1 need not change a real, so the comparison comes first.
    if (values[i] < ranges[i].high) {
      ++values[i];
      return true;
    }
    values[i] = ranges[i].low;
  }
  return false;
}

}  // namespace

void FindInitialStates(const Network& network, const ModelData& model, const ModelLimits& limits,
                       absl::FunctionRef<void(const Word*)> report, Diagnostics& diagnostics) {
  const StateLayout& layout = model.layout;
  const Position position = network.initial_position;
  Conjunction condition;
  if (network.initial_condition) {
    condition = SplitConjunction(model.expressions, *network.initial_condition, kMaxSplits);
  }
  const std::vector<Candidates> ranges = Narrow(network, layout, condition.tests);
  Machine machine(Compile(model.expressions, {condition.rest}, layout.size(), diagnostics),
                  model.reals, diagnostics);
  if (!diagnostics.ok()) return;
  double* const values = machine.BeginState();
  bool more = true;
  double candidates = 1;
  for (std::size_t i = 0; i < layout.size(); ++i) {
    values[i] = ranges[i].low;
    more = more && ranges[i].low <= ranges[i].high;
    candidates *= ranges[i].high - ranges[i].low + 1;
    if (layout.variables()[i].type == Type::kReal && ranges[i].low < ranges[i].high) {
      diagnostics.Unsupported(position, "the real variable ", Quoted(layout.variables()[i].name),
                              " needs an initial value");
    }
  }
  const auto refuse_many = [&] {
    diagnostics.TooLarge(position, "the model has more than ", limits.max_states,
                         " initial states, which is the limit on states");
  };
  if (more && condition.rest.empty() && candidates > static_cast<double>(limits.max_states)) {
    refuse_many();
  }

  std::vector<Word> state(layout.words());
  std::size_t found = 0;
  const std::size_t cost = layout.size() + machine.program().code.size();
  for (std::size_t tried = 1; more && diagnostics.Continue(cost); ++tried) {
    machine.BeginState();
    bool holds = true;
    for (Roots::Handle i = 0; holds && i < condition.rest.size(); ++i) holds = machine.Run(i) != 0;
    if (machine.failed()) {
      diagnostics.Fail(machine.Failure(model.expressions, ""));
    } else if (holds) {
      for (std::size_t i = 0; i < layout.size(); ++i) layout.Set(state.data(), i, values[i]);
      if (++found > limits.max_states) refuse_many();
      report(state.data());
    }
    if (tried - found > kMaxCandidates) {
      diagnostics.TooLarge(position, "the initial condition leaves more than ", kMaxCandidates,
                           " states to try; write it as variable=value & ...");
    }
    more = Advance(ranges, values);
  }
  if (found == 0) diagnostics.Malformed(position, "no state meets the initial condition");
}

}  // namespace whenabouts

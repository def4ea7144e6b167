#include "tests/core/oracle/random_history.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/formats/load_model.h"

namespace whenabouts::testing {
namespace {

// A ring has forgotten its start by then, to far more digits than a double has.
constexpr double kLongAgo = -1e4;

std::string ByState(const Vector& values, bool whole = false) {
  std::string text;
  for (std::size_t state = 0; state < values.size(); ++state) {
    absl::StrAppend(&text, "s=", state, " ? ",
                    whole ? absl::StrCat(values[state]) : absl::StrFormat("%.17e", values[state]),
                    " : ");
  }
  return "(" + text + "0)";
}

Rates Zeros(std::size_t states) { return Rates(states, Vector(states)); }

// Quarters, so that windows often share an end.
Window HistoryWindow(Random& random, double latest_start) {
  const auto draw = [&](double from, double to) {
    const double time = random.Uniform(from, to);
    return random.Chance(0.7) ? std::round(4 * time) / 4 : time;
  };
  double time = draw(0, latest_start);
  Window window;
  for (std::size_t parts = random.Chance(0.15) ? 2 : 1; parts > 0; --parts) {
    const double width = random.Chance(0.15) ? 0 : draw(0.15, 1.1);
    window.push_back({time, time + width});
    time += width + 0.25;
  }
  return window;
}

void AddSeen(Random& random, const Rates& rates, Observation& observation,
             std::vector<Rates>& factors) {
  const std::size_t states = rates.size();
  Rates matrix = Zeros(states);
  if (random.Chance(0.15)) {
    const std::size_t from = 1 + random.Below(states - 1);
    for (std::size_t state = 0; state < from; ++state) {
      std::copy(rates[state].begin() + static_cast<std::ptrdiff_t>(from), rates[state].end(),
                matrix[state].begin() + static_cast<std::ptrdiff_t>(from));
    }
    observation.observed = absl::StrCat("becomes(s>=", from, ")");
    factors.push_back(std::exchange(matrix, Zeros(states)));
    if (random.Chance(0.7)) return;
    observation.observed += "; ";
  }
  const bool noisy = random.Chance(0.4);
  const bool nothing = random.Chance(0.15);
  const std::size_t sure = random.Below(states);
  Vector chances(states);
  for (std::size_t state = 0; state < states; ++state) {
    if (nothing || state == sure || random.Chance(0.65))
      chances[state] = noisy ? random.Uniform(0.01, 1) : 1;
    matrix[state][state] = chances[state];
  }
  observation.observed += ByState(chances);
  factors.push_back(matrix);
}

void AddAction(Random& random, std::size_t states, Observation& observation,
               std::vector<Rates>& factors) {
  Rates& matrix = factors.emplace_back(Zeros(states));
  if (random.Chance(0.3)) {
    observation.action = "new";
    for (Vector& row : matrix) row[0] = 1;
    return;
  }
  for (const double chance : random.Chance(0.5) ? Vector{1} : Vector{0.75, 0.25}) {
    Vector targets(states);
    for (std::size_t state = 0; state < states; ++state) {
      const std::size_t target = random.Chance(0.4) ? state : random.Below(states);
      targets[state] = static_cast<double>(target);
      matrix[state][target] += chance;
    }
    absl::StrAppend(&observation.action, observation.action.empty() ? "" : " + ", chance,
                    ":(s'=", ByState(targets, /*whole=*/true), ")");
  }
}

}  // namespace

RandomHistory RandomHistory::Make(unsigned seed, Shape shape, std::size_t max_observations) {
  Random random(seed);
  const std::size_t states = 3 + random.Below(3);
  RandomHistory made{RandomRates(random, shape, states)};
  const std::size_t count = 1 + random.Below(max_observations);
  std::vector<std::pair<Observation, std::vector<Rates>>> rows;
  while (rows.size() < count) {
    if (!rows.empty() && random.Chance(0.15)) {
      rows.push_back(rows.back());
      continue;
    }
    Observation observation{rows.empty() || random.Chance(0.8)
                                ? HistoryWindow(random, 0.5 * static_cast<double>(count))
                                : rows.back().first.window};
    std::vector<Rates> factors;
    AddSeen(random, made.rates, observation, factors);
    if (random.Chance(0.35)) AddAction(random, states, observation, factors);
    rows.emplace_back(observation, factors);
  }
  std::ranges::stable_sort(rows, {}, [](const auto& row) {
    return std::pair(row.first.window.front().from, row.first.window.back().to);
  });
  for (const auto& [observation, factors] : rows) {
    made.evidence.push_back(observation);
    made.matrices.push_back(factors);
  }
  made.weights = random.Values(states, 0, 1);
  made.start_at_first = random.Chance(0.25);
  if (random.Chance(0.25)) {
    made.initial = "any";
  } else if (shape == Shape::kRing && random.Chance(0.4)) {
    made.initial = "steady";
  } else if (random.Chance(0.3)) {
    made.shares = random.Values(states, 0, 3);
    made.shares[random.Below(states)] = 0;
    made.initial = ByState(made.shares);
  }
  return made;
}

std::shared_ptr<const Model> RandomHistory::ToModel(std::size_t copies) const {
  std::string text = absl::StrCat("ctmc module m s : [0..", rates.size() - 1, "];\n");
  for (std::size_t from = 0; from < rates.size(); ++from) {
    for (std::size_t to = 0; to < rates.size(); ++to) {
      if (rates[from][to] > 0)
        absl::StrAppendFormat(&text, "[] s=%d -> %.17e : (s'=%d);\n", from, rates[from][to], to);
    }
  }
  absl::StrAppendFormat(
      &text, "endmodule module clock c : [0..%d]; [] true -> 1 : (c'=mod(c+1,%d)); endmodule",
      copies - 1, copies);
  return LoadModel(ModelSource{{{"history.prism", text}}}, {}, {}).value();
}

Query RandomHistory::ToQuery() const {
  return {.property = ByState(weights),
          .evidence = evidence,
          .initial = initial,
          .start_at_first = start_at_first};
}

double RandomHistory::LastTime() const {
  double last = 0;
  for (const Observation& each : evidence) last = std::max(last, each.window.back().to);
  return last;
}

Timing RandomHistory::RandomTiming(Random& random) const {
  Timing timing;
  for (const Observation& observation : evidence) {
    const auto [from, to] = observation.window[random.Below(observation.window.size())];
    double time = random.Uniform(from, to);
    if (random.Chance(0.3)) time = random.Chance(0.5) ? from : to;
    if (!timing.empty() && random.Chance(0.3)) time = timing[random.Below(timing.size())];
    // Off every end and every other time, so that no rule for ties is needed.
    const double near = (to - from) * std::pow(10, random.Uniform(-9, -3));
    timing.push_back(
        std::clamp(time + (random.Chance(0.5) ? near : -near), from + near / 2, to - near / 2));
  }
  return timing;
}

std::optional<ExactValue> RandomHistory::Exact(const Timing& timing, std::size_t start,
                                               std::optional<double> at) const {
  std::vector<ExactRow> rows;
  rows.reserve(timing.size() + 1);
  for (std::size_t index = 0; index < timing.size(); ++index)
    rows.push_back({timing[index], matrices[index]});
  std::ranges::stable_sort(rows, {}, &ExactRow::time);
  if (at) rows.push_back({*at});
  Vector first = shares;
  if (first.empty()) {
    first.resize(rates.size());
    first[initial == "any" ? start : 0] = 1;
  }
  const double begin = initial == "steady" ? kLongAgo : start_at_first ? rows[0].time : 0;
  return ExactHistory(rates, first, begin, rows, weights);
}

}  // namespace whenabouts::testing

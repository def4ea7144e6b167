#include "core/fit/cohort/history.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/hash/hash.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"

namespace whenabouts::fit {
namespace {

using Kind = Step::Kind;

// Nodes times states, where there are more than two nodes.
constexpr std::size_t kMaxBeliefSize = 1 << 20;
// Placing that many in a short time is still far from underflow.
constexpr std::size_t kMaxOpenRows = 32;

double LengthOf(const Window& window) {
  double length = 0;
  for (const TimeInterval& interval : window) length += interval.to - interval.from;
  return length;
}

// What happens to a row at one time, in the order in which it counts there.
struct Moment {
  enum class Type { kEnds, kPoint, kBegins, kOther };

  double time = 0;
  Type type = Type::kOther;
  std::size_t row = 0;

  friend auto operator<=>(const Moment&, const Moment&) = default;
};

// Beside an interval, a point has no weight.
std::vector<Moment> MomentsOf(std::span<const Row> rows) {
  using enum Moment::Type;
  std::vector<Moment> moments;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const bool has_length = LengthOf(*rows[row].window) > 0;
    const std::size_t first = moments.size();
    for (const auto& [from, to] : *rows[row].window) {
      if (!has_length) moments.push_back({from, kPoint, row});
      if (from < to) moments.insert(moments.end(), {{from, kOther, row}, {to, kOther, row}});
    }
    if (!has_length) continue;
    moments[first].type = kBegins;
    moments.back().type = kEnds;
  }
  if (!std::ranges::is_sorted(moments)) std::ranges::sort(moments);
  return moments;
}

void AddReachable(const SparseMatrix& pattern, StateSet& reached) {
  std::vector<StateIndex> open;
  for (StateIndex state = 0; state < reached.size(); ++state) {
    if (reached[state] != 0) open.push_back(state);
  }
  while (!open.empty()) {
    const StateIndex state = open.back();
    open.pop_back();
    for (std::size_t at = pattern.row_start[state]; at < pattern.row_start[state + 1]; ++at) {
      if (std::exchange(reached[pattern.column[at]], 1) == 0) open.push_back(pattern.column[at]);
    }
  }
}

}  // namespace

// Goes through one asset's moments.
class HistoryWriter::Asset {
 public:
  Asset(HistoryWriter& writer, std::span<const Row> rows)
      : writer_(writer), rows_(rows), has_started_(!writer.start_at_first_) {}

  absl::StatusOr<std::vector<Step>> Write() && {
    const std::vector<Moment> moments = MomentsOf(rows_);
    double now = has_started_ || moments.empty() ? 0 : moments[0].time;
    for (std::size_t index = 0; index < moments.size(); ++index) {
      const auto [time, type, row] = moments[index];
      if (time > now) Flow(std::exchange(now, time), time);
      if (type == Moment::Type::kEnds) Close(row);
      if (type == Moment::Type::kPoint) WHENABOUTS_TRY(Point(row, time));
      if (type != Moment::Type::kBegins) continue;
      const Moment& next = moments[index + 1];
      if (next.type == Moment::Type::kEnds && next.row == row) Sight(row, next.time - time);
      WHENABOUTS_TRY(Open(row));
    }
    return std::move(steps_);
  }

 private:
  std::uint16_t NodesBelow(std::vector<Digit>::const_iterator end) const {
    std::uint16_t nodes = 1;
    for (auto digit = open_.begin(); digit != end; ++digit) nodes *= digit->count + 1;
    return nodes;
  }
  void Push(Step step) {
    step.nodes = NodesBelow(open_.end());
    steps_.push_back(step);
  }
  bool AreEqual(std::size_t row, std::size_t other) const {
    return rows_[row].effect == rows_[other].effect && *rows_[row].window == *rows_[other].window &&
           LengthOf(*rows_[row].window) > 0;
  }

  // With a choice of starts, the first row only tells where the asset started.
  void Sight(std::size_t row, double width) {
    std::optional<Sighting> sighting = rows_[row].sighting;
    if (!sighting || !open_.empty() ||
        (row == 0 && writer_.cohort_.start == Cohort::Start::kChoice)) {
      return;
    }
    sighting->width = has_started_ ? width : 0;
    Push({.kind = Kind::kSighting, .index = writer_.SightingOf(*sighting)});
  }

  void Flow(double from, double to) {
    Shape shape{.still = has_started_ ? std::nullopt : std::optional<std::size_t>(0)};
    for (const auto& [row, count] : open_) {
      const bool is_placed = std::ranges::any_of(*rows_[row].window, [&](const TimeInterval& part) {
        return part.from <= from && to <= part.to;
      });
      shape.digits.emplace_back(count, is_placed ? std::optional(rows_[row].effect) : std::nullopt);
    }
    Push({.kind = Kind::kFlow, .index = writer_.GeneratorOf(shape), .number = to - from});
  }

  absl::Status Open(std::size_t row) {
    if (std::ranges::any_of(open_, [&](Digit digit) { return AreEqual(row, digit.row); })) {
      return absl::OkStatus();
    }
    std::size_t count = 1;
    const double end = rows_[row].window->back().to;
    for (std::size_t other = row + 1;
         other < rows_.size() && rows_[other].window->front().from <= end; ++other) {
      count += AreEqual(row, other) ? 1 : 0;
    }
    const std::size_t nodes = NodesBelow(open_.end()) * (count + 1);
    if (nodes > kMaxOpenSubsets || (nodes > 2 && nodes * writer_.cohort_.states > kMaxBeliefSize)) {
      return absl::ResourceExhaustedError(absl::StrFormat(
          "too many rows overlap for a fit: they may have been made in %d combinations", nodes));
    }
    std::size_t all = count;
    for (const Digit& digit : open_) all += digit.count;
    if (all > kMaxOpenRows) {
      return absl::ResourceExhaustedError(
          absl::StrFormat("%d rows overlap, but a fit takes at most %d", all, kMaxOpenRows));
    }
    Push({.kind = Kind::kOpen, .radix = static_cast<std::uint16_t>(count + 1)});
    open_.push_back({row, static_cast<std::uint16_t>(count)});
    return absl::OkStatus();
  }

  // Of equal rows, the first closes all.
  void Close(std::size_t row) {
    const auto digit = std::ranges::find(open_, row, &Digit::row);
    if (digit == open_.end()) return;
    const Window& window = *rows_[row].window;
    const double length = LengthOf(window);
    Push({.kind = Kind::kClose,
          .stride = NodesBelow(digit),
          .radix = static_cast<std::uint16_t>(digit->count + 1),
          .index = length > 0 ? digit->count : 0U,
          .number = length > 0 ? length : static_cast<double>(window.size())});
    open_.erase(digit);
    has_started_ = true;
  }

  absl::Status Point(std::size_t row, double time) {
    const Window& window = *rows_[row].window;
    if (window.size() == 1) {
      Sight(row, 0);
      Push({.kind = Kind::kApply, .index = rows_[row].effect});
      has_started_ = true;
      return absl::OkStatus();
    }
    if (time == window.front().from) WHENABOUTS_TRY(Open(row));
    const std::uint16_t stride = NodesBelow(std::ranges::find(open_, row, &Digit::row));
    Push({.kind = Kind::kPlace, .stride = stride, .radix = 2, .index = rows_[row].effect});
    if (time == window.back().to) Close(row);
    return absl::OkStatus();
  }

  HistoryWriter& writer_;
  const std::span<const Row> rows_;
  bool has_started_;  // Whether the chain runs in every node.
  std::vector<Digit> open_;
  std::vector<Step> steps_;
};

absl::StatusOr<std::vector<Step>> HistoryWriter::StepsOf(std::span<const Row> rows) {
  return Asset(*this, rows).Write();
}

std::uint32_t HistoryWriter::GeneratorOf(const Shape& shape) {
  const auto [known, is_new] = generators_.try_emplace(shape, cohort_.generators.size());
  if (!is_new) return known->second;
  const std::size_t states = cohort_.states;
  std::size_t nodes = 1;
  for (const auto& [count, effect] : shape.digits) nodes *= count + 1;

  Generator& generator = cohort_.generators.emplace_back();
  for (const auto& [count, effect] : shape.digits) generator.placements += effect ? count : 0;
  std::vector<std::pair<StateIndex, StateIndex>> places;
  for (std::size_t node = 0; node < nodes; ++node) {
    const auto add = [&](const TermMatrix& matrix, std::size_t to, const Generator::Entry& kind) {
      for (const auto& [row, column, term] : matrix) {
        places.emplace_back(node * states + row, to * states + column);
        generator.entries.emplace_back(kind).term = term;
      }
    };
    if (shape.still != node) add(cohort_.rates, node, {.diagonal = 0});
    for (std::size_t stride = 1; const auto& [count, effect] : shape.digits) {
      const std::size_t left = count - node / stride % (count + 1);
      if (effect && left > 0) {
        add(cohort_.effects[*effect], node + stride, {.copies = static_cast<double>(left)});
      }
      stride *= count + 1;
    }
  }
  std::vector<std::pair<StateIndex, StateIndex>> sorted = places;
  for (StateIndex row = 0; row < nodes * states; ++row) sorted.emplace_back(row, row);
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  SparseMatrix& pattern = generator.pattern;
  pattern.row_start.resize(nodes * states + 1);
  for (const auto& [row, column] : sorted) {
    pattern.column.push_back(column);
    pattern.value.push_back(row == column ? 1 : 0);
    pattern.row_start[row + 1] = pattern.column.size();
  }
  const auto place_of = [&](StateIndex row, StateIndex column) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(sorted, std::pair(row, column)) -
                                      sorted.begin());
  };
  for (std::size_t index = 0; index < places.size(); ++index) {
    const auto [row, column] = places[index];
    Generator::Entry& entry = generator.entries[index];
    entry.at = place_of(row, column);
    if (entry.diagonal) entry.diagonal = place_of(row, row);
  }
  return known->second;
}

std::uint32_t HistoryWriter::SightingOf(const Sighting& sighting) {
  const auto [known, is_new] = sightings_.try_emplace(sighting, cohort_.sightings.size());
  if (is_new) cohort_.sightings.push_back(sighting);
  return known->second;
}

bool HistoryWriter::CanHappen(std::span<const Step> steps) const {
  const std::size_t states = cohort_.states;
  StateSet reached = cohort_.possible_starts;
  StateSet next;
  for (const Step& step : steps) {
    if (step.kind == Kind::kFlow) AddReachable(cohort_.generators[step.index].pattern, reached);
    if (step.kind == Kind::kOpen) reached.resize(reached.size() * step.radix);
    if (step.kind != Kind::kApply && step.kind != Kind::kPlace && step.kind != Kind::kClose)
      continue;
    next = reached;
    if (step.kind == Kind::kApply) std::ranges::fill(next, 0);
    if (step.kind == Kind::kClose) next.clear();
    for (std::size_t node = 0; node < step.nodes; ++node) {
      const std::uint8_t* const from = &reached[node * states];
      const std::size_t digit = step.DigitOf(node);
      if (step.kind == Kind::kClose) {
        if (digit + 1 == step.radix) next.insert(next.end(), from, from + states);
      } else if (digit == 0) {
        std::uint8_t* const to = &next[step.TargetOf(node) * states];
        for (const TermEntry& entry : cohort_.effects[step.index])
          to[entry.column] |= from[entry.row];
      }
    }
    reached.swap(next);
  }
  return std::ranges::count(reached, 1) > 0;
}

void HistoryWriter::Add(std::vector<Step> steps) {
  std::vector<History>& histories = cohort_.histories;
  const std::size_t hash = absl::Hash<std::vector<Step>>()(steps);
  const auto [known, is_new] = histories_.try_emplace(hash, histories.size());
  if (!is_new && histories[known->second].steps == steps) {
    ++histories[known->second].copies;
  } else {
    steps.shrink_to_fit();
    histories.push_back({std::move(steps)});
  }
}

void HistoryWriter::Finish() && {
  const auto has_width = [](const Sighting& sighting) { return sighting.width > 0; };
  if (std::ranges::any_of(cohort_.sightings, has_width)) {
    TermMatrix& identity = cohort_.effects.emplace_back();
    for (StateIndex state = 0; state < cohort_.states; ++state) {
      identity.push_back({state, state, cohort_.tape.TermOf({1})});
    }
    cohort_.averaging = GeneratorOf({{{1, cohort_.effects.size() - 1}}, 1});
    cohort_.generators.back().only_for_reports = true;
  }
  std::vector<std::vector<double>> durations(cohort_.generators.size());
  for (const History& history : cohort_.histories) {
    for (const Step& step : history.steps) {
      if (step.kind == Kind::kFlow) durations[step.index].push_back(step.number);
      if (step.kind != Kind::kSighting || !has_width(cohort_.sightings[step.index])) continue;
      durations.back().push_back(cohort_.sightings[step.index].width);
    }
  }
  for (std::size_t index = 0; index < durations.size(); ++index) {
    auto& counted = cohort_.generators[index].durations;
    std::ranges::sort(durations[index]);
    for (const double duration : durations[index]) {
      if (counted.empty() || duration > counted.back().first * (1 + kSameDuration)) {
        counted.emplace_back(duration, 0);
      }
      ++counted.back().second;
    }
  }
}

}  // namespace whenabouts::fit

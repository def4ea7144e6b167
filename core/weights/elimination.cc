#include <algorithm>
#include <functional>
#include <limits>
#include <queue>
#include <type_traits>
#include <utility>

#include "core/weights/absorption.h"

namespace whenabouts {
namespace {

// Far from where long double under- or overflows, even after one more product and quotient.
constexpr long double kSmallest = 1e-1500L;
constexpr long double kLargest = 1e1500L;
constexpr std::size_t kOperationsPerCheck = 1 << 16;

bool InRange(long double value) { return value == 0 || (value > kSmallest && value < kLargest); }
bool InRange(const Wide& /*value*/) { return true; }

template <typename Real>
struct EdgeOf {
  StateIndex target;
  Real rate;
};

template <typename Real>
struct RowOf {
  std::vector<EdgeOf<Real>> edges;  // Ascending, to states that remain.
  Real leak = 0;
  Real gain = 0;
  std::vector<StateIndex> sources;  // States with an edge to this one, removed ones too.
  std::size_t live_sources = 0;
  bool removed = false;

  Real ExitRate() const {
    Real sum = leak;
    for (const EdgeOf<Real>& edge : edges) sum += edge.rate;
    return sum;
  }
  std::size_t Cost() const { return live_sources * edges.size(); }
};

// By the Markov chain tree theorem each x_i is a quotient of sums of products that take one factor
// from every row. Changing one row by a relative e thus changes x by at most 2e, and `roundings_`
// adds these changes up. The same holds for each y_j of the transposed equations.
template <Direction kDirection>
class Eliminator {
  static constexpr bool kTransposed = kDirection == Direction::kForward;
  using Real = std::conditional_t<kTransposed, Wide, long double>;
  using Edge = EdgeOf<Real>;
  using Row = RowOf<Real>;

 public:
  explicit Eliminator(const Absorption& system) : rows_(system.leak.size()) {
    const SparseMatrix& rates = system.rates;
    for (StateIndex state = 0; state < rows_.size(); ++state) {
      rows_[state].leak = system.leak[state];
      rows_[state].gain = system.gain[state];
      roundings_ += 2 * system.terms[state];
      for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
        rows_[state].edges.push_back({rates.column[at], rates.value[at]});
        Link(state, rates.column[at]);
      }
    }
    fill_ = 0;
    for (StateIndex state = 0; state < rows_.size(); ++state) Offer(state);
  }

  // False if it gave up.
  absl::StatusOr<bool> RemoveAll(const EliminationBudget& budget, const WorkContext& context) {
    std::size_t next_check = 0;
    while (!cheapest_.empty()) {
      const auto [cost, state] = cheapest_.top();
      cheapest_.pop();
      Row& row = rows_[state];
      if (row.removed || cost != row.Cost()) continue;
      row.removed = true;
      order_.push_back(state);
      const Real exit_rate = row.ExitRate();
      if constexpr (kTransposed) first_shares_.push_back(shares_.size());
      for (const StateIndex source : row.sources) {
        if (rows_[source].removed) continue;
        Bypass(source, state, exit_rate);
        if (!in_range_ || operations_ > budget.operations || fill_ > budget.fill) return false;
        if (operations_ < next_check) continue;
        WHENABOUTS_TRY(context.Check());
        next_check = operations_ + kOperationsPerCheck;
      }
      for (const Edge& edge : row.edges) {
        --rows_[edge.target].live_sources;
        Offer(edge.target);
      }
      if constexpr (kTransposed) PassGainOn(row, exit_rate);
    }
    return true;
  }

  std::optional<Enclosure> SubstituteBack() {
    std::vector<long double> solution(rows_.size());
    Vector rounded(rows_.size());
    for (std::size_t position = order_.size(); position-- > 0;) {
      const StateIndex state = order_[position];
      const Row& row = rows_[state];
      long double sum = row.gain;
      for (const Edge& edge : row.edges) sum += edge.rate * solution[edge.target];
      solution[state] = sum / row.ExitRate();
      if (!InRange(solution[state])) return std::nullopt;
      roundings_ += 2 * row.edges.size() + 4;
      rounded[state] = static_cast<double>(
          std::clamp<long double>(solution[state], kUnderflow, std::numeric_limits<double>::max()));
    }
    Enclosure result = Enclosure::Exactly(rounded);
    result.Widen(Compound(static_cast<double>(roundings_) * kLongRoundoff));
    return result;
  }

  // A state's time is what entered it from outside, plus its shares of its sources' times.
  WideEnclosure SubstituteForward() {
    std::vector<Wide> times(rows_.size());
    for (std::size_t position = order_.size(); position-- > 0;) {
      Wide sum = rows_[order_[position]].gain;
      roundings_ += shares_.size() - first_shares_[position] + 2;
      for (; shares_.size() > first_shares_[position]; shares_.pop_back()) {
        sum += shares_.back().rate * times[shares_.back().target];
      }
      times[order_[position]] = sum;
    }
    const double error = Compound(static_cast<double>(roundings_) * kLongRoundoff);
    WideEnclosure result{times, std::move(times)};
    for (Wide& lower : result.lower) lower = lower * std::max(1.0L - error, 0.0L);
    for (Wide& upper : result.upper) upper = upper * (1.0L + error);
    return result;
  }

 private:
  // Turns the gain of a removed state into time spent there, which its targets gain from.
  void PassGainOn(Row& row, const Real& exit_rate) {
    row.gain = row.gain / exit_rate;
    for (const Edge& edge : row.edges) rows_[edge.target].gain += row.gain * edge.rate;
    roundings_ += 2 * row.edges.size() + 4;
    row.edges = std::vector<Edge>();
  }

  void Link(StateIndex source, StateIndex target) {
    rows_[target].sources.push_back(source);
    ++rows_[target].live_sources;
    ++fill_;
  }

  void Offer(StateIndex state) { cheapest_.emplace(rows_[state].Cost(), state); }

  // Leads the edge from `source` to `state` on to where `state` goes.
  void Bypass(StateIndex source, StateIndex state, const Real& exit_rate) {
    Row& from = rows_[source];
    const Row& via = rows_[state];
    const auto edge = std::ranges::lower_bound(from.edges, state, {}, &Edge::target);
    const Real share = edge->rate / exit_rate;
    from.edges.erase(edge);
    const auto add = [&](Real& sum, const Real& part) {
      sum += share * part;
      in_range_ &= InRange(sum);
    };
    add(from.leak, via.leak);
    if constexpr (kTransposed) {
      shares_.push_back({source, share});
    } else {
      add(from.gain, via.gain);
    }

    merged_.clear();
    auto old = from.edges.begin();
    for (const Edge& onward : via.edges) {
      if (onward.target == source) continue;  // A self-loop changes nothing.
      while (old != from.edges.end() && old->target < onward.target) merged_.push_back(*old++);
      if (old != from.edges.end() && old->target == onward.target) {
        merged_.push_back(*old++);
      } else {
        merged_.push_back({onward.target, 0});
        Link(source, onward.target);
      }
      add(merged_.back().rate, onward.rate);
    }
    merged_.insert(merged_.end(), old, from.edges.end());
    from.edges = merged_;
    operations_ += merged_.size() + 8;
    roundings_ += 2 * (via.edges.size() + 4);
    Offer(source);
  }

  using Offered = std::pair<std::size_t, StateIndex>;
  std::vector<Row> rows_;
  std::priority_queue<Offered, std::vector<Offered>, std::greater<>> cheapest_;
  std::vector<StateIndex> order_;
  std::vector<Edge> merged_;
  // Going forward: each removed state's sources, and where they begin, in the order of removal.
  std::vector<Edge> shares_;
  std::vector<std::size_t> first_shares_;
  std::size_t operations_ = 0;
  std::size_t fill_ = 0;
  std::size_t roundings_ = 0;
  bool in_range_ = true;
};

}  // namespace

absl::StatusOr<std::optional<Enclosure>> Eliminate(const Absorption& system,
                                                   const EliminationBudget& budget,
                                                   const WorkContext& context) {
  if (system.rates.column.size() > budget.fill) return std::nullopt;
  Eliminator<Direction::kBackward> eliminator(system);
  WHENABOUTS_ASSIGN(const bool done, eliminator.RemoveAll(budget, context));
  return done ? eliminator.SubstituteBack() : std::nullopt;
}

absl::StatusOr<std::optional<WideEnclosure>> EliminateForward(const Absorption& system,
                                                              const EliminationBudget& budget,
                                                              const WorkContext& context) {
  if (system.rates.column.size() > budget.fill) return std::nullopt;
  Eliminator<Direction::kForward> eliminator(system);
  WHENABOUTS_ASSIGN(const bool done, eliminator.RemoveAll(budget, context));
  return done ? std::optional(eliminator.SubstituteForward()) : std::nullopt;
}

}  // namespace whenabouts

#include "core/fit/likelihood/pass.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/base/status_macros.h"
#include "core/transient/kernels.h"
#include "core/transient/rounding.h"

namespace whenabouts::fit {
namespace {

// The numbers of a batch: enough to fill panels, and few enough to stay in the cache. A large model
// gets more, until it has a few panels.
constexpr std::size_t kNumbersPerBatch = 1 << 13;
constexpr std::size_t kLeastHistoriesPerBatch = 4 * kPanelWidth;
constexpr std::size_t kMostNumbersPerBatch = 1 << 23;
constexpr std::size_t kMaxNumbersOfAHistory = 1 << 26;

void AddVector(const Vector& other, Vector& sum) {
  std::ranges::transform(other, sum, sum.begin(), std::plus<>());
}

}  // namespace

Totals::Totals(const ValuedCohort& valued)
    : by_term(valued.values.size()), by_start(valued.start.size()), by_flow(valued.flows.size()) {}

void Totals::Add(const Totals& other) {
  log_likelihood += other.log_likelihood;
  magnification = std::max(magnification, other.magnification);
  AddVector(other.by_term, by_term);
  AddVector(other.by_start, by_start);
  for (std::size_t flow = 0; flow < by_flow.size(); ++flow) by_flow[flow].Add(other.by_flow[flow]);
}

absl::Status Pass::Run(std::span<const History> histories, std::span<const Vector> starts) {
  for (std::size_t next = 0; next < histories.size() && totals_.log_likelihood > -kInfinity;) {
    const std::size_t first = next;
    cursors_.clear();
    legs_.clear();
    for (used_ = 0; next < histories.size() &&
                    used_ < (cursors_.size() < kLeastHistoriesPerBatch ? kMostNumbersPerBatch
                                                                       : kNumbersPerBatch);) {
      WHENABOUTS_TRY(Add(histories[next++]));
    }
    numbers_.resize(std::max(numbers_.size(), used_));
    WHENABOUTS_TRY(RunBatch(starts.empty() ? starts : starts.subspan(first)));
  }
  return absl::OkStatus();
}

std::size_t Pass::SizeBefore(const Leg& leg) const {
  return leg.step == nullptr ? states_ : leg.step->nodes * states_;
}

absl::Status Pass::Add(const History& history) {
  const std::size_t used_before = used_;
  Cursor& cursor = cursors_.emplace_back(Cursor{&history, legs_.size()});
  std::size_t largest = 0;
  const auto add = [&](const Step* step, Flow::Rung rung, double jumps) {
    const std::size_t size = SizeBefore(legs_.emplace_back(Leg{step, rung, jumps, used_}));
    // A sighting shares the next one's.
    if (step == nullptr || step->kind != Step::Kind::kSighting) used_ += size;
    largest = std::max(largest, size);
  };
  for (const Step& step : history.steps) {
    if (step.kind != Step::Kind::kFlow) {
      if (step.kind != Step::Kind::kSighting || watcher_) add(&step, Flow::kWalk, 0);
      continue;
    }
    valued_.flows[step.index].ForEachLeg(
        step.number, [&](Flow::Rung rung, double jumps) { add(&step, rung, jumps); });
    if (used_ - used_before > kMaxNumbersOfAHistory) {
      return absl::OutOfRangeError(
          "an asset's rows times the model's states and jumps are too many");
    }
  }
  cursor.next = cursor.end = legs_.size();
  add(nullptr, Flow::kWalk, 0);
  cursor.belief = std::exchange(used_, used_ + largest);
  cursor.spare = std::exchange(used_, used_ + largest);
  return absl::OkStatus();
}

// The longest queue goes first, which keeps the panels full.
template <typename Advance, typename Cross>
absl::Status Pass::Schedule(Advance advance, Cross cross) {
  std::map<std::pair<std::uint32_t, Flow::Rung>, std::vector<Cursor*>> queues;
  std::vector<Cursor*> ready;
  ready.reserve(cursors_.size());
  for (Cursor& cursor : cursors_) ready.push_back(&cursor);
  while (true) {
    WHENABOUTS_TRY(context_.Check());
    for (Cursor* cursor : ready) {
      if (const Leg* leg = advance(*cursor))
        queues[{leg->step->index, leg->rung}].push_back(cursor);
    }
    if (queues.empty()) return absl::OkStatus();
    const auto longest =
        std::ranges::max_element(queues, {}, [](const auto& queue) { return queue.second.size(); });
    const auto [flow, rung] = longest->first;
    ready = std::move(longest->second);
    queues.erase(longest);
    WHENABOUTS_TRY(cross(flow, rung, ready));
  }
}

absl::Status Pass::RunBatch(std::span<const Vector> starts) {
  std::vector<Crossing> crossings;
  for (const Cursor& cursor : cursors_) std::fill_n(&numbers_[legs_[cursor.end].place], states_, 1);
  WHENABOUTS_TRY(Schedule(
      [&](Cursor& cursor) { return GoBackward(cursor); },
      [&](std::size_t flow, Flow::Rung rung, std::span<Cursor* const> waiting) -> absl::Status {
        crossings.clear();
        for (Cursor* cursor : waiting) {
          const Leg* const leg = &legs_[--cursor->next];
          crossings.push_back({leg->jumps, &numbers_[leg[1].place], &numbers_[leg->place]});
        }
        WHENABOUTS_TRY(valued_.flows[flow].Backward(rung, crossings, walker_, context_));
        for (const Cursor* cursor : waiting) Normalise(legs_[cursor->next]);
        return absl::OkStatus();
      }));
  for (std::size_t index = 0; index < cursors_.size(); ++index) {
    if (Begin(cursors_[index], starts.empty() ? valued_.start : starts[index])) continue;
    totals_.log_likelihood = -kInfinity;
    return absl::OkStatus();
  }
  return Schedule(
      [&](Cursor& cursor) { return GoForward(cursor); },
      [&](std::size_t flow, Flow::Rung rung, std::span<Cursor* const> waiting) {
        crossings.clear();
        for (Cursor* cursor : waiting) {
          const Leg* const leg = &legs_[cursor->next++];
          crossings.push_back({leg->jumps, &numbers_[leg[1].place], &numbers_[cursor->belief]});
        }
        return valued_.flows[flow].Forward(rung, crossings, walker_, totals_.by_flow[flow],
                                           context_);
      });
}

void Pass::Normalise(Leg& leg) {
  const std::span likelihoods(&numbers_[leg.place], SizeBefore(leg));
  leg.scale = std::ranges::max(likelihoods);
  const double factor = 1 / leg.scale;
  for (double& likelihood : likelihoods) likelihood *= factor;
}

const Pass::Leg* Pass::GoBackward(Cursor& cursor) {
  for (; cursor.next > cursor.first; --cursor.next) {
    Leg* const leg = &legs_[cursor.next - 1];
    if (leg->step->kind == Step::Kind::kFlow) return leg;
    if (leg->step->kind == Step::Kind::kSighting) continue;
    StepBackward(*leg->step, &numbers_[leg[1].place], &numbers_[leg->place]);
    if (leg->step->kind != Step::Kind::kClose) Normalise(*leg);
  }
  return nullptr;
}

// Begin allows for the factor of kClose.
void Pass::StepBackward(const Step& step, const double* after, double* before) const {
  const std::size_t size = step.nodes * states_;
  if (step.kind == Step::Kind::kOpen || step.kind == Step::Kind::kPlace) {
    std::copy_n(after, size, before);
    if (step.kind == Step::Kind::kOpen) return;
  } else {
    std::fill_n(before, size, 0.0);
  }
  for (std::size_t node = 0; node < step.nodes; ++node, before += states_) {
    const std::size_t digit = step.nodes == 1 ? 0 : step.DigitOf(node);
    if (step.kind == Step::Kind::kClose) {
      if (digit + 1 == step.radix)
        std::copy_n(std::exchange(after, after + states_), states_, before);
    } else if (digit == 0) {
      const double* const target = after + step.TargetOf(node) * states_;
      for (const auto& [row, column, term] : valued_.cohort->effects[step.index]) {
        before[row] += valued_.values[term] * target[column];
      }
    }
  }
}

// Adds the history's log-likelihood, and returns whether it has one. The belief is scaled so that
// its product with the likelihoods is the history's copies, here and after every leg.
bool Pass::Begin(Cursor& cursor, const Vector& start) {
  const double* const likelihoods = &numbers_[legs_[cursor.first].place];
  const std::span belief(&numbers_[cursor.belief], states_);
  std::ranges::copy(start, belief.begin());
  if (start.empty()) {
    const StateSet& possible = valued_.cohort->possible_starts;
    std::size_t best = std::ranges::find(possible, 1) - possible.begin();
    for (std::size_t state = best; state < states_; ++state) {
      if (possible[state] != 0 && likelihoods[state] > likelihoods[best]) best = state;
    }
    std::ranges::fill(belief, 0.0);
    belief[best] = 1;
  }
  const double likelihood = std::inner_product(belief.begin(), belief.end(), likelihoods, 0.0);
  double log = std::log(likelihood);
  double product = 1;  // Spares most logarithms.
  for (const Leg& leg : std::span(legs_).subspan(cursor.first, cursor.end - cursor.first)) {
    const Step& step = *leg.step;
    if (step.kind == Step::Kind::kClose && step.index > 1) {
      log -= step.index * std::log(step.number * valued_.rate);
    } else if (step.kind == Step::Kind::kClose) {
      product /= step.number * (step.index == 1 ? valued_.rate : 1);
    }
    product *= leg.scale;
    if (!(product > 1e-20 && product < 1e20)) log += std::log(std::exchange(product, 1));
  }
  log += std::log(product);
  if (!std::isfinite(log)) return false;
  const double copies = cursor.history->copies;
  totals_.log_likelihood += copies * log;
  for (double& chance : belief) chance *= copies / likelihood;
  for (std::size_t state = 0; state < totals_.by_start.size(); ++state) {
    totals_.by_start[state] += copies / likelihood * likelihoods[state];
  }
  return true;
}

const Pass::Leg* Pass::GoForward(Cursor& cursor) {
  for (; cursor.next < cursor.end; ++cursor.next) {
    const Leg* const leg = &legs_[cursor.next];
    const std::span belief(&numbers_[cursor.belief], SizeBefore(*leg));
    if (leg->step->kind == Step::Kind::kSighting) {
      watcher_(*cursor.history, *leg->step, belief);
      continue;
    }
    double mass = 0;
    const double factor = 1 / leg->scale;
    for (double& chance : belief) mass += chance *= factor;
    if (leg->step->kind == Step::Kind::kFlow) {
      totals_.magnification = std::max(totals_.magnification, mass / cursor.history->copies);
      return leg;
    }
    StepForward(*leg->step, &numbers_[leg[1].place], cursor);
  }
  return nullptr;
}

void Pass::StepForward(const Step& step, const double* after, Cursor& cursor) {
  const std::size_t size = step.nodes * states_;
  double* belief = &numbers_[cursor.belief];
  if (step.kind == Step::Kind::kOpen) {
    std::fill(belief + size, belief + size * step.radix, 0.0);
    return;
  }
  double* next = &numbers_[cursor.spare];
  std::swap(cursor.belief, cursor.spare);
  if (step.kind == Step::Kind::kPlace) std::copy_n(belief, size, next);
  if (step.kind == Step::Kind::kApply) std::fill_n(next, size, 0.0);
  for (std::size_t node = 0; node < step.nodes; ++node, belief += states_) {
    const std::size_t digit = step.nodes == 1 ? 0 : step.DigitOf(node);
    if (step.kind == Step::Kind::kClose) {
      if (digit + 1 == step.radix) next = std::copy_n(belief, states_, next);
    } else if (digit == 0) {
      const std::size_t target = step.TargetOf(node) * states_;
      for (const auto& [row, column, term] : valued_.cohort->effects[step.index]) {
        next[target + column] += belief[row] * valued_.values[term];
        totals_.by_term[term] += belief[row] * after[target + column];
      }
    }
  }
}

}  // namespace whenabouts::fit

#include "core/transient/jump_chain.h"

#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/transient/panel_walk.h"
#include "core/transient/rounding.h"

namespace whenabouts {
namespace {

// Keeps U's diagonal positive, and computed without cancellation.
constexpr double kRateMargin = 1 + 0x1p-6;
constexpr std::size_t kRowsPerCheck = 1 << 14;
constexpr double kSmallestRate = 1e-150;
constexpr double kLargestRate = 1e150;

std::size_t LongestRow(const StepMatrix& matrix) {
  std::size_t longest = 0;
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    longest = std::max(longest, matrix.row_start[row + 1] - matrix.row_start[row]);
  }
  return longest;
}

}  // namespace

long double JumpChain::ExitRate(StateIndex state) const {
  if (IsAbsorbing(state)) return 0;
  long double sum = 0;
  for (std::size_t at = rates_->row_start[state]; at < rates_->row_start[state + 1]; ++at) {
    sum += rates_->value[at];
  }
  return sum;
}

// The subtraction cancels, so the sum's own rounding errors are kept too (Knuth's TwoSum).
long double JumpChain::StayingChance(StateIndex state) const {
  if (IsAbsorbing(state) || rate_ == 0) return 1;
  long double sum = 0;
  long double lost = 0;
  for (std::size_t at = rates_->row_start[state]; at < rates_->row_start[state + 1]; ++at) {
    const long double next = sum + rates_->value[at];
    const long double added = next - sum;
    lost += (sum - (next - added)) + (rates_->value[at] - added);
    sum = next;
  }
  return ((rate_ - sum) - lost) / rate_;
}

template <typename Emit>
void JumpChain::VisitRow(StateIndex state, Emit emit) const {
  const long double rate = rate_;
  std::size_t at = rates_->row_start[state];
  const std::size_t end = IsAbsorbing(state) ? at : rates_->row_start[state + 1];
  for (; at < end && rates_->column[at] < state; ++at) {
    emit(rates_->column[at], rates_->value[at] / rate);
  }
  emit(state, StayingChance(state));
  for (; at < end; ++at) emit(rates_->column[at], rates_->value[at] / rate);
}

std::vector<long double> JumpChain::PreciseRow(StateIndex state) const {
  std::vector<long double> row;
  VisitRow(state, [&](StateIndex /*target*/, long double chance) { row.push_back(chance); });
  return row;
}

absl::StatusOr<JumpChain> JumpChain::Create(const SparseMatrix& rates, StateSet absorbing,
                                            const WorkContext& context) {
  JumpChain chain(rates, std::move(absorbing));
  const std::size_t states = rates.rows();
  long double fastest = 0;
  for (StateIndex state = 0; state < states; ++state) {
    fastest = std::max(fastest, chain.ExitRate(state));
  }
  if (fastest > kLargestRate) {
    return absl::ResourceExhaustedError("the model leaves a state at a rate above 1e150");
  }
  if (fastest > 0)
    chain.rate_ = std::max(static_cast<double>(fastest) * kRateMargin, kSmallestRate);

  SparseMatrix jumps;
  jumps.row_start.reserve(states + 1);
  jumps.column.reserve(rates.column.size() + states);
  jumps.value.reserve(rates.column.size() + states);
  for (StateIndex state = 0; state < states; ++state) {
    if (state % kRowsPerCheck == 0) WHENABOUTS_TRY(context.Check());
    chain.VisitRow(state, [&](StateIndex target, long double chance) {
      jumps.column.push_back(target);
      jumps.value.push_back(static_cast<double>(chance));
    });
    jumps.row_start.push_back(jumps.column.size());
  }
  chain.forward_ = StepMatrix(jumps.Transposed());
  WHENABOUTS_TRY(context.Check());
  chain.backward_ = StepMatrix(std::move(jumps));
  WHENABOUTS_TRY(context.Check());

  const auto successors = static_cast<double>(LongestRow(chain.backward_));
  const double entry_error = kRoundoff + kPreciseEntryError;
  chain.backward_error_ = entry_error + successors * kRoundoff;
  chain.forward_error_ = entry_error + static_cast<double>(LongestRow(chain.forward_)) * kRoundoff;

  Vector first(states);
  first[0] = 1;
  const auto everywhere = [&](Direction direction) {
    return std::ranges::count(chain.Closure(direction, first), 0) == 0;
  };
  chain.irreducible_ = everywhere(Direction::kBackward) && everywhere(Direction::kForward);
  return chain;
}

absl::Status JumpChain::Mix(Direction direction, std::size_t first, std::span<const double> weights,
                            Block& block, const WorkContext& context) const {
  return WalkPanels(matrix(direction), {first + weights.size() - 1, weights}, block, context);
}

absl::Status JumpChain::Step(Direction direction, Block& block, const WorkContext& context) const {
  const double one = 1;
  return Mix(direction, 1, {&one, 1}, block, context);
}

absl::Status JumpChain::Peak(Direction direction, std::size_t steps, Block& block,
                             const WorkContext& context) const {
  return WalkPanels(matrix(direction), {steps, {}}, block, context);
}

std::vector<std::uint32_t> JumpChain::Distances(Direction direction,
                                                std::span<const double> vector) const {
  const StepMatrix& readers = direction == Direction::kBackward ? forward_ : backward_;
  std::vector<std::uint32_t> distance(states(), kUnreachable);
  std::vector<StateIndex> queue;
  queue.reserve(states());
  for (StateIndex state = 0; state < states(); ++state) {
    if (vector[state] == 0) continue;
    distance[state] = 0;
    queue.push_back(state);
  }
  for (std::size_t next = 0; next < queue.size() && queue.size() < states(); ++next) {
    const StateIndex state = queue[next];
    for (std::size_t at = readers.row_start[state]; at < readers.row_start[state + 1]; ++at) {
      const StateIndex reader = readers.Column(at);
      if (distance[reader] != kUnreachable) continue;
      distance[reader] = distance[state] + 1;
      queue.push_back(reader);
    }
  }
  return distance;
}

StateSet JumpChain::Closure(Direction direction, std::span<const double> vector) const {
  StateSet closure(states(), std::ranges::any_of(vector, [](double x) { return x != 0; }) ? 1 : 0);
  if (irreducible_ || closure[0] == 0) return closure;
  std::ranges::transform(Distances(direction, vector), closure.begin(),
                         [](std::uint32_t steps) { return steps != kUnreachable; });
  return closure;
}

double Norm(Direction direction, std::span<const double> vector) {
  double norm = 0;
  if (direction == Direction::kBackward) {
    for (const double value : vector) norm = std::max(norm, std::abs(value));
    return norm;
  }
  for (const double value : vector) norm += std::abs(value);
  return norm * (1 + Roundings(vector.size()));
}

}  // namespace whenabouts

#include "core/transient/jump_chain.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/transient/rounding.h"

namespace whenabouts {
namespace {

// Keeps U's diagonal positive, and computed without cancellation.
constexpr double kRateMargin = 1 + 0x1p-6;
constexpr std::size_t kRowsPerCheck = 1 << 14;
constexpr double kSmallestRate = 1e-150;
constexpr double kLargestRate = 1e150;
// Shorter walks, and those on smaller chains, gain less than grouping the rows costs.
constexpr std::size_t kStepsWorthGrouping = 16;
constexpr std::size_t kStatesWorthGrouping = 32;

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
  std::size_t entries = 0;
  std::size_t longest_row = 0;
  for (StateIndex state = 0; state < states; ++state) {
    fastest = std::max(fastest, chain.ExitRate(state));
    const std::size_t length =
        1 + (chain.IsAbsorbing(state) ? 0 : rates.row_start[state + 1] - rates.row_start[state]);
    entries += length;
    longest_row = std::max(longest_row, length);
  }
  if (fastest > kLargestRate) {
    return absl::ResourceExhaustedError("the model leaves a state at a rate above 1e150");
  }
  if (fastest > 0)
    chain.rate_ = std::max(static_cast<double>(fastest) * kRateMargin, kSmallestRate);

  StepMatrix::Builder jumps(states, entries);
  std::vector<StateIndex> column_lengths(states);
  for (StateIndex state = 0; state < states; ++state) {
    if (state % kRowsPerCheck == 0) WHENABOUTS_TRY(context.Check());
    chain.VisitRow(state, [&](StateIndex target, long double chance) {
      jumps.Add(target, static_cast<double>(chance));
      ++column_lengths[target];
    });
    jumps.EndRow();
  }
  chain.backward_ = std::move(jumps).Finish();

  const double entry_error = kRoundoff + kPreciseEntryError;
  chain.backward_error_ = entry_error + static_cast<double>(longest_row) * kRoundoff;
  chain.forward_error_ = entry_error + std::ranges::max(column_lengths) * kRoundoff;
  return chain;
}

bool JumpChain::IsIrreducible() const {
  if (const bool* const known = irreducible_.get()) return *known;
  if (std::ranges::count(absorbing_, 1) > 0) return irreducible_.Offer(states() == 1);
  Vector first(states());
  first[0] = 1;
  const auto everywhere = [&](Direction direction) {
    return std::ranges::count(Distances(direction, first), kUnreachable) == 0;
  };
  return irreducible_.Offer(everywhere(Direction::kForward) && everywhere(Direction::kBackward));
}

absl::Status JumpChain::WalkBlock(Direction direction, std::span<const Walk> walks, Block& block,
                                  const WorkContext& context) const {
  if (walks.back().steps < kStepsWorthGrouping || states() < kStatesWorthGrouping) {
    return WalkPanels(matrix(direction), walks, block, context);
  }
  const Lazy<GroupedMatrix>& grouped =
      direction == Direction::kBackward ? grouped_backward_ : grouped_forward_;
  if (grouped.get() == nullptr) {
    WHENABOUTS_ASSIGN(GroupedMatrix made, GroupedMatrix::Of(matrix(direction), context));
    grouped.Offer(std::move(made));
  }
  return WalkPanels(*grouped.get(), walks, block, context);
}

absl::Status JumpChain::Mix(Direction direction, std::size_t first, std::span<const double> weights,
                            Block& block, const WorkContext& context) const {
  return WalkBlock(direction, std::array{Walk{first + weights.size() - 1, weights}}, block,
                   context);
}

absl::Status JumpChain::Step(Direction direction, Block& block, const WorkContext& context) const {
  const double one = 1;
  return Mix(direction, 1, {&one, 1}, block, context);
}

absl::Status JumpChain::Peak(Direction direction, std::size_t steps, Block& block,
                             const WorkContext& context) const {
  return WalkBlock(direction, std::array{Walk{steps, {}}}, block, context);
}

std::vector<std::uint32_t> JumpChain::Distances(Direction direction,
                                                std::span<const double> vector) const {
  const StepMatrix& readers =
      matrix(direction == Direction::kBackward ? Direction::kForward : Direction::kBackward);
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
  if (closure[0] == 0 || IsIrreducible()) return closure;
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

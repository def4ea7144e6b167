#include "core/transient/propagator.h"

#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/transient/uniformise.h"

namespace whenabouts {
namespace {

// Of a duration's own matrix, and of the ladder, when the duration is likely to recur.
constexpr double kExpectedUses = 8;
constexpr double kExpectedClimbs = 32;
// Other durations share the ladder even if this one does not recur.
constexpr double kExpectedClimbsOfOthers = 2;
// Enough for the longest duration that a chain allows.
constexpr int kMostRungs = 42;
// A larger matrix is shared out among the cores by rows, and leaves no room for more panels.
constexpr std::size_t kMostEntriesToShareAWalk = 1 << 18;

double HighestRung(double duration) { return std::ldexp(1.0, std::ilogb(duration)); }

}  // namespace

absl::Status Propagator::CheckDuration(double duration) const {
  const double jumps = chain_->rate() * duration;
  const double limit = MaxJumps(*chain_);
  if (jumps <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrFormat("time %g times the model's fastest exit rate is about %.2g, above the limit "
                      "of %.2g for this model",
                      duration, jumps, limit));
}

double Propagator::LowestRung() const { return HighestRung(kLargestBaseMean / chain_->rate()); }

Propagator::Choice Propagator::Choose(double duration, std::size_t columns, Reuse reuse) const {
  const std::size_t states = chain_->states();
  Choice best{Way::kSparse, SparseWork(*chain_, duration, tail_, columns)};
  if (states > kMaxDenseStates) return best;
  const bool often = reuse == Reuse::kOften && cache_ != nullptr;
  const double product = static_cast<double>(states * states * (columns + 2)) / 16;
  const double making = DenseWork(*chain_, duration, tail_);
  const double dense = making / (often ? kExpectedUses : 1) + product;
  if (dense < best.work) best = {Way::kDense, dense};
  if (cache_ == nullptr || duration < LowestRung()) return best;

  const double rest = std::fmod(duration, LowestRung());
  double ladder = making / (often ? kExpectedClimbs : kExpectedClimbsOfOthers) +
                  (rest == 0 ? 0 : SparseWork(*chain_, rest, tail_, columns));
  for (double left = duration - rest; left > 0; left -= HighestRung(left)) ladder += product;
  // Long double makes a matrix of its own far dearer, and rounds less than uniformisation does.
  const bool is_better = ladder < best.work || NeedsLongDouble(*chain_, duration, tail_);
  return is_better ? Choice{Way::kLadder, ladder} : best;
}

absl::StatusOr<TransientError> Propagator::Advance(Direction direction, double duration,
                                                   Reuse reuse, Block& block,
                                                   const WorkContext& context) const {
  if (IsIdentity(duration)) return TransientError{};
  WHENABOUTS_TRY(CheckDuration(duration));
  const Way way = Choose(duration, block.columns(), reuse).way;
  if (way == Way::kSparse) return Uniformise(*chain_, direction, duration, tail_, block, context);
  if (way == Way::kLadder) return Climb(direction, duration, block, context);
  const Propagator source(*chain_, reuse == Reuse::kOften ? cache_ : nullptr, tail_);
  WHENABOUTS_ASSIGN(const auto dense, source.Dense(direction, duration, context));
  WHENABOUTS_ASSIGN(block, Multiply(dense->matrix, block, context));
  return dense->error;
}

// Taking a bit away from a duration is exact. Each rung is the square of the one below.
absl::StatusOr<TransientError> Propagator::Climb(Direction direction, double duration, Block& block,
                                                 const WorkContext& context) const {
  const bool in_long_double = NeedsLongDouble(*chain_, duration, tail_);
  const double rest = std::fmod(duration, LowestRung());
  double left = duration - rest;
  TransientError error;
  std::shared_ptr<const DensePower> rung;
  for (double height = LowestRung(); left > 0; height *= 2) {
    const std::array key = {height, static_cast<double>(direction), in_long_double ? 1.0 : 0.0};
    WHENABOUTS_ASSIGN(rung, Cached<DensePower>("rung", key, context, [&] {
                        return rung != nullptr
                                   ? rung->Squared(context)
                                   : DensePower::Base(*chain_, direction, height, tail_, kMostRungs,
                                                      in_long_double, context);
                      }));
    if (std::fmod(left, 2 * height) == 0) continue;
    left -= height;
    WHENABOUTS_ASSIGN(block, Multiply(rung->transient().matrix, block, context));
    error = error.Then(rung->transient().error);
  }
  if (rest > 0) {
    WHENABOUTS_ASSIGN(const TransientError last,
                      Uniformise(*chain_, direction, rest, tail_, block, context));
    error = error.Then(last);
  }
  return error.Then(ErrorOfNearDurations(*chain_, duration, tail_));
}

absl::StatusOr<TransientError> Propagator::AdvanceToEach(Direction direction, double duration,
                                                         std::span<const double> fractions,
                                                         Block& block,
                                                         const WorkContext& context) const {
  WHENABOUTS_TRY(CheckDuration(duration));
  Vector steps;
  double step_by_step = 0;
  for (double reached = 0; const double fraction : fractions) {
    const double step =
        steps.emplace_back((fraction - std::exchange(reached, fraction)) * duration);
    if (step > 0) step_by_step += Choose(step, block.columns(), Reuse::kOften).work;
  }
  // Adding to several sums about doubles the work of a step.
  if (chain_->entries() <= kMostEntriesToShareAWalk &&
      2 * SparseWork(*chain_, fractions.back() * duration, tail_, block.columns()) < step_by_step) {
    Vector durations(fractions.begin(), fractions.end());
    for (double& each : durations) each *= duration;
    return UniformiseForEach(*chain_, direction, durations, tail_, block, context);
  }
  Block products(block.rows(), 0);
  products.Reserve(fractions.size() * block.columns());
  TransientError error;
  for (const double step : steps) {
    WHENABOUTS_ASSIGN(const TransientError next,
                      Advance(direction, step, Reuse::kOften, block, context));
    error = error.Then(next);
    products.Append(block);
  }
  block = std::move(products);
  return error;
}

absl::StatusOr<std::shared_ptr<const DenseTransient>> Propagator::Dense(
    Direction direction, double duration, const WorkContext& context) const {
  return Cached<DenseTransient>(
      direction == Direction::kBackward ? "transient" : "transposed transient",
      std::array{duration}, context,
      [&] { return ComputeDenseTransient(*chain_, direction, duration, tail_, context); });
}

std::string Propagator::Key(std::string kind, std::span<const double> parameters) const {
  kind.push_back('\0');
  kind.append(reinterpret_cast<const char*>(&tail_), sizeof(tail_));
  kind.append(reinterpret_cast<const char*>(parameters.data()), parameters.size_bytes());
  return kind;
}

}  // namespace whenabouts

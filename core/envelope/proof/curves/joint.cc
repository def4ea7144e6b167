#include "core/envelope/proof/curves/joint.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/status_macros.h"
#include "core/envelope/proof/curves/curve.h"
#include "core/envelope/proof/pairs.h"
#include "core/transient/poisson.h"

namespace whenabouts::envelope {
namespace {

// Goes through all words of slots and stages, depth first. Each slot multiplies a polynomial in z,
// whose coefficients are pairs, by I + zU. A word's control is a fixed combination of them.
class JointWalk {
 public:
  JointWalk(const JointPassage& passage, Direction direction, std::size_t degree,
            absl::FunctionRef<absl::StatusOr<bool>(const JointControl&)> receive,
            const WorkContext& context)
      : passage_(passage),
        chain_(passage.problem.propagator.chain()),
        direction_(direction),
        degree_(degree),
        width_(2 * (degree + 1)),
        count_(passage.hop.stages.size()),
        free_from_(degree / (count_ + 1)),
        receive_(receive),
        context_(context),
        kinds_(KindsIn(passage)),
        frames_(degree + count_ + 1),
        placements_(count_),
        control_(chain_.states(), 2),
        tail_(chain_.states()) {}

  absl::Status Run(const Block& pair) {
    SetWeights();
    Frame& first = frames_[0];
    first.terms.resize(width_ * pair.rows());
    norm_ = Norm(direction_, pair[1]);
    for (std::size_t state = 0; state < pair.rows(); ++state) {
      first.terms[state * width_] = pair[0][state];
      first.terms[state * width_ + 1] = pair[1][state];
    }
    first.bound.assign(pair[1].begin(), pair[1].end());
    if (free_from_ == 0) std::ranges::fill(first.bound, norm_);
    return Visit({}).status();
  }

 private:
  struct Frame {
    Vector terms;  // For each state: the value and the magnitude of each coefficient in turn.
    // Bounds the magnitude of every word of the series' tail that this word stands for. It is
    // positive wherever a coefficient can be.
    Vector bound;
  };
  struct Position {
    std::size_t slots = 0;
    std::size_t placed = 0;
    std::size_t gap = 0;                  // Slots since the last stage.
    const JointKind* previous = nullptr;  // If `gap` is 0.
    bool previous_is_first_run = false;
    bool inside = false;  // Whether a stage has slots on both sides.
  };

  void SetWeights() {
    const long double jumps =
        static_cast<long double>(chain_.rate()) * (passage_.slice.end() - passage_.slice.start());
    long double weight = std::exp(-jumps);
    for (std::size_t power = 0; power <= degree_; ++power) {
      weights_.push_back(static_cast<double>(weight));
      if (power < degree_) weight *= jumps / static_cast<long double>(degree_ - power);
    }
    tail_weight_ = Up(static_cast<double>(1.001L * weight * std::expm1(jumps)));
    const auto terms = static_cast<double>(degree_);
    double error = terms * (chain_.step_error(direction_) + 3 * kRoundoff) +
                   2 * (terms + static_cast<double>(jumps)) * kDurationError +
                   Roundings(count_ + 4);
    for (const std::uint32_t stage : passage_.hop.stages) {
      for (const auto& move : passage_.problem.stages[stage].moves)
        error += move->error(direction_);
    }
    relative_ = Compound(error);
  }

  // Returns whether to go on.
  absl::StatusOr<bool> Visit(const Position& at) {
    const std::size_t depth = at.slots + at.placed;
    if (at.slots == degree_ && at.placed == count_) return Emit(frames_[depth], !at.inside);
    for (JointKind& kind : kinds_) {
      if (kind.left == 0) continue;
      const bool repeats = at.previous == &kind;
      // Of the words that have the same product, one will do.
      if (repeats && kind.idempotent && !at.previous_is_first_run) continue;
      if (at.previous > &kind && at.previous->stage->moves.empty() && kind.stage->moves.empty())
        continue;
      const bool first_run = repeats ? at.previous_is_first_run : kind.left == kind.stages.size();
      const bool anything = ApplyStage(*kind.stage, frames_[depth], frames_[depth + 1]);
      Record(kind, at);
      --kind.left;
      const Position next{at.slots,  at.placed + 1,
                          0,         &kind,
                          first_run, at.inside || (at.slots > 0 && at.slots < degree_)};
      // A curve needs all its controls; otherwise 0 is needed once.
      absl::StatusOr<bool> go_on = true;
      if (anything || count_ == 1) {
        go_on = Visit(next);
      } else if (!std::exchange(gave_zero_, true)) {
        RecordRest(next);
        go_on = Emit(frames_[depth + 1], /*is_corner=*/false);
      }
      ++kind.left;
      if (!go_on.ok() || !*go_on) return go_on;
    }
    if (at.slots == degree_) return true;
    ApplySlot(at, frames_[depth], frames_[depth + 1]);
    return Visit({at.slots + 1, at.placed, at.gap + 1, nullptr, false, at.inside});
  }

  void Record(const JointKind& kind, const Position& at) {
    const bool backward = direction_ == Direction::kBackward;
    const std::size_t before = backward ? degree_ - at.slots : at.slots;
    placements_[backward ? count_ - 1 - at.placed : at.placed] = {
        kind.stages[backward ? kind.left - 1 : kind.stages.size() - kind.left],
        std::lerp(passage_.slice.start(), passage_.slice.end(),
                  static_cast<double>(before) / static_cast<double>(degree_))};
  }

  // For a word that is 0 however it goes on.
  void RecordRest(Position at) {
    for (JointKind kind : kinds_) {
      for (; kind.left > 0; --kind.left, ++at.placed) Record(kind, at);
    }
  }

  // target[row] += the sum of entry * source[column], over `count` numbers each.
  template <typename Entry, typename Column>
  void AddProduct(std::span<const std::size_t> row_start, const Entry& entry, const Column& column,
                  const double* source, double* target, std::size_t count) const {
    for (std::size_t row = 0; row + 1 < row_start.size(); ++row) {
      double* __restrict sum = target + row * width_;
      for (std::size_t at = row_start[row]; at < row_start[row + 1]; ++at) {
        const double factor = entry(at);
        const double* __restrict term = source + column(at) * width_;
        for (std::size_t index = 0; index < count; ++index) sum[index] += factor * term[index];
      }
    }
  }

  // Underflow must not make it 0.
  template <typename Entry, typename Column>
  static Vector BoundProduct(std::span<const std::size_t> row_start, const Entry& entry,
                             const Column& column, const Vector& bound) {
    Vector product(bound.size());
    for (std::size_t row = 0; row < bound.size(); ++row) {
      for (std::size_t at = row_start[row]; at < row_start[row + 1]; ++at) {
        const double term = bound[column(at)];
        if (term > 0) product[row] += std::max(entry(at) * term, kSmallestMagnitude);
      }
    }
    return product;
  }

  void ApplySlot(const Position& at, const Frame& from, Frame& to) const {
    const Hop& hop = passage_.hop;
    const bool backward = direction_ == Direction::kBackward;
    const bool still = (at.placed == 0 && (backward ? hop.closes : hop.opens)) ||
                       (at.placed == count_ && (backward ? hop.opens : hop.closes));
    const std::size_t used = 2 * (at.slots + 1);
    const StepMatrix& jumps = chain_.matrix(direction_);
    const auto column = [&](std::size_t entry) { return jumps.Column(entry); };
    const auto entry = [&](std::size_t index) { return jumps.Value(index); };
    to.terms = from.terms;
    if (still) {
      for (std::size_t first = 0; first < to.terms.size(); first += width_) {
        for (std::size_t index = 0; index < used; ++index)
          to.terms[first + index + 2] += from.terms[first + index];
      }
    } else {
      AddProduct(jumps.row_start, entry, column, from.terms.data(), to.terms.data() + 2, used);
    }
    if (still || at.gap >= free_from_) {
      to.bound = from.bound;
    } else if (at.gap + 1 < free_from_) {
      to.bound = BoundProduct(jumps.row_start, entry, column, from.bound);
    } else {
      // From here on the gap stands for any number of jumps, which raise no norm.
      const double norm =
          std::max(std::min(norm_, Norm(direction_, from.bound)), kSmallestMagnitude);
      const StateSet closure = chain_.Closure(direction_, from.bound);
      to.bound.resize(closure.size());
      std::ranges::transform(closure, to.bound.begin(), [norm](auto in) { return in * norm; });
    }
  }

  // Returns whether anything is left.
  bool ApplyStage(const Stage& stage, const Frame& from, Frame& to) const {
    to = from;
    const auto move_by = [&](const Move& move) {
      const SparseMatrix& rows = move.matrix(direction_);
      const auto column = [&](std::size_t at) { return rows.column[at]; };
      const auto entry = [&](std::size_t at) { return rows.value[at]; };
      Vector terms(to.terms.size());
      AddProduct(rows.row_start, entry, column, to.terms.data(), terms.data(), width_);
      to.terms = std::move(terms);
      if (free_from_ > 0) to.bound = BoundProduct(rows.row_start, entry, column, to.bound);
    };
    for (std::size_t index = stage.moves.size();
         direction_ == Direction::kBackward && index-- > 0;) {
      move_by(*stage.moves[index]);
    }
    for (std::size_t state = 0; state < to.bound.size(); ++state) {
      const double chance = (*stage.chances)[state];
      if (chance == 1) continue;
      for (double& term : std::span(to.terms).subspan(state * width_, width_)) term *= chance;
      if (free_from_ == 0 || to.bound[state] == 0) continue;
      to.bound[state] = chance == 0 ? 0 : std::max(chance * to.bound[state], kSmallestMagnitude);
    }
    for (std::size_t index = 0; direction_ == Direction::kForward && index < stage.moves.size();
         ++index) {
      move_by(*stage.moves[index]);
    }
    return std::ranges::max(to.bound) > 0;
  }

  absl::StatusOr<bool> Emit(const Frame& frame, bool is_corner) {
    WHENABOUTS_TRY(context_.Check());
    for (std::size_t state = 0; state < tail_.size(); ++state) {
      const double* const terms = &frame.terms[state * width_];
      double value = tail_[state] = tail_weight_ * frame.bound[state];
      double magnitude = value;
      for (std::size_t power = 0; power <= degree_; ++power) {
        value += weights_[power] * terms[2 * power];
        magnitude += weights_[power] * terms[2 * power + 1];
      }
      control_[0][state] = value;
      control_[1][state] = frame.bound[state] > 0 ? std::max(magnitude, kSmallestMagnitude) : 0;
    }
    WHENABOUTS_TRY(FinishControls(relative_, control_));
    return receive_({control_, tail_, placements_, relative_, is_corner});
  }

  const JointPassage& passage_;
  const JumpChain& chain_;
  const Direction direction_;
  const std::size_t degree_;
  const std::size_t width_;
  const std::size_t count_;
  // A gap of at least so many slots also stands for all longer ones.
  const std::size_t free_from_;
  const absl::FunctionRef<absl::StatusOr<bool>(const JointControl&)> receive_;
  const WorkContext& context_;
  std::vector<JointKind> kinds_;
  std::vector<Frame> frames_;  // By the length of the word.
  std::vector<Placement> placements_;
  Vector weights_;
  double tail_weight_ = 0;
  double relative_ = 0;
  double norm_ = 0;
  bool gave_zero_ = false;
  Block control_;
  Vector tail_;
};

}  // namespace

absl::Status EncloseJoint(const JointPassage& passage, Direction direction, std::size_t degree,
                          const Block& pair,
                          absl::FunctionRef<absl::StatusOr<bool>(const JointControl&)> receive,
                          const WorkContext& context) {
  // The weights must stay far from underflow.
  if (!(JumpsIn(passage) <= kMaxJointDegree)) {
    return absl::OutOfRangeError("a slice in which windows overlap has too many jumps");
  }
  return JointWalk(passage, direction, degree, receive, context).Run(pair);
}

}  // namespace whenabouts::envelope

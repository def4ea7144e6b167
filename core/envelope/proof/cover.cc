#include "core/envelope/proof/cover.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status_macros.h"
#include "core/envelope/proof/curves/bezier.h"
#include "core/envelope/proof/pairs.h"

namespace whenabouts::envelope {
namespace {

constexpr std::size_t kMaxDepth = 40;
constexpr std::size_t kQueuedPerVector = 16;

constexpr auto kLessUrgent = [](const auto& left, const auto& right) {
  return left.vector.margin > right.vector.margin;
};

}  // namespace

void Cover::Add(Block controls, const TimeInterval& times, const Origin& origin) {
  const std::size_t degree = PairCount(controls) - 1;
  const double start_margin = AddPoint(controls, 0, times.from, origin);
  if (degree == 0) return;
  const double end_margin = AddPoint(controls, degree, times.to, origin);
  AddApex({std::move(controls), times, start_margin, end_margin}, origin);
}

double Cover::AddPoint(const Block& controls, std::size_t control, double time, Origin origin) {
  origin.time = time;
  const double margin = advisor_.MarginOfPoint(controls, control, origin);
  Push({{controls.Columns(2 * control, 2), std::move(origin), margin}});
  return margin;
}

void Cover::AddApex(Piece piece, Origin origin) {
  origin.time = std::midpoint(piece.times.from, piece.times.to);
  CoverVector apex{Apex(piece.controls), std::move(origin)};
  apex.margin = advisor_.MarginOfControl(apex.pair, 0);
  Push({std::move(apex), std::move(piece)});
}

void Cover::AddInnerControls(const Piece& piece, Origin origin) {
  const std::size_t degree = PairCount(piece.controls) - 1;
  for (std::size_t control = 1; control < degree; ++control) {
    const double position = static_cast<double>(control) / static_cast<double>(degree);
    origin.time = std::lerp(piece.times.from, piece.times.to, position);
    Push({{piece.controls.Columns(2 * control, 2), origin,
           advisor_.MarginOfControl(piece.controls, control)}});
  }
}

void Cover::Push(Item item) {
  if (std::isnan(item.vector.margin)) item.vector.margin = 0;  // A heap needs an order.
  queue_.push_back(std::move(item));
  std::ranges::push_heap(queue_, kLessUrgent);
}

absl::StatusOr<bool> Cover::Drain(const WorkContext& context) {
  const std::size_t max_queued = queue_.size() + kQueuedPerVector * limits_.max_vectors;
  while (!advisor_.GivesUp() && kept_.size() <= limits_.max_vectors &&
         queue_.size() <= max_queued) {
    if (queue_.empty()) return true;
    WHENABOUTS_TRY(context.Check());
    std::ranges::pop_heap(queue_, kLessUrgent);
    Item item = std::move(queue_.back());
    queue_.pop_back();
    if (!set_.Dominates(item.vector.pair[0], item.vector.pair[1], limits_.leeway)) {
      Resolve(std::move(item));
    }
  }
  return false;
}

// The ends of a piece are queued as points. The rest lies under their hull with the apex, or with
// the inner controls, or is covered by the two halves.
void Cover::Resolve(Item item) {
  using enum Advisor::Treatment;
  Piece& piece = item.piece;
  const Advisor::Treatment treatment =
      piece.controls.columns() == 0 ? kKeepApex : advisor_.Treat(item.vector, piece);
  const Origin middle = item.vector.origin;
  if (treatment == kKeepApex) {
    Keep(std::move(item.vector));
  } else if (treatment == kUseControls || piece.depth == kMaxDepth) {
    AddInnerControls(piece, middle);
  } else {
    auto [left, right] = Halve(std::move(piece.controls));
    const double margin = AddPoint(right, 0, middle.time, middle);
    const std::size_t depth = piece.depth + 1;
    AddApex({std::move(left), {piece.times.from, middle.time}, piece.start_margin, margin, depth},
            middle);
    AddApex({std::move(right), {middle.time, piece.times.to}, margin, piece.end_margin, depth},
            middle);
  }
}

void Cover::Keep(CoverVector vector) {
  // Any raise is sound, as long as it is one and overflows nothing.
  const double share = advisor_.RaiseFor(vector);
  Raise(share > 0 ? std::min(share, 1.0) : 0, vector.pair);
  if (hull_ == Hull::kConic) Rescale(vector.pair);
  set_.Add(vector.pair[0]);
  kept_.push_back(std::move(vector));
}

absl::StatusOr<std::vector<CoverVector>> Cover::Finish(const WorkContext& context) && {
  std::vector<CoverVector> needed;
  for (std::size_t index = 0; index < kept_.size(); ++index) {
    WHENABOUTS_TRY(context.Check());
    if (index + 1 < kept_.size())
      set_.RetireIfDominated(index, kept_[index].pair[1], limits_.leeway);
    if (!set_.IsRetired(index)) needed.push_back(std::move(kept_[index]));
  }
  std::ranges::stable_sort(needed, {}, &CoverVector::margin);
  return needed;
}

}  // namespace whenabouts::envelope

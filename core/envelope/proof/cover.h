#pragma once

#include <cstddef>
#include <vector>

#include "core/base/work_context.h"
#include "core/envelope/proof/advisor.h"
#include "core/envelope/proof/domination.h"

namespace whenabouts::envelope {

// Covers the curves of one layer with few vectors: afterwards every point of every curve is
// dominated throughout the box by a combination of them. It keeps references to the box and the
// advisor. Not thread-safe.
class Cover {
 public:
  Cover(const BeliefBox& box, Hull hull, const Advisor::Limits& limits, Advisor& advisor)
      : hull_(hull), limits_(limits), advisor_(advisor), set_(box, hull) {}

  // Queues the curve with these controls, which runs over `times`.
  void Add(Block controls, const TimeInterval& times, const Origin& origin);
  void AddControl(CoverVector control) { Push({std::move(control)}); }
  // Covers what is queued. False if the advisor gave up or the limit was passed, after which the
  // cover is of no use.
  absl::StatusOr<bool> Drain(const WorkContext& context);

  // After a Drain that succeeded: the vectors that the others do not dominate, the least margin
  // first.
  absl::StatusOr<std::vector<CoverVector>> Finish(const WorkContext& context) &&;

 private:
  // A point or a control; or, if it has a piece, that piece's apex.
  struct Item {
    CoverVector vector;
    Piece piece;
  };

  double AddPoint(const Block& controls, std::size_t control, double time, Origin origin);
  void AddApex(Piece piece, Origin origin);
  void AddInnerControls(const Piece& piece, Origin origin);
  void Push(Item item);
  void Resolve(Item item);
  void Keep(CoverVector vector);

  const Hull hull_;
  const Advisor::Limits limits_;
  Advisor& advisor_;
  DominatingSet set_;
  std::vector<CoverVector> kept_;
  std::vector<Item> queue_;  // A heap, the least margin on top.
};

}  // namespace whenabouts::envelope

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "core/envelope/proof/curves/joint_passage.h"

// Several stages in one short slice, in any order. For each order, the product over all times is a
// mixture of *controls*: one for each way to put the stages between the `degree` *slots* of the
// slice. All functions are thread-safe.
namespace whenabouts::envelope {

// Is valid only while it is being passed on.
struct JointControl {
  const Block& pair;
  std::span<const double> tail;  // How much of the value stands for the rest of the series.
  // The stages in their order, at the times of their slots.
  std::span<const Placement> placements;
  double rounding = 0;     // At least the relative error of the magnitude.
  bool is_corner = false;  // All times are at ends of the slice, where the control is the product.
};

// Passes on controls whose convex hull lies above the product with `pair`, under every order and
// all times, until `receive` returns false. With one stage they are those of a Bezier curve, from
// the latest time to the earliest if the direction is backward. `degree` is from 2 to
// kMaxJointDegree. Fails as FinishControls does.
absl::Status EncloseJoint(const JointPassage& passage, Direction direction, std::size_t degree,
                          const Block& pair,
                          absl::FunctionRef<absl::StatusOr<bool>(const JointControl&)> receive,
                          const WorkContext& context);

}  // namespace whenabouts::envelope

#pragma once

#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/curve.h"
#include "core/transient/enclosure.h"

namespace whenabouts::envelope {

// Bezier curves on both sides of s -> x A(s), for every row x of an enclosure. A plain value.
class RowCurves {
 public:
  // Fails as EncloseCurves does.
  static absl::StatusOr<RowCurves> Enclose(const Propagator& propagator, const Passage& passage,
                                           const Enclosure& rows, const WorkContext& context);

  std::size_t degree() const { return degree_; }
  // An estimate: the share of the curves' mass that their remainders add.
  double slack() const { return slack_; }
  std::size_t Bytes() const { return controls_.Bytes(); }
  // The controls that bound x A(s) from above, and those that bound -x A(s) from above.
  std::span<const double> Upper(std::size_t control) const { return controls_[3 * control]; }
  std::span<const double> Negated(std::size_t control) const { return controls_[3 * control + 1]; }
  // The magnitude of both.
  std::span<const double> Size(std::size_t control) const { return controls_[3 * control + 2]; }

  // Bounds the number x A(s) g for each pair (g, m), without a product with exp(Qt). Each control
  // has its number in all states where `support` is positive, so that a distribution over those
  // sees what x sees of the backward curves.
  absl::StatusOr<Curves> Meet(const Block& pairs, std::span<const double> support,
                              const WorkContext& context) const;

 private:
  Block controls_;
  std::size_t degree_ = 0;
  double rounding_ = 0;
  double slack_ = 0;
  bool has_exact_ends_ = true;
};

}  // namespace whenabouts::envelope

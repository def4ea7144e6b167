#include "core/envelope/proof/certifier.h"

#include <algorithm>

namespace whenabouts::envelope {

void Certifier::Offer(std::shared_ptr<const Posterior> posterior, bool sets_noise) {
  if (!posterior->IsPossible()) return;
  const Range value = goal_.ValueOf(*posterior);
  if (bracket_.Attain(value, std::move(posterior)) || sets_noise) {
    witness_noise_ = value.upper - value.lower;
  }
}

absl::Status Certifier::OfferPossibleScenario(const WorkContext& context) {
  using First = std::shared_ptr<const Posterior>;
  WHENABOUTS_ASSIGN(const First* first, shared_.once.Get<First>("possible", context, [&] {
    return FilterPossibleTiming(problem(), context);
  }));
  Offer(*first, /*sets_noise=*/true);
  return absl::OkStatus();
}

absl::Status Certifier::OfferScenario(Scenario scenario, const WorkContext& context) {
  const Start& start = problem().start;
  const bool may_start = !start.is_choice || (scenario.start < start.chances.size() &&
                                              start.chances.upper[scenario.start] > 0);
  if (!may_start || !std::ranges::equal(problem().stages, scenario.timing, &Stage::Allows)) {
    return absl::InternalError("a scenario lies outside its windows or its starts");
  }
  WHENABOUTS_ASSIGN(Posterior posterior, Filter(problem(), std::move(scenario), context));
  Offer(std::make_shared<const Posterior>(std::move(posterior)), /*sets_noise=*/false);
  return absl::OkStatus();
}

absl::Status Certifier::UseCuts(std::span<const double> cuts, const WorkContext& context) {
  auto own = layers_ == nullptr ? nullptr : std::make_unique<ComputedOnce>();
  WHENABOUTS_ASSIGN(layers_, (own ? *own : shared_.once).Get<Layers>("layers", context, [&] {
    return Layers::Create(problem(), shared_.for_likelihood, cuts, context);
  }));
  boxes_ = nullptr;
  own_ = std::move(own);
  return absl::OkStatus();
}

absl::Status Certifier::UseEnvelope(const std::string& name, const Partition& partition,
                                    const ConeAdvisor* cones, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Boxes* boxes,
                    (own_ ? *own_ : shared_.once).Get<Boxes>("envelope " + name, context, [&] {
                      return ComputeForwardEnvelope(layers(), partition, cones, context);
                    }));
  if (boxes_ != nullptr && boxes_ != boxes) boxes = &(narrowed_ = Intersection(*boxes_, *boxes));
  boxes_ = boxes;
  if (goal_.is_likelihood()) return absl::OkStatus();
  Vector values = goal_.WeightsTowards(goal_.sign);
  for (double& value : values) value *= goal_.sign;
  bracket_.ConfineOuter(goal_.sign * boxes_->back()[0].Maximum(values));
  return absl::OkStatus();
}

absl::StatusOr<SweepResult> Certifier::TryClaim(double level, const Partition& partition,
                                                Advisor& advisor, const WorkContext& context) {
  // The magnitudes of a risk's claim are the weights plus the level.
  if (boxes_ == nullptr || !(goal_.is_likelihood() || level >= 0)) {
    return absl::InternalError("a claim has no envelope, or a negative level");
  }
  WHENABOUTS_ASSIGN(const SweepResult result,
                    Sweep(layers(), partition, *boxes_, {goal_, level}, advisor, context));
  if (result.bound) bracket_.ConfineOuter(*result.bound);
  return result;
}

}  // namespace whenabouts::envelope

#include "core/envelope/search/strategy.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace whenabouts::envelope {
namespace {

constexpr double kFullBoldness = 0.5;
constexpr double kLeastBoldness = 1e-3;
constexpr double kLeastTrust = 1e-10;
constexpr double kSmallestShrink = 1.5;
constexpr double kModestShrink = 4;
constexpr double kFirstShrink = 30;
constexpr double kLargestShrink = 3000;
constexpr double kLargestFirstGap = 0.25;  // As a share of the inner bound.
constexpr double kNearlyEnough = 16;
constexpr double kLittleWork = 300;
constexpr double kFirstWork = 16000;
constexpr double kShareForALeap = 1.0 / 64;
constexpr double kPlannedWorkGrowth = 4;
constexpr double kAllowedWorkGrowth = 12;
constexpr int kMaxFruitlessSweeps = 12;
constexpr int kMaxFailedSweeps = 400;

double ShrinkOf(const PlannedClaim& claim, const Bracket& bracket) {
  return bracket.Gap() / std::abs(claim.level - bracket.inner());
}

}  // namespace

Strategy::Strategy(std::size_t layers)
    : shrink_(kFirstShrink),
      boldness_(kFullBoldness),
      work_allowed_(kFirstWork * std::sqrt(static_cast<double>(layers))),
      work_left_(work_allowed_) {}

PlannedClaim Strategy::NextClaim(const Goal& goal, const Bracket& bracket, double least_gap) const {
  double bold = std::min(bracket.Gap() / shrink_, goal.is_likelihood() ? 0.5 : kInfinity);
  // A bound that is off by a large factor tells little, and costs hardly less than a better one.
  if (!goal.is_likelihood() && shrink_ >= kFirstShrink && bracket.inner() > 0) {
    bold = std::min(bold, kLargestFirstGap * bracket.inner());
  }
  const double needed = std::min(0.9 * bracket.AllowedGap(), bracket.Gap() / 1.1);
  // A claim that nearly meets the tolerance would only cost one more sweep.
  const bool go_all_the_way = leap_ == Leap::kUnderWay || (bold < kNearlyEnough * needed &&
                                                           failed_ == 0 && shrink_ > kModestShrink);
  const double gap = std::max({go_all_the_way ? 0 : bold, needed, least_gap});
  const double level = bracket.inner() + goal.sign * gap;
  const double margin = goal.is_likelihood() ? gap : gap / (level + bracket.inner());
  return {{goal, level}, std::min(margin, 0.5), boldness_, trust_};
}

double Strategy::WorkFor(const PlannedClaim& claim, const Bracket& bracket) const {
  if (leap_ == Leap::kUnderWay) return work_left_ * kShareForALeap;
  return std::min(shrink_, ShrinkOf(claim, bracket)) <= kModestShrink ? kInfinity : work_left_;
}

bool Strategy::TryAllTheWay() {
  if (leap_ == Leap::kPossible) leap_ = Leap::kUnderWay;
  return leap_ == Leap::kUnderWay;
}

void Strategy::Passed(const Bracket& bracket, double work) {
  leap_ = Leap::kPast;
  shrink_ = work < kLittleWork ? kLargestShrink : kFirstShrink;
  if (work >= kLittleWork && passed_gap_ > bracket.Gap()) {
    // Work grows as some power of 1 / gap.
    const double power = std::log(work / passed_work_) / std::log(passed_gap_ / bracket.Gap());
    shrink_ = std::clamp(std::pow(kPlannedWorkGrowth, 1 / std::max(power, 0.01)),
                         2 * kSmallestShrink, kLargestShrink);
  }
  passed_gap_ = bracket.Gap();
  passed_work_ = work;
  work_left_ = work_allowed_ = std::max(work_allowed_, kAllowedWorkGrowth * work);
  boldness_ = std::min(kFullBoldness, 2 * boldness_);
  trust_ = std::min(1.0, 3 * trust_);
  failed_ = fruitless_ = 0;
}

// What the first failures teach is mostly enough. If not, there is a ridge of equally good timings
// that no samples can cover, and only distrusting them all helps.
bool Strategy::Failed(double work, bool sharpened, bool sampled) {
  if (std::exchange(leap_, Leap::kPast) == Leap::kUnderWay) return true;
  work_left_ -= work;
  ++failed_;
  const bool fruitless = !sharpened && !sampled;
  if (fruitless) ++fruitless_;
  if (failed_ > (sharpened ? 6 : 2)) trust_ = std::max(kLeastTrust, trust_ / 3);
  if (fruitless || failed_ % 6 == 0) boldness_ = std::max(kLeastBoldness, boldness_ / 2);
  if (fruitless_ > 2 || failed_ % 8 == 0) shrink_ = std::max(2.0, std::sqrt(shrink_));
  return fruitless_ < kMaxFruitlessSweeps && failed_ < kMaxFailedSweeps;
}

bool Strategy::Overran(const PlannedClaim& claim, const Bracket& bracket) {
  if (std::exchange(leap_, Leap::kPast) == Leap::kUnderWay) return true;
  shrink_ = std::sqrt(std::min(shrink_, ShrinkOf(claim, bracket)));
  work_left_ = work_allowed_ *= 2;
  return shrink_ >= kSmallestShrink;
}

}  // namespace whenabouts::envelope

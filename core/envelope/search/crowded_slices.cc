#include "core/envelope/search/crowded_slices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status_macros.h"

namespace whenabouts::envelope {
namespace {

constexpr double kJumpsInASlice = 1;
// With many slices, wider ones and a higher degree take less work.
constexpr double kMostJumpsInASlice = 6;
constexpr double kManySlices = 64;
constexpr double kMostCuts = 20'000;
constexpr std::size_t kDegreeStep = 2;
constexpr int kMostHalvingsAtOnce = 4;

}  // namespace

absl::StatusOr<CrowdedSlices> CrowdedSlices::Coarsest(const Problem& problem,
                                                      const WorkContext& context) {
  CrowdedSlices crowded;
  if (!problem.has_overlap) return crowded;
  WHENABOUTS_ASSIGN(const Timeline timeline, MakeTimeline(problem, {}, context));
  for (const Slice& slice : timeline.slices) {
    if (slice.type != Slice::Type::kCrowded) continue;
    const double jumps = problem.propagator.chain().rate() * (slice.end() - slice.start());
    const double parts = std::ceil(
        std::max(std::min(jumps / kJumpsInASlice, kManySlices), jumps / kMostJumpsInASlice));
    if (static_cast<double>(crowded.cuts_.size()) + parts > kMostCuts) {
      return absl::ResourceExhaustedError("the overlapping windows need too many slices");
    }
    for (std::size_t part = 1; static_cast<double>(part) < parts; ++part) {
      crowded.cuts_.push_back(
          std::lerp(slice.start(), slice.end(), static_cast<double>(part) / parts));
    }
  }
  return crowded;
}

std::size_t CrowdedSlices::ExtraDegreeAt(double time) const {
  return kDegreeStep * std::ranges::count_if(raised_, [time](const TimeInterval& each) {
           return each.from <= time && time < each.to;
         });
}

// The error of the controls falls with the square of the width.
bool CrowdedSlices::Refine(std::span<const CoarseSlice> slices) {
  const std::size_t cuts_before = cuts_.size();
  const std::size_t raised_before = raised_.size();
  for (const auto& [times, tail_matters, near, excess] : slices) {
    if (tail_matters) {
      const bool again = std::ranges::count(std::span(raised_).subspan(raised_before), times) > 0;
      if (!again && ExtraDegreeAt(times.from) < kMaxJointDegree) raised_.push_back(times);
      continue;
    }
    const double needed = std::ceil(std::log2(excess) / 2);
    const int halvings =
        needed < kMostHalvingsAtOnce ? static_cast<int>(needed) : kMostHalvingsAtOnce;
    for (std::size_t next = 1; next < near.size(); ++next) {
      // Stages that are far apart end up in different slices anyway.
      const double place = std::midpoint(near[next - 1].time, near[next].time);
      TimeInterval part = times;
      for (int halving = 0; halving < halvings; ++halving) {
        const double middle = std::midpoint(part.from, part.to);
        if (!(part.from < middle && middle < part.to)) break;
        cuts_.push_back(middle);
        if (near[next - 1].time < middle && middle < near[next].time) break;
        (place < middle ? part.to : part.from) = middle;
      }
    }
  }
  std::ranges::sort(cuts_);
  cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
  return cuts_.size() > cuts_before || raised_.size() > raised_before;
}

}  // namespace whenabouts::envelope

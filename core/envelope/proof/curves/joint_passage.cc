#include "core/envelope/proof/curves/joint_passage.h"

#include <algorithm>
#include <cmath>

namespace whenabouts::envelope {
namespace {

// Beyond so many controls for one vector, in a hop and in all of a slice's, a lower degree has to
// do. Each extra degree doubles them, up to the last.
constexpr double kControlsOfAHop = 2e4;
constexpr double kControlsOfASlice = 2e5;
constexpr double kMostControls = 1e6;
// The controls are off by about the square of the expected jumps. The tail may be this share of it.
constexpr double kTailPerSquare = 1e-3;

// Roughly, and with all orders within a slot where a stage has moves.
double CountControls(std::span<const JointKind> kinds, std::size_t degree) {
  double count = 1;
  double places = static_cast<double>(degree) + 1;
  for (const JointKind& kind : kinds) {
    double ways = 1;
    for (std::size_t copy = 0; copy < kind.left; ++copy) {
      ways *= (places + static_cast<double>(copy)) / static_cast<double>(copy + 1);
    }
    count *= kind.idempotent ? std::min(ways, std::exp2(places)) : ways;
    if (!kind.stage->moves.empty()) places += 1;
  }
  return count;
}

}  // namespace

std::vector<JointKind> KindsIn(const JointPassage& passage) {
  std::vector<JointKind> kinds;
  const auto& stages = passage.hop.stages;
  for (std::size_t first = 0, end = 1; end <= stages.size(); ++end) {
    const auto& kind_of = passage.timeline.kinds;
    if (end < stages.size() && kind_of[stages[end]] == kind_of[stages[first]]) continue;
    const Stage& stage = passage.problem.stages[stages[first]];
    const bool certain = std::ranges::all_of(
        *stage.chances, [](double chance) { return chance == 0 || chance == 1; });
    kinds.push_back(
        {{&stages[first], end - first}, &stage, certain && stage.moves.empty(), end - first});
    first = end;
  }
  return kinds;
}

double JumpsIn(const JointPassage& passage) {
  return passage.problem.propagator.chain().rate() * (passage.slice.end() - passage.slice.start());
}

std::size_t JointDegree(const JointPassage& passage, std::size_t extra) {
  const double jumps = JumpsIn(passage);
  const std::size_t count = passage.hop.stages.size();
  std::size_t degree = 2;
  // A curve can be halved, so its controls' distance is no measure for its tail.
  const double allowed = kTailPerSquare * std::min(jumps * jumps, 1.0) * (count == 1 ? 1e-4 : 1);
  for (double tail = jumps * jumps * jumps / 2; degree < kMaxJointDegree && tail > allowed;) {
    tail *= jumps / static_cast<double>(++degree);
  }
  // With a slot for each gap, a product that vanishes where two times meet has controls that do.
  degree =
      std::min(std::max(degree, count + 1) + std::min(extra, kMaxJointDegree), kMaxJointDegree);
  const std::vector<JointKind> kinds = KindsIn(passage);
  const auto hops = static_cast<double>(passage.slice.hops.size());
  const double usual = std::min(kControlsOfAHop, kControlsOfASlice / hops);
  const double most = std::min(usual * std::exp2(static_cast<double>(extra)), kMostControls);
  while (degree > 2 && CountControls(kinds, degree) > most) --degree;
  return degree;
}

}  // namespace whenabouts::envelope

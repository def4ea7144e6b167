#include "core/envelope/search/corner.h"

#include <algorithm>
#include <cmath>

namespace whenabouts::envelope {
namespace {

// With more stages an ascent mostly ends early, which a scan cannot.
constexpr std::size_t kMostStagesToScan = 8;
// How far a value may lie off the chord, as a share of its rise. A parabola turns at 1/4.
constexpr double kGreatestBend = 1.0 / 8;

}  // namespace

// Dense products are cached for the sweep, so that a scan would only add others. Windows that touch
// need the ascent to sharpen their cells.
bool IsWorthScanning(const Problem& problem) {
  return problem.states() > kMaxDenseStates && problem.stages.size() <= kMostStagesToScan &&
         !problem.HasTouchingWindows() && CanScan(problem);
}

std::optional<Timing> StraightCorner(std::span<const WindowScan> scans, double sign,
                                     double negligible) {
  Timing corner;
  for (const auto& [times, values, held] : scans) {
    const double rise = values.back() - values.front();
    const double allowed = kGreatestBend * std::abs(rise) + negligible * values[held];
    for (std::size_t index = 1; index + 1 < times.size(); ++index) {
      const double position = (times[index] - times.front()) / (times.back() - times.front());
      if (!(std::abs(values[index] - values.front() - position * rise) <= allowed)) return {};
    }
    corner.push_back(sign * rise > 0 ? times.back() : times.front());
  }
  return corner;
}

}  // namespace whenabouts::envelope

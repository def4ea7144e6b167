#include "core/envelope/proof/forward/cones.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/envelope/proof/belief_box.h"
#include "core/envelope/proof/forward/shares.h"

namespace whenabouts::envelope {
namespace {

using Scope = ConeAdvisor::Scope;

// A cone that is still empty takes the other's ends.
void Join(const Enclosure& other, Enclosure& cone) {
  if (cone.size() == 0) cone = other;
  for (std::size_t state = 0; state < other.size(); ++state) {
    cone.lower[state] = std::min(cone.lower[state], other.lower[state]);
    cone.upper[state] = std::max(cone.upper[state], other.upper[state]);
  }
}

// Whatever the groups are, each cone is in one.
Cones Joined(const Cones& cones, std::span<const std::size_t> groups) {
  Cones joined(cones.size());
  for (std::size_t index = 0; index < cones.size(); ++index) {
    Join(cones[index], joined[index < groups.size() ? groups[index] % joined.size() : 0]);
  }
  std::erase_if(joined, [](const Enclosure& cone) { return cone.size() == 0; });
  return joined;
}

// Holds a positive multiple of all that lies between a control's two sides, in whichever order
// those are. Empty if that is only 0.
Enclosure ConeOf(const RowCurves& curves, std::size_t control) {
  const std::span<const double> sizes = curves.Size(control);
  const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  if (total == 0) return {};
  Enclosure cone{Vector(sizes.size()), Vector(sizes.size())};
  for (std::size_t state = 0; state < sizes.size(); ++state) {
    const auto [least, most] =
        std::minmax({-curves.Negated(control)[state], curves.Upper(control)[state]});
    const double error = Roundings(1) * sizes[state] + (sizes[state] > 0 ? kUnderflow * total : 0);
    cone.lower[state] = (least - error) / total;
    cone.upper[state] = std::max(most + error, 0.0) / total;
  }
  return cone;
}

// What becomes of all cones over one first cell.
absl::StatusOr<Cones> ConesOverCell(const Layers& layers, std::size_t layer, std::size_t index,
                                    std::span<const Cell> first_cells, const Cones& cones,
                                    const ConeAdvisor& advisor, const WorkContext& context) {
  std::vector<Cell> cells(first_cells.begin(), first_cells.end());
  Cones done;
  for (std::size_t end = index + 1; index < end;) {
    Cones next;
    std::vector<Cell> parts;
    for (const Enclosure& cone : cones) {
      WHENABOUTS_ASSIGN(const auto curves,
                        layers.Rows(layer, layers[layer].hops[0], cells[index], cone, context));
      parts = advisor.Sharpen(layer, cells[index], curves->slack(),
                              cells.size() - first_cells.size() + 1);
      if (!parts.empty()) break;
      for (std::size_t control = 0; control <= curves->degree(); ++control) {
        const Enclosure image = ConeOf(*curves, control);
        if (image.size() == 0) continue;
        if (next.empty() || !advisor.JoinsAll()) next.emplace_back();
        Join(image, next.back());
      }
    }
    if (parts.empty()) {
      if (next.size() > 1) next = Joined(next, advisor.Group(layer, next, Scope::kCell));
      std::ranges::move(next, std::back_inserter(done));
      ++index;
    } else {
      WHENABOUTS_TRY(layers.ReplaceCell(layer, index, parts, cells));
      end += parts.size() - 1;
    }
  }
  return done;
}

Enclosure SharesOf(std::span<const Enclosure> cones) {
  Shares shares(cones.front().size());
  for (const Enclosure& cone : cones) {
    Vector negated(cone.size());
    std::ranges::transform(cone.lower, negated.begin(), std::negate<>());
    shares.Add(cone.upper, negated);
  }
  return std::move(shares).Bounds();
}

// A lone cone holds a multiple of the belief itself, which is nowhere negative.
Enclosure JoinedIntoOne(const Cones& cones) {
  Enclosure all;
  for (const Enclosure& cone : cones) Join(cone, all);
  for (double& lower : all.lower) lower = std::max(lower, 0.0);
  return all;
}

}  // namespace

absl::StatusOr<ConesAndBox> NextCones(const Layers& layers, std::size_t layer,
                                      std::span<const Cell> cells, const Cones& cones,
                                      const ConeAdvisor& advisor, const WorkContext& context) {
  // After a renewal, any one vector that is positive enough stands for all.
  Cones renewed;
  if (layers.problem().stages[layers[layer].hops[0].stages[0]].forgets) {
    renewed.push_back(Enclosure::Exactly(JoinedIntoOne(cones).upper));
  }
  std::vector<Cones> by_cell(cells.size());
  WHENABOUTS_TRY(context.TryEach(cells.size(), [&](std::size_t index) -> absl::Status {
    WHENABOUTS_ASSIGN(by_cell[index],
                      ConesOverCell(layers, layer, index, cells, renewed.empty() ? cones : renewed,
                                    advisor, context));
    return absl::OkStatus();
  }));
  Cones controls;
  for (Cones& some : by_cell) std::ranges::move(some, std::back_inserter(controls));
  if (controls.empty()) return absl::InternalError("an envelope found no timing to be possible");

  Cones one = {JoinedIntoOne(controls)};
  ConesAndBox next{.box = SharesOf(one)};
  if (!advisor.JoinsAll()) {
    Intersect(SharesOf(controls), next.box);
    next.cones = Joined(controls, advisor.Group(layer, controls, Scope::kLayer));
  }
  if (next.cones.size() <= 1) next.cones = std::move(one);
  return next;
}

}  // namespace whenabouts::envelope

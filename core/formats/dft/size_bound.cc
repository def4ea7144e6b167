#include "core/formats/dft/size_bound.h"

#include <algorithm>
#include <bit>

#include "core/formats/dft/relevance.h"

namespace whenabouts::dft {
namespace {

// The events that can fail from the start, only by themselves, and with nothing to forbid it. With
// `order_free`, only those whose failures have one effect in any order.
std::vector<ElementId> FreeEvents(const FaultTree& tree, const Configuration& start,
                                  bool order_free) {
  std::vector<bool> entangled(tree.elements.size());
  for (const Dependency& dependency : tree.dependencies) {
    if (order_free && dependency.trigger) entangled[*dependency.trigger] = true;
  }
  std::vector<ElementId> events;
  for (auto id = static_cast<ElementId>(tree.elements.size()); id-- > 0;) {
    const Element& element = tree.elements[id];
    if (!element.restrictions.empty() || (order_free && element.kind > Element::Kind::kVoting)) {
      entangled[id] = true;
    }
    for (const ElementId child : element.children) {
      if (entangled[id]) entangled[child] = true;
    }
    const bool can_fail = (start[id].dormant ? element.dormant_rate : element.rate).value > 0;
    if (can_fail && !entangled[id] && element.causes.empty()) events.push_back(id);
  }
  return events;
}

}  // namespace

bool SurelyExceeds(const FaultTree& tree, const std::optional<std::vector<ElementId>>& observed,
                   std::size_t states, Diagnostics& diagnostics) {
  Semantics semantics(tree);
  Configuration cells = semantics.Start();
  const std::vector<ElementId> events = FreeEvents(tree, cells, observed.has_value());
  const auto enough = static_cast<std::size_t>(std::bit_width(states));
  if (!observed || events.size() < enough) return events.size() >= enough;

  // Events that all still matter once all have failed also matter after any part of them has.
  if (semantics.Cascade(cells, diagnostics)) return false;
  Relevance relevance(tree, *observed);
  std::vector<ElementId> chosen;
  for (const ElementId event : events) {
    if (!diagnostics.Continue(cells.size())) return false;
    if (!cells[event].working()) continue;
    Configuration trial = cells;
    semantics.Fail(event, trial);
    relevance.Reduce(trial);
    const auto matters = [&](ElementId id) { return trial[id].failed(); };
    if (!matters(event) || !std::ranges::all_of(chosen, matters)) continue;
    cells.swap(trial);
    chosen.push_back(event);
    if (chosen.size() >= enough) return true;
  }
  return false;
}

}  // namespace whenabouts::dft

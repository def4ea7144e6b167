#include "core/formats/dft/renewer.h"

#include <algorithm>
#include <ranges>
#include <utility>

#include "core/model/actions/action_syntax.h"

namespace whenabouts::dft {
namespace {

using Kind = Element::Kind;

// Marks all that lies below a marked element.
void MarkDescendants(const FaultTree& tree, std::vector<bool>& marks) {
  for (std::size_t id = marks.size(); id-- > 0;) {
    if (!marks[id]) continue;
    for (const ElementId child : tree.elements[id].children) marks[child] = true;
  }
}

// Failure goes up the tree, and a change of claims goes down from a spare gate.
std::vector<ElementId> FindAffected(const FaultTree& tree, const std::vector<ElementId>& events) {
  std::set<std::pair<ElementId, bool>> seen;  // With whether it was reached going down.
  std::vector<std::pair<ElementId, bool>> open;
  const auto reach = [&](ElementId id, bool downwards) {
    if (seen.emplace(id, downwards).second) open.emplace_back(id, downwards);
  };
  for (const ElementId event : events) reach(event, false);
  while (!open.empty()) {
    const auto [id, downwards] = open.back();
    open.pop_back();
    const Element& element = tree.elements[id];
    for (const ElementId parent : element.parents) reach(parent, false);
    if (!downwards && element.kind != Kind::kSpare) continue;
    for (const ElementId child : element.children) reach(child, true);
  }
  std::vector<ElementId> affected;
  for (const auto& [id, downwards] : seen) {
    if (affected.empty() || affected.back() != id) affected.push_back(id);
  }
  return affected;
}

// Empty where a gate that judges by its children's latest failures, and one that keeps its verdict
// until they all work, need not come to the same, or where the order of what remains is forgotten.
std::optional<Status> PriorityAfter(const Element& gate, Status status, const Configuration& before,
                                    const Configuration& after) {
  const auto failed = [&](ElementId child) { return after[child].failed(); };
  const auto recovers = [&](ElementId child) { return before[child].failed() && !failed(child); };
  if (std::ranges::none_of(gate.children, recovers)) return status;
  const auto remaining = std::ranges::count_if(gate.children, failed);
  if (remaining == 0) return Status::kWorking;
  const bool was_failsafe = status == Status::kFailsafe;
  if (!std::ranges::is_partitioned(gate.children, failed) &&
      (gate.kind == Kind::kPriorityAnd || !failed(gate.children.front()))) {
    return was_failsafe ? std::optional(status) : std::nullopt;
  }
  if (gate.kind == Kind::kPriorityOr) return was_failsafe ? std::nullopt : std::optional(status);
  return was_failsafe && remaining > 1 ? std::nullopt : std::optional(Status::kWorking);
}

}  // namespace

std::vector<ElementId> FindElements(const FaultTree& tree, std::span<const Token> names,
                                    Diagnostics& diagnostics) {
  std::vector<std::string_view> known(tree.elements.size());
  std::ranges::transform(tree.elements, known.begin(), &Element::name);
  std::vector<ElementId> ids;
  for (const Token& name : names) {
    if (!diagnostics.Continue(known.size())) break;
    const auto is_like = [&](std::string_view each) { return SameIgnoringCase(each, name.text); };
    auto found = std::ranges::find(known, name.text);
    if (found == known.end() && std::ranges::count_if(known, is_like) == 1) {
      found = std::ranges::find_if(known, is_like);
    }
    if (found != known.end()) {
      ids.push_back(static_cast<ElementId>(found - known.begin()));
    } else {
      diagnostics.Malformed(name.position, Quoted(name.text),
                            " is not a basic event or a gate that can fail",
                            Suggestion(name.text, known));
    }
  }
  return ids;
}

Renewer::Renewer(const FaultTree& tree, const std::vector<ElementId>& elements)
    : tree_(tree), semantics_(tree), start_(semantics_.Start()) {
  std::vector<bool> named(tree.elements.size());
  for (const ElementId id : elements) named[id] = true;
  MarkDescendants(tree, named);
  for (ElementId id = 0; id < named.size(); ++id) {
    if (named[id] && tree.elements[id].kind == Kind::kEvent) events_.push_back(id);
  }
  affected_ = FindAffected(tree, events_);
  for (const ElementId id : affected_) cost_ += 1 + tree.elements[id].children.size();
}

std::set<ElementId> Renewer::Needs() const {
  std::set<ElementId> needs(affected_.begin(), affected_.end());
  std::set<std::uint32_t> restrictions;
  std::set<std::uint32_t> causes;
  for (const ElementId id : affected_) {
    const Element& element = tree_.elements[id];
    needs.insert(element.children.begin(), element.children.end());
    restrictions.insert(element.restrictions.begin(), element.restrictions.end());
    causes.insert(element.causes.begin(), element.causes.end());
  }
  for (const std::uint32_t index : restrictions) {
    const std::vector<ElementId>& children = tree_.restrictions[index].children;
    needs.insert(children.begin(), children.end());
  }
  for (const std::uint32_t index : causes) {
    const Dependency& cause = tree_.dependencies[index];
    if (cause.trigger) needs.insert(*cause.trigger);
    // A draw is remembered for as long as one of them works.
    if (cause.draw.miss.value > 0) needs.insert(cause.dependents.begin(), cause.dependents.end());
  }
  return needs;
}

std::optional<std::string> Renewer::Apply(const Configuration& before, Configuration& after,
                                          Diagnostics& diagnostics) {
  // A trigger may itself depend on what is renewed, so what it holds down shows only afterwards.
  renewed_ = events_;
  const auto stays_failed = [&](ElementId id) {
    return before[id].failed() && IsHeldDown(id, after);
  };
  do {
    after = before;
    for (const ElementId event : renewed_) after[event] = {};
    if (auto refusal = Propagate(before, after, diagnostics)) return refusal;
  } while (std::erase_if(renewed_, stays_failed) > 0);
  if (auto refusal = CheckOrders(before, after)) return refusal;
  UpdateDormancy(before, after);
  return UpdateDraws(before, after);
}

bool Renewer::IsHeldDown(ElementId event, const Configuration& cells) const {
  return std::ranges::any_of(tree_.elements[event].causes, [&](std::uint32_t index) {
    const Dependency& cause = tree_.dependencies[index];
    return cause.trigger && cells[*cause.trigger].failed() &&
           (cause.draw.miss.value == 0 || cells[tree_.elements.size() + index].counter == kHit);
  });
}

// Nothing fails here, and spare gates only move to the left, so the passes come to an end.
std::optional<std::string> Renewer::Propagate(const Configuration& before, Configuration& after,
                                              Diagnostics& diagnostics) const {
  const auto failed = [&](ElementId child) { return after[child].failed(); };
  std::optional<std::string> dispute;
  for (bool again = true; std::exchange(again, false) && diagnostics.Continue(1 + cost_ / 16);) {
    dispute.reset();
    for (const ElementId id : affected_) {
      const Element& gate = tree_.elements[id];
      const Cell old = after[id];
      if (gate.kind == Kind::kVoting) {
        if (std::ranges::count_if(gate.children, failed) < gate.threshold) after[id] = {};
      } else if (gate.kind == Kind::kSpare) {
        if (auto refusal = Reclaim(id, after)) dispute = std::move(refusal);
        again |= after[id] != old;
      } else if (gate.kind != Kind::kEvent) {
        after[id] = {
            PriorityAfter(gate, before[id].status, before, after).value_or(Status::kWorking)};
      }
    }
  }
  return dispute;
}

// Moves the gate to its first child that is neither failed nor in use, unless another wants it too.
std::optional<std::string> Renewer::Reclaim(ElementId gate, Configuration& cells) const {
  // The children that a gate would rather use than what it has.
  const auto preferred = [&](ElementId id) {
    const std::span children(tree_.elements[id].children);
    return cells[id].working() ? children.first(cells[id].counter) : children;
  };
  const std::span<const ElementId> candidates = preferred(gate);
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const ElementId child = candidates[i];
    if (cells[child].failed()) continue;
    bool in_use = false;
    std::optional<ElementId> rival;
    for (const ElementId other : tree_.elements[child].parents) {
      if (i == 0 || other == gate || tree_.elements[other].kind != Kind::kSpare) continue;
      in_use |=
          cells[other].working() && tree_.elements[other].children[cells[other].counter] == child;
      if (std::ranges::count(preferred(other), child) > 0) rival = other;
    }
    if (in_use) continue;
    if (rival) {
      return Concat("both ", Name(*rival), " and ", Name(gate), " would claim the spare ",
                    Name(child), ", and nothing says which gets it");
    }
    cells[gate] = {.counter = static_cast<std::uint16_t>(i)};
    break;
  }
  return std::nullopt;
}

std::optional<std::string> Renewer::CheckOrders(const Configuration& before,
                                                const Configuration& after) const {
  const auto failed = [&](ElementId child) { return after[child].failed(); };
  for (const ElementId id : affected_) {
    const Element& element = tree_.elements[id];
    if ((element.kind == Kind::kPriorityAnd || element.kind == Kind::kPriorityOr) &&
        !PriorityAfter(element, before[id].status, before, after)) {
      const auto children = std::views::reverse(element.children);
      return Concat("the priority gate ", Name(id), " has no agreed state if ",
                    Name(*std::ranges::find_if(children, failed)),
                    " stays failed while another of its children is renewed");
    }
    if (!before[id].failed() || failed(id)) continue;
    for (const std::uint32_t index : element.restrictions) {
      const auto& [is_sequence, children] = tree_.restrictions[index];
      const auto later = std::find_if(std::ranges::find(children, id), children.end(), failed);
      if (is_sequence && later != children.end()) {
        return Concat(Name(*later), " would stay failed, but a seq lets it fail only after ",
                      Name(id));
      }
    }
  }
  return std::nullopt;
}

// Whether a module was active when it failed is not recorded, so what still works in it stays as it
// is. Everything else is active if it was from the start, or if an active gate uses it.
void Renewer::UpdateDormancy(const Configuration& before, Configuration& after) {
  in_failed_module_.assign(tree_.elements.size(), false);
  for (const ElementId id : std::views::reverse(affected_)) {
    const Element& element = tree_.elements[id];
    for (const ElementId child : element.children) {
      if (element.kind == Kind::kSpare ? after[child].failed() : in_failed_module_[id]) {
        in_failed_module_[child] = true;
      }
    }
    if (!after[id].working()) continue;
    after[id].dormant =
        (in_failed_module_[id] && before[id].working() ? before : start_)[id].dormant;
  }
  for (const ElementId id : std::views::reverse(affected_)) {
    const Element& gate = tree_.elements[id];
    if (gate.kind == Kind::kSpare && after[id].working() && !after[id].dormant) {
      semantics_.Activate(gate.children[after[id].counter], after);
    }
  }
}

std::optional<std::string> Renewer::UpdateDraws(const Configuration& before,
                                                Configuration& after) const {
  const std::size_t first = tree_.elements.size();
  for (const ElementId event : renewed_) {
    for (const std::uint32_t index : tree_.elements[event].causes) {
      const Dependency& cause = tree_.dependencies[index];
      if (!cause.trigger) {
        after[first + index] = {};  // A new part draws for itself.
      } else if (before[event].failed() && after[*cause.trigger].failed() &&
                 after[first + index].counter == kNotDrawn) {
        return Concat(Name(*cause.trigger), " stays failed, and nothing says whether its pdep ",
                      "fails the new ", Name(event), " too");
      }
    }
  }
  for (std::size_t index = 0; index < tree_.dependencies.size(); ++index) {
    const std::optional<ElementId> trigger = tree_.dependencies[index].trigger;
    if (trigger && before[*trigger].failed() && !after[*trigger].failed())
      after[first + index] = {};
  }
  return std::nullopt;
}

}  // namespace whenabouts::dft

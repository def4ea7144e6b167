#include "core/formats/dft/semantics.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace whenabouts::dft {

using Kind = Element::Kind;

Semantics::Semantics(const FaultTree& tree) : tree_(tree), last_visit_(tree.elements.size()) {}

// A spare module is a spare gate's child with all below it, down to further spare gates.
Configuration Semantics::Start() {
  const std::vector<Element>& elements = tree_.elements;
  std::vector<bool> in_module(elements.size());
  std::vector<bool> meets_top(elements.size());
  meets_top[tree_.top] = true;
  for (std::size_t id = elements.size(); id-- > 0;) {
    const bool is_spare = elements[id].kind == Kind::kSpare;
    for (const ElementId child : elements[id].children) {
      if (is_spare || in_module[id]) in_module[child] = true;
      if (!is_spare && meets_top[id]) meets_top[child] = true;
    }
  }
  Configuration cells(elements.size() + tree_.dependencies.size());
  for (std::size_t id = 0; id < elements.size(); ++id) {
    const Element& element = elements[id];
    cells[id].dormant =
        element.kind == Kind::kSpare || (element.kind == Kind::kEvent && element.dormancy != 1);
    for (const ElementId child : element.children) {
      if (element.kind != Kind::kSpare && meets_top[child]) meets_top[id] = true;
    }
  }
  // What lies outside all modules is active, and so is a whole module that overlaps the top's.
  for (ElementId id = 0; id < elements.size(); ++id) {
    const Element& element = elements[id];
    if (!in_module[id] && (element.kind == Kind::kEvent || element.kind == Kind::kSpare)) {
      Activate(id, cells);
    }
    for (const ElementId child : element.children) {
      if (element.kind == Kind::kSpare && meets_top[child]) Activate(child, cells);
    }
  }
  return cells;
}

void Semantics::Activate(ElementId root, Configuration& cells) {
  ++visit_;
  for (stack_.assign(1, root); !stack_.empty();) {
    const ElementId id = stack_.back();
    stack_.pop_back();
    if (std::exchange(last_visit_[id], visit_) == visit_) continue;
    const Element& element = tree_.elements[id];
    const bool was_dormant = std::exchange(cells[id].dormant, false);
    if (element.kind != Kind::kSpare) {
      stack_.insert(stack_.end(), element.children.begin(), element.children.end());
    } else if (was_dormant && cells[id].working()) {
      stack_.push_back(element.children[cells[id].counter]);
    }
  }
}

bool Semantics::Claim(ElementId gate, Configuration& cells) {
  const std::vector<ElementId>& children = tree_.elements[gate].children;
  for (std::size_t next = cells[gate].counter + 1; next < children.size(); ++next) {
    const ElementId child = children[next];
    const auto uses_child = [&](ElementId parent) {
      const Element& other = tree_.elements[parent];
      return other.kind == Kind::kSpare && cells[parent].working() &&
             other.children[cells[parent].counter] == child;
    };
    if (cells[child].failed() || std::ranges::any_of(tree_.elements[child].parents, uses_child)) {
      continue;
    }
    cells[gate].counter = static_cast<std::uint16_t>(next);
    if (!cells[gate].dormant) Activate(child, cells);
    return true;
  }
  return false;
}

Status Semantics::EvaluatePriority(const Element& gate, const Configuration& cells) const {
  const auto failed = [&](ElementId child) { return cells[child].failed(); };
  const auto is_new = [&](ElementId child) {
    return std::ranges::binary_search(just_failed_, child);
  };
  if (gate.exclusive && std::ranges::count_if(gate.children, is_new) > 1) return Status::kFailsafe;
  if (!std::ranges::is_partitioned(gate.children, failed)) {
    const bool first_came_along = gate.kind == Kind::kPriorityOr && failed(gate.children.front());
    return first_came_along ? Status::kFailed : Status::kFailsafe;
  }
  const ElementId decisive =
      gate.kind == Kind::kPriorityOr ? gate.children.front() : gate.children.back();
  return failed(decisive) ? Status::kFailed : Status::kWorking;
}

Status Semantics::Evaluate(ElementId gate, Configuration& cells) {
  const Element& element = tree_.elements[gate];
  bool fails = false;
  if (element.kind == Kind::kVoting) {
    const auto failed = [&](ElementId child) { return cells[child].failed(); };
    fails = std::ranges::count_if(element.children, failed) >= element.threshold;
  } else if (element.kind == Kind::kSpare) {
    fails = cells[element.children[cells[gate].counter]].failed() && !Claim(gate, cells);
  } else {
    return EvaluatePriority(element, cells);
  }
  return fails ? Status::kFailed : Status::kWorking;
}

bool Semantics::Violates(const Restriction& restriction, const Configuration& cells) const {
  const auto failed = [&](ElementId child) { return cells[child].failed(); };
  return restriction.is_sequence ? !std::ranges::is_partitioned(restriction.children, failed)
                                 : std::ranges::count_if(restriction.children, failed) > 1;
}

bool Semantics::Fail(ElementId event, Configuration& cells) {
  just_failed_.clear();
  // A heap, so that a gate is evaluated after all its children.
  for (queue_.assign(1, event); !queue_.empty();) {
    const ElementId id = queue_.front();
    while (!queue_.empty() && queue_.front() == id) {
      std::ranges::pop_heap(queue_, std::greater());
      queue_.pop_back();
    }
    const Status status = id == event ? Status::kFailed : Evaluate(id, cells);
    if (status == Status::kWorking) continue;
    cells[id] = {status};
    if (status != Status::kFailed) continue;
    just_failed_.push_back(id);
    for (const ElementId parent : tree_.elements[id].parents) {
      if (!cells[parent].working()) continue;
      queue_.push_back(parent);
      std::ranges::push_heap(queue_, std::greater());
    }
  }
  for (const ElementId id : just_failed_) {
    for (const std::uint32_t restriction : tree_.elements[id].restrictions) {
      if (Violates(tree_.restrictions[restriction], cells)) return false;
    }
  }
  return true;
}

bool Semantics::TryToFail(ElementId event, Configuration& cells) {
  if (tree_.restrictions.empty()) return Fail(event, cells);
  trial_ = cells;
  if (!Fail(event, trial_)) return false;
  cells.swap(trial_);
  return true;
}

std::optional<std::uint32_t> Semantics::Cascade(Configuration& cells, Diagnostics& diagnostics) {
  const auto working = [&](ElementId event) { return cells[event].working(); };
  const auto fails_now = [&](ElementId event) {
    return working(event) && diagnostics.Continue(cells.size() / 16) && TryToFail(event, cells);
  };
  for (std::uint32_t next = 0; next < tree_.dependencies.size();) {
    const std::uint32_t index = next++;
    const Dependency& dependency = tree_.dependencies[index];
    if (dependency.trigger && !cells[*dependency.trigger].failed()) continue;
    std::uint16_t& draw = cells[tree_.elements.size() + index].counter;
    if (std::ranges::none_of(dependency.dependents, working)) {
      draw = kNotDrawn;  // It no longer matters, so it must not tell states apart.
    } else if (dependency.draw.miss.value > 0 && draw == kNotDrawn) {
      return index;
    } else if (draw != kMissed && std::ranges::any_of(dependency.dependents, fails_now)) {
      next = 0;
    }
  }
  return std::nullopt;
}

}  // namespace whenabouts::dft

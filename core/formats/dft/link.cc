#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/formats/dft/fault_tree.h"

namespace whenabouts::dft {
namespace {

using Role = Statement::Role;

class Linker {
 public:
  Linker(const GalileoFile& file, Diagnostics& diagnostics)
      : file_(file),
        statements_(file.statements),
        diagnostics_(diagnostics),
        children_(statements_.size()),
        ids_(statements_.size()) {}

  FaultTree Run() && {
    for (std::size_t i = 0; i < statements_.size(); ++i) {
      const Element& element = statements_[i].element;
      if (const auto [first, added] = numbers_.emplace(element.name, i); !added) {
        diagnostics_.Malformed(element.position, Quoted(element.name), " is also defined in line ",
                               statements_[first->second].element.position.line);
      }
    }
    const std::optional<std::size_t> top = Find(file_.top, false);
    for (std::size_t i = 0; i < statements_.size() && diagnostics_.ok(); ++i) FindChildren(i);
    const std::vector<std::size_t> order = PropagationOrder();
    if (!diagnostics_.ok() || !top) return {};

    for (const std::size_t i : order) AddElement(i);
    tree_.top = ids_[*top];
    for (const Role role : {Role::kElement, Role::kDependency}) {
      for (std::size_t i = 0; i < statements_.size(); ++i) {
        if (statements_[i].role == role && statements_[i].draw.hit.value > 0) AddDependency(i);
      }
    }
    for (std::size_t i = 0; i < statements_.size(); ++i) {
      if (statements_[i].role >= Role::kSequence) AddRestriction(i);
    }
    return std::move(tree_);
  }

 private:
  // The statement of an element. A gate may list dependencies and restrictions, to no effect.
  std::optional<std::size_t> Find(const Statement::Word& name, bool may_ignore) {
    if (!diagnostics_.Continue()) return std::nullopt;
    const auto found = numbers_.find(name.text);
    if (found == numbers_.end()) {
      diagnostics_.Malformed(name.position, "unknown element ", Quoted(name.text),
                             Suggestion(name.text, KeysOf(numbers_)));
    } else if (statements_[found->second].role == Role::kElement) {
      return found->second;
    } else if (!may_ignore) {
      diagnostics_.Malformed(name.position, Quoted(name.text),
                             " is a dependency or a restriction, which cannot fail");
    }
    return std::nullopt;
  }

  void FindChildren(std::size_t number) {
    const Statement& statement = statements_[number];
    const Element& element = statement.element;
    const bool is_dependency = statement.role == Role::kDependency;
    const bool may_repeat = is_dependency || element.threshold == 1;
    std::vector<std::size_t>& children = children_[number];
    std::set<std::size_t> seen;
    for (const Statement::Word& name : statement.children) {
      const std::optional<std::size_t> child = Find(name, statement.role == Role::kElement);
      if (!child) continue;
      if (!seen.insert(*child).second && !may_repeat) {
        diagnostics_.Malformed(name.position, Quoted(element.name), " lists ", Quoted(name.text),
                               " twice");
      }
      if (is_dependency && !children.empty() && !statements_[*child].children.empty()) {
        diagnostics_.Unsupported(name.position, "the dependent ", Quoted(name.text),
                                 " is a gate; only basic events are supported");
      }
      children.push_back(*child);
    }
    const std::size_t fewest = is_dependency ? 2 : std::max<std::size_t>(element.threshold, 1);
    if (!statement.children.empty() && children.size() < fewest) {
      diagnostics_.Malformed(element.position, Quoted(element.name),
                             is_dependency ? " needs a trigger and a dependent"
                                           : " has too few children that can fail");
    }
  }

  // Peels the tree from its leaves, one height at a time.
  std::vector<std::size_t> PropagationOrder() {
    std::vector<std::vector<std::size_t>> parents(statements_.size());
    std::vector<std::size_t> waiting(statements_.size());
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < statements_.size(); ++i) {
      if (statements_[i].role != Role::kElement) continue;
      waiting[i] = children_[i].size();
      if (waiting[i] == 0) order.push_back(i);
      for (const std::size_t child : children_[i]) parents[child].push_back(i);
    }
    for (std::size_t next = 0; next < order.size();) {
      const std::size_t end = order.size();
      for (; next < end; ++next) {
        for (const std::size_t parent : parents[order[next]]) {
          if (--waiting[parent] == 0) order.push_back(parent);
        }
      }
      std::sort(order.data() + end, order.data() + order.size());
    }
    RefuseCycle(waiting);
    return order;
  }

  // What still waits is on a cycle or above one, and going down from there must repeat.
  void RefuseCycle(const std::vector<std::size_t>& waiting) {
    const auto waits = [&](std::size_t i) { return waiting[i] > 0; };
    std::size_t gate = 0;
    while (gate < waiting.size() && !waits(gate)) ++gate;
    if (gate == waiting.size()) return;
    for (std::set<std::size_t> seen; seen.insert(gate).second;) {
      gate = *std::ranges::find_if(children_[gate], waits);
    }
    const Element& element = statements_[gate].element;
    diagnostics_.Malformed(element.position, "the gate ", Quoted(element.name),
                           " is its own descendant");
  }

  std::vector<ElementId> ChildIds(std::size_t number) const {
    std::vector<ElementId> ids;
    for (const std::size_t child : children_[number]) ids.push_back(ids_[child]);
    return ids;
  }

  void AddElement(std::size_t number) {
    ids_[number] = static_cast<ElementId>(tree_.elements.size());
    Element& element = tree_.elements.emplace_back(statements_[number].element);
    element.children = ChildIds(number);
    if (statements_[number].needs_all) {
      element.threshold = static_cast<std::uint32_t>(element.children.size());
    }
    for (const ElementId child : element.children) {
      tree_.elements[child].parents.push_back(ids_[number]);
    }
  }

  void AddDependency(std::size_t number) {
    const Statement& statement = statements_[number];
    Dependency dependency{std::nullopt, statement.draw, ChildIds(number)};
    if (statement.role == Role::kElement) {
      dependency.dependents = {ids_[number]};
    } else {
      dependency.trigger = dependency.dependents.front();
      dependency.dependents.erase(dependency.dependents.begin());
    }
    for (const ElementId event : dependency.dependents) {
      tree_.elements[event].causes.push_back(static_cast<std::uint32_t>(tree_.dependencies.size()));
    }
    tree_.dependencies.push_back(std::move(dependency));
  }

  void AddRestriction(std::size_t number) {
    const auto index = static_cast<std::uint32_t>(tree_.restrictions.size());
    tree_.restrictions.push_back({statements_[number].role == Role::kSequence, ChildIds(number)});
    for (const ElementId child : tree_.restrictions.back().children) {
      tree_.elements[child].restrictions.push_back(index);
    }
  }

  const GalileoFile& file_;
  const std::vector<Statement>& statements_;
  Diagnostics& diagnostics_;
  std::map<std::string_view, std::size_t> numbers_;  // Of statements, by name.
  std::vector<std::vector<std::size_t>> children_;   // By statement.
  std::vector<ElementId> ids_;                       // By statement.
  FaultTree tree_;
};

}  // namespace

FaultTree Link(const GalileoFile& file, Diagnostics& diagnostics) {
  return Linker(file, diagnostics).Run();
}

}  // namespace whenabouts::dft

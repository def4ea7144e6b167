#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/formats/dft/semantics.h"
#include "core/model/expression/lexer.h"

namespace whenabouts::dft {

// The elements that an action names. Thread-safe.
std::vector<ElementId> FindElements(const FaultTree& tree, std::span<const Token> names,
                                    Diagnostics& diagnostics);

// Replaces the basic events at or below some elements by new ones, and brings the gates up to date.
// docs/models.md defines that. The tree must outlive this. Not thread-safe.
class Renewer {
 public:
  Renewer(const FaultTree& tree, const std::vector<ElementId>& elements);

  // The elements whose cells Apply reads, or that matter again after it. Relevance stays exact
  // under the renewal if it observes all these.
  std::set<ElementId> Needs() const;

  // Sets `after`, on which the dependencies have yet to act, or returns why there is no meaning.
  std::optional<std::string> Apply(const Configuration& before, Configuration& after,
                                   Diagnostics& diagnostics);

 private:
  // Each of these returns why there is no meaning, if so.
  std::optional<std::string> Propagate(const Configuration& before, Configuration& after,
                                       Diagnostics& diagnostics) const;
  std::optional<std::string> Reclaim(ElementId gate, Configuration& cells) const;
  std::optional<std::string> CheckOrders(const Configuration& before,
                                         const Configuration& after) const;
  std::optional<std::string> UpdateDraws(const Configuration& before, Configuration& after) const;

  bool IsHeldDown(ElementId event, const Configuration& cells) const;
  void UpdateDormancy(const Configuration& before, Configuration& after);
  std::string Name(ElementId id) const { return Quoted(tree_.elements[id].name); }

  const FaultTree& tree_;
  Semantics semantics_;
  Configuration start_;
  std::vector<ElementId> events_;
  std::vector<ElementId> affected_;  // All whose cells may change, ascending.
  std::size_t cost_ = 0;             // Of one pass over those.
  // Scratch space.
  std::vector<ElementId> renewed_;  // The events that no trigger holds down.
  std::vector<bool> in_failed_module_;
};

}  // namespace whenabouts::dft

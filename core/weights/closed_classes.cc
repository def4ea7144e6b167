#include "core/weights/closed_classes.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"

namespace whenabouts {
namespace {

// Tarjan's search for strongly connected components, with a stack of its own.
class ClassSearch {
 public:
  explicit ClassSearch(const SparseMatrix& rates)
      : rates_(rates), numbers_(rates.rows(), kUnseen) {}

  absl::Status From(StateIndex start, const WorkContext& context) {
    if (numbers_[start] == kUnseen) Enter(start);
    while (!path_.empty()) {
      if (steps_++ % 65536 == 0) WHENABOUTS_TRY(context.Check());
      Visit& visit = path_.back();
      if (visit.next == rates_.row_start[visit.state + 1]) {
        Leave();
        continue;
      }
      // An edge is looked at again once its target has been searched.
      const StateIndex target = rates_.column[visit.next];
      if (numbers_[target] == kUnseen) {
        Enter(target);
        continue;
      }
      ++visit.next;
      visit.leaks |= numbers_[target] == kDone;
      visit.lowest = std::min(visit.lowest, numbers_[target]);
    }
    return absl::OkStatus();
  }

  ClosedClasses Finish() && {
    std::ranges::sort(result_.transient);
    return std::move(result_);
  }

 private:
  static constexpr StateIndex kDone = ~StateIndex{0};
  static constexpr StateIndex kUnseen = kDone - 1;

  struct Visit {
    StateIndex state;
    StateIndex lowest;   // The first place in `open_` that it is known to lead to.
    std::size_t next;    // Its edge to follow.
    bool leaks = false;  // Whether its component is known to lead to another.
  };

  void Enter(StateIndex state) {
    numbers_[state] = static_cast<StateIndex>(open_.size());
    open_.push_back(state);
    path_.push_back({state, numbers_[state], rates_.row_start[state]});
  }

  void Leave() {
    const Visit visit = path_.back();
    path_.pop_back();
    if (visit.lowest < numbers_[visit.state]) {
      path_.back().lowest = std::min(path_.back().lowest, visit.lowest);
      path_.back().leaks |= visit.leaks;
      return;
    }
    std::vector<StateIndex>& list = visit.leaks ? result_.transient : result_.closed.emplace_back();
    for (; open_.size() > visit.lowest; open_.pop_back()) {
      list.push_back(open_.back());
      numbers_[open_.back()] = kDone;
    }
    if (!visit.leaks) std::ranges::sort(list);
  }

  const SparseMatrix& rates_;
  std::vector<StateIndex> numbers_;  // Places in `open_`.
  std::vector<StateIndex> open_;     // The states whose components are not complete.
  std::vector<Visit> path_;
  std::size_t steps_ = 0;
  ClosedClasses result_;
};

}  // namespace

absl::StatusOr<ClosedClasses> FindClosedClasses(const SparseMatrix& rates, const StateSet& starts,
                                                const WorkContext& context) {
  ClassSearch search(rates);
  for (StateIndex state = 0; state < starts.size(); ++state) {
    if (starts[state] != 0) WHENABOUTS_TRY(search.From(state, context));
  }
  return std::move(search).Finish();
}

}  // namespace whenabouts

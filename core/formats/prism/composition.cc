#include "core/formats/prism/composition.h"

#include <iterator>
#include <set>
#include <utility>

namespace whenabouts::prism {
namespace {

using Ways = Process::mapped_type;
using Step = Source::Composition;

// Synchronising interleaved modules multiplies their ways.
constexpr std::size_t kMaxGroupsInWays = 5'000'000;

void MoveWays(Ways& from, Ways& to) {
  to.insert(to.end(), std::make_move_iterator(from.begin()), std::make_move_iterator(from.end()));
  from.clear();
}

class Composer {
 public:
  Composer(const Source& source, std::vector<Process> modules, Diagnostics& diagnostics)
      : source_(source), modules_(std::move(modules)), diagnostics_(diagnostics) {}

  Process Run() {
    if (source_.systems.empty()) {
      Process all;
      for (Process& module : modules_) Join(all, module, {Step::Kind::kFullParallel});
      return all;
    }
    for (std::size_t i = 0; i < modules_.size(); ++i) {
      module_numbers_[source_.modules[i].name.text] = i;
      for (const auto& [action, ways] : modules_[i]) actions_.insert(action);
    }
    for (const Source::System& system : source_.systems) {
      if (!systems_.emplace(system.name.text, &system).second) {
        diagnostics_.Malformed(system.name.position, "a second system block of the same name");
      }
      for (const Step& step : system.postfix) {
        for (const auto& [old_name, new_name] : step.actions) actions_.insert(new_name.text);
      }
    }
    Process all = Evaluate(source_.systems[0]);
    for (const Source::Module& module : source_.modules) {
      if (!used_.contains(module.name.text)) {
        diagnostics_.Malformed(source_.systems[0].name.position,
                               "the system block leaves out the module ", Quoted(module.name.text));
      }
    }
    return all;
  }

 private:
  Process Evaluate(const Source::System& system) {
    const NestingGuard guard(depth_, system.name.position, diagnostics_);
    std::vector<Process> stack;
    for (const Step& step : system.postfix) {
      CheckActions(step);
      if (!diagnostics_.Continue()) return {};
      if (step.kind == Step::Kind::kModule || step.kind == Step::Kind::kSystem) {
        stack.push_back(Operand(step));
      } else if (step.kind == Step::Kind::kHide || step.kind == Step::Kind::kRename) {
        Rename(stack.back(), step);
      } else {
        Join(stack[stack.size() - 2], stack.back(), step);
        stack.pop_back();
      }
    }
    return std::move(stack.back());
  }

  void CheckActions(const Step& step) {
    for (const auto& [action, new_name] : step.actions) {
      if (actions_.contains(action.text)) continue;
      actions_.erase("");
      return diagnostics_.Malformed(action.position, "unknown action ", Quoted(action.text),
                                    Suggestion(action.text, {actions_.begin(), actions_.end()}));
    }
  }

  Process Operand(const Step& step) {
    const Token& name = step.token;
    if (step.kind == Step::Kind::kSystem) {
      if (systems_.contains(name.text)) return Evaluate(*systems_[name.text]);
      diagnostics_.Malformed(name.position, "unknown system ", Quoted(name.text));
    } else if (!module_numbers_.contains(name.text)) {
      diagnostics_.Malformed(name.position, "unknown module ", Quoted(name.text),
                             Suggestion(name.text, KeysOf(module_numbers_)));
    } else if (!used_.insert(name.text).second) {
      diagnostics_.Malformed(name.position, "the system block uses ", Quoted(name.text), " twice");
    } else {
      return std::move(modules_[module_numbers_[name.text]]);
    }
    return {};
  }

  // All at once, so that names can swap. Hiding is renaming to the empty action.
  static void Rename(Process& process, const Step& step) {
    Process renamed;
    for (const auto& [old_name, new_name] : step.actions) {
      if (auto node = process.extract(old_name.text)) {
        MoveWays(node.mapped(), renamed[new_name.text]);
      }
    }
    for (auto& [action, ways] : renamed) MoveWays(ways, process[action]);
  }

  void Join(Process& left, Process& right, const Step& step) {
    std::set<std::string_view> shared;
    for (const auto& [action, unused] : step.actions) shared.insert(action.text);
    if (step.kind == Step::Kind::kFullParallel) {
      for (const auto& [action, ways] : right) {
        if (!action.empty() && left.contains(action)) shared.insert(action);
      }
    }
    for (const std::string_view action : shared) {
      if (!left.contains(action) && !right.contains(action)) continue;
      left[action] = Pair(std::move(left[action]), right[action], step.token.position);
      right.erase(action);
    }
    for (auto& [action, ways] : right) {
      if (diagnostics_.Continue(ways.size())) MoveWays(ways, left[action]);
    }
  }

  Ways Pair(Ways left, const Ways& right, Position position) {
    Ways pairs;
    for (std::vector<std::uint32_t>& first : left) {
      for (const std::vector<std::uint32_t>& second : right) {
        const bool last_use = &second == &right.back();
        const std::size_t added = second.size() + (last_use ? 0 : first.size());
        groups_in_ways_ += added;
        if (groups_in_ways_ > kMaxGroupsInWays) {
          diagnostics_.TooLarge(position, "the modules synchronise in too many ways");
        }
        if (!diagnostics_.Continue(added)) return {};
        std::vector<std::uint32_t>& pair = pairs.emplace_back();
        if (last_use) {
          pair.swap(first);
        } else {
          pair = first;
        }
        pair.insert(pair.end(), second.begin(), second.end());
      }
    }
    return pairs;
  }

  const Source& source_;
  std::vector<Process> modules_;
  Diagnostics& diagnostics_;
  std::map<std::string_view, std::size_t> module_numbers_;
  std::map<std::string_view, const Source::System*> systems_;
  std::set<std::string_view> actions_;
  std::set<std::string_view> used_;
  std::size_t groups_in_ways_ = 0;
  int depth_ = 0;
};

}  // namespace

Process Compose(const Source& source, std::vector<Process> modules, Diagnostics& diagnostics) {
  return Composer(source, std::move(modules), diagnostics).Run();
}

}  // namespace whenabouts::prism

#include "core/formats/prism/read_prism.h"

#include <set>
#include <utility>

#include "core/formats/prism/composition.h"
#include "core/formats/prism/names.h"
#include "core/model/state_space/network.h"

namespace whenabouts {
namespace prism {
namespace {

// Renaming multiplies a module's variables without lengthening the text much.
constexpr std::size_t kMaxVariables = 100'000;

// A module with its renaming, if any, traced back to a body.
struct Instance {
  const Source::Module* declared = nullptr;
  const Source::Module* body = nullptr;
  Scope renaming;

  Scope* scope() { return declared == body ? nullptr : &renaming; }
};

class Translator {
 public:
  Translator(const Source& source, const Reading& reading)
      : source_(source),
        model_(reading.model),
        diagnostics_(reading.diagnostics),
        names_(source, reading) {}

  Network Run() && {
    FindInstances();
    DeclareVariables();
    names_.Publish();
    for (const auto& [variable, owner] : variables_) AddVariable(*variable, owner);
    if (!diagnostics_.ok()) return {};

    std::vector<Process> processes;
    processes.reserve(instances_.size());
    for (Instance& instance : instances_) processes.push_back(AddCommands(instance));
    AddSynchronisations(Compose(source_, std::move(processes), diagnostics_));
    for (const Source::Rewards& rewards : source_.rewards) AddRewards(rewards);
    if (!source_.initial.empty()) {
      network_.initial_condition = names_.Bind(source_.initial, Type::kBool, "the init block");
      network_.initial_position = source_.initial.position;
    }
    return std::move(network_);
  }

 private:
  void FindInstances() {
    for (const Source::Module& module : source_.modules) {
      if (!modules_.emplace(module.name.text, &module).second) {
        diagnostics_.Malformed(module.name.position, "a second module named ",
                               Quoted(module.name.text));
      }
    }
    for (const Source::Module& module : source_.modules) {
      Instance instance{&module, &module};
      for (std::size_t steps = 0; instance.body->base && diagnostics_.Continue(); ++steps) {
        const Token& base = instance.body->base.value_or(Token{});
        if (!modules_.contains(base.text)) {
          return diagnostics_.Malformed(base.position, "unknown module ", Quoted(base.text),
                                        Suggestion(base.text, KeysOf(modules_)));
        }
        if (steps == modules_.size()) {
          return diagnostics_.Malformed(base.position, "this module is a renaming of itself");
        }
        RenameFirst(instance.body->renamings, instance.renaming);
        instance.body = modules_[base.text];
      }
      instances_.push_back(std::move(instance));
    }
  }

  // Makes `scope` apply `renamings` before its own.
  void RenameFirst(const std::vector<Source::Renaming>& renamings, Scope& scope) {
    Scope combined;
    for (const auto& [old_name, new_name] : renamings) {
      const Names::Symbol* symbol = names_.Find(old_name.text);
      if (symbol != nullptr && symbol->kind == Names::Symbol::Kind::kFormula) {
        diagnostics_.Malformed(old_name.position, "the formula ", Quoted(old_name.text),
                               " expands before renaming; rename the names in it instead");
      } else if (IsFunctionName(old_name.text) && IsFunctionName(new_name.text)) {
        diagnostics_.Unsupported(old_name.position, "renaming a function is not supported");
      } else if (!combined.renamed.emplace(old_name.text, scope(new_name.text)).second) {
        diagnostics_.Malformed(old_name.position, Quoted(old_name.text), " is renamed twice");
      }
    }
    diagnostics_.Continue(renamings.size() + scope.renamed.size());
    combined.renamed.merge(scope.renamed);
    scope = std::move(combined);
  }

  void DeclareVariables() {
    for (const Source::Variable& global : source_.globals) {
      names_.DeclareVariable(global.name.text, global.type, global.name.position);
      variables_.emplace_back(&global, nullptr);
    }
    for (Instance& instance : instances_) {
      const Token& module = instance.declared->name;
      for (const Source::Variable& variable : instance.body->variables) {
        if (!diagnostics_.ok()) return;
        const std::string_view name = instance.renaming(variable.name.text);
        const bool renamed = instance.scope() != nullptr;
        if (renamed && name == variable.name.text) {
          diagnostics_.Malformed(module.position, "the module ", Quoted(module.text),
                                 " must rename the variable ", Quoted(name));
        } else if (variables_.size() >= kMaxVariables) {
          diagnostics_.TooLarge(module.position, "more than ", kMaxVariables, " variables");
        }
        names_.DeclareVariable(name, variable.type, (renamed ? module : variable.name).position);
        variables_.emplace_back(&variable, &instance);
      }
    }
  }

  void AddVariable(const Source::Variable& declared, Instance* owner) {
    Scope* const scope = owner == nullptr ? nullptr : owner->scope();
    const std::string_view name = declared.name.text;
    Variable variable{std::string(scope == nullptr ? name : (*scope)(name)), declared.type};
    double initial = 0;
    if (!declared.low.empty()) {
      initial = variable.low = names_.Value(declared.low, Type::kInt, "a variable's bound", scope);
      variable.high = names_.Value(declared.high, Type::kInt, "a variable's bound", scope);
    } else if (declared.type == Type::kInt) {
      variable.low = kMinInteger;
      variable.high = kMaxInteger;
    }
    if (variable.low > variable.high) {
      diagnostics_.Malformed(declared.low.position, "the range ", variable.RangeText(), " of ",
                             Quoted(variable.name), " is empty");
    }
    if (!declared.initial.empty()) {
      const Position position = declared.initial.position;
      initial = names_.Value(declared.initial, declared.type, "the initial value", scope);
      if (!source_.initial.empty()) {
        diagnostics_.Malformed(position, "a model with an init block cannot give ",
                               Quoted(variable.name), " an initial value too");
      } else if (!variable.Admits(initial)) {
        diagnostics_.Malformed(position, Quoted(variable.name), " would be ", initial,
                               " in the initial state, outside its range ", variable.RangeText());
      }
    }
    if (!diagnostics_.ok()) return;
    model_.layout.Add(std::move(variable));
    network_.initial_values.push_back(source_.initial.empty() ? std::optional(initial)
                                                              : std::nullopt);
  }

  Process AddCommands(Instance& instance) {
    Process process;
    for (const Source::Command& written : instance.body->commands) {
      if (!diagnostics_.Continue()) break;
      const std::string_view action = instance.renaming(written.action);
      ActionNumber(action);
      auto& ways = process[action];
      if (ways.empty()) ways.push_back({network_.groups++});
      Network::Command command{
          ways[0][0], names_.Bind(written.guard, Type::kBool, "a guard", instance.scope())};
      command.branches.reserve(written.branches.size());
      for (const Source::Branch& branch : written.branches) {
        command.branches.push_back(TranslateBranch(branch, instance));
      }
      network_.commands.push_back(std::move(command));
    }
    return process;
  }

  Network::Branch TranslateBranch(const Source::Branch& written, Instance& instance) {
    Network::Branch branch{.position = written.position};
    branch.rate = written.rate.empty()
                      ? model_.expressions.Constant(Type::kReal, 1)
                      : names_.Bind(written.rate, Type::kReal, "a rate", instance.scope());
    std::set<std::size_t> assigned;
    for (const auto& [target, value] : written.assignments) {
      const std::string_view name = instance.renaming(target.text);
      const std::optional<std::size_t> index = names_.FindVariable(name, target.position);
      if (!index) break;
      const Instance* owner = variables_[*index].second;
      if (owner != nullptr && owner != &instance) {
        diagnostics_.Malformed(target.position, "the module ", Quoted(instance.declared->name.text),
                               " cannot assign ", Quoted(name), ", which belongs to ",
                               Quoted(owner->declared->name.text));
      } else if (!assigned.insert(*index).second) {
        diagnostics_.Malformed(target.position, "this update assigns ", Quoted(name), " twice");
      }
      const Type type = variables_[*index].first->type;
      branch.assignments.push_back(
          {*index, names_.Bind(value, type, "the variable's new value", instance.scope()),
           target.position});
    }
    return branch;
  }

  std::uint32_t ActionNumber(std::string_view action) {
    const auto [entry, added] = actions_.emplace(action, network_.actions);
    if (added) ++network_.actions;
    return entry->second;
  }

  void AddSynchronisations(Process system) {
    for (auto& [action, ways] : system) {
      for (std::vector<std::uint32_t>& groups : ways) {
        network_.synchronisations.push_back({std::move(groups), ActionNumber(action)});
      }
    }
  }

  void AddRewards(const Source::Rewards& rewards) {
    const Token& name = rewards.name;
    if (!name.text.empty() && !reward_names_.insert(name.text).second) {
      diagnostics_.Malformed(name.position, "a second reward structure named ", Quoted(name.text));
    }
    for (const Source::RewardItem& written : rewards.items) {
      if (!diagnostics_.Continue()) return;
      Network::RewardItem item{.structure = model_.rewards.size(),
                               .guard = names_.Bind(written.guard, Type::kBool, "a guard"),
                               .value = names_.Bind(written.value, Type::kReal, "a reward")};
      if (written.action) {
        const Token& action = *written.action;
        if (!action.text.empty() && !actions_.contains(action.text)) {
          actions_.erase("");
          return diagnostics_.Malformed(action.position, "unknown action ", Quoted(action.text),
                                        Suggestion(action.text, KeysOf(actions_)));
        }
        item.action = ActionNumber(action.text);
      }
      network_.reward_items.push_back(item);
    }
    model_.rewards.push_back({std::string(name.text)});
  }

  const Source& source_;
  ModelData& model_;
  Diagnostics& diagnostics_;
  Names names_;
  Network network_;
  std::map<std::string_view, const Source::Module*> modules_;
  std::vector<Instance> instances_;
  std::vector<std::pair<const Source::Variable*, Instance*>> variables_;  // Globals have no owner.
  std::map<std::string_view, std::uint32_t> actions_;
  std::set<std::string_view> reward_names_;
};

Network Translate(const Reading& reading) {
  const Source source = Parse(reading.text, reading.diagnostics);
  return reading.diagnostics.ok() ? Translator(source, reading).Run() : Network();
}

}  // namespace
}  // namespace prism

void ReadPrism(const Reading& reading) {
  BuildNetwork(prism::Translate(reading), reading.limits, reading.model, reading.diagnostics);
}

}  // namespace whenabouts

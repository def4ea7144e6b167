#include "core/formats/jani/read_jani.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/formats/jani/declarations.h"

namespace whenabouts {
namespace jani {
namespace {

void CheckHeader(const Document& document, Diagnostics& diagnostics) {
  const Json& root = document.root();
  if (root.Find("toplevel") != nullptr) {
    diagnostics.Unsupported(root.position,
                            "fault trees in Storm's JSON are not supported; export Galileo");
  }
  const Json& version = document.Get(root, "jani-version");
  if (version.number != 1) diagnostics.Unsupported(version.position, "only JANI 1 is supported");
  const Json& type = document.Get(root, "type");
  if (document.Text(type) != "ctmc") {
    diagnostics.Unsupported(type.position, "the model's type is ", Quoted(type.text),
                            "; only CTMCs are supported");
  }
  document.Allow(
      root, {"jani-version", "name", "metadata", "type", "features", "actions", "constants",
             "variables", "restrict-initial", "properties", "automata", "system", "functions"});
}

// Turns edges into commands, and synchronisation vectors into their groups.
class Translator {
 public:
  Translator(const Document& document, const Reading& reading)
      : document_(document),
        expressions_(reading.model.expressions),
        diagnostics_(reading.diagnostics),
        terms_(document, reading),
        declarations_(document, terms_, network_, reading) {}

  Network Run() && {
    for (const Json* action : document_.List(document_.root(), "actions")) {
      actions_.insert(document_.Text(*action, "name"));
    }
    for (Instance& instance : declarations_.instances()) {
      groups_.emplace_back();
      for (const Json* edge : document_.List(*instance.automaton, "edges")) {
        if (diagnostics_.ok()) AddEdge(*edge, instance);
      }
    }
    const Json& system = document_.Get(document_.root(), "system");
    const std::vector<const Json*>& vectors = document_.List(system, "syncs");
    for (const Json* vector : vectors) AddVector(*vector);
    // As in Storm, a lone automaton needs no vectors for its actions.
    const bool alone = groups_.size() == 1 && vectors.empty();
    for (const auto& by_action : groups_) {
      for (const auto& [action, group] : by_action) {
        if (action.empty() || alone) Synchronise({group});
      }
    }
    return std::move(network_);
  }

 private:
  std::string_view Action(const Json& name) {
    if (!actions_.contains(document_.Text(name)) && diagnostics_.ok()) {
      diagnostics_.Malformed(name.position, "unknown action ", Quoted(name.text),
                             Suggestion(name.text, {actions_.begin(), actions_.end()}));
    }
    return name.text;
  }

  ExprId Make(Op op, const Operands& operands, const Json& origin) {
    return expressions_.Make(op, operands, origin.position, diagnostics_);
  }

  void AddEdge(const Json& edge, Instance& instance) {
    document_.Allow(edge, {"location", "action", "rate", "guard", "destinations", "assignments"});
    const Json* action = edge.Find("action");
    const auto [entry, added] =
        groups_.back().emplace(action == nullptr ? "" : Action(*action), network_.groups);
    if (added) ++network_.groups;

    const std::size_t source =
        declarations_.FindLocation(instance, document_.Get(edge, "location"));
    Network::Command command{entry->second, declarations_.IsAt(instance, source)};
    if (const Json* guard = document_.Wrapped(edge, "guard")) {
      const ExprId holds = terms_.Translate(*guard, Type::kBool, "a guard", instance.scope, true);
      command.guard = Make(Op::kAnd, {command.guard, holds}, edge);
    }
    ExprId rate = expressions_.Constant(Type::kReal, 1);
    if (const Json* term = document_.Wrapped(edge, "rate")) {
      rate = terms_.Translate(*term, Type::kReal, "a rate", instance.scope, true);
    } else {
      edges_without_rate_.emplace(command.group, edge.position);
    }
    for (const Json* destination : document_.List(edge, "destinations")) {
      command.branches.push_back(Branch(edge, *destination, rate, instance));
    }
    if (command.branches.empty())
      diagnostics_.Malformed(edge.position, "this edge has no destination");
    network_.commands.push_back(std::move(command));
  }

  Network::Branch Branch(const Json& edge, const Json& destination, ExprId rate,
                         Instance& instance) {
    document_.Allow(destination, {"location", "probability", "assignments"});
    Network::Branch branch{rate, destination.position};
    if (const Json* term = document_.Wrapped(destination, "probability")) {
      // Converters write the probability as a share of the rate, which is 0/0 where the rate is 0.
      const ExprId share =
          terms_.Translate(*term, Type::kReal, "a probability", instance.scope, true);
      const ExprId positive =
          Make(Op::kGreater, {rate, expressions_.Constant(Type::kReal, 0)}, *term);
      branch.rate = Make(Op::kConditional,
                         {positive, Make(Op::kMultiply, {rate, share}, *term), rate}, *term);
    }
    const auto target = static_cast<double>(
        declarations_.FindLocation(instance, document_.Get(destination, "location")));
    if (instance.location_variable) {
      branch.assignments.push_back({*instance.location_variable,
                                    expressions_.Constant(Type::kInt, target),
                                    destination.position});
    }
    std::set<const Scope::Symbol*> assigned;
    for (const Json* owner : {&edge, &destination}) {
      for (const Json* assignment : document_.List(*owner, "assignments")) {
        AddAssignment(*assignment, instance, assigned, branch);
      }
    }
    return branch;
  }

  void AddAssignment(const Json& assignment, Instance& instance,
                     std::set<const Scope::Symbol*>& assigned, Network::Branch& branch) {
    document_.Allow(assignment, {"ref", "value", "index"});
    const Json* index = assignment.Find("index");
    const double level = index == nullptr ? 0 : index->number;
    if (level != assignment_level_.value_or(level)) {
      diagnostics_.Unsupported(assignment.position,
                               "assignments with different values of 'index' are not supported");
    }
    assignment_level_ = level;
    const Json& name = document_.Get(assignment, "ref");
    const Scope::Symbol* symbol = terms_.Resolve(name, instance.scope);
    if (symbol == nullptr) return;
    if (!assigned.insert(symbol).second) {
      diagnostics_.Malformed(name.position, "this destination assigns ", Quoted(name.text),
                             " twice");
    }
    const ExprId value = terms_.Translate(document_.Get(assignment, "value"), symbol->type,
                                          "the variable's new value", instance.scope);
    if (symbol->variable) {
      branch.assignments.push_back({*symbol->variable, value, name.position});
    } else if (symbol->rewards) {
      branch.rewards.push_back({*symbol->rewards, value, name.position});
    } else if (!symbol->transient) {
      diagnostics_.Malformed(name.position, Quoted(name.text), " is not a variable");
    }
  }

  void AddVector(const Json& vector) {
    document_.Allow(vector, {"synchronise", "result"});
    const std::vector<const Json*>& actions = document_.List(vector, "synchronise");
    if (actions.size() != groups_.size()) {
      return diagnostics_.Malformed(vector.position, "this vector has ", actions.size(),
                                    " entries for ", groups_.size(), " automata");
    }
    std::vector<std::uint32_t> groups;
    bool can_move = true;
    for (std::size_t i = 0; i < actions.size() && diagnostics_.Continue(); ++i) {
      if (actions[i]->kind == Json::Kind::kNull) continue;
      const auto group = groups_[i].find(Action(*actions[i]));
      can_move = can_move && group != groups_[i].end();
      if (can_move) groups.push_back(group->second);
    }
    if (can_move && !groups.empty()) Synchronise(std::move(groups));
  }

  // An edge without a rate follows its partners, so one of them must have a rate.
  void Synchronise(std::vector<std::uint32_t> groups) {
    const auto lacks_rate = [this](std::uint32_t group) {
      return edges_without_rate_.contains(group);
    };
    if (std::ranges::all_of(groups, lacks_rate)) {
      diagnostics_.Malformed(edges_without_rate_[groups[0]], "this edge of a CTMC has no rate");
    }
    network_.synchronisations.push_back({std::move(groups)});
  }

  const Document& document_;
  Expressions& expressions_;
  Diagnostics& diagnostics_;
  Network network_;
  Terms terms_;
  Declarations declarations_;
  std::set<std::string_view> actions_;
  std::vector<std::map<std::string_view, std::uint32_t>> groups_;  // By instance and action.
  std::map<std::uint32_t, Position> edges_without_rate_;           // The first of each group.
  std::optional<double> assignment_level_;
};

Network Translate(const Reading& reading) {
  const Document document(reading.text, reading.diagnostics);
  CheckHeader(document, reading.diagnostics);
  return reading.diagnostics.ok() ? Translator(document, reading).Run() : Network();
}

}  // namespace
}  // namespace jani

void ReadJani(const Reading& reading) {
  BuildNetwork(jani::Translate(reading), reading.limits, reading.model, reading.diagnostics);
}

}  // namespace whenabouts

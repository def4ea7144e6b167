#include "core/formats/jani/declarations.h"

#include <set>
#include <utility>

namespace whenabouts::jani {
namespace {

// The system may repeat an automaton, which multiplies variables without lengthening the text much.
constexpr std::size_t kMaxVariables = 100'000;

}  // namespace

Declarations::Declarations(const Document& document, Terms& terms, Network& network,
                           const Reading& reading)
    : document_(document),
      terms_(terms),
      network_(network),
      reading_(reading),
      model_(reading.model),
      diagnostics_(reading.diagnostics) {
  const Json& root = document.root();
  ReadFunctions(root, global_);
  ReadConstants();
  FindInstances();
  for (const Json* variable : document.List(root, "variables"))
    ReadVariable(*variable, global_, "");
  for (Instance& instance : instances_) {
    ReadFunctions(*instance.automaton, instance.scope);
    for (const Json* variable : document.List(*instance.automaton, "variables")) {
      ReadVariable(*variable, instance.scope, instance.name + "_");
    }
  }
  for (Instance& instance : instances_) ReadLocations(instance);
  for (Instance& instance : instances_) {
    ReadTransientValues(instance);
    RestrictInitial(*instance.automaton, instance.scope);
  }
  RestrictInitial(root, global_);
  PublishTransients();
}

Scope::Symbol& Declarations::Declare(const Json& declaration, Scope& scope) {
  const std::string& name = document_.Text(declaration, "name");
  const auto [entry, added] = scope.symbols.emplace(name, Scope::Symbol{});
  if (!added) diagnostics_.Malformed(declaration.position, Quoted(name), " is declared twice");
  return entry->second;
}

// For a name that is made up here, and so must not take one of the model's.
std::string Declarations::FreeName(std::string name) {
  while (!name_counts_.emplace(name, 1).second && diagnostics_.Continue(name.size())) name += '_';
  return name;
}

void Declarations::ReadFunctions(const Json& owner, Scope& scope) {
  for (const Json* function : document_.List(owner, "functions")) {
    document_.Allow(*function, {"name", "type", "parameters", "body"});
    if (!scope.functions.emplace(document_.Text(*function, "name"), function).second) {
      diagnostics_.Malformed(function->position, "a second function of this name");
    }
  }
}

// The open constant without a value that `term` needs, if any.
std::string_view Declarations::FindLack(const Json& term) {
  for (std::vector<const Json*> stack = {&term}; !stack.empty() && diagnostics_.Continue();) {
    const Json& next = *stack.back();
    stack.pop_back();
    stack.insert(stack.end(), next.children.begin(), next.children.end());
    const bool is_name = next.kind == Json::Kind::kString && next.key != "op" &&
                         next.key != "function" && next.key != "constant";
    const Scope::Symbol* symbol = is_name ? global_.Find(next.text) : nullptr;
    if (symbol != nullptr && !symbol->value) return symbol->lacks;
  }
  return {};
}

// A constant may stay without a value if only the file's own properties use it.
void Declarations::ReadConstants() {
  for (const Json* constant : document_.List(document_.root(), "constants")) {
    document_.Allow(*constant, {"name", "type", "value"});
    const Variable domain = terms_.Domain(*constant, global_);
    if (!diagnostics_.ok()) return;
    Scope::Symbol symbol{.type = domain.type, .lacks = document_.Text(*constant, "name")};
    std::optional<Number> value;
    if (const Json* term = constant->Find("value")) {
      reading_.constants.Defined(domain.name, constant->position);
      symbol.lacks = FindLack(*term);
      if (symbol.lacks.empty()) value = terms_.Value(*term, domain.type, "the constant", global_);
    } else {
      value = reading_.constants.Open(domain.name, domain.type, constant->position);
    }
    if (!value) {
      model_.unavailable[domain.name] = GivenConstants::kMissingReason;
    } else if (domain.Admits(value->nearest())) {
      symbol.value = model_.symbols[domain.name] = model_.expressions.Constant(domain.type, *value);
    } else {
      diagnostics_.Malformed(constant->position, Quoted(domain.name), " is ", value->nearest(),
                             ", outside its range ", domain.RangeText());
    }
    Declare(*constant, global_) = symbol;
    ++name_counts_[domain.name];
  }
  reading_.constants.RefuseUnknown();
}

void Declarations::FindInstances() {
  const Json& root = document_.root();
  std::map<std::string_view, const Json*> automata;
  for (const Json* automaton : document_.List(root, "automata")) {
    document_.Allow(*automaton, {"name", "variables", "restrict-initial", "locations",
                                 "initial-locations", "edges", "functions"});
    if (!automata.emplace(document_.Text(*automaton, "name"), automaton).second) {
      diagnostics_.Malformed(automaton->position, "a second automaton of this name");
    }
  }
  const auto count_names = [this](const Json& owner) {
    for (const Json* variable : document_.List(owner, "variables")) {
      if (diagnostics_.Continue()) ++name_counts_[document_.Text(*variable, "name")];
    }
  };
  count_names(root);

  const Json& system = document_.Get(root, "system");
  document_.Allow(system, {"elements", "syncs"});
  std::map<std::string_view, int> uses;
  for (const Json* element : document_.List(system, "elements")) {
    document_.Allow(*element, {"automaton", "input-enable"});
    if (!document_.List(*element, "input-enable").empty()) {
      diagnostics_.Unsupported(element->position, "'input-enable' is not supported");
    }
    const std::string& name = document_.Text(*element, "automaton");
    if (!automata.contains(name)) {
      return diagnostics_.Malformed(element->position, "unknown automaton ", Quoted(name),
                                    Suggestion(name, KeysOf(automata)));
    }
    const int use = ++uses[name];
    instances_.push_back({automata[name], use == 1 ? name : Concat(name, use), {&global_}});
    count_names(*automata[name]);
  }
  if (instances_.empty()) diagnostics_.Malformed(system.position, "the system has no elements");
}

void Declarations::ReadVariable(const Json& declaration, Scope& scope, const std::string& prefix) {
  document_.Allow(declaration, {"name", "type", "transient", "initial-value"});
  Variable variable = terms_.Domain(declaration, scope);
  std::optional<double> initial;
  Number exact;
  if (const Json* term = declaration.Find("initial-value")) {
    exact = terms_.Value(*term, variable.type, "the initial value", scope);
    initial = exact.nearest();
    if (!variable.Admits(*initial)) {
      diagnostics_.Malformed(term->position, Quoted(variable.name), " would be ", *initial,
                             " in the initial state, outside its range ", variable.RangeText());
    }
  }
  const Json* transient = declaration.Find("transient");
  if (transient != nullptr && transient->kind != Json::Kind::kBool) {
    diagnostics_.Malformed(transient->position, "'transient' must be true or false");
  }
  if (model_.layout.size() + transients_.size() >= kMaxVariables) {
    diagnostics_.TooLarge(declaration.position, "more than ", kMaxVariables, " variables");
  }
  if (!diagnostics_.ok()) return;

  if (!prefix.empty() && name_counts_[variable.name] > 1) {
    variable.name = FreeName(prefix + variable.name);
  }
  Scope::Symbol& symbol = Declare(declaration, scope);
  symbol.type = variable.type;
  symbol.transient = transient != nullptr && transient->number != 0;
  if (symbol.transient) {
    if (!initial) document_.Get(declaration, "initial-value");
    symbol.value = model_.expressions.Constant(variable.type, exact);
    transients_.emplace_back(variable.name, &symbol);
    return;
  }
  if (initial && variable.type == Type::kReal && !model_.reals.Add(exact)) {
    diagnostics_.Unsupported(declaration.position, Quoted(variable.name), " starts at about ",
                             *initial,
                             ", which a double cannot tell from another value of a real variable");
  }
  if (!initial && network_.initial_position.line == 0)
    network_.initial_position = declaration.position;
  symbol.value = model_.symbols[variable.name] =
      model_.expressions.Input(variable.type, model_.layout.size());
  symbol.variable = model_.layout.Add(std::move(variable));
  network_.initial_values.push_back(initial);
}

void Declarations::ReadLocations(Instance& instance) {
  for (const Json* location : document_.List(*instance.automaton, "locations")) {
    document_.Allow(*location, {"name", "transient-values"});
    const std::string& name = document_.Text(*location, "name");
    if (!instance.locations.emplace(name, instance.locations.size()).second) {
      diagnostics_.Malformed(location->position, "a second location named ", Quoted(name));
    }
  }
  const std::vector<const Json*>& initial =
      document_.List(*instance.automaton, "initial-locations");
  if (initial.empty()) {
    return diagnostics_.Malformed(instance.automaton->position, "no initial location");
  }
  std::set<std::size_t> starts;
  for (const Json* name : initial) starts.insert(FindLocation(instance, *name));
  if (instance.locations.size() < 2) return;

  const std::string name = FreeName(instance.name + "_location");
  model_.symbols[name] = model_.expressions.Input(Type::kInt, model_.layout.size());
  instance.location_variable =
      model_.layout.Add({name, Type::kInt, 0, static_cast<double>(instance.locations.size() - 1)});
  network_.initial_values.emplace_back(*starts.begin());
  if (starts.size() > 1) {
    network_.initial_values.back().reset();
    ExprId any = {};
    for (const std::size_t start : starts) {
      any = model_.expressions.Make(Op::kOr, {any, IsAt(instance, start)}, {}, diagnostics_);
    }
    RequireInitially(any, initial[0]->position);
  }
  for (const auto& [location, index] : instance.locations) {
    model_.labels[FreeName(Concat(instance.name, "_", location))] = IsAt(instance, index);
  }
}

std::size_t Declarations::FindLocation(const Instance& instance, const Json& name) {
  const auto found = instance.locations.find(document_.Text(name));
  if (found != instance.locations.end()) return found->second;
  if (diagnostics_.ok()) {
    diagnostics_.Malformed(name.position, "unknown location ", Quoted(name.text),
                           Suggestion(name.text, KeysOf(instance.locations)));
  }
  return 0;
}

ExprId Declarations::IsAt(const Instance& instance, std::size_t location) {
  Expressions& expressions = model_.expressions;
  if (!expressions.HasRoom(instance.automaton->position, diagnostics_)) return {};
  if (!instance.location_variable) return expressions.Constant(Type::kBool, 1);
  return expressions.Make(Op::kEqual,
                          {expressions.Input(Type::kInt, *instance.location_variable),
                           expressions.Constant(Type::kInt, static_cast<double>(location))},
                          {}, diagnostics_);
}

void Declarations::ReadTransientValues(Instance& instance) {
  std::size_t index = 0;
  for (const Json* location : document_.List(*instance.automaton, "locations")) {
    std::set<const Scope::Symbol*> assigned;
    for (const Json* item : document_.List(*location, "transient-values")) {
      document_.Allow(*item, {"ref", "value"});
      const Json& name = document_.Get(*item, "ref");
      Scope::Symbol* symbol = terms_.Resolve(name, instance.scope);
      if (symbol == nullptr) return;
      if (!symbol->transient || !assigned.insert(symbol).second) {
        diagnostics_.Malformed(name.position, Quoted(name.text),
                               symbol->transient ? " is set twice" : " is not transient");
      } else if (transient_owners_.emplace(symbol, &instance).first->second != &instance) {
        diagnostics_.Unsupported(name.position, "the locations of two automata set ",
                                 Quoted(name.text), ", which is not supported");
      }
      const ExprId value = terms_.Translate(document_.Get(*item, "value"), symbol->type,
                                            "the value", instance.scope);
      symbol->value = model_.expressions.Make(
          Op::kConditional, {IsAt(instance, index), value, symbol->value.value_or(ExprId{})},
          item->position, diagnostics_);
    }
    ++index;
  }
}

void Declarations::RestrictInitial(const Json& owner, Scope& scope) {
  const Json* term = document_.Wrapped(owner, "restrict-initial");
  if (term == nullptr) return;
  RequireInitially(terms_.Translate(*term, Type::kBool, "'restrict-initial'", scope),
                   term->position);
}

void Declarations::RequireInitially(ExprId condition, Position position) {
  network_.initial_position = position;
  network_.initial_condition =
      network_.initial_condition
          ? model_.expressions.Make(Op::kAnd, {*network_.initial_condition, condition}, position,
                                    diagnostics_)
          : condition;
}

// Boolean ones are the model's labels, and numeric ones its rewards.
void Declarations::PublishTransients() {
  for (const auto& [name, symbol] : transients_) {
    const ExprId value = symbol->value.value_or(ExprId{});
    if (symbol->type == Type::kBool) {
      model_.labels[name] = value;
      continue;
    }
    model_.symbols[name] = value;
    symbol->rewards = model_.rewards.size();
    network_.reward_items.push_back(
        {model_.rewards.size(), std::nullopt, model_.expressions.Constant(Type::kBool, 1), value});
    model_.rewards.push_back({name});
  }
}

}  // namespace whenabouts::jani

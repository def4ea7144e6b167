#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/formats/jani/terms.h"
#include "core/model/state_space/network.h"

namespace whenabouts::jani {

// One element of the system: an automaton with variables of its own.
struct Instance {
  const Json* automaton = nullptr;
  std::string name;
  Scope scope;
  std::map<std::string_view, std::size_t> locations;
  std::optional<std::size_t> location_variable;  // Only with several locations.
};

// Reads everything that makes up a state: constants, variables, locations, transient values and the
// initial state. It fills the model's layout and names. The references must outlive this. Not
// thread-safe.
class Declarations {
 public:
  Declarations(const Document& document, Terms& terms, Network& network, const Reading& reading);
  Declarations(const Declarations&) = delete;
  Declarations& operator=(const Declarations&) = delete;

  std::deque<Instance>& instances() { return instances_; }

  std::size_t FindLocation(const Instance& instance, const Json& name);
  // The condition that `instance` is at a location.
  ExprId IsAt(const Instance& instance, std::size_t location);

 private:
  void ReadConstants();
  std::string_view FindLack(const Json& term);
  void FindInstances();
  void ReadFunctions(const Json& owner, Scope& scope);
  void ReadVariable(const Json& declaration, Scope& scope, const std::string& prefix);
  void ReadLocations(Instance& instance);
  void ReadTransientValues(Instance& instance);
  void RestrictInitial(const Json& owner, Scope& scope);
  void RequireInitially(ExprId condition, Position position);
  void PublishTransients();
  Scope::Symbol& Declare(const Json& declaration, Scope& scope);
  std::string FreeName(std::string name);

  const Document& document_;
  Terms& terms_;
  Network& network_;
  const Reading& reading_;
  ModelData& model_;
  Diagnostics& diagnostics_;
  Scope global_;
  std::deque<Instance> instances_;
  NameMap<int> name_counts_;  // How many constants and variables have each name.
  std::vector<std::pair<std::string, Scope::Symbol*>> transients_;
  std::map<const Scope::Symbol*, const Instance*> transient_owners_;
};

}  // namespace whenabouts::jani

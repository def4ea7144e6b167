#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "core/formats/jani/json.h"
#include "core/formats/reader.h"

namespace whenabouts::jani {

// The names of the model, of one automaton or of one call.
struct Scope {
  struct Symbol {
    Type type = Type::kBool;
    std::optional<ExprId> value;          // In the current state.
    std::string_view lacks;               // The open constant for lack of which there is no value.
    std::optional<std::size_t> variable;  // In the model's layout.
    std::optional<std::size_t> rewards;   // The structure of a numeric transient variable.
    bool transient = false;
  };

  Scope* outer = nullptr;
  std::map<std::string_view, Symbol> symbols;
  std::map<std::string_view, const Json*> functions;

  Symbol* Find(std::string_view name);
};

// Translates JANI's expressions and types. The references must outlive this. Not thread-safe.
class Terms {
 public:
  Terms(const Document& document, const Reading& reading)
      : document_(document),
        constants_(reading.constants),
        expressions_(reading.model.expressions),
        diagnostics_(reading.diagnostics) {}

  // Integers and reals pass for each other, as JANI's pow has no fixed type; whoever stores the
  // value checks that it is whole. A transient variable's value is defined only in a state, so only
  // guards and rates read it. `what` names the expression in a type error.
  ExprId Translate(const Json& term, Type type, std::string_view what, Scope& scope,
                   bool reads_transients = false);
  Number Value(const Json& term, Type type, std::string_view what, Scope& scope);

  Type BaseType(const Json& type);
  // A variable with the name, type and bounds of a declaration.
  Variable Domain(const Json& declaration, Scope& scope);

  // The symbol that `name` means, or null after an error.
  Scope::Symbol* Resolve(const Json& name, Scope& scope);

 private:
  struct Frame;

  ExprId Walk(const Json& term, Scope& scope);
  Frame Enter(const Json& term);
  ExprId Leaf(const Json& term, Scope& scope);
  ExprId Read(const Json& name, Scope& scope);
  ExprId Call(const Json& call, Scope& scope);
  ExprId Coerce(ExprId id, Type type, std::string_view what, Position position);

  const Document& document_;
  GivenConstants& constants_;
  Expressions& expressions_;
  Diagnostics& diagnostics_;
  bool reads_transients_ = false;
  int call_depth_ = 0;
  std::size_t terms_in_calls_ = 0;
};

}  // namespace whenabouts::jani

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>

#include "core/formats/prism/source.h"
#include "core/formats/reader.h"

namespace whenabouts::prism {

// How names read within one module.
struct Scope {
  std::map<std::string_view, std::string_view> renamed;
  // Formulas expand before renaming, so each renamed module has its own.
  std::map<std::string_view, std::optional<ExprId>> formulas;

  std::string_view operator()(std::string_view name) const {
    const auto found = renamed.find(name);
    return found == renamed.end() ? name : found->second;
  }
};

// The constants, formulas, labels and variables of a model, which may refer to each other in any
// order. The reading and the source must outlive this. Not thread-safe.
class Names {
 public:
  struct Symbol {
    enum class Kind : std::uint8_t { kConstant, kFormula, kLabel, kVariable };

    Kind kind;
    Position position;
    const Source::Definition* definition = nullptr;
    std::optional<ExprId> value;
    bool in_progress = false;
    std::optional<std::string_view> lack;  // See LackOf.
  };

  // Declares everything but the variables.
  Names(const Source& source, const Reading& reading);

  // Variables are numbered in the order of these calls.
  void DeclareVariable(std::string_view name, Type type, Position position);

  const Symbol* Find(std::string_view name) const;
  std::optional<std::size_t> FindVariable(std::string_view name, Position position);

  // `scope` is null outside renamed modules. `what` names the expression in a type error.
  ExprId Bind(const Syntax& syntax, Type type, std::string_view what, Scope* scope = nullptr);
  double Value(const Syntax& syntax, Type type, std::string_view what, Scope* scope = nullptr);

  // Checks every definition, used or not, and makes it known to the model. Of one that needs a
  // constant without a value it checks only the names; the lack is an error where it is used.
  void Publish();

 private:
  void Declare(std::map<std::string_view, Symbol>& table, std::string_view name,
               const Symbol& symbol);
  ExprId BindAnyType(const Syntax& syntax, Scope* scope);
  ExprId Resolve(const SyntaxNode& name, Scope* scope);
  // Such a constant that it needs, or empty.
  std::string_view LackOf(Symbol& symbol);
  ExprId Define(std::string_view name, Symbol& symbol, Position use);

  const Source& source_;
  const Reading& reading_;
  Diagnostics& diagnostics_;
  Expressions& expressions_;
  std::map<std::string_view, Symbol> symbols_;
  std::map<std::string_view, Symbol> labels_;
  std::size_t variables_ = 0;
  int depth_ = 0;
};

}  // namespace whenabouts::prism

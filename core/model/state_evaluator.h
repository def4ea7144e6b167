#pragma once

#include <string_view>
#include <vector>

#include "core/model/expression/syntax.h"
#include "core/model/model.h"
#include "core/model/model_data.h"

namespace whenabouts {

// The expressions of a joint observation, "a; b", as views of `text`. There is at least one.
// Thread-safe.
std::vector<std::string_view> SplitJoint(const ModelData& model, std::string_view text);

// Gives meaning to what a user writes about a built model, and evaluates it in every state. Both
// references must outlive this. Not thread-safe, but many may share one model.
class StateEvaluator {
 public:
  StateEvaluator(const ModelData& model, Diagnostics& diagnostics);

  // `wanted` decides what a lone name means if it is both a label and a number.
  ExprId Bind(const Syntax& syntax, Type wanted = Type::kBool);
  // All of `text` as one expression, or else as the name of a label. Of a joint observation, the
  // conjunction of its parts or, if one is a number, their product.
  ExprId BindText(std::string_view text);

  // Empty after an error.
  StateValues Values(ExprId id);

  Expressions& expressions() { return expressions_; }

 private:
  ExprId BindPart(std::string_view text);
  ExprId Resolve(const SyntaxNode& name, bool in_arithmetic);
  ExprId Disambiguate(const SyntaxNode& name, ExprId symbol, ExprId label);
  void RefuseName(const SyntaxNode& name);
  std::vector<std::string_view> LabelsIgnoringCase(std::string_view name) const;

  const ModelData& model_;
  Diagnostics& diagnostics_;
  Expressions expressions_;
};

}  // namespace whenabouts

#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/model/expression/lexer.h"
#include "core/model/state_space/explorer.h"

namespace whenabouts {

// Replaces some elements of a fault tree by new ones. Not thread-safe.
class Renewal {
 public:
  using Report = absl::FunctionRef<void(const Word* state, Traced chance)>;

  virtual ~Renewal() = default;

  // Reports each state that may follow, or else returns why that has no meaning in `state`.
  virtual std::optional<std::string> Apply(const Word* state, Report report) = 0;
};

// What a model keeps of its source, so that its chain can go on from the states that only an action
// leads to. Each `model` is one that holds these rules. Immutable, and so thread-safe.
class Rules {
 public:
  virtual ~Rules() = default;

  virtual std::size_t Bytes() const = 0;
  // The file that the positions in the errors of Extend and Refine refer to.
  virtual const SourceName& source() const = 0;

  // Continues the model's chain; see Explorer::Extend.
  virtual void Extend(ModelData& model, Explorer::Visit visit, Diagnostics& diagnostics) const = 0;

  // Only a fault tree has elements, and overrides the following.
  virtual bool HasElements() const { return false; }
  // Null if the model has merged states that the renewal tells apart, or after an error.
  // `diagnostics` and these rules must outlive the result.
  virtual std::unique_ptr<Renewal> Renew(std::span<const Token> /*elements*/,
                                         Diagnostics& /*diagnostics*/) const {
    return nullptr;
  }
  // The model built anew, so that these elements can be renewed in any combination.
  virtual ModelData Refine(const ModelData& model, std::span<const Token> /*elements*/,
                           Diagnostics& /*diagnostics*/) const {
    return model;
  }
};

}  // namespace whenabouts

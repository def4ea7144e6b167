#pragma once

#include <chrono>
#include <cmath>
#include <string>

#include "core/formats/load_model.h"
#include "core/text/utf8.h"
#include "tests/fuzz/fuzz.h"

namespace whenabouts::fuzz {

inline void RequireValidChain(const Model& model) {
  const Ctmc& chain = model.chain();
  const SparseMatrix& rates = chain.rates;
  Require(chain.initial_state < chain.states(), "the initial state exists");
  Require(chain.initial_states.empty() || (chain.initial_states.size() == chain.states() &&
                                           chain.initial_states[chain.initial_state] == 1 &&
                                           chain.initial_distribution.empty()),
          "several initial states include the first, and have no distribution");
  Require(chain.initial_distribution.empty() || chain.initial_distribution.size() == chain.states(),
          "an initial chance for each state");
  Require(
      rates.row_start.back() == rates.column.size() && rates.column.size() == rates.value.size(),
      "the matrix is consistent");
  for (std::size_t row = 0; row < rates.rows(); ++row) {
    for (std::size_t i = rates.row_start[row]; i < rates.row_start[row + 1]; ++i) {
      Require(rates.column[i] != row && rates.column[i] < rates.rows(), "targets are other states");
      Require(i == rates.row_start[row] || rates.column[i - 1] < rates.column[i], "columns ascend");
      Require(rates.value[i] > 0 && std::isfinite(rates.value[i]), "rates are finite and positive");
    }
  }
}

// Loads the source, which must give a valid model or a refusal with a message.
inline void CheckLoading(const ModelSource& source) {
  const WorkContext context{.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1)};
  const auto model = LoadModel(source, {300, 3000}, context);
  if (!model.ok()) {
    const absl::Status& status = model.status();
    Require(absl::IsInvalidArgument(status) || absl::IsUnimplemented(status) ||
                absl::IsResourceExhausted(status) || absl::IsDeadlineExceeded(status),
            "a refusal has a documented code");
    const std::string message(status.message());
    Require(!message.empty() && message.size() < 3000 && IsValidUtf8(message),
            "a readable message");
    return;
  }
  RequireValidChain(**model);
  Require(!(*model)->DescribeState(0).empty(), "a state has a description");
  for (const std::string& label : (*model)->LabelNames()) {
    const auto values = (*model)->Evaluate('"' + label + '"', context);
    Require(!values.ok() || values->values.size() == (*model)->chain().states(),
            "a value per state");
  }
}

}  // namespace whenabouts::fuzz

#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/model/action.h"
#include "tests/core/formats/test_models.h"

// What the tests of actions share. A failure fails the running test.
namespace whenabouts::test {

// `model` with the states that these actions lead to.
inline ModelPtr WithActions(const ModelPtr& model, const std::vector<std::string>& actions) {
  const ModelPtr wider = Loaded(IncludeActions(*model, actions, {}));
  return wider == nullptr ? model : wider;
}

// Each entry as "source -> target", in the words of DescribeState. An undefined state has the one
// entry "source -> ?" with the value 0.
inline Rates ChancesOf(const Model& model, const std::string& action) {
  const absl::StatusOr<ActionMatrix> matrix = EvaluateAction(model, action, {});
  EXPECT_TRUE(matrix.ok()) << action << ": " << matrix.status();
  Rates chances;
  for (StateIndex row = 0; matrix.ok() && row < model.chain().states(); ++row) {
    const SparseMatrix& entries = matrix->chances;
    const std::string source = model.DescribeState(row) + " -> ";
    if (matrix->undefined[row] != 0) chances[source + "?"] = 0;
    for (std::size_t i = entries.row_start[row]; i < entries.row_start[row + 1]; ++i) {
      EXPECT_TRUE(i == entries.row_start[row] || entries.column[i - 1] < entries.column[i]);
      chances[source + model.DescribeState(entries.column[i])] += entries.value[i];
    }
  }
  return chances;
}

// Each input is an action.
inline void ExpectActionRefusals(const Model& model, const std::vector<Refusal>& refusals) {
  for (const Refusal& refusal : refusals) {
    ExpectRefusal(EvaluateAction(model, refusal.input, {}).status(), refusal);
  }
}

}  // namespace whenabouts::test

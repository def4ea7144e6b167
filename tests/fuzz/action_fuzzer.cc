#include <utility>
#include <vector>

#include "core/model/action.h"
#include "tests/fuzz/model_checks.h"

namespace whenabouts::fuzz {
namespace {

constexpr ModelLimits kLimits = {2000, 20'000};

constexpr const char* kPrism = R"(ctmc
  const double p = 0.7; const int open;
  module m n : [0..3]; b : bool; count : int; [go] n < 3 -> 3 : (n' = n + (b ? 2 : 1)); endmodule
  formula share = 1 / n; label "full" = n = 3; rewards "r" true : n; [go] b : 1; endrewards)";

constexpr const char* kTree = R"(toplevel T; T or G H O; G wsp A S; H wsp B S; O pand C "D 1";
  F pdep=0.5 C A; X seq A B;
  A lambda=1; B lambda=1 phases=2; S lambda=1 dorm=0.5; C lambda=1; "D 1" prob=0.1;)";

void RequireClearRefusal(const absl::Status& status) {
  Require(absl::IsInvalidArgument(status) || absl::IsUnimplemented(status) ||
              absl::IsResourceExhausted(status) || absl::IsDeadlineExceeded(status),
          "a refusal has a documented code");
  Require(!status.message().empty() && status.message().size() < 3000, "a readable message");
}

void CheckAction(const Model& plain, const std::string& action) {
  const WorkContext context{.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1)};
  const auto wider = IncludeActions(plain, {&action, 1}, context);
  if (!wider.ok()) return RequireClearRefusal(wider.status());
  const Model& model = *wider == nullptr ? plain : **wider;
  RequireValidChain(model);
  Require(model.chain().states() >= plain.chain().states(), "no state is lost");
  const auto again = IncludeActions(model, {&action, 1}, context);
  Require(!again.ok() || *again == nullptr, "the model is closed under the action");

  const auto matrix = EvaluateAction(model, action, context);
  if (!matrix.ok()) return RequireClearRefusal(matrix.status());
  const SparseMatrix& chances = matrix->chances;
  Require(chances.rows() == model.chain().states(), "a row for each state");
  bool explained = false;
  for (StateIndex row = 0; row < chances.rows(); ++row) {
    double sum = 0;
    for (std::size_t i = chances.row_start[row]; i < chances.row_start[row + 1]; ++i) {
      Require(chances.value[i] > 0 && chances.column[i] < chances.rows(), "a chance of a state");
      Require(i == chances.row_start[row] || chances.column[i - 1] < chances.column[i],
              "columns ascend");
      sum += chances.value[i];
    }
    const bool undefined = matrix->undefined[row] != 0;
    Require(undefined ? sum == 0 : std::abs(sum - 1) < 1e-14, "a row is empty or adds up to 1");
    if (undefined && !std::exchange(explained, true)) {
      Require(!ExplainUndefinedAction(model, action, row).ends_with("is defined"), "a cause");
    }
  }
}

}  // namespace
}  // namespace whenabouts::fuzz

// The input is tried on a PRISM model, on a fault tree with and without merged states, and on a
// chain without variables.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const auto load = [](const ModelSource& source) { return *LoadModel(source, fuzz::kLimits, {}); };
  static const std::vector models = {
      load({{{"m.sm", fuzz::kPrism}}}), load({{{"t.dft", fuzz::kTree}}}),
      load({{{"t.dft", fuzz::kTree}}, {{"observe", "C"}}}), load({{{"m.tra", "2 1\n0 1 2\n"}}})};
  const std::string action(fuzz::AsText(data, size));
  for (const auto& model : models) fuzz::CheckAction(*model, action);
  return 0;
}

#include "core/analysis/analyzer.h"

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/analysis/analyze_call.h"
#include "core/analysis/check_query.h"
#include "core/model/action.h"

namespace whenabouts {
namespace {

struct WiderAnalyzer {
  std::shared_ptr<const Analyzer> analyzer;  // Null if the model needs no more states.

  std::size_t Bytes() const { return analyzer ? analyzer->model().Bytes() : 0; }
};

}  // namespace

Analyzer::Analyzer(std::shared_ptr<const Model> model, std::size_t cache_bytes)
    : model_(std::move(model)), cache_(cache_bytes) {}

Analyzer::Analyzer(std::shared_ptr<const Model> model, const Cache& shared)
    : model_(std::move(model)), cache_(shared.NewSection()) {}

absl::StatusOr<std::shared_ptr<const Analyzer>> Analyzer::WithStatesOf(
    const Query& query, const WorkContext& context) const {
  std::set<std::string> actions;
  for (const Observation& each : query.evidence) {
    if (!each.action.empty() && !IsNew(each.action)) actions.insert(each.action);
  }
  if (actions.empty()) return nullptr;
  std::string key = "with actions";
  for (const std::string& action : actions) absl::StrAppend(&key, " ", action.size(), " ", action);
  const auto widen = [&]() -> absl::StatusOr<WiderAnalyzer> {
    const std::vector<std::string> list(actions.begin(), actions.end());
    WHENABOUTS_ASSIGN(auto model, IncludeActions(*model_, list, context));
    return WiderAnalyzer{model ? std::make_shared<const Analyzer>(std::move(model), cache_)
                               : nullptr};
  };
  WHENABOUTS_ASSIGN(const auto wider, cache_.GetOrCompute<WiderAnalyzer>(key, context, widen));
  if (wider->analyzer && !query.weights.empty()) {
    return absl::InvalidArgumentError(
        "an action leads to states that the model does not reach, and that a list of weights "
        "therefore lacks; give a property instead");
  }
  return wider->analyzer;
}

absl::Status Analyzer::Check(const Query& query, const WorkContext& context) const {
  WHENABOUTS_ASSIGN(const Evidence evidence, CheckQuery(query, model_->chain().states()));
  WHENABOUTS_ASSIGN(const auto wider, WithStatesOf(query, context));
  const Analyzer& analyzer = wider ? *wider : *this;
  return CheckCall(*analyzer.model_, analyzer.cache_, query, evidence, context);
}

absl::Status Analyzer::Analyze(const Query& query, const WorkContext& context,
                               const std::function<void(const Update&)>& listener) const {
  WHENABOUTS_ASSIGN(const Evidence evidence, CheckQuery(query, model_->chain().states()));
  const auto wider = WithStatesOf(query, context);
  // An interruption is a success, with the bounds that hold for any evidence.
  if (IsInterruption(wider.status())) return GiveUpCall(*model_, query, wider.status(), listener);
  WHENABOUTS_TRY(wider.status());
  const Analyzer& analyzer = *wider ? **wider : *this;
  return RunCall(*analyzer.model_, analyzer.cache_, query, evidence, context, listener);
}

}  // namespace whenabouts

#include "core/analysis/check_observed.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "core/base/status_macros.h"
#include "core/filter/effects.h"
#include "core/model/model_data.h"
#include "core/model/state_evaluator.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

// Distinct expressions times states. Past this, the analysis refuses the evidence at once.
constexpr std::size_t kMaxEvaluations = std::size_t{1} << 27U;
constexpr std::size_t kListedNames = 12;

struct Finding {
  RemarkTopic topic;
  std::string text;
};

absl::StatusOr<std::optional<Finding>> Judge(const Model& model, std::string_view expression,
                                             bool from_log, const WorkContext& context) {
  const absl::StatusOr<ObservedEffect> chances = EvaluateObserved(model, expression, context);
  if (absl::IsInvalidArgument(chances.status())) {
    std::string text(chances.status().message());
    // The advice lists all names, which helps more than one that is not even close.
    if (from_log) text.resize(std::min(text.find("; the nearest known name"), text.size()));
    if (from_log && !absl::StrContains(text, Quoted(expression))) {
      text.insert(std::min(text.find("; "), text.size()), ", in " + Quoted(expression));
    }
    return Finding{topics::kBadExpression, std::move(text)};
  }
  WHENABOUTS_TRY(chances.status());
  const auto [lowest, highest] = std::ranges::minmax(*chances->chances);
  if (highest == 0) {
    return Finding{topics::kImpossibleObservation,
                   "the observation " + Quoted(expression) +
                       " is impossible: it holds in no reachable state of the model"};
  }
  if (chances->boolean || lowest < highest) return std::nullopt;
  return Finding{
      topics::kConstantChance,
      Concat(Quoted(expression), " is read as a chance of ", highest,
             " in every state, so it says nothing; for a state or a score, compare it ",
             "as in x=2",
             from_log ? ", name its column after the variable, or map it with --legend FILE" : "")};
}

// What depends on the state is left to the analysis, which knows the states that are possible.
absl::Status CheckActions(const Model& model, const Evidence& evidence,
                          std::span<const std::size_t> rows, const WorkContext& context,
                          Remarks& remarks) {
  std::map<std::string_view, absl::Status> checked;
  for (std::size_t i = 0; i < evidence.size(); ++i) {
    const std::string& action = evidence[i].action;
    if (action.empty()) continue;
    if (checked.size() * model.chain().states() > kMaxEvaluations) break;
    const auto [status, added] = checked.try_emplace(action);
    if (added) status->second = EvaluateActionEffect(model, action, context).status();
    if (!absl::IsInvalidArgument(status->second)) {
      WHENABOUTS_TRY(status->second);
      continue;
    }
    remarks.Add({topics::kBadExpression, Printable(evidence[i].place, kLongestPlace),
                 std::string(status->second.message()), rows.empty() ? 0 : rows[i]});
  }
  return absl::OkStatus();
}

std::string AdviceOnCodes(const Model& model) {
  std::vector<std::string> labels = model.LabelNames();
  std::erase_if(labels,
                [](const std::string& name) { return name == "init" || name == "deadlock"; });
  const std::vector<std::string> variables = model.VariableNames();
  std::vector<std::string> formulas;
  for (const auto& [name, id] : model.data().symbols) {
    const ExprNode& node = model.data().expressions[id];
    if (node.reads_state && node.op != Op::kInput) formulas.push_back(name);
  }
  std::string names;
  for (const auto& [kind, list] : {std::pair("labels ", &std::as_const(labels)),
                                   {"formulas ", &formulas},
                                   {"variables ", &variables}}) {
    if (!list->empty())
      names += Concat(names.empty() ? "" : "; ", kind, ListQuoted(*list, kListedNames));
  }
  return Concat("The model has ", names.empty() ? "no names" : names,
                ". To say what the log's own codes mean, pass --legend FILE, a table with the ",
                "columns 'column', 'value' and 'observed'");
}

}  // namespace

absl::Status CheckObserved(const Model& model, const Evidence& evidence,
                           std::span<const std::size_t> rows, const WorkContext& context,
                           Remarks& remarks) {
  std::map<std::string_view, std::optional<Finding>> findings;
  for (const Observation& observation : evidence) {
    for (const std::string_view part : SplitJoint(model.data(), observation.observed)) {
      findings.emplace(part, std::nullopt);
    }
  }
  if (findings.size() * model.chain().states() > kMaxEvaluations) return absl::OkStatus();
  for (auto& [expression, finding] : findings) {
    WHENABOUTS_ASSIGN(finding, Judge(model, expression, !rows.empty(), context));
  }
  for (std::size_t i = 0; i < evidence.size(); ++i) {
    for (const std::string_view part : SplitJoint(model.data(), evidence[i].observed)) {
      if (const std::optional<Finding>& finding = findings[part]) {
        remarks.Add({finding->topic, Printable(evidence[i].place, kLongestPlace), finding->text,
                     rows.empty() ? 0 : rows[i]});
      }
    }
  }
  WHENABOUTS_TRY(CheckActions(model, evidence, rows, context, remarks));
  if (!rows.empty() && remarks.Has(topics::kBadExpression)) remarks.SetAdvice(AdviceOnCodes(model));
  return absl::OkStatus();
}

}  // namespace whenabouts

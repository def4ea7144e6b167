#include "server/service/queries/fit_log.h"

#include <string_view>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/updates.h"
#include "proto/support/wire_text.h"
#include "server/service/messages/log_messages.h"

namespace whenabouts {
namespace {

// These keep the response well within what a gRPC client accepts by default.
constexpr int kMostLeftOut = 1000;
constexpr std::size_t kLongestLeftOutBytes = 1000;

}  // namespace

absl::StatusOr<FitLog> FitLog::Take(LogReading reading, std::size_t max_observations,
                                    FitQuery& query) {
  FitLog log;
  log.remarks_ = std::move(reading.remarks);
  // It points into the observations, which stay where they are when their list is moved.
  std::set<std::pair<std::string_view, std::string_view>> codes;
  query.assets.reserve(reading.assets.size());
  for (AssetReading& asset : reading.assets) {
    const std::size_t place = log.names_.size();
    log.names_.push_back(std::move(asset.name));
    log.remarks_.Merge(asset.remarks.WithoutProblems());
    for (const auto& [name, value] : asset.constants) log.covariates_.insert(name);
    absl::Status refusal = RefusalOf(asset.remarks);
    refusal.Update(CheckObservationCount(asset.evidence.size(), max_observations));
    if (!refusal.ok()) {
      log.refused_.emplace(place, std::move(refusal));
      continue;
    }
    if (asset.constants.size() > log.codes_.constants.size())
      log.codes_.constants = asset.constants;
    for (std::size_t i = 0; i < asset.evidence.size(); ++i) {
      if (!codes.emplace(asset.evidence[i].observed, asset.evidence[i].action).second) continue;
      log.codes_.query.evidence.push_back(asset.evidence[i]);
      log.codes_.rows.push_back(asset.rows[i]);
    }
    log.places_.push_back(place);
    query.assets.push_back({std::move(asset.evidence), std::move(asset.constants)});
  }
  for (const FreeParameter& parameter : query.parameters) {
    if (!log.covariates_.contains(parameter.name)) continue;
    return Blame(Input::kEvidence,
                 absl::InvalidArgumentError(absl::StrCat(
                     "a column of the log gives each asset its own ", Quoted(parameter.name),
                     ", which is to be fitted; take it out of --fit, or pass --column ignore=",
                     Printable(parameter.name, kLongestPlace))));
  }
  if (!query.assets.empty()) return log;
  if (!log.refused_.empty()) return log.refused_.begin()->second;
  return Blame(Input::kEvidence, absl::InvalidArgumentError("the log has no observations"));
}

absl::Status FitLog::CheckCodes(const QueryRunner& runner, const ModelReference& subject,
                                const Constants& values, const WorkContext& context) {
  ParsedQuery parsed = codes_;
  parsed.constants.insert(values.begin(), values.end());
  absl::Status status = runner.Prepare(subject, parsed, context).status();
  if (!remarks_.Has(topics::kConstantChance)) remarks_.Merge(parsed.remarks.WithoutProblems());
  return status;
}

absl::Status FitLog::CauseFor(const LeftOutAsset& left_out, const FitQuery& query) const {
  for (const std::string& name : covariates_) {
    // The model's own words would ask for --const, which gives all assets the same value.
    if (!query.assets[left_out.asset].constants.contains(name) &&
        absl::StrContains(left_out.cause.message(), Quoted(name) + " is undefined")) {
      return Blame(Input::kEvidence, absl::InvalidArgumentError(
                                         "no row gives a value for the constant " + Quoted(name)));
    }
  }
  return Blame(Input::kQuestion, left_out.cause);
}

void FitLog::ListLeftOut(const Fit& fit, const FitQuery& query,
                         v1::FitModelResponse& response) const {
  std::map<std::size_t, absl::Status> causes = refused_;
  for (const LeftOutAsset& each : fit.left_out) causes[places_[each.asset]] = CauseFor(each, query);
  response.set_left_out_count(causes.size());
  for (const auto& [place, cause] : causes) {
    if (response.left_out_size() == kMostLeftOut) break;
    v1::LeftOutAsset& listed = *response.add_left_out();
    listed.set_name(WireText(names_[place], kLongestLeftOutBytes));
    v1::Failure& failure = *listed.mutable_failure() = FailureOf(cause);
    failure.set_message(WireText(failure.message(), kLongestLeftOutBytes));
  }
}

}  // namespace whenabouts

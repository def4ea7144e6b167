#include "server/service/messages/fit_messages.h"

#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

constexpr std::size_t kLongestReportBytes = 200;

v1::FitState FitStateOf(FitState state) {
  switch (state) {
    case FitState::kConverged:
      return v1::FIT_STATE_CONVERGED;
    case FitState::kNotConverged:
      return v1::FIT_STATE_NOT_CONVERGED;
    case FitState::kTimeLimit:
      return v1::FIT_STATE_TIME_LIMIT;
    case FitState::kCancelled:
      return v1::FIT_STATE_CANCELLED;
    case FitState::kRunning:
      break;
  }
  return v1::FIT_STATE_RUNNING;
}

v1::Doubt DoubtOf(Doubt doubt) {
  switch (doubt) {
    case Doubt::kUndetermined:
      return v1::DOUBT_UNDETERMINED;
    case Doubt::kRunsToZero:
      return v1::DOUBT_RUNS_TO_ZERO;
    case Doubt::kRunsToInfinity:
      return v1::DOUBT_RUNS_TO_INFINITY;
    case Doubt::kAtLimit:
      return v1::DOUBT_AT_LIMIT;
    case Doubt::kNone:
      break;
  }
  return v1::DOUBT_UNSPECIFIED;
}

}  // namespace

v1::Fit ToProto(const Fit& fit) {
  v1::Fit result;
  for (const FittedParameter& parameter : fit.parameters) {
    v1::FittedParameter& added = *result.add_parameters();
    added.set_name(WireText(parameter.name));
    added.set_estimate(parameter.estimate);
    added.set_doubt(DoubtOf(parameter.doubt));
    if (!parameter.spread) continue;
    added.set_standard_error(parameter.spread->standard_error);
    added.set_lower(parameter.spread->lower);
    added.set_upper(parameter.spread->upper);
  }
  result.set_log_likelihood(fit.log_likelihood);
  result.set_aic(fit.Aic());
  result.mutable_covariance()->Assign(fit.covariance.begin(), fit.covariance.end());
  result.set_state(FitStateOf(fit.state));
  result.set_evaluations(fit.evaluations);
  result.set_asset_count(fit.asset_count);
  result.set_observation_count(fit.observation_count);
  return result;
}

v1::ReportCount ToProto(const ReportCount& count) {
  v1::ReportCount result;
  result.set_after(WireText(count.after, kLongestReportBytes));
  result.set_report(WireText(count.report, kLongestReportBytes));
  result.set_observed(count.observed);
  result.set_expected(count.expected);
  return result;
}

}  // namespace whenabouts

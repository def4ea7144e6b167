#include "server/service/queries/fits.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/memory.h"
#include "core/evidence/window.h"
#include "core/fit/fit.h"
#include "server/service/common/deadline.h"
#include "server/service/messages/fit_messages.h"
#include "server/service/messages/log_messages.h"
#include "server/service/queries/fit_log.h"

namespace whenabouts {
namespace {

constexpr std::chrono::milliseconds kFitProgressPeriod{100};
constexpr std::size_t kMostReportCounts = 2000;

absl::StatusOr<ParsedQuery> QuestionOf(const v1::FitModelRequest& request) {
  v1::Question question;
  if (request.has_calendar()) *question.mutable_calendar() = request.calendar();
  question.set_initial(request.initial());
  question.set_start_at_first(request.start_at_first());
  if (request.has_time_limit_seconds()) {
    question.set_time_limit_seconds(request.time_limit_seconds());
  }
  return ParseQuery(question);
}

// An earlier fit of the source gives the guesses that the request lacks, and its other values
// become plain constants.
std::vector<FreeParameter> FreeParametersOf(const v1::FitModelRequest& request,
                                            v1::ModelSource& source) {
  Constants held = ConstantsOf(source);
  std::vector<FreeParameter> parameters;
  for (const v1::FreeParameter& given : request.parameters()) {
    FreeParameter& parameter = parameters.emplace_back(given.name());
    for (const v1::FittedParameter& earlier : source.fit().parameters()) {
      // One with a doubt may lie where a search cannot get away from.
      if (earlier.name() == given.name() && earlier.has_standard_error()) {
        parameter.guess = earlier.estimate();
      }
    }
    if (given.has_guess()) parameter.guess = given.guess();
    held.erase(given.name());
  }
  source.mutable_constants()->insert(held.begin(), held.end());
  source.clear_fit();
  return parameters;
}

// Small, as chances must be, and all different, so that no two expressions agree by accident.
Constants StandInsFor(const std::vector<FreeParameter>& parameters) {
  constexpr double kLargestStandIn = 0.1;
  Constants values;
  for (const FreeParameter& parameter : parameters) {
    const double value = kLargestStandIn / std::sqrt(static_cast<double>(values.size()) + 2);
    values.emplace(parameter.name, FormatModelTime(value));
  }
  return values;
}

Constants EstimatesOf(const Fit& fit) {
  Constants values;
  for (const FittedParameter& each : fit.parameters) {
    values.emplace(each.name, FormatModelTime(each.estimate));
  }
  return values;
}

Remarks WithWarningOfStarts(Remarks remarks, const Fit& fit) {
  if (fit.assets_with_unsure_start == 0) return remarks;
  remarks.Add({topics::kUnsureStart, "",
               absl::StrCat("for ", fit.assets_with_unsure_start, " of ", fit.asset_count,
                            " assets the first row does not settle the start, and taking the "
                            "likeliest biases the fit; give --initial an expression for each "
                            "state's share, which may have constants to fit")});
  return remarks;
}

// `codes` is what CheckCodes found, which knows more of logs than the core does.
absl::Status ExplainFailedFit(const absl::Status& failure, const absl::Status& codes,
                              const Remarks& remarks) {
  if (absl::IsDeadlineExceeded(failure)) {
    return LimitExceeded("the time limit passed before any values had been tried");
  }
  if (absl::IsInvalidArgument(failure) && ReasonOf(codes) == "INVALID_QUESTION") return codes;
  const bool of_model = ReasonOf(codes) == "INVALID_MODEL" && codes.message() == failure.message();
  return remarks.WithWarnings(Blame(of_model ? Input::kModel : Input::kQuestion, failure));
}

}  // namespace

absl::StatusOr<v1::ModelDefinition> Fits::DefinitionFor(const v1::FitModelRequest& request,
                                                        const WorkContext& context) const {
  WHENABOUTS_TRY(CheckKnown(request));
  WHENABOUTS_ASSIGN(const ModelReference subject, ModelReference::Of(request));
  v1::ModelDefinition definition = request.definition();
  if (subject.definition == nullptr) {
    WHENABOUTS_ASSIGN(definition, catalog_.Definition(subject.name, context));
    WHENABOUTS_TRY(CheckDefinition(definition));
  }
  if (definition.has_chain()) return InvalidRequest("an explicit chain has no constants to fit");
  return WithConstants(std::move(definition), ConstantsOf(request.evidence().constants()));
}

absl::Status Fits::Run(const v1::FitModelRequest& request, const WorkContext& context,
                       const Sender& send) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  WHENABOUTS_ASSIGN(v1::ModelDefinition definition, DefinitionFor(request, context));
  WHENABOUTS_ASSIGN(const ParsedQuery question, QuestionOf(request));
  v1::ModelSource& source = *definition.mutable_source();
  WHENABOUTS_TRY(CheckFittedUnit(source.fit().time_unit(), question.time));
  FitQuery query{.limits = options_.model_limits,
                 .parameters = FreeParametersOf(request, source),
                 .initial = question.query.initial,
                 .start_at_first = question.query.start_at_first};
  query.source = SourceOf(source);

  const ModelReference subject{"", &definition};
  WHENABOUTS_ASSIGN(LogReading reading, runner_.ReadLog(subject, request.evidence(), question.time,
                                                        AssetCount::kAny, context));
  WHENABOUTS_ASSIGN(FitLog log, FitLog::Take(std::move(reading), options_.max_observations, query));
  const absl::Status codes =
      log.CheckCodes(runner_, subject, StandInsFor(query.parameters), context);

  const auto response_for = [&](const Fit& fit) {
    v1::FitModelResponse response;
    v1::Fit& shown = *response.mutable_fit() = ToProto(fit);
    *shown.mutable_constants() = source.constants();
    if (const std::optional<Calendar>& calendar = question.time.calendar) {
      shown.set_time_unit(std::string(TimeUnitName(calendar->unit())));
    }
    response.set_elapsed_seconds(std::chrono::duration<double>(Clock::now() - start).count());
    *response.mutable_remarks() = ToProto(WithWarningOfStarts(log.remarks(), fit));
    return response;
  };
  WorkContext limited = context;
  limited.deadline =
      DeadlineIn(std::min(absl::Seconds(question.time_limit_seconds), options_.max_time));
  Fit last;
  Clock::time_point next_progress = start;
  const absl::Status status = FitModel(query, limited, [&](const Fit& fit) {
    // The responses are the reader's to free.
    const MemoryAccount::Scope unlimited(nullptr);
    if (fit.state != FitState::kRunning) {
      last = fit;
    } else if (Clock::now() >= next_progress) {
      next_progress = Clock::now() + kFitProgressPeriod;
      send(response_for(fit));
    }
  });
  if (!status.ok()) return ExplainFailedFit(status, codes, log.remarks());
  // The stand-ins made no valid model.
  if (ReasonOf(codes) == "INVALID_MODEL") {
    log.CheckCodes(runner_, subject, EstimatesOf(last), context).IgnoreError();
  }

  const MemoryAccount::Scope unlimited(nullptr);
  v1::FitModelResponse response = response_for(last);
  log.ListLeftOut(last, query, response);
  response.set_report_count(last.reports.size());
  last.reports.resize(std::min(last.reports.size(), kMostReportCounts));
  for (const ReportCount& count : last.reports) *response.add_reports() = ToProto(count);
  send(std::move(response));
  return absl::OkStatus();
}

}  // namespace whenabouts

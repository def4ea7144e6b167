#include "server/service/queries/query_runner.h"

#include <algorithm>
#include <utility>

#include "core/analysis/advice.h"
#include "core/analysis/check_observed.h"
#include "core/base/memory.h"
#include "server/service/common/deadline.h"
#include "server/service/messages/log_messages.h"
#include "server/service/queries/fitted_range.h"

namespace whenabouts {

absl::StatusOr<LogReading> QueryRunner::ReadLog(const ModelReference& subject,
                                                const v1::Evidence& evidence,
                                                const TimeOptions& time, AssetCount count,
                                                const WorkContext& context) const {
  WHENABOUTS_TRY(CheckKnown(evidence));
  WHENABOUTS_ASSIGN(LogOptions options, LogOptionsOf(evidence, time));
  WHENABOUTS_ASSIGN(options.model, subject.definition != nullptr
                                       ? OutlineOf(*subject.definition, context)
                                       : catalog_.Outline(subject.name, context));
  for (const auto& [name, value] : evidence.constants()) options.model.SetValued(name);
  return UnderstandLogOf(evidence, options, count, context);
}

absl::StatusOr<ParsedQuery> QueryRunner::Read(const ModelReference& subject,
                                              const v1::Evidence& evidence, ParsedQuery question,
                                              const WorkContext& context) const {
  question.constants.merge(ConstantsOf(evidence.constants()));
  if (!evidence.has_log()) {
    WHENABOUTS_ASSIGN(question.query.evidence,
                      ListedEvidenceOf(evidence, question.time, options_.max_observations));
    return question;
  }
  WHENABOUTS_ASSIGN(LogReading reading,
                    ReadLog(subject, evidence, question.time, AssetCount::kOne, context));
  AssetReading& asset = reading.assets.front();
  WHENABOUTS_TRY(CheckObservationCount(asset.evidence.size(), options_.max_observations));
  question.remarks.Merge(reading.remarks);
  return QueryAbout(std::move(asset), std::move(question));
}

absl::StatusOr<BuiltModel> QueryRunner::Prepare(const ModelReference& subject, ParsedQuery& parsed,
                                                const WorkContext& context, bool hurried) const {
  constexpr std::chrono::milliseconds kMoment{500};
  WorkContext limited = context;
  if (hurried || parsed.remarks.problem_count() > 0) {
    const auto soon = std::chrono::steady_clock::now() + kMoment;
    limited.deadline = std::min(context.deadline.value_or(soon), soon);
  }
  // Only a log's evidence has not been counted yet.
  if (!parsed.rows.empty()) {
    WHENABOUTS_TRY(CheckObservationCount(parsed.rows.size(), options_.max_observations));
  }
  absl::StatusOr<BuiltModel> model = ModelOf(subject, parsed, limited);
  const absl::Status checked = [&] {
    WHENABOUTS_TRY(model.status());
    // An observation may hold only in a state that an action leads to.
    WHENABOUTS_ASSIGN(const auto wider, model->analyzer->WithStatesOf(parsed.query, limited));
    return CheckObserved((wider ? wider : model->analyzer)->model(), parsed.query.evidence,
                         parsed.rows, limited, parsed.remarks);
  }();
  WHENABOUTS_TRY(RefusalOf(parsed.remarks));
  WHENABOUTS_TRY(Blame(Input::kQuestion, checked));
  return model;
}

absl::Status QueryRunner::CheckForAll(const ModelReference& subject, const ParsedQuery& question,
                                      const LogReading& reading, const WorkContext& context,
                                      FleetCache* cache) const {
  if (reading.HasConstants()) return absl::OkStatus();
  WHENABOUTS_ASSIGN(BuiltModel model, ModelOf(subject, question, context));
  if (cache != nullptr) model = cache->Adopt(model);
  return Blame(Input::kQuestion, model.analyzer->Check(question.query, context));
}

absl::StatusOr<BuiltModel> QueryRunner::ModelOf(const ModelReference& subject,
                                                const ParsedQuery& parsed,
                                                const WorkContext& context) const {
  const auto build = [&]() -> absl::StatusOr<BuiltModel> {
    if (subject.definition == nullptr)
      return catalog_.Load(subject.name, parsed.constants, context);
    if (parsed.constants.empty())
      return builder_.BuildFor(parsed.query, *subject.definition, context);
    WHENABOUTS_ASSIGN(const v1::ModelDefinition definition,
                      WithConstants(*subject.definition, parsed.constants));
    return builder_.BuildFor(parsed.query, definition, context);
  };
  WHENABOUTS_ASSIGN(BuiltModel model, build());
  WHENABOUTS_TRY(model.CheckUnit(parsed.time));
  return model;
}

absl::StatusOr<BuiltModel> QueryRunner::ModelOf(const store::StoredModel& stored,
                                                const ParsedQuery& parsed,
                                                const WorkContext& context) const {
  WHENABOUTS_ASSIGN(BuiltModel model, catalog_.Load(stored, parsed.constants, context));
  WHENABOUTS_TRY(model.CheckUnit(parsed.time));
  return model;
}

absl::Status QueryRunner::Run(const BuiltModel& model, const ParsedQuery& parsed,
                              std::chrono::steady_clock::time_point start, WorkContext context,
                              const Listener& listener, FleetCache* cache) const {
  const Query& query = parsed.query;
  if (IsUnanchored(parsed.time) && query.evidence.empty() && (query.at || query.due)) {
    return Blame(Input::kQuestion,
                 absl::InvalidArgumentError("the clock starts at the first observation, so without "
                                            "any there is neither a later time nor a due date"));
  }
  // From when the model is built, so that it always ends in bounds.
  context.deadline =
      DeadlineIn(std::min(absl::Seconds(parsed.time_limit_seconds), options_.max_time));

  Allowance allowance{parsed.time_limit_seconds, absl::ToDoubleSeconds(options_.max_time)};
  std::shared_ptr<const TimedUpdate> last;
  const auto publish = [&](const Update& update, std::optional<v1::EstimatedRange> range = {}) {
    // A job that is out of memory must still be able to say how far it came.
    const MemoryAccount::Scope unlimited(nullptr);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    last = std::make_shared<const TimedUpdate>(
        update, elapsed.count(), AdviceAfter(query, update, allowance), std::move(range));
    listener(last);
  };
  std::optional<Update> awaiting_range;
  const auto receive = [&](const Update& update) {
    if (model.fitted == nullptr || update.stop_reason == StopReason::kRunning)
      return publish(update);
    const MemoryAccount::Scope unlimited(nullptr);
    Update open = awaiting_range.emplace(update);
    open.stop_reason = StopReason::kRunning;
    publish(open);
  };
  const absl::Status status =
      CatchExceptions([&] { return model.analyzer->Analyze(parsed.query, context, receive); });
  if (awaiting_range) {
    publish(*awaiting_range, RangeFromFit(model, query, *awaiting_range, builder_, cache, context));
  }
  if (status.ok() || last == nullptr) return Blame(Input::kQuestion, status);
  const bool at_limit = absl::IsResourceExhausted(status);
  if (last->update.stop_reason == StopReason::kRunning) {
    const MemoryAccount::Scope unlimited(nullptr);
    Update closing = last->update;
    closing.stop_reason = at_limit ? StopReason::kResourceLimit : StopReason::kCancelled;
    if (at_limit) allowance.exhausted_bytes = options_.max_job_memory;
    publish(closing, model.fitted ? std::optional(NoRangeBecause(status)) : std::nullopt);
  }
  return at_limit ? absl::OkStatus() : Blame(Input::kQuestion, status);
}

ParsedQuery QueryAbout(AssetReading asset, ParsedQuery question) {
  question.query.evidence = std::move(asset.evidence);
  question.rows = std::move(asset.rows);
  question.constants.merge(asset.constants);
  question.remarks.Merge(asset.remarks);
  return question;
}

}  // namespace whenabouts

#include "server/service/queries/fleets.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/memory.h"
#include "core/base/mutex.h"
#include "core/evidence/window.h"
#include "core/property/parse_property.h"
#include "proto/support/due.h"
#include "proto/support/updates.h"
#include "proto/support/wire_text.h"
#include "server/service/common/workers.h"
#include "server/service/messages/log_messages.h"

namespace whenabouts {
namespace {

TimeInterval AsOf(const Query& query) {
  return query.at ? TimeInterval{*query.at, *query.at} : SpanOfLast(query.evidence);
}

// Whether the time that the property looks ahead has passed, so that its value is history.
absl::StatusOr<bool> WarnIfStale(const Model& model, ParsedQuery& parsed,
                                 const WorkContext& context) {
  const Query& query = parsed.query;
  const TimeOptions& time = parsed.time;
  if (!time.calendar || !time.now || query.quantity != Quantity::kRisk || query.property.empty()) {
    return false;
  }
  WHENABOUTS_ASSIGN(const Property property, ParseProperty(query.property, model, context));
  const double as_of = AsOf(query).to;
  // A property of the state itself, like one without an end, has no horizon to pass.
  if (property.to == 0 || as_of + property.to >= time.calendar->ModelTime(*time.now)) return false;
  const bool at_last_row = !query.at && !parsed.rows.empty();
  parsed.remarks.Add({topics::kStale, at_last_row ? query.evidence.back().place : "",
                      absl::StrCat("the answer holds as of ", time.calendar->Format(as_of),
                                   ", and the ", FormatModelTime(property.to), " ",
                                   std::string(TimeUnitName(time.calendar->unit())),
                                   property.to == 1 ? " that the property looks ahead has"
                                                    : "s that the property looks ahead have",
                                   " passed since; for the risk from today, pass --at now"),
                      at_last_row ? parsed.rows.back() : 0});
  return true;
}

template <typename Message>
void Describe(const std::string& name, const ParsedQuery& parsed, Message& message) {
  message.set_name(WireText(name));
  message.set_observation_count(parsed.query.evidence.size());
  message.mutable_constants()->insert(parsed.constants.begin(), parsed.constants.end());
}

}  // namespace

absl::Status Fleets::Analyze(const v1::AnalyzeFleetRequest& request, const WorkContext& context,
                             const Sender& send) {
  WHENABOUTS_ASSIGN(const ModelReference subject, ModelReference::Of(request));
  WHENABOUTS_ASSIGN(ParsedQuery question, ParseQuery(request.question()));
  question.query.stop_at_verdict = false;
  question.constants = ConstantsOf(request.evidence().constants());
  WHENABOUTS_ASSIGN(LogReading reading, runner_.ReadLog(subject, request.evidence(), question.time,
                                                        AssetCount::kAny, context));
  reading.remarks.Merge(std::exchange(question.remarks, {}));
  FleetCache cache;
  WHENABOUTS_TRY(runner_.CheckForAll(subject, question, reading, context, &cache));
  v1::AnalyzeFleetResponse counted;
  counted.set_asset_count(reading.assets.size());
  const auto send_remarks = [&](const Remarks& remarks) {
    v1::AnalyzeFleetResponse response = counted;
    *response.mutable_remarks() = ToProto(remarks.WithoutProblems());
    send(std::move(response));
  };
  send_remarks(reading.remarks);

  struct {
    Mutex mutex;
    Remarks remarks ABSL_GUARDED_BY(mutex);
  } of_assets;
  context.ParallelFor(reading.assets.size(), [&](std::size_t index) {
    if (context.stop.stop_requested()) return;
    // The answers are the reader's to free, and an asset that is out of memory fails alone.
    const MemoryAccount::Scope unlimited(nullptr);
    v1::AnalyzeFleetResponse response = counted;
    v1::AssetAnswer& answer = *response.add_assets();
    const std::string name = reading.assets[index].name;
    ParsedQuery parsed = QueryAbout(std::move(reading.assets[index]), question);
    const absl::Status status = [&] {
      MemoryAccount account(options_.max_job_memory, options_.max_memory);
      const MemoryAccount::Scope charge(&account);
      return CatchOutOfMemory([&] { return Answer(subject, parsed, cache, context, answer); });
    }();
    if (!answer.has_as_of() && context.stop.stop_requested()) return;
    if (!status.ok()) *answer.mutable_failure() = FailureOf(status);
    Describe(name, parsed, answer);
    *answer.mutable_remarks() = ToProto(parsed.remarks.WithoutProblems());
    send(std::move(response));
    const MutexLock lock(of_assets.mutex);
    of_assets.remarks.Merge(parsed.remarks);
  });
  const MutexLock lock(of_assets.mutex);
  send_remarks(of_assets.remarks);
  return context.stop.stop_requested() ? absl::CancelledError("cancelled") : absl::OkStatus();
}

absl::Status Fleets::Answer(const ModelReference& subject, ParsedQuery& parsed, FleetCache& cache,
                            const WorkContext& context, v1::AssetAnswer& answer) const {
  const auto start = std::chrono::steady_clock::now();
  WHENABOUTS_TRY(context.Check());
  WHENABOUTS_ASSIGN(const BuiltModel model, runner_.Prepare(subject, parsed, context));
  WHENABOUTS_ASSIGN(const bool stale, WarnIfStale(model.analyzer->model(), parsed, context));
  std::shared_ptr<const TimedUpdate> last;
  WHENABOUTS_TRY(runner_.Run(
      cache.Adopt(model), parsed, start, context,
      [&last](std::shared_ptr<const TimedUpdate> report) { last = std::move(report); }, &cache));
  const MemoryAccount::Scope unlimited(nullptr);
  v1::Update update = ToProto(*last, UpdateFields::Of(parsed));
  if (update.has_max()) answer.mutable_max()->Swap(update.mutable_max());
  if (update.has_min()) answer.mutable_min()->Swap(update.mutable_min());
  answer.mutable_outlook()->Swap(update.mutable_outlook());
  if (update.has_due()) answer.mutable_due()->Swap(update.mutable_due());
  answer.set_overdue(parsed.time.now && EarliestOf(answer.due().some()) <= *parsed.time.now);
  answer.set_verdict(update.verdict());
  answer.set_stop_reason(update.stop_reason());
  answer.set_advice(update.advice());
  if (update.has_estimated_range()) *answer.mutable_estimated_range() = update.estimated_range();
  const v1::Observation as_of = ToProto(Observation{{AsOf(parsed.query)}}, parsed.time.calendar);
  *answer.mutable_as_of() = as_of.window(0);
  answer.set_as_of_text(as_of.window_text());
  answer.set_stale(stale);
  return absl::OkStatus();
}

absl::StatusOr<v1::InspectLogResponse> Fleets::Inspect(const v1::InspectLogRequest& request,
                                                       const WorkContext& context) {
  // Well within what a gRPC client accepts by default.
  constexpr std::size_t kListedBytes = 2 << 20;
  WHENABOUTS_ASSIGN(const ModelReference subject, ModelReference::Of(request));
  v1::Question dated;
  if (request.has_calendar()) *dated.mutable_calendar() = request.calendar();
  WHENABOUTS_ASSIGN(ParsedQuery question, ParseQuery(dated));
  question.constants = ConstantsOf(request.evidence().constants());
  WHENABOUTS_ASSIGN(LogReading reading, runner_.ReadLog(subject, request.evidence(), question.time,
                                                        AssetCount::kAny, context));
  v1::InspectLogResponse response;
  std::size_t bytes = 0;
  for (const Column& column : reading.columns) {
    if (bytes < kListedBytes / 2)
      bytes += (*response.add_columns() = ToProto(column)).ByteSizeLong();
  }
  for (AssetReading& asset : reading.assets) {
    WHENABOUTS_TRY(context.Check());
    v1::InspectedAsset shown;
    const std::string name = asset.name;
    ParsedQuery parsed = QueryAbout(std::move(asset), question);
    absl::Status prepared = runner_.Prepare(subject, parsed, context).status();
    if (!prepared.ok() && parsed.remarks.problem_count() == 0) {
      // Only a model with the asset's own constants is that asset's problem.
      if (!absl::IsInvalidArgument(prepared) || !reading.HasConstants()) return prepared;
      parsed.remarks.Add(
          {topics::kBadRow, parsed.rows.empty() ? "" : parsed.query.evidence[0].place,
           std::string(prepared.message()), parsed.rows.empty() ? 0 : parsed.rows[0]});
    }
    reading.remarks.Merge(parsed.remarks);
    Describe(name, parsed, shown);
    shown.set_problem_count(parsed.remarks.problem_count());
    response.set_observation_count(response.observation_count() + shown.observation_count());
    if (bytes >= kListedBytes) continue;
    bytes += shown.ByteSizeLong();
    for (const Observation& observation : parsed.query.evidence) {
      if (bytes >= kListedBytes) break;
      bytes +=
          (*shown.add_observations() = ToProto(observation, parsed.time.calendar)).ByteSizeLong();
    }
    *response.add_assets() = std::move(shown);
  }
  *response.mutable_remarks() = ToProto(reading.remarks);
  response.set_asset_count(reading.assets.size());
  response.set_problem_count(reading.remarks.problem_count());
  return response;
}

}  // namespace whenabouts

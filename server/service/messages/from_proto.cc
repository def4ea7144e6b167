#include "server/service/messages/from_proto.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "core/evidence/window.h"
#include "core/formats/outline_model.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/fit.h"

namespace whenabouts {
namespace {

// Indexed by the numbers in the proto, where 0 is "unspecified".
constexpr std::array kObjectives = {Objective::kBoth, Objective::kBoth, Objective::kMax,
                                    Objective::kMin};
constexpr std::array kQuantities = {Quantity::kRisk, Quantity::kRisk, Quantity::kLikelihood};
constexpr std::array kMethods = {Method::kEnvelope, Method::kEnvelope, Method::kImdp};
constexpr std::array kDateOrders = {DateOrder::kUnknown, DateOrder::kDayFirst,
                                    DateOrder::kMonthFirst};
constexpr std::array<std::optional<TimeUnit>, v1::TimeUnit_ARRAYSIZE> kTimeUnits = {
    std::nullopt,   TimeUnit::kSecond, TimeUnit::kMinute, TimeUnit::kHour,
    TimeUnit::kDay, TimeUnit::kWeek,   TimeUnit::kMonth,  TimeUnit::kYear};

// A newer client's value is refused, since any default would answer another question.
template <typename Value, std::size_t kCount>
absl::StatusOr<Value> Choose(const std::array<Value, kCount>& values, int number,
                             const char* field) {
  if (number < 0 || std::cmp_greater_equal(number, kCount)) {
    return InvalidRequest(absl::StrCat(field, " is ", number, ", which this server does not know"));
  }
  return values[number];
}

template <typename Value>
std::vector<Value> ToVector(const google::protobuf::RepeatedField<Value>& values) {
  return {values.begin(), values.end()};
}

absl::StatusOr<TimeOptions> TimeOptionsOf(const v1::Question& question) {
  // One request has one "now".
  TimeOptions options{.now = absl::Now()};
  if (!question.has_calendar()) return options;
  const v1::Calendar& given = question.calendar();
  WHENABOUTS_ASSIGN(options.date_order,
                    Choose(kDateOrders, given.date_order(), "calendar.date_order"));
  WHENABOUTS_ASSIGN(const auto unit, Choose(kTimeUnits, given.time_unit(), "calendar.time_unit"));
  if (!unit) return InvalidRequest("calendar.time_unit is required");
  const auto calendar = Calendar::Create(given.start(), *unit, options.date_order);
  if (!calendar.ok()) return BlameAt(Input::kQuestion, "start", calendar.status());
  options.calendar = *calendar;
  return options;
}

absl::StatusOr<Query> QueryOf(const v1::Question& question, const TimeOptions& time) {
  Query query{.property = question.property(),
              .weights = ToVector(question.weights().values()),
              .horizons = ToVector(question.horizons()),
              .estimate_influence = question.estimate_influence(),
              .initial = question.initial(),
              .start_at_first = question.start_at_first() || IsUnanchored(time),
              .due = question.due()};
  WHENABOUTS_ASSIGN(query.objective, Choose(kObjectives, question.objective(), "objective"));
  WHENABOUTS_ASSIGN(query.quantity, Choose(kQuantities, question.quantity(), "quantity"));
  WHENABOUTS_ASSIGN(query.method, Choose(kMethods, question.method(), "method"));
  if (question.has_tolerance()) query.tolerance = question.tolerance();
  if (question.has_relative_tolerance()) query.relative_tolerance = question.relative_tolerance();
  if (question.has_threshold()) query.threshold = question.threshold();
  if (question.has_at()) query.at = question.at();
  if (question.has_at_text()) {
    const auto at = ParseTime(question.at_text(), time);
    if (!at.ok()) return BlameAt(Input::kQuestion, "at", at.status());
    query.at = *at;
  }
  return query;
}

absl::StatusOr<Window> WindowOf(const v1::Observation& observation, const TimeOptions& time) {
  if (observation.window().empty() && !observation.window_text().empty()) {
    return ParseWindow(observation.window_text(), time);
  }
  Window window;
  for (const v1::Interval& interval : observation.window()) {
    window.push_back({interval.earliest(), interval.latest()});
  }
  return window;
}

// For one that has passed CheckKnown.
absl::StatusOr<Observation> KnownObservationOf(const v1::Observation& observation,
                                               const std::string& place, const TimeOptions& time) {
  Observation result{.observed = observation.observed(),
                     .place = observation.place().empty() ? place : observation.place(),
                     .action = observation.action()};
  absl::StatusOr<Window> window = WindowOf(observation, time);
  if (window.ok()) window = CheckWindow(*std::move(window));
  if (!window.ok()) return BlameAt(Input::kEvidence, result.place, window.status());
  result.window = *std::move(window);
  return result;
}

}  // namespace

absl::Status CheckKnown(const google::protobuf::Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  if (const auto& unknown = reflection.GetUnknownFields(message); !unknown.empty()) {
    return InvalidRequest(absl::StrCat("the ", type.name(), " has a field ",
                                       unknown.field(0).number(),
                                       ", which this server does not know"));
  }
  for (int index = 0; index < type.field_count(); ++index) {
    const google::protobuf::FieldDescriptor* const field = type.field(index);
    // Reflection would copy a map.
    if (field->message_type() == nullptr || field->is_map()) continue;
    if (!field->is_repeated() && reflection.HasField(message, field))
      WHENABOUTS_TRY(CheckKnown(reflection.GetMessage(message, field)));
    for (int item = 0; field->is_repeated() && item < reflection.FieldSize(message, field);
         ++item) {
      WHENABOUTS_TRY(CheckKnown(reflection.GetRepeatedMessage(message, field, item)));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckDefinition(const v1::ModelDefinition& definition) {
  WHENABOUTS_TRY(CheckKnown(definition));
  if (definition.source().has_fit()) {
    const absl::Status usable = CheckFit(definition.source().fit());
    if (!usable.ok()) return BlameAt(Input::kModel, "the model's fit", usable);
  }
  if (definition.has_chain() || !definition.source().files().empty()) return absl::OkStatus();
  return InvalidRequest("definition needs a source with at least one file, or a chain");
}

ModelSource SourceOf(const v1::ModelSource& source) {
  ModelSource result;
  for (const v1::File& file : source.files()) {
    result.files.push_back({file.name().empty() ? "model" : file.name(), file.contents()});
  }
  result.constants = ConstantsOf(source);
  return result;
}

ExplicitChain ChainOf(const v1::ExplicitChain& chain) {
  ExplicitChain result{.states = chain.states(),
                       .initial_state = chain.initial_state(),
                       .sources = ToVector(chain.sources()),
                       .targets = ToVector(chain.targets()),
                       .rates = ToVector(chain.rates())};
  for (const auto& [name, list] : chain.labels()) result.labels[name] = ToVector(list.states());
  for (const auto& [name, rewards] : chain.state_rewards()) {
    result.state_rewards[name] = ToVector(rewards.values());
  }
  return result;
}

absl::StatusOr<ModelOutline> OutlineOf(const v1::ModelDefinition& definition,
                                       const WorkContext& context) {
  if (definition.has_chain()) return OutlineModel(ChainOf(definition.chain()));
  absl::StatusOr<ModelOutline> outline = OutlineModel(SourceOf(definition.source()), context);
  if (!outline.ok()) return Blame(Input::kModel, outline.status());
  return outline;
}

Constants ConstantsOf(const google::protobuf::Map<std::string, std::string>& constants) {
  return {constants.begin(), constants.end()};
}

Constants ConstantsOf(const v1::ModelSource& source) {
  Constants constants = ConstantsOf(source.constants());
  constants.merge(ConstantsOf(source.fit().constants()));
  for (const v1::FittedParameter& each : source.fit().parameters()) {
    constants.emplace(each.name(), FormatModelTime(each.estimate()));
  }
  return constants;
}

absl::StatusOr<v1::ModelDefinition> WithConstants(v1::ModelDefinition definition,
                                                  const Constants& constants) {
  for (const auto& [name, value] : constants) {
    if (definition.has_chain() ||
        !definition.mutable_source()->mutable_constants()->insert({name, value}).second) {
      return InvalidRequest("the model leaves no constant " + Quoted(name) +
                            " open, and --const cannot change a model on the server");
    }
  }
  return definition;
}

bool IsUnanchored(const TimeOptions& time) { return time.calendar && !time.calendar->anchored(); }

absl::StatusOr<ParsedQuery> ParseQuery(const v1::Question& question) {
  WHENABOUTS_TRY(CheckKnown(question));
  ParsedQuery parsed;
  WHENABOUTS_ASSIGN(parsed.time, TimeOptionsOf(question));
  WHENABOUTS_ASSIGN(parsed.query, QueryOf(question, parsed.time));
  if (const std::string doubt = WarningAboutTime(question.at_text(), parsed.time); !doubt.empty()) {
    parsed.remarks.Add({topics::kLaterTimeLikeDate, "at", doubt});
  }
  if (question.has_time_limit_seconds()) parsed.time_limit_seconds = question.time_limit_seconds();
  if (parsed.time_limit_seconds > 0) return parsed;
  return Blame(Input::kQuestion,
               absl::InvalidArgumentError(absl::StrCat(
                   "the time limit is ", parsed.time_limit_seconds, ", but must be positive")));
}

absl::StatusOr<Observation> ObservationOf(const v1::Observation& observation,
                                          const std::string& place, const TimeOptions& time) {
  WHENABOUTS_TRY(CheckKnown(observation));
  return KnownObservationOf(observation, place, time);
}

absl::StatusOr<Evidence> ListedEvidenceOf(const v1::Evidence& evidence, const TimeOptions& time,
                                          std::size_t max_observations) {
  WHENABOUTS_TRY(CheckKnown(evidence));
  if (!evidence.asset().empty()) {
    return InvalidRequest("evidence.asset picks rows of a log, but there is no log");
  }
  if (evidence.log_format().ByteSizeLong() > 0) {
    return InvalidRequest("evidence.log_format says how to read a log, but there is no log");
  }
  WHENABOUTS_TRY(CheckObservationCount(evidence.observations().size(), max_observations));
  Evidence listed;
  for (const v1::Observation& given : evidence.observations()) {
    WHENABOUTS_ASSIGN(
        Observation observation,
        KnownObservationOf(given, absl::StrCat("observation ", listed.size() + 1), time));
    listed.push_back(std::move(observation));
  }
  auto checked = CheckEvidence(std::move(listed), time.calendar ? &*time.calendar : nullptr);
  if (!checked.ok()) return Blame(Input::kEvidence, checked.status());
  return checked;
}

absl::Status CheckObservationCount(std::size_t count, std::size_t limit) {
  if (count <= limit) return absl::OkStatus();
  return LimitExceeded(absl::StrCat(count, " observations are above the limit of ", limit));
}

}  // namespace whenabouts

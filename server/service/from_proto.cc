#include "server/api/from_proto.h"

#include <array>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "server/api/names.h"
#include "server/service/errors.h"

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

absl::Status BlameAt(Input input, const std::string& place, const absl::Status& status) {
  return Blame(input, absl::Status(status.code(), absl::StrCat(place, ": ", status.message())));
}

SourceFile FileOf(const v1::File& file, const char* default_name) {
  return {file.name().empty() ? default_name : file.name(), file.contents()};
}

ModelSource SourceOf(const v1::ModelSource& source) {
  ModelSource result;
  for (const v1::File& file : source.files()) result.files.push_back(FileOf(file, "model"));
  for (const auto& [name, value] : source.constants()) result.constants[name] = value;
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
              .estimate_influence = question.estimate_influence()};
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

absl::StatusOr<Evidence> ObservationsOf(const v1::Evidence& given, const TimeOptions& time) {
  Evidence evidence;
  for (const v1::Observation& observation : given.observations()) {
    std::string place = observation.place();
    if (place.empty()) place = absl::StrCat("observation ", evidence.size() + 1);
    auto window = WindowOf(observation, time);
    if (!window.ok()) return BlameAt(Input::kEvidence, place, window.status());
    evidence.push_back({*std::move(window), observation.observed(), std::move(place)});
  }
  return evidence;
}

}  // namespace

absl::StatusOr<std::string> ModelIdOf(const std::string& name) {
  absl::string_view id = name;
  if (absl::ConsumePrefix(&id, kModelPrefix)) return std::string(id);
  return InvalidRequest(
      absl::StrCat("the model's name is ", Quoted(name), ", but must be 'models/{model_id}'"));
}

absl::StatusOr<ModelDefinition> FromProto(const v1::ModelDefinition& definition) {
  if (definition.has_chain()) return ChainOf(definition.chain());
  if (!definition.source().files().empty()) return SourceOf(definition.source());
  return InvalidRequest("definition needs a source with at least one file, or a chain");
}

absl::StatusOr<AnalysisRequest> FromProto(const v1::AnalyzeRequest& request) {
  AnalysisRequest result;
  if (request.has_model()) {
    WHENABOUTS_ASSIGN(result.model, ModelIdOf(request.model()));
  } else if (request.has_definition()) {
    WHENABOUTS_ASSIGN(result.model, FromProto(request.definition()));
  } else {
    return InvalidRequest("the request needs a model or a definition");
  }

  const v1::Question& question = request.question();
  WHENABOUTS_ASSIGN(result.time, TimeOptionsOf(question));
  WHENABOUTS_ASSIGN(result.query, QueryOf(question, result.time));
  if (question.has_time_limit_seconds()) result.time_limit_seconds = question.time_limit_seconds();

  const v1::Evidence& evidence = request.evidence();
  if (evidence.has_log()) {
    if (!evidence.observations().empty()) {
      return InvalidRequest("evidence has both observations and a log; give one of them");
    }
    result.log = FileOf(evidence.log(), "log");
  }
  if (!evidence.asset().empty()) {
    if (!evidence.has_log())
      return InvalidRequest("evidence.asset picks rows of a log, but there is no log");
    result.asset = evidence.asset();
  }
  WHENABOUTS_ASSIGN(result.query.evidence, ObservationsOf(evidence, result.time));
  return result;
}

}  // namespace whenabouts

#include "core/fit/cohort/build_cohort.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/analysis/start.h"
#include "core/base/status_macros.h"
#include "core/filter/effects.h"
#include "core/fit/cohort/history.h"
#include "core/fit/cohort/traced_effects.h"
#include "core/model/action.h"
#include "core/model/message.h"
#include "core/model/model_data.h"

namespace whenabouts::fit {
namespace {

// In the table of reports; and the texts that may stand before one there.
constexpr std::size_t kMostReports = 24;
constexpr std::size_t kMostTexts = 48;

using Constants = std::map<std::string, std::string>;
using Texts = std::pair<std::string_view, std::string_view>;  // What was seen, and what was done.

// A model on a tape, with the effects of its assets' rows.
struct TracedModel {
  Cohort cohort;
  std::shared_ptr<const Model> model;
  absl::flat_hash_map<Texts, absl::StatusOr<std::uint32_t>> effects;
  std::vector<bool> is_defined_everywhere;  // By effect.
  // Effects with a mistake, and then states in which an action is undefined.
  std::pair<std::size_t, std::size_t> flaws;
};

std::vector<std::string> Commonest(const absl::flat_hash_map<std::string_view, std::size_t>& counts,
                                   std::size_t most) {
  std::vector<std::pair<std::size_t, std::string_view>> ranked;
  for (const auto& [text, count] : counts) ranked.emplace_back(SIZE_MAX - count, text);
  std::ranges::sort(ranked);
  std::vector<std::string> texts;
  for (std::size_t rank = 0; rank < std::min(most, ranked.size()); ++rank) {
    texts.emplace_back(ranked[rank].second);
  }
  return texts;
}

void ChooseTexts(const FitQuery& query, Fleet& fleet) {
  absl::flat_hash_map<std::string_view, std::size_t> reports;
  absl::flat_hash_map<std::string_view, std::size_t> others;
  for (const AssetToFit& asset : query.assets) {
    for (const Observation& row : asset.evidence) {
      ++reports[row.observed];
      if (!row.action.empty()) ++others[row.action];
    }
  }
  absl::erase_if(reports, [&](const auto& entry) {
    const bool is_event =
        absl::AsciiStrToLower(std::string(entry.first)).find("becomes") != std::string::npos;
    if (is_event) others.insert(entry);
    return is_event || entry.first == "true";
  });
  fleet.texts = Commonest(reports, kMostReports);
  fleet.reports = fleet.texts.size();
  fleet.texts.emplace_back();
  std::ranges::move(Commonest(others, kMostTexts - fleet.texts.size()),
                    std::back_inserter(fleet.texts));
}

void KeepDistinctWithParameters(const Tape& tape, std::vector<TermId>& terms) {
  std::erase_if(terms, [&](TermId term) { return tape.ParameterIn(term).empty(); });
  std::ranges::sort(terms);
  terms.erase(std::unique(terms.begin(), terms.end()), terms.end());
}

// Builds the cohort of the assets with the same covariates. What it is given must outlive it.
class CohortBuilder {
 public:
  CohortBuilder(const FitQuery& query, const Fleet& fleet, const Constants& constants,
                std::span<const std::size_t> assets, const WorkContext& context)
      : query_(query), fleet_(fleet), constants_(constants), assets_(assets), context_(context) {
    for (std::uint32_t index = 0; index < fleet.texts.size(); ++index) {
      text_numbers_.emplace(fleet.texts[index], index);
    }
  }

  // Sets the outcome of each asset that it leaves out.
  absl::StatusOr<Cohort> Build(std::vector<absl::Status>& outcomes) const {
    WHENABOUTS_ASSIGN(TracedModel traced, TraceAtBestValues());
    const Model& model = *traced.model;
    WHENABOUTS_ASSIGN(const JumpChain chain, JumpChain::Create(model.chain().rates, {}, context_));
    const Propagator propagator(chain, nullptr, /*tail=*/1e-24);
    WHENABOUTS_ASSIGN(const Start start,
                      StartFor({.initial = query_.initial, .start_at_first = query_.start_at_first},
                               model, propagator, context_));
    WHENABOUTS_TRY(TraceStart(start, traced));

    HistoryWriter writer(traced.cohort, query_.start_at_first);
    for (const std::size_t asset : assets_) {
      const Evidence& evidence = query_.assets[asset].evidence;
      outcomes[asset] = [&]() -> absl::Status {
        WHENABOUTS_ASSIGN(const std::vector<Row> rows, RowsOf(evidence, traced));
        WHENABOUTS_ASSIGN(std::vector<Step> steps, writer.StepsOf(rows));
        const bool can_happen = writer.CanHappen(steps);
        const auto is_safe = [&](const Row& row) {
          return traced.is_defined_everywhere[row.effect];
        };
        // An analysis knows which row is at fault, and whether an action meets a state that it
        // has no meaning in.
        if (!can_happen || !std::ranges::all_of(rows, is_safe)) {
          WHENABOUTS_TRY(MakeProblem(model, evidence, start, propagator, context_).status());
        }
        if (!can_happen) {
          return absl::FailedPreconditionError(
              Concat(evidence.back().place,
                     ": the rows up to here can happen only at the very ends of their windows"));
        }
        if (!rows.empty() && HasUnsureStart(traced.cohort, rows[0])) ++traced.cohort.unsure_starts;
        writer.Add(std::move(steps));
        return absl::OkStatus();
      }();
      WHENABOUTS_TRY(context_.Check());
    }
    std::move(writer).Finish();
    KeepDistinctWithParameters(traced.cohort.tape, traced.cohort.rate_terms);
    KeepDistinctWithParameters(traced.cohort.tape, traced.cohort.chance_terms);
    return std::move(traced.cohort);
  }

 private:
  // A flaw may be the fault of the values, as when they make a rate negative.
  absl::StatusOr<TracedModel> TraceAtBestValues() const {
    std::optional<absl::StatusOr<TracedModel>> best;
    for (const std::vector<double>& values : TrialValues(query_.parameters)) {
      absl::StatusOr<TracedModel> traced = Trace(values);
      if (traced.ok() ? traced->flaws == decltype(traced->flaws)()
                      : !absl::IsInvalidArgument(traced.status())) {
        return traced;
      }
      if (!best || (traced.ok() && (!best->ok() || traced->flaws < (*best)->flaws))) {
        best = std::move(traced);
      }
    }
    return std::move(best).value_or(absl::InternalError("a fit has no values to try"));
  }

  absl::StatusOr<TracedModel> Trace(std::span<const double> values) const {
    ModelSource source = query_.source;
    source.constants = constants_;
    std::vector<std::string> names;
    for (const FreeParameter& parameter : query_.parameters) {
      source.constants[parameter.name] = FormatNumber(values[names.size()]);
      names.push_back(parameter.name);
    }
    TracedModel traced{{Tape(std::move(names))}};
    Cohort& cohort = traced.cohort;
    const Tape::Scope scope(cohort.tape);
    WHENABOUTS_ASSIGN(traced.model, LoadModel(source, query_.limits, context_));

    std::set<Texts> texts;  // In order, so that the same query gives the same bits.
    for (const std::size_t asset : assets_) {
      for (const Observation& row : query_.assets[asset].evidence) {
        texts.emplace(row.observed, row.action);
      }
    }
    std::vector<std::string> actions;
    for (const auto& [observed, action] : texts) {
      if (!action.empty()) actions.emplace_back(action);
    }
    WHENABOUTS_ASSIGN(auto wider, IncludeActions(*traced.model, actions, context_));
    if (wider != nullptr) traced.model = std::move(wider);

    cohort.states = traced.model->chain().states();
    for (const auto& [from, to, rate] : traced.model->data().traced_rates) {
      cohort.rate_terms.push_back(rate.term);
      if (from != to) cohort.rates.push_back({from, to, cohort.tape.TermOf(rate)});
    }
    for (const Texts& each : texts) WHENABOUTS_TRY(AddEffect(each, traced));
    for (const std::string& report : std::span(fleet_.texts).first(fleet_.reports)) {
      const bool is_valid = EvaluateObserved(*traced.model, report, context_).ok();
      std::vector<TermId>& chances = cohort.reports.emplace_back();
      if (!is_valid) continue;
      WHENABOUTS_ASSIGN(chances, TraceValues(*traced.model, report, context_));
    }
    if (cohort.tape.stored() == 0) return traced;
    return absl::InvalidArgumentError(
        Concat(Quoted(cohort.tape.ParameterIn(cohort.tape.stored())),
               " cannot be fitted, since a variable takes its value"));
  }

  absl::Status AddEffect(const Texts& texts, TracedModel& traced) const {
    Cohort& cohort = traced.cohort;
    absl::StatusOr<TracedEffect> effect =
        TraceEffect(*traced.model, texts.first, texts.second, context_);
    if (!effect.ok()) {
      ++traced.flaws.first;
      traced.effects.emplace(texts, effect.status());
      return absl::IsInvalidArgument(effect.status()) ? absl::OkStatus() : effect.status();
    }
    traced.effects.emplace(texts, static_cast<std::uint32_t>(cohort.effects.size()));
    traced.is_defined_everywhere.push_back(effect->undefined_states == 0);
    traced.flaws.second += effect->undefined_states;
    cohort.effects.push_back(std::move(effect->matrix));
    std::ranges::copy(effect->chances, std::back_inserter(cohort.chance_terms));
    return absl::OkStatus();
  }

  absl::Status TraceStart(const Start& start, TracedModel& traced) const {
    Cohort& cohort = traced.cohort;
    const Tape::Scope scope(cohort.tape);
    const absl::string_view word = absl::StripAsciiWhitespace(query_.initial);
    cohort.start = start.is_choice    ? Cohort::Start::kChoice
                   : word == "steady" ? Cohort::Start::kSteady
                                      : Cohort::Start::kShares;
    cohort.possible_starts = SupportOf(start.chances.upper);
    if (cohort.start == Cohort::Start::kShares && !word.empty()) {
      WHENABOUTS_ASSIGN(cohort.shares, TraceValues(*traced.model, query_.initial, context_));
    } else {
      for (const Traced& chance : TracedStart(*traced.model)) {
        cohort.shares.push_back(cohort.tape.TermOf(chance));
      }
    }
    std::ranges::copy(cohort.shares, std::back_inserter(cohort.rate_terms));
    return absl::OkStatus();
  }

  // A start that the first row settles, or wipes out, is no choice.
  bool HasUnsureStart(const Cohort& cohort, const Row& first) const {
    if (cohort.start != Cohort::Start::kChoice) return false;
    std::set<StateIndex> targets;
    for (const TermEntry& entry : cohort.effects[first.effect]) {
      if (cohort.possible_starts[entry.row] != 0) targets.insert(entry.column);
      if (targets.size() > 1) return true;
    }
    return !query_.start_at_first && first.window->back().to > 0;
  }

  absl::StatusOr<std::vector<Row>> RowsOf(const Evidence& evidence,
                                          const TracedModel& traced) const {
    std::vector<Row> rows;
    auto after = text_numbers_.find("");
    for (const Observation& observation : evidence) {
      const auto& effect = traced.effects.at({observation.observed, observation.action});
      if (!effect.ok()) {
        return absl::InvalidArgumentError(
            Concat(observation.place, ": ", std::string(effect.status().message())));
      }
      Row& row = rows.emplace_back(Row{&observation.window, *effect});
      const auto report = text_numbers_.find(observation.observed);
      if (report != text_numbers_.end() && report->second < fleet_.reports &&
          after != text_numbers_.end()) {
        row.sighting = {report->second, after->second};
      }
      if (!observation.action.empty()) {
        after = text_numbers_.find(observation.action);
      } else if (observation.observed != "true") {
        after = report;
      }
    }
    return rows;
  }

  const FitQuery& query_;
  const Fleet& fleet_;
  const Constants& constants_;
  const std::span<const std::size_t> assets_;
  const WorkContext& context_;
  absl::flat_hash_map<std::string_view, std::uint32_t> text_numbers_;
};

}  // namespace

std::vector<std::vector<double>> TrialValues(std::span<const FreeParameter> parameters) {
  constexpr double kBesideAGuess = 1e-12;
  const auto count = static_cast<double>(parameters.size());
  std::vector<std::vector<double>> trials;
  for (const bool with_guesses : {true, false}) {
    // Each is a size for the first parameter, and one for the last.
    for (const auto& [first, last] : {std::pair{0.1, 0.1},
                                      {1e-3, 1e-3},
                                      {0.9, 1e-3},
                                      {1e-3, 0.9},
                                      {1e-7, 1e-7},
                                      {10.0, 10.0}}) {
      std::vector<double> values;
      for (const auto& [name, guess] : parameters) {
        const auto index = static_cast<double>(values.size());
        const double own = std::sqrt((index + 2) / count);
        const double size = first * std::pow(last / first, index / std::max(count - 1, 1.0));
        values.push_back(!guess || !with_guesses ? size * (1 - 0.01 * own)
                         : *guess == 0           ? kBesideAGuess * own
                                                 : *guess * (1 - kBesideAGuess * own));
      }
      if (std::ranges::count(trials, values) == 0) trials.push_back(std::move(values));
    }
  }
  return trials;
}

absl::StatusOr<Fleet> BuildFleet(const FitQuery& query, std::vector<LeftOutAsset>& left_out,
                                 const WorkContext& context) {
  std::map<Constants, std::vector<std::size_t>> by_constants;
  for (std::size_t asset = 0; asset < query.assets.size(); ++asset) {
    Constants constants = query.source.constants;
    constants.insert(query.assets[asset].constants.begin(), query.assets[asset].constants.end());
    by_constants[constants].push_back(asset);
  }
  const std::vector<std::pair<Constants, std::vector<std::size_t>>> groups(by_constants.begin(),
                                                                           by_constants.end());
  Fleet fleet;
  ChooseTexts(query, fleet);
  std::vector<std::optional<Cohort>> cohorts(groups.size());
  std::vector<absl::Status> outcomes(query.assets.size());
  WHENABOUTS_TRY(context.TryEach(groups.size(), [&](std::size_t group) {
    const auto& [constants, assets] = groups[group];
    absl::StatusOr<Cohort> cohort =
        CohortBuilder(query, fleet, constants, assets, context).Build(outcomes);
    if (cohort.ok()) {
      cohorts[group] = *std::move(cohort);
      return absl::OkStatus();
    }
    if (!absl::IsInvalidArgument(cohort.status())) return cohort.status();
    for (const std::size_t asset : assets) outcomes[asset] = cohort.status();
    return absl::OkStatus();
  }));
  for (std::optional<Cohort>& cohort : cohorts) {
    if (cohort) fleet.unsure_starts += cohort->unsure_starts;
    if (cohort && !cohort->histories.empty()) fleet.cohorts.push_back(*std::move(cohort));
  }
  for (std::size_t asset = 0; asset < outcomes.size(); ++asset) {
    const Evidence& evidence = query.assets[asset].evidence;
    if (!outcomes[asset].ok()) left_out.push_back({asset, outcomes[asset]});
    if (!outcomes[asset].ok() || evidence.empty()) continue;
    ++fleet.assets;
    fleet.observations += evidence.size();
    fleet.time += evidence.back().window.back().to -
                  (query.start_at_first ? evidence.front().window.front().from : 0);
  }
  if (fleet.assets > 0) return fleet;
  return left_out.empty() ? absl::InvalidArgumentError("the log has no rows to fit")
                          : left_out.front().cause;
}

}  // namespace whenabouts::fit

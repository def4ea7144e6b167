#include "core/fit/reports.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/base/status_macros.h"

namespace whenabouts::fit {
namespace {

// What is expected less often than this and was never seen is left out of the table.
constexpr double kLeastExpected = 0.05;
// The beliefs of so many histories wait at a time to be averaged.
constexpr std::size_t kHistoriesAtOnce = 32;

struct Count {
  double observed = 0;
  double expected = 0;
};
// By the text before, and then by the report.
using Counts = std::vector<Count>;

using Family = std::vector<std::size_t>;

// Each report joins the first family that it fits, and then any others. One that stays alone would
// be expected whatever the model, and is left out.
std::vector<Family> FamiliesOf(const std::vector<Vector>& chances) {
  std::vector<Family> families;
  std::vector<Vector> sums;
  const auto join = [&](std::size_t report, std::size_t family) {
    Vector& sum = sums[family];
    const auto fits = [](double a, double b) { return a + b <= 1 + 1e-9; };
    if (std::ranges::count(families[family], report) > 0 ||
        !std::ranges::equal(sum, chances[report], fits)) {
      return false;
    }
    families[family].push_back(report);
    std::ranges::transform(sum, chances[report], sum.begin(), std::plus<>());
    return true;
  };
  for (std::size_t report = 0; report < chances.size(); ++report) {
    std::size_t family = 0;
    while (family < families.size() && !join(report, family)) ++family;
    if (family < families.size()) continue;
    families.push_back({report});
    sums.push_back(chances[report]);
  }
  for (std::size_t report = 0; report < chances.size(); ++report) {
    for (std::size_t family = 0; family < families.size(); ++family) join(report, family);
  }
  std::erase_if(families, [](const Family& family) { return family.size() == 1; });
  return families;
}

// Counts the sightings of one cohort. What it is given must outlive it.
class ReportCounter {
 public:
  ReportCounter(const ValuedCohort& valued, Counts& counts)
      : valued_(valued), cohort_(*valued.cohort), counts_(counts) {
    for (const std::vector<TermId>& terms : cohort_.reports) {
      Vector& chances = chances_.emplace_back();
      for (const TermId term : terms) chances.push_back(valued.values[term]);
      chances.resize(cohort_.states);
    }
    families_ = FamiliesOf(chances_);
  }

  absl::Status Run(std::span<const History> histories, const WorkContext& context) {
    // A row with a window becomes a history of its own, which averages the belief over that.
    std::vector<History> averages;
    std::vector<Vector> starts;
    Totals unused(valued_);
    const auto count_or_wait = [&](const History& history, const Step& step,
                                   std::span<const double> belief) {
      const Sighting& sighting = cohort_.sightings[step.index];
      if (sighting.width == 0 || !cohort_.averaging) return Add(sighting, history.copies, belief);
      using enum Step::Kind;
      averages.push_back(
          {{{.kind = kOpen, .radix = 2},
            {.kind = kFlow, .nodes = 2, .index = *cohort_.averaging, .number = sighting.width},
            {.kind = kClose, .nodes = 2, .radix = 2, .number = 1},
            step},
           history.copies});
      starts.emplace_back(belief.begin(), belief.end());
    };
    WHENABOUTS_TRY(Pass(valued_, unused, context, count_or_wait).Run(histories));
    const auto count = [&](const History& history, const Step& step,
                           std::span<const double> belief) {
      Add(cohort_.sightings[step.index], history.copies, belief);
    };
    return Pass(valued_, unused, context, count).Run(averages, starts);
  }

 private:
  // A report that is in several families counts for each in equal parts.
  void Add(const Sighting& sighting, double copies, std::span<const double> belief) {
    const auto has_it = [&](const Family& family) {
      return std::ranges::count(family, sighting.report) > 0;
    };
    const auto own = static_cast<double>(std::ranges::count_if(families_, has_it));
    Count* const row = &counts_[sighting.after * chances_.size()];
    if (own > 0) row[sighting.report].observed += copies;
    for (const Family& family : families_) {
      if (!has_it(family)) continue;
      shares_.clear();
      for (const std::size_t report : family) {
        shares_.push_back(
            std::inner_product(belief.begin(), belief.end(), chances_[report].begin(), 0.0));
      }
      const double total = std::accumulate(shares_.begin(), shares_.end(), 0.0);
      for (std::size_t member = 0; member < family.size(); ++member) {
        row[family[member]].expected += copies / own * shares_[member] / total;
      }
    }
  }

  const ValuedCohort& valued_;
  const Cohort& cohort_;
  Counts& counts_;
  std::vector<Vector> chances_;  // By report.
  std::vector<Family> families_;
  Vector shares_;
};

}  // namespace

absl::StatusOr<std::vector<ReportCount>> CountReports(const Likelihood& likelihood,
                                                      std::span<const double> parameters,
                                                      const WorkContext& context) {
  const Fleet& fleet = likelihood.fleet();
  Counts counts(fleet.texts.size() * fleet.reports);
  for (std::size_t index = 0; index < fleet.cohorts.size(); ++index) {
    WHENABOUTS_ASSIGN(const ValuedCohort valued, likelihood.ForReports(index, parameters, context));
    ReportCounter counter(valued, counts);
    for (std::span rest(fleet.cohorts[index].histories); !rest.empty();) {
      const std::size_t count = std::min(kHistoriesAtOnce, rest.size());
      WHENABOUTS_TRY(counter.Run(std::exchange(rest, rest.subspan(count)).first(count), context));
    }
  }
  std::vector<ReportCount> table;
  for (std::size_t at = 0; at < counts.size(); ++at) {
    const auto [observed, expected] = counts[at];
    if (observed == 0 && !(expected >= kLeastExpected)) continue;
    table.push_back({fleet.texts[at / fleet.reports], fleet.texts[at % fleet.reports],
                     static_cast<std::size_t>(observed), expected});
  }
  std::ranges::sort(table, {},
                    [](const ReportCount& row) { return std::tie(row.after, row.report); });
  return table;
}

}  // namespace whenabouts::fit

#include "core/analysis/advice.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/analysis/update_publisher.h"

namespace whenabouts {
namespace {

using Remedies = std::vector<std::string>;

// The widest over all sides of an update.
struct WidestGaps {
  double absolute = 0;
  double relative = 0;
  double highest_bound = 0;
  bool has_witness = false;
  bool meet_tolerance = true;
};

WidestGaps GapsOf(const Query& query, const Update& update) {
  const Tolerance tolerance = ToleranceOf(query);
  WidestGaps gaps;
  const auto add = [&](const std::optional<Side>& side) {
    if (!side) return;
    gaps.highest_bound = std::max(gaps.highest_bound, side->upper);
    gaps.has_witness |= !side->witness.empty();
    const double absolute = side->upper == side->lower ? 0 : side->upper - side->lower;
    if (absolute == 0) return;
    const double relative = query.quantity == Quantity::kLikelihood
                                ? std::expm1(side->log_upper - side->log_lower)
                                : absolute / side->lower;
    gaps.absolute = std::max(gaps.absolute, absolute);
    gaps.relative = std::max(gaps.relative, relative);
    gaps.meet_tolerance &= absolute <= tolerance.absolute || relative <= tolerance.relative;
  };
  add(update.max);
  add(update.min);
  for (const OutlookPoint& point : update.outlook) {
    add(point.max);
    add(point.min);
  }
  return gaps;
}

// Two digits lose less than 5%, so the text reads back as more than `gap`.
std::string JustAbove(double gap) { return absl::StrFormat("%.2g", gap * 1.06); }

// Of the kind that the query has, if the bounds allow that. A gap as wide as the bounds themselves
// is no answer to offer.
void AddTolerance(const Query& query, const WidestGaps& gaps, Remedies& remedies) {
  if (gaps.meet_tolerance) return;
  constexpr char kMet[] = ", which these bounds meet";
  if (ToleranceOf(query).absolute == 0 && ToleranceOf(query).relative > 0 && gaps.relative < 1) {
    remedies.push_back(absl::StrCat("--relative-tolerance ", JustAbove(gaps.relative), kMet));
  } else if (gaps.absolute < gaps.highest_bound / 2) {
    remedies.push_back(absl::StrCat("--tolerance ", JustAbove(gaps.absolute), kMet));
  }
}

std::string MoreTime(const Allowance& allowance) {
  constexpr double kFactor = 10;
  constexpr double kLeastSeconds = 10;
  const double had = std::min(allowance.seconds, allowance.most_seconds);
  const double more = std::max(kFactor * had, kLeastSeconds);
  if (allowance.seconds < allowance.most_seconds) {
    return absl::StrFormat("more time, as with --time-limit %g",
                           std::min(more, allowance.most_seconds));
  }
  return absl::StrFormat(
      "more time than the server allows, as with its --max-time %g%s", more,
      allowance.seconds < more ? absl::StrFormat(" and --time-limit %g", more) : "");
}

std::string MoreMemory(std::size_t bytes) {
  constexpr std::size_t kMebibyte = 1 << 20;
  return absl::StrFormat(
      "more memory, as with a server's --max-job-memory %dMiB and a --max-memory above that",
      2 * ((bytes + kMebibyte - 1) / kMebibyte));
}

// What makes the question itself easier.
void AddEasierQuestion(const Query& query, const Update& last, const WidestGaps& gaps,
                       Remedies& remedies) {
  bool has_windows = false;
  bool touch = false;
  for (double end = -kInfinity; const Observation& each : query.evidence) {
    if (each.window.empty()) continue;
    has_windows |= each.window.front().from < each.window.back().to;
    touch |= each.window.front().from <= end;
    end = std::max(end, each.window.back().to);
  }
  const bool ran_out = last.stop_reason == StopReason::kTimeLimit;
  if (ran_out && !query.horizons.empty()) remedies.emplace_back("fewer horizons in --outlook");
  if (query.initial == "any") remedies.emplace_back("a known start instead of --initial any");
  if (!ran_out && query.quantity == Quantity::kRisk && std::isinf(gaps.highest_bound)) {
    remedies.emplace_back("a property with a time bound, whose value is finite");
  }
  // Before the first witness the windows have cost nothing, and rounding is not their doing.
  const bool only_rounding =
      last.stop_reason == StopReason::kPrecisionExhausted && gaps.absolute < gaps.highest_bound / 2;
  if (has_windows && (gaps.has_witness || !ran_out) && !only_rounding) {
    remedies.emplace_back(touch ? "narrower windows that neither touch nor overlap"
                                : "narrower windows");
  }
}

}  // namespace

std::string AdviceAfter(const Query& query, const Update& last, const Allowance& allowance) {
  const StopReason reason = last.stop_reason;
  if (reason == StopReason::kRunning || reason == StopReason::kConverged ||
      reason == StopReason::kThresholdSettled || reason == StopReason::kCancelled) {
    return "";
  }
  Remedies remedies;
  if (query.method == Method::kImdp && reason != StopReason::kPrecisionExhausted) {
    remedies.emplace_back("--method envelope, the default, whose bounds converge");
  }
  if (reason == StopReason::kTimeLimit) remedies.push_back(MoreTime(allowance));
  if (allowance.exhausted_bytes > 0) remedies.push_back(MoreMemory(allowance.exhausted_bytes));
  const WidestGaps gaps = GapsOf(query, last);
  AddTolerance(query, gaps, remedies);
  AddEasierQuestion(query, last, gaps, remedies);
  if (remedies.empty()) remedies.emplace_back("a shorter log, or a model whose rates differ less");
  if (remedies.size() > 1) remedies.back().insert(0, "or ");
  return absl::StrCat("What would help: ", absl::StrJoin(remedies, "; "), ".");
}

}  // namespace whenabouts

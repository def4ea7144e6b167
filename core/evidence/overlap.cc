#include "core/evidence/overlap.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "core/evidence/errors.h"
#include "core/evidence/window.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

// Observations that are equal, or all those of one instant.
struct OverlapKind {
  double from;
  double to;
  std::size_t first;
  std::size_t copies = 1;
  bool overlaps = false;
};

bool IsLessInKind(const Observation& a, const Observation& b) {
  if (HullOf(a) != HullOf(b)) return HullOf(a) < HullOf(b);
  if (HullOf(a).first == HullOf(a).second) return false;
  if (a.window == b.window) return std::tie(a.observed, a.action) < std::tie(b.observed, b.action);
  const auto ends = [](const TimeInterval& each) { return std::pair(each.from, each.to); };
  return std::ranges::lexicographical_compare(a.window, b.window, {}, ends, ends);
}

// By their first times and then by their last, so an instant precedes the windows that begin there.
std::vector<OverlapKind> KindsOf(const Evidence& evidence) {
  std::vector<std::size_t> order(evidence.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, IsLessInKind,
                           [&](std::size_t i) -> const Observation& { return evidence[i]; });
  std::vector<OverlapKind> kinds;
  for (const std::size_t i : order) {
    if (kinds.empty() || IsLessInKind(evidence[kinds.back().first], evidence[i])) {
      kinds.push_back({evidence[i].window.front().from, evidence[i].window.back().to, i});
    } else {
      ++kinds.back().copies;
    }
  }
  return kinds;
}

bool IsPastOpenLimit(const std::vector<OverlapKind*>& open) {
  double subsets = 1;
  for (const OverlapKind* kind : open) {
    subsets *= kind->from == kind->to ? 2 : static_cast<double>(kind->copies + 1);
  }
  return open.size() > kMaxOpenKinds || subsets > kMaxOpenSubsets;
}

Overlap ExcessOf(const Evidence& evidence, std::vector<OverlapKind*> open,
                 const Calendar* calendar) {
  constexpr std::size_t kLongestOtherPlace = 60;
  const OverlapKind& last = *open.back();
  std::ranges::sort(open, {}, &OverlapKind::first);
  const std::string& place = evidence[open.front()->first].place;
  const std::size_t comma = place.find(", ");
  std::vector<std::string> names;
  for (const OverlapKind* kind : open) {
    // The file's name is said once.
    std::string_view other = evidence[kind->first].place;
    if (comma != std::string::npos && other.starts_with(place.substr(0, comma + 2))) {
      other.remove_prefix(comma + 2);
    }
    names.push_back(Printable(other, kLongestOtherPlace));
    if (kind->copies > 1) absl::StrAppend(&names.back(), " and ", kind->copies - 1, " like it");
  }
  const std::string limit =
      open.size() > kMaxOpenKinds
          ? absl::StrCat("at most ", kMaxOpenKinds, " different ones may be open at once")
          : absl::StrCat("the product of (copies + 1) over the different ones may be at most ",
                         kMaxOpenSubsets);
  return {.first = open.front()->first,
          .excess = logs::Invalid(
              "too many windows overlap ", last.from == last.to ? "at " : "just after ",
              DescribeTime(last.from, calendar), " (", absl::StrJoin(names, " | "), "): ", limit,
              ". Narrow them, join those of one inspection into one with '&' or, if they are ",
              "about several assets, tell those apart with --column asset=HEADING")};
}

}  // namespace

Overlap FindOverlap(const Evidence& evidence, const Calendar* calendar) {
  std::vector<OverlapKind> kinds = KindsOf(evidence);
  std::vector<OverlapKind*> open;
  for (OverlapKind& kind : kinds) {
    std::erase_if(open, [&](const OverlapKind* each) { return each->to <= kind.from; });
    open.push_back(&kind);
    if (IsPastOpenLimit(open)) return ExcessOf(evidence, std::move(open), calendar);
    if (open.size() == 1 && (kind.copies == 1 || kind.from == kind.to)) continue;
    for (OverlapKind* each : open) each->overlaps = true;
  }
  Overlap overlap;
  for (const OverlapKind& kind : kinds) {
    if (!kind.overlaps) continue;
    overlap.first = overlap.count == 0 ? kind.first : std::min(overlap.first, kind.first);
    overlap.count += kind.copies;
  }
  return overlap;
}

}  // namespace whenabouts

#include "core/evidence/meaning/column_profile.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "core/evidence/time/date.h"
#include "core/evidence/time/number_text.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kProfiledValues = 64;
constexpr std::size_t kProfiledBytes = 200;

void AddValue(std::string_view text, ColumnProfile& profile) {
  constexpr std::ptrdiff_t kSpacesInAName = 3;
  const std::string& value = profile.values.emplace_back(Tidy(text.substr(0, kProfiledBytes)));
  if (const std::optional<WrittenNumber> number = ParseWrittenNumber(value)) {
    ++(number->value == std::floor(number->value) ? profile.whole_numbers : profile.fractions);
  } else if (ParseDate(value).ok()) {
    ++profile.dates;
  } else if (std::ranges::count(value, ' ') > kSpacesInAName) {
    ++profile.sentences;
  }
  if (ParseTruth(value)) ++profile.truths;
}

}  // namespace

bool ColumnProfile::CouldNameAssets() const {
  if (values.empty() || hint > HeadingHint::kNone) return false;
  if (hint <= HeadingHint::kAssetKind) return 2 * sentences <= values.size();
  if (2 * (fractions + dates + sentences) > values.size()) return false;
  if (hint == HeadingHint::kPlace) return true;
  if (has_words()) return truths < values.size();
  // Numbers that all differ count the rows, or measure something. So do those that include 0.
  return has_repeats && (hint == HeadingHint::kId || std::ranges::count(values, "0") == 0);
}

std::vector<ColumnProfile> ProfileColumns(const RawLog& log) {
  std::vector<ColumnProfile> profiles(log.columns.size());
  std::vector<absl::flat_hash_set<std::string_view, std::hash<std::string_view>>> seen(
      log.columns.size());
  const Entry* before = nullptr;
  for (const Entry& entry : log.entries) {
    // The periods of one row share its cells.
    const bool same_row =
        before != nullptr && before->row == entry.row && before->sheet == entry.sheet;
    before = &entry;
    if (same_row) continue;
    for (const SideCell& cell : log.SideCellsOf(entry)) {
      const std::string_view text = log.TextOf(cell);
      if (cell.kind == Cell::Kind::kUnusable) continue;
      ColumnProfile& profile = profiles[cell.column];
      if (seen[cell.column].contains(text)) {
        profile.has_repeats = true;
      } else if (profile.values.size() < kProfiledValues && !log.rules().IsMissing(text)) {
        seen[cell.column].insert(text);
        AddValue(text, profile);
      }
    }
  }
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    const std::string& heading = log.columns[i].heading;
    profiles[i].hint = HintOf(heading);
    if (profiles[i].hint == HeadingHint::kNone && (TimeRank(heading) || ObservedRank(heading))) {
      profiles[i].hint = HeadingHint::kHarmless;
    }
  }
  return profiles;
}

}  // namespace whenabouts::logs

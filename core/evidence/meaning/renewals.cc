#include "core/evidence/meaning/renewals.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "core/evidence/errors.h"
#include "core/evidence/time/number_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// Nothing if the cell says that there is no such date.
std::optional<Entry> RenewalIn(const RawLog& log, const Entry& row, const SideCell& cell) {
  Entry entry{.row = row.row,
              .sheet = row.sheet,
              .from = {Tidy(log.TextOf(cell)), cell.kind},
              .action = "new",
              .asset = row.asset,
              .zone = row.zone,
              .time_column = cell.column,
              .is_renewal = true};
  if (cell.kind == Cell::Kind::kUnusable) {
    entry.problem = Invalid("the cell ", entry.from.text);
    return entry;
  }
  if (log.rules().IsMissing(entry.from.text)) return std::nullopt;
  const std::optional<WrittenNumber> number = ParseWrittenNumber(entry.from.text);
  const bool has_calendar = log.rules().options.time.calendar.has_value();
  if (!number || (!has_calendar && cell.kind != Cell::Kind::kYear)) return entry;
  if (number->value == 0) return std::nullopt;
  if (const std::optional<int> year = AsBareYear(number->value)) {
    entry.from = {absl::StrCat(*year, "-01")};
    entry.to = {absl::StrCat(*year, "-12")};
  }
  return entry;
}

}  // namespace

absl::Status AddRenewals(RawLog& log, std::vector<AssetEntries>& assets) {
  if (std::ranges::count(log.columns, ColumnRole::kNew, &LogColumn::role) == 0) {
    return absl::OkStatus();
  }
  std::map<std::string_view, AssetEntries*> by_name;
  for (AssetEntries& asset : assets) by_name.emplace(asset.name, &asset);
  std::set<std::tuple<std::string_view, ColumnId, std::string_view>> seen;
  const std::size_t rows = log.entries.size();
  for (std::size_t i = 0; i < rows; ++i) {
    const Entry& row = log.entries[i];
    if (!row.problem.ok()) continue;
    for (const SideCell& cell : log.SideCellsOf(row)) {
      if (log.columns[cell.column].role != ColumnRole::kNew ||
          !seen.emplace(row.asset, cell.column, log.TextOf(cell)).second) {
        continue;
      }
      std::optional<Entry> renewal = RenewalIn(log, row, cell);
      if (!renewal) continue;
      if (log.entries.size() >= log.rules().options.limits.max_rows) {
        return PastLimit(log.Place(*renewal), ": the log has more than the limit of ",
                         log.entries.size(), " observations");
      }
      Entry& added = log.entries.emplace_back(*std::move(renewal));
      if (const auto asset = by_name.find(row.asset); asset != by_name.end()) {
        asset->second->entries.push_back(&added);
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::logs

#include "core/evidence/meaning/assets.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>

#include "core/evidence/errors.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kListedAssets = 5;
constexpr auto kTotals = std::to_array<std::string_view>(
    {"total", "totals", "grandtotal", "sum", "average", "summe", "gesamt", "totaal"});

// Equal for names that differ only in case, spaces or a final full stop.
std::string AssetKey(std::string_view asset) {
  std::string key = FoldCase(asset);
  std::erase(key, ' ');
  if (key.ends_with('.')) key.pop_back();
  return key;
}

class Grouping {
 public:
  Grouping(RawLog& log, const std::vector<ColumnProfile>& profiles, AssetCount count)
      : log_(log), profiles_(profiles), count_(count), options_(log.rules().options) {
    if (const std::optional<std::string>& asset = options_.asset) wanted_ = Tidy(*asset);
  }

  absl::StatusOr<std::vector<AssetEntries>> Run() && {
    const auto is_named = [](const Entry& entry) {
      return entry.has_asset_column || !entry.asset.empty();
    };
    if (std::ranges::none_of(log_.entries, is_named)) AdoptStandIn();
    FillGaps();
    Group();
    for (AssetEntries& group : groups_) CheckOtherNamesAgree(group);
    WarnOfOddNames();
    return Select();
  }

 private:
  std::string CellText(const Entry& entry, ColumnId column) const {
    const SideCell* const cell = log_.SideCellOf(entry, column);
    return cell == nullptr || cell->kind == Cell::Kind::kUnusable ? "" : Tidy(log_.TextOf(*cell));
  }

  bool Holds(ColumnId column, const std::string& name) const {
    return std::ranges::any_of(log_.entries,
                               [&](const Entry& entry) { return CellText(entry, column) == name; });
  }

  // Whether to take a column for the assets that no machine's heading announces. With our own
  // headings, one such as "pump" may say which part of one system was inspected, and gets a
  // warning.
  bool IsLikely(ColumnId column) const {
    const ColumnProfile& profile = profiles_[column];
    if (!profile.CouldNameAssets()) return false;
    if (wanted_) return Holds(column, *wanted_);
    if (profile.hint == HeadingHint::kAssetId) return profile.sentences == 0;
    if (std::ranges::any_of(log_.columns, &LogColumn::is_period)) return true;
    if (profile.hint == HeadingHint::kAssetKind) {
      return count_ == AssetCount::kAny || !log_.only_own_headings;
    }
    return profile.hint == HeadingHint::kId && profile.has_repeats && count_ == AssetCount::kAny;
  }

  void AdoptStandIn() {
    std::multimap<std::size_t, ColumnId> machines;
    std::multimap<HeadingHint, ColumnId> others;
    for (ColumnId id = 0; id < log_.columns.size(); ++id) {
      if (log_.columns[id].role != ColumnRole::kUnread) continue;
      if (const auto rank = MachineRank(log_.columns[id].heading)) machines.emplace(*rank, id);
      others.emplace(profiles_[id].hint, id);
    }
    if (!machines.empty()) {
      stand_in_ = machines.begin()->second;
      for (const auto& [rank, id] : machines) other_machines_.push_back(id);
      std::erase(other_machines_, stand_in_);
    }
    if (stand_in_ == kNoColumn ||
        (wanted_ && profiles_[stand_in_].values.size() < 2 && !Holds(stand_in_, *wanted_))) {
      const auto likely =
          std::ranges::find_if(others, [&](const auto& each) { return IsLikely(each.second); });
      if (likely != others.end()) Guess(likely->second);
    }
    if (stand_in_ == kNoColumn) return;
    for (Entry& entry : log_.entries) {
      entry.asset = CellText(entry, stand_in_);
      entry.cells_may_be_shifted &= stand_in_ != 0;
    }
    if (!profiles_[stand_in_].values.empty()) log_.columns[stand_in_].role = ColumnRole::kAsset;
  }

  void Guess(ColumnId column) {
    stand_in_ = column;
    other_machines_.clear();
    if (profiles_[column].hint <= HeadingHint::kAssetKind) return;
    const std::string& heading = log_.columns[column].heading;
    log_.remarks.Add({topics::kGuessedAssets, log_.name(),
                      "the column " + Quoted(heading) +
                          " is taken to name the assets; confirm or correct that with --column "
                          "asset=HEADING",
                      0, heading});
  }

  void FillGaps() {
    std::string above;
    // A column that only stands in for `asset` may have gaps, as long as it holds a single name.
    const bool single = stand_in_ != kNoColumn && profiles_[stand_in_].values.size() == 1;
    if (single) {
      above = std::ranges::find_if(log_.entries, [](const Entry& entry) {
                return !entry.asset.empty();
              })->asset;
    }
    std::size_t sheet = 0;
    for (Entry& entry : log_.entries) {
      // What a failed lookup leaves in a spreadsheet.
      if (entry.asset == "#N/A") {
        entry.asset.clear();
        above.clear();
      }
      if (std::exchange(sheet, entry.sheet) != entry.sheet && !single) above.clear();
      if (!single && !options_.format.fill_down) continue;
      if (entry.asset.empty()) entry.asset = above;
      if (!entry.cells_may_be_shifted) above = entry.asset;
    }
  }

  // The end of a message about assets, in case we took the wrong column for them.
  std::string Advice() const {
    if (stand_in_ == kNoColumn) return "";
    return absl::StrCat(". If the column ", Quoted(log_.columns[stand_in_].heading),
                        " does not name assets, choose another with --column asset=HEADING, or ",
                        "none with --column ignore=HEADING");
  }

  void Group() {
    named_ = std::ranges::any_of(log_.entries, [](const Entry& entry) {
      return entry.has_asset_column || !entry.asset.empty();
    });
    std::map<std::string, std::size_t> index;
    // A name in a shifted row counts only if a sound row has it too.
    for (const bool shifted : {false, true}) {
      for (Entry& entry : log_.entries) {
        if (entry.cells_may_be_shifted != shifted) continue;
        const std::string key = AssetKey(entry.asset);
        if (named_ && (entry.asset.empty() || (shifted && !index.contains(key)))) {
          entry.problem.Update(NoAsset(entry));
          unowned_.push_back(&entry);
          continue;
        }
        const auto [slot, added] = index.try_emplace(key, groups_.size());
        if (added) groups_.push_back({entry.asset});
        AssetEntries& group = groups_[slot->second];
        if (group.name != entry.asset) {
          entry.problem.Update(Invalid("the asset ", Quoted(entry.asset), " is nearly ",
                                       Quoted(group.name), " (", log_.Place(*group.entries.front()),
                                       "); spell them alike if they are one, or tell them apart",
                                       Advice()));
        }
        group.entries.push_back(&entry);
      }
    }
  }

  absl::Status NoAsset(const Entry& entry) const {
    return Invalid(
        entry.has_asset_column ? "'asset' is empty"
                               : "there is no 'asset', though other observations have one",
        "; name it in every row, or pass --fill-down if a blank means the one above", Advice());
  }

  // Under "equipment,serial number", two pumps may differ only in the second column.
  void CheckOtherNamesAgree(const AssetEntries& group) const {
    if (other_machines_.empty()) return;
    const Entry* first = nullptr;
    std::string first_names;
    for (Entry* entry : group.entries) {
      std::string names;
      for (const ColumnId column : other_machines_) {
        const std::string name = CellText(*entry, column);
        if (!name.empty()) absl::StrAppend(&names, names.empty() ? "" : ", ", name);
      }
      if (names.empty() || names == first_names) continue;
      if (first == nullptr) {
        first = entry;
        first_names = names;
        continue;
      }
      entry->problem.Update(Invalid(Quoted(names), " and ", Quoted(first_names), " (",
                                    log_.Place(*first), ") may be different assets; choose the ",
                                    "column that tells assets apart with --column asset=HEADING"));
    }
  }

  // Rows under "NULL" may be missing from another asset, and one under "Total" is about none.
  void WarnOfOddNames() const {
    if (groups_.size() < 2) return;
    for (const AssetEntries& group : groups_) {
      const bool total = !wanted_ && std::ranges::count(kTotals, AssetKey(group.name)) > 0 &&
                         group.entries.front()->row == group.entries.back()->row;
      if (!total && !log_.rules().IsMissing(group.name)) continue;
      log_.remarks.Add(
          log_.RemarkOn(*group.entries.front(), topics::kUnownedRow, stand_in_,
                        Quoted(group.name) + " is read as the name of an asset, but may " +
                            (total ? "begin a row of totals; if so, remove the row"
                                   : "mean that the name is missing; if so, fill it in")));
    }
  }

  std::string ListNames() const {
    std::vector<std::string> names;
    names.reserve(groups_.size());
    for (const AssetEntries& group : groups_) names.push_back(group.name);
    return named_ && !names.empty() ? ListQuoted(names, kListedAssets) : "none";
  }

  absl::StatusOr<std::vector<AssetEntries>> Select() {
    if (wanted_) {
      const auto found = std::ranges::find_if(groups_, [&](const AssetEntries& group) {
        return std::ranges::count(group.entries, *wanted_, &Entry::asset) > 0;
      });
      if (found == groups_.end() || !named_) {
        return Invalid(log_.name(), ": there is no asset ", Quoted(*wanted_), "; the log names ",
                       ListNames(),
                       named_ ? Advice() : ". Choose their column with --column asset=HEADING");
      }
      groups_ = {std::move(*found)};
    } else if (count_ == AssetCount::kOne) {
      if (groups_.size() > 1) {
        std::string gap;
        if (!unowned_.empty()) {
          gap = absl::StrCat("\n", log_.Place(*unowned_[0]), ": ", unowned_[0]->problem.message());
        }
        return Invalid(log_.name(), ": the log is about ", groups_.size(), " assets (", ListNames(),
                       "), whose observations must not be mixed; pick one with --asset, or answer ",
                       "them all with 'whenabouts fleet'", Advice(), gap);
      }
      groups_.resize(1);
      groups_[0].entries.insert(groups_[0].entries.end(), unowned_.begin(), unowned_.end());
      return std::move(groups_);
    }
    for (const Entry* entry : unowned_) {
      log_.remarks.Add(log_.RemarkOn(*entry, topics::kUnownedRow, stand_in_,
                                     "this row counts for no asset, though it may be about one: " +
                                         std::string(entry->problem.message())));
    }
    if (!wanted_ && !unowned_.empty()) groups_.push_back({"", std::move(unowned_)});
    return std::move(groups_);
  }

  RawLog& log_;
  const std::vector<ColumnProfile>& profiles_;
  const AssetCount count_;
  const LogOptions& options_;
  std::optional<std::string> wanted_;
  ColumnId stand_in_ = kNoColumn;  // It names the assets, though its heading is not "asset".
  std::vector<ColumnId> other_machines_;
  bool named_ = false;
  std::vector<AssetEntries> groups_;
  std::vector<Entry*> unowned_;
};

}  // namespace

absl::StatusOr<std::vector<AssetEntries>> GroupByAsset(RawLog& log,
                                                       const std::vector<ColumnProfile>& profiles,
                                                       AssetCount count) {
  return Grouping(log, profiles, count).Run();
}

}  // namespace whenabouts::logs

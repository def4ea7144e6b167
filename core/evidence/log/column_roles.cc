#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/evidence/errors.h"
#include "core/evidence/log/action_columns.h"
#include "core/evidence/log/columns.h"
#include "core/evidence/time/date.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

using enum ColumnRole;

constexpr std::size_t kKeptHeadingBytes = 1024;

// Gives the columns of one header their roles.
class RoleFinder {
 public:
  RoleFinder(Cells header, const Rules& rules, bool sparse) : rules_(rules), sparse_(sparse) {
    for (const Cell& cell : header) {
      if (cell.merged_from_left || cell.kind == Cell::Kind::kUnusable) continue;
      header_.push_back(cell);
      while (uses_.size() < cell.column) uses_.push_back({UnnamedColumn(uses_.size())});
      uses_.push_back({Tidy(cell.text.substr(0, kKeptHeadingBytes))});
    }
  }

  Columns Find() && {
    ApplyChoices();
    ApplyOwnHeadings();
    const bool exact = HasTime() && Has(kObserved);
    const std::size_t read = CountRead();
    ApplyModelAndLegend();
    if (!Has(kObserved)) Guess(ObservedRank, kObserved);
    FindActionColumns(rules_, columns_);
    if (!HasTime() && (Has(kObserved) || Has(kAction)) && !GuessWindow()) Guess(TimeRank, kTime);
    if (!HasTime() || !Has(kObserved)) FindPeriods();
    for (std::size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].role == kObserved) columns_.observed.push_back(i);
      if (uses_[i].role == kAction) columns_.actions.push_back(i);
    }
    const bool only_actions = HasTime() && HoldsOnlyActions(columns_);
    columns_.only_own_headings = (exact || only_actions) && chosen_.empty() && read == CountRead();
    if (columns_.lacks.empty() && !only_actions) {
      columns_.lacks = lacks_unless_action_.empty() ? Lack(exact) : lacks_unless_action_;
    }
    if (columns_.lacks.empty()) {
      using Fit = Columns::Fit;
      columns_.fit = exact ? Fit::kExact : (only_actions ? Fit::kOnlyActions : Fit::kGuessed);
    }
    ReadTimeHeadings();
    return std::move(columns_);
  }

 private:
  bool Has(ColumnRole role) const { return columns_.IndexOf(role).has_value(); }
  bool HasTime() const { return Has(kTime) || Has(kDate) || Has(kFrom) || Has(kTo); }
  std::size_t CountRead() const {
    return std::ranges::count_if(uses_, [](const ColumnUse& use) {
      return use.role != kUnread && use.role != kConstant && !use.allows_free_text;
    });
  }

  void Assign(ColumnUse& use, ColumnRole role, std::string_view heading) const {
    use.role = role;
    if (role == kObserved || role == kAction) use.code_key = HeadingKey(heading);
    if (role != kObserved || ParseOwnHeading(heading)) return;
    use.name = rules_.VariableOf(heading);
    if (use.name.empty()) use.name = rules_.VariableOf(SplitNote(heading).name);
  }

  void ApplyChoices() {
    for (const auto& [role, heading] : rules_.options.format.columns) {
      std::vector<ColumnUse*> found;
      for (const auto spelling : {&Tidy, &HeadingKey}) {
        const std::string wanted = found.empty() ? spelling(heading) : "";
        for (ColumnUse& use : uses_) {
          if (!wanted.empty() && spelling(use.heading) == wanted) found.push_back(&use);
        }
      }
      if (role == kIgnored) {
        for (ColumnUse* use : found) use->role = kIgnored;
      } else if (found.empty()) {
        if (sparse_ && (role == kAction || role == kNew)) continue;
        (sparse_ && role == kObserved ? lacks_unless_action_ : columns_.lacks) =
            absl::StrCat("the column ", Quoted(heading), " of --column ", RoleName(role), "=");
      } else if (found.size() > 1 || found[0]->role != kUnread) {
        columns_.status.Update(
            Invalid("the heading ", Quoted(heading), " is not unique; rename one of its columns"));
      } else {
        Assign(*found[0], role, found[0]->heading);
        // A variable's column is read beside an `observed`; any other takes its place.
        if (found[0]->name.empty()) replaced_.insert(role);
        chosen_.insert(found[0]);
      }
    }
  }

  // A chosen time replaces all others, but one chosen end of a window still needs the other.
  bool IsReplaced(ColumnRole role) const {
    if (replaced_.contains(role)) return true;
    const bool by_end = replaced_.contains(kFrom) || replaced_.contains(kTo);
    if (role == kFrom || role == kTo) return !by_end && replaced_.contains(kTime);
    return IsTime(role) && (by_end || replaced_.contains(kTime));
  }

  void ApplyOwnHeadings() {
    std::vector<std::pair<ColumnUse*, OwnHeading>> known;
    std::set<ColumnRole> named;  // By the role's own name.
    for (ColumnUse& use : uses_) {
      const std::optional<OwnHeading> own = ParseOwnHeading(use.heading);
      if (use.role != kUnread || !own || IsReplaced(own->role)) continue;
      known.emplace_back(&use, *own);
      if (!own->synonym) named.insert(own->role);
    }
    // Beside `from` and `to`, a "timestamp" says when the row was entered.
    const bool has_window = named.contains(kFrom) && named.contains(kTo);
    std::set<ColumnRole> taken;
    for (const auto& [use, own] : known) {
      if (own.synonym && (named.contains(own.role) || (own.role == kTime && has_window))) continue;
      if (!taken.insert(own.role).second) {
        columns_.status.Update(Invalid("there are two columns for '", RoleName(own.role),
                                       "'; rename one, or choose with --column"));
      }
      Assign(*use, own.role, use->heading);
    }
    if (Has(kFrom) != Has(kTo)) {
      columns_.status.Update(
          Invalid(Has(kFrom) ? "there is 'from' but no 'to'" : "there is 'to' but no 'from'",
                  "; give both, or choose a single time with --column time=HEADING"));
    }
  }

  void ApplyModelAndLegend() {
    const bool beside_observed = Has(kObserved);
    for (ColumnUse& use : uses_) {
      if (use.role != kUnread) continue;
      if ((rules_.legend_columns().contains(HeadingKey(use.heading)) &&
           !MayHoldActions(use.heading, rules_)) ||
          (!beside_observed && !rules_.VariableOf(use.heading).empty())) {
        Assign(use, kObserved, use.heading);
      } else if (use.name = rules_.ConstantOf(use.heading); !use.name.empty()) {
        use.role = kConstant;
      }
    }
  }

  // The unread column that ranks first, unless another ties with it.
  template <typename Rank>
  std::optional<std::size_t> Likeliest(const Rank& rank_of) const {
    std::multimap<int, std::size_t> ranked;
    for (std::size_t i = 0; i < uses_.size(); ++i) {
      if (uses_[i].role != kUnread) continue;
      if (const std::optional<int> rank = rank_of(uses_[i].heading)) ranked.emplace(*rank, i);
    }
    if (ranked.empty() || ranked.count(ranked.begin()->first) > 1) return std::nullopt;
    return ranked.begin()->second;
  }

  void Guess(std::optional<int> (*rank_of)(std::string_view), ColumnRole role) {
    const std::optional<std::size_t> column = Likeliest(rank_of);
    if (!column) return;
    Assign(uses_[*column], role, uses_[*column].heading);
    if (role == kObserved) guessed_observed_ = &uses_[*column];
  }

  bool GuessWindow() {
    const auto column_of = [&](WindowEnd end) {
      return Likeliest([end](std::string_view heading) {
        return WindowEndOf(heading) == end ? std::optional(0) : std::nullopt;
      });
    };
    const std::optional<std::size_t> from = column_of(WindowEnd::kFirst);
    const std::optional<std::size_t> to = column_of(WindowEnd::kLast);
    if (!from || !to) return false;
    uses_[*from].role = kFrom;
    uses_[*to].role = kTo;
    return true;
  }

  std::optional<std::size_t> FindPart(CalendarField field) const {
    return Likeliest([field](std::string_view heading) {
      return CalendarFieldOf(heading) == field ? TimeRank(heading) : std::nullopt;
    });
  }

  // Of columns such as "2026" and "cost 2026", those that hold what was seen.
  void FindPeriods() {
    const std::optional<std::size_t> year = FindPart(CalendarField::kYear);
    std::map<std::string, std::vector<std::pair<ColumnUse*, PeriodHeading>>> by_stem;
    for (const Cell& cell : header_) {
      std::optional<PeriodHeading> period = ParsePeriodHeading(cell);
      if (!period || uses_[cell.column].role != kUnread) continue;
      if (period->form == PeriodHeading::Form::kMonthName && !year) {
        ++months_without_year_;
        continue;
      }
      // R puts an X before a heading that begins with a digit.
      const bool bare = period->stem == "X" && rules_.VariableOf("X").empty();
      by_stem[bare ? "" : period->stem].emplace_back(&uses_[cell.column], *std::move(period));
    }
    const auto is_named = [&](const auto& entry) {
      return !rules_.VariableOf(entry.first).empty() ||
             rules_.legend_columns().contains(HeadingKey(entry.first));
    };
    const bool any_named = std::ranges::any_of(by_stem, is_named);
    std::erase_if(by_stem, [&](const auto& entry) {
      const std::string& stem = entry.first;
      if (entry.second.size() < 2) return true;
      if (any_named) return !is_named(entry);
      const std::optional<OwnHeading> own = ParseOwnHeading(stem);
      return own ? own->role != kObserved : !stem.empty() && !ObservedRank(stem);
    });
    if (by_stem.empty() || (!any_named && by_stem.size() > 1) ||
        IsRowOfData(by_stem.begin()->second.size())) {
      return;
    }
    for (ColumnUse& use : uses_) {
      if ((use.role == kObserved || IsTime(use.role)) && !chosen_.contains(&use)) {
        use = {use.heading};
      }
    }
    if (HasTime() || Has(kObserved)) return;
    columns_.status = absl::OkStatus();
    DropUndatedActions(columns_);
    for (auto& [stem, periods] : by_stem) {
      for (auto& [use, period] : periods) {
        Assign(*use, kObserved, stem.empty() ? "observed" : stem);
        if (period.form == PeriodHeading::Form::kMonthName) columns_.year_part = year;
        use->period = std::move(period);
      }
    }
  }

  // "2026-01-05,2026-01-09,ok" has two periods too. In a header, only totals and notes follow them.
  bool IsRowOfData(std::size_t periods) const {
    if (periods > 2 || ParsePeriodHeading(header_.back())) return false;
    return std::ranges::none_of(uses_, [](const ColumnUse& use) {
      return use.role == kAsset || HintOf(use.heading) <= HeadingHint::kId;
    });
  }

  std::string Lack(bool exact) const {
    if (columns_.HasPeriods()) return "";
    // A title such as "Date:,2026-01-05,Status:,final".
    const bool has_dates = std::ranges::any_of(header_, [](const Cell& cell) {
      return cell.text.size() <= kLongestHeading && ParseDate(Tidy(cell.text)).ok();
    });
    const bool observed = Has(kObserved) && (exact || !has_dates || guessed_observed_ == nullptr);
    if (HasTime() && observed) return "";
    if (months_without_year_ > 1 && !Has(kObserved)) {
      return "the year of its months; add a column 'year', or write headings such as 'Jan 2026'";
    }
    if (HasTime() || (!observed && Likeliest(TimeRank))) {
      return "a column for what was seen; choose one with --column observed=HEADING";
    }
    return observed ? "a column for the time; choose one with --column time=HEADING"
                    : "columns for the time and for what was seen; choose them with --column "
                      "time=HEADING --column observed=HEADING";
  }

  void ReadTimeHeadings() {
    for (ColumnUse& use : uses_) {
      if (!IsTime(use.role)) continue;
      use.field = CalendarFieldOf(use.heading);
      const auto [name, note] = SplitNote(use.heading);
      // "years" counts them, while "year" names one.
      const std::string_view unit_text =
          note.empty() && FoldCase(name).ends_with('s') ? name : note;
      if (const std::optional<TimeUnit> unit = ParseUnitNote(unit_text)) {
        columns_.units.push_back(*unit);
      } else if (FoldCase(note).find_first_not_of("()[]dmy/.- ") == std::string::npos) {
        continue;
      } else if (chosen_.contains(&use)) {
        columns_.unused_note = use.heading;
      } else {
        columns_.status.Update(
            Invalid("the heading ", Quoted(use.heading), " has a note that is not a time unit. ",
                    "Give a zone with --start, and choose the column with --column time=HEADING"));
      }
    }
    const std::optional<std::size_t> time = columns_.IndexOf(kTime);
    if (!time) return;
    const CalendarField field = uses_[*time].field;
    if (field == CalendarField::kDay) columns_.month_part = FindPart(CalendarField::kMonth);
    if (field == CalendarField::kQuarter || field == CalendarField::kMonth ||
        field == CalendarField::kWeek || columns_.month_part) {
      columns_.year_part = FindPart(CalendarField::kYear);
    }
    if (!Has(kDate)) columns_.date_part = FindPart(CalendarField::kDate);
  }

  const Rules& rules_;
  const bool sparse_;
  std::vector<Cell> header_;
  Columns columns_;
  std::vector<ColumnUse>& uses_ = columns_.uses;
  std::set<const ColumnUse*> chosen_;
  std::set<ColumnRole> replaced_;
  const ColumnUse* guessed_observed_ = nullptr;
  std::string lacks_unless_action_;
  int months_without_year_ = 0;
};

}  // namespace

Columns Columns::FromHeader(Cells header, const Rules& rules, bool sparse) {
  return RoleFinder(header, rules, sparse).Find();
}

}  // namespace whenabouts::logs

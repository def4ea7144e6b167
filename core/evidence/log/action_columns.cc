#include "core/evidence/log/action_columns.h"

#include <algorithm>
#include <string>

#include "core/evidence/errors.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

bool IsHeadedAction(std::string_view heading) {
  return heading.size() <= kLongestHeading && HeadingKey(SplitNote(heading).name) == "action";
}

}  // namespace

bool MayHoldActions(std::string_view heading, const Rules& rules) {
  return rules.VariableOf(heading).empty() &&
         (IsHeadedAction(heading) || rules.HasOnlyActionCodes(HeadingKey(heading)));
}

void FindActionColumns(const Rules& rules, Columns& columns) {
  const bool replaced =
      std::ranges::count(rules.options.format.columns, ColumnRole::kAction, &Column::role) > 0;
  const bool has_observed = columns.IndexOf(ColumnRole::kObserved).has_value();
  for (ColumnUse& use : columns.uses) {
    if (use.role != ColumnRole::kUnread || !MayHoldActions(use.heading, rules)) continue;
    const std::string key = HeadingKey(use.heading);
    const bool headed = IsHeadedAction(use.heading);
    if (headed && replaced && !rules.legend_columns().contains(key)) continue;
    // A log's only "Event" column may have labels between the codes for its repairs.
    const bool acts = headed || has_observed || HintOf(use.heading) == HeadingHint::kAction;
    use.role = acts ? ColumnRole::kAction : ColumnRole::kObserved;
    use.code_key = key;
    use.allows_free_text = headed;
  }
}

bool HoldsOnlyActions(const Columns& columns) {
  if (columns.IndexOf(ColumnRole::kObserved) || !columns.IndexOf(ColumnRole::kAction)) return false;
  const auto is_asked_for = [](const ColumnUse& use) {
    return use.role == ColumnRole::kAction && !use.allows_free_text;
  };
  const auto may_be_observed = [](const ColumnUse& use) {
    const HeadingHint hint = HintOf(use.heading);
    return use.role == ColumnRole::kUnread &&
           (hint == HeadingHint::kNone || ObservedRank(use.heading));
  };
  return std::ranges::any_of(columns.uses, is_asked_for) ||
         std::ranges::none_of(columns.uses, may_be_observed);
}

void DropUndatedActions(Columns& columns) {
  for (ColumnUse& use : columns.uses) {
    if (use.role != ColumnRole::kAction) continue;
    if (!use.allows_free_text) {
      columns.status.Update(Invalid("the actions under ", Quoted(use.heading), " have no time; ",
                                    "write them as codes under their periods, with a --legend, or "
                                    "give dates with --column new=HEADING"));
    }
    use = {use.heading};
  }
}

}  // namespace whenabouts::logs

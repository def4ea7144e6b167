#include "core/evidence/files/json_objects.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

Columns ColumnsOf(const JsonMembers& members, const Rules& rules) {
  std::vector<Cell> header;
  header.reserve(members.size());
  for (const JsonMember& member : members) header.push_back({header.size(), member.key});
  return Columns::FromHeader(header, rules, /*sparse=*/true);
}

}  // namespace

bool JsonObjects::IsObservation(const JsonMembers& members) const {
  return std::ranges::any_of(ColumnsOf(members, log_.rules()).uses, [](const ColumnUse& use) {
    return IsTime(use.role) || use.role == ColumnRole::kObserved;
  });
}

bool JsonObjects::NamesWhatWasSeen(std::string_view key) const {
  const Cell heading{0, key};
  return Columns::FromHeader({&heading, 1}, log_.rules()).RoleAt(0) == ColumnRole::kObserved;
}

absl::Status JsonObjects::Add(const JsonMembers& members, std::size_t nested_content) {
  constexpr std::size_t kKeptReaders = 64;
  constexpr std::size_t kListedKeys = 20;
  std::vector<std::string> keys;
  std::vector<Cell> row;
  for (const JsonMember& member : members) {
    if (!member.value.empty()) row.push_back({keys.size(), member.value, member.kind});
    keys.push_back(member.key);
  }
  auto reader = readers_.find(keys);
  if (reader == readers_.end()) {
    Columns columns = ColumnsOf(members, log_.rules());
    any_fits_ |= columns.fit != Columns::Fit::kNone;
    if (!any_fits_ && first_misfit_.ok()) {
      first_misfit_ = Invalid(log_.Place(next_number()), ": it has ",
                              keys.empty() ? "no keys" : ListQuoted(keys, kListedKeys),
                              ", but lacks ", columns.lacks);
      AttachHeadings(columns, first_misfit_);
    }
    WHENABOUTS_ASSIGN(RowReader made, RowReader::For(std::move(columns), log_));
    if (readers_.size() == kKeptReaders) readers_.clear();
    reader = readers_.emplace(std::move(keys), std::move(made)).first;
  }
  const Columns& columns = reader->second.columns();
  RowFacts facts{.hidden_content = nested_content};
  // Read under other columns than the chosen ones, it might mean something else.
  if (columns.fit == Columns::Fit::kNone && !log_.rules().options.format.columns.empty()) {
    facts.malformed = Invalid("it lacks ", columns.lacks);
  }
  return reader->second.Add(++count_, row, facts);
}

absl::Status JsonObjects::Finish() const {
  if (!any_fits_) return first_misfit_;
  // An object may leave these out, but a key that all do is misspelt.
  for (const Column& chosen : log_.rules().options.format.columns) {
    if (chosen.role != ColumnRole::kObserved && chosen.role != ColumnRole::kAction &&
        chosen.role != ColumnRole::kNew) {
      continue;
    }
    if (std::ranges::none_of(log_.columns, [&](const LogColumn& column) {
          return column.role == chosen.role &&
                 HeadingKey(column.heading) == HeadingKey(chosen.heading);
        })) {
      return Invalid(log_.name(), ": no observation has the key ", Quoted(chosen.heading),
                     " of --column ", RoleName(chosen.role), "=; write null where it has no value");
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::logs

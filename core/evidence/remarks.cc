#include "core/evidence/remarks.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace whenabouts {
namespace {

constexpr std::size_t kListedRows = 4;
// An error has to fit into the metadata of a gRPC call, with room for the warnings.
constexpr std::size_t kProblemBytes = 2000;

// Where the first "; " or ". " outside a quoted cell stands, or else the end.
std::size_t RemedyStart(std::string_view text) {
  bool quoted = false;
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    if (text[i] == '\'') quoted = !quoted;
    if (!quoted && (text[i] == ';' || text[i] == '.') && text[i + 1] == ' ') return i;
  }
  return text.size();
}

}  // namespace

Remark Remarks::Tally::Listed() const {
  Remark remark = first;
  if (repeats == 0) return remark;
  const std::size_t unlisted = repeats - repeat_rows.size();
  if (repeat_rows.empty()) {
    absl::StrAppend(&remark.text, " (and ", repeats, " more like it)");
  } else {
    absl::StrAppend(&remark.text, " (likewise ", repeat_rows.size() == 1 ? "row " : "rows ",
                    absl::StrJoin(repeat_rows, ", "),
                    unlisted == 0 ? "" : absl::StrCat(" and ", unlisted, " more"), ")");
  }
  return remark;
}

void Remarks::Add(Remark remark) {
  if (remark.topic.kind == topics::kProblem) ++problem_count_;
  Keep(Tally{std::move(remark)});
}

void Remarks::Keep(Tally tally) {
  const bool problem = tally.first.topic.kind == topics::kProblem;
  std::vector<Tally>& kept = problem ? problems_ : tallies_;
  const auto like = std::ranges::find_if(kept, [&](const Tally& each) {
    return each.first.topic == tally.first.topic &&
           (!problem || each.first.text == tally.first.text);
  });
  if (like == kept.end()) {
    kept.push_back(std::move(tally));
  } else {
    if (tally.first.row < like->first.row) std::swap(*like, tally);
    // A log and its asset may both have the very same warning.
    const bool same = !problem && tally.first.row != 0 && tally.first.place == like->first.place &&
                      tally.first.text == like->first.text;
    like->repeats += (same ? 0 : 1) + tally.repeats;
    std::set<std::size_t> rows(like->repeat_rows.begin(), like->repeat_rows.end());
    rows.insert(tally.repeat_rows.begin(), tally.repeat_rows.end());
    if (tally.first.row != like->first.row) rows.insert(tally.first.row);
    like->repeat_rows.assign(rows.begin(), rows.end());
    like->repeat_rows.resize(std::min(rows.size(), kListedRows));
  }
  if (!problem) return;
  std::ranges::stable_sort(kept, {}, [](const Tally& each) { return each.first.row; });
  if (kept.size() > kMaxProblems) kept.pop_back();
}

void Remarks::Merge(const Remarks& other) {
  for (const Tally& tally : other.tallies_) Keep(tally);
  for (const Tally& tally : other.problems_) Keep(tally);
  problem_count_ += other.problem_count_;
  if (advice_.empty()) advice_ = other.advice_;
}

std::vector<Remark> Remarks::List() const {
  std::vector<Remark> list;
  list.reserve(tallies_.size() + problems_.size());
  for (const Tally& tally : tallies_) list.push_back(tally.Listed());
  // What was read as what comes before all else.
  std::ranges::stable_sort(list, {}, [](const Remark& remark) {
    return std::pair(remark.topic.kind, remark.topic != topics::kColumns);
  });
  for (const Tally& tally : problems_) list.push_back(tally.Listed());
  const auto advised = std::ranges::find(list, topics::kBadExpression, &Remark::topic);
  if (advised != list.end() && !advice_.empty()) {
    absl::StrAppend(&advised->text, advised->text.ends_with('?') ? " " : ". ", advice_);
  }
  return list;
}

Remarks Remarks::WithoutProblems() const {
  Remarks rest;
  rest.tallies_ = tallies_;
  return rest;
}

bool Remarks::Has(const RemarkTopic& topic) const {
  return std::ranges::any_of(topic.kind == topics::kProblem ? problems_ : tallies_,
                             [&](const Tally& tally) { return tally.first.topic == topic; });
}

absl::Status Remarks::status() const {
  if (problems_.empty()) return absl::OkStatus();
  const std::string& first_place = problems_.front().first.place;
  const std::string source = first_place.substr(0, first_place.find(", ") + 2);
  std::string message;
  std::set<std::string> remedies;
  std::size_t told = 0;
  for (Tally tally : problems_) {
    Remark& problem = tally.first;
    // Later lines repeat neither the file's name nor a remedy, so that twenty fit.
    if (told > 0 && source.size() > 1 && problem.place.starts_with(source)) {
      problem.place.erase(0, source.size());
    }
    const std::size_t remedy = RemedyStart(problem.text);
    if (!remedies.insert(problem.text.substr(remedy)).second) problem.text.resize(remedy);
    const std::string line = tally.Listed().Message();
    if (told > 0 && message.size() + line.size() > kProblemBytes) break;
    absl::StrAppend(&message, told == 0 ? "" : "\n", line);
    told += 1 + tally.repeats;
  }
  if (told < problem_count_) absl::StrAppend(&message, "\nand ", problem_count_ - told, " more");
  if (!advice_.empty()) absl::StrAppend(&message, "\n", advice_);
  const bool malformed = Has(topics::kBadRow) || Has(topics::kBadExpression);
  return WithWarnings(malformed ? absl::InvalidArgumentError(message)
                                : absl::FailedPreconditionError(message));
}

absl::Status Remarks::WithWarnings(const absl::Status& failure) const {
  if (failure.ok()) return failure;
  std::string message(failure.message());
  for (const Tally& tally : tallies_) {
    if (tally.first.topic.kind != topics::kWarning) continue;
    absl::StrAppend(&message, "\nwarning: ", tally.Listed().Message());
  }
  absl::Status explained(failure.code(), message);
  failure.ForEachPayload(
      [&](absl::string_view type, const absl::Cord& value) { explained.SetPayload(type, value); });
  return explained;
}

}  // namespace whenabouts

#include "server/service/queries/drafts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/draft/draft.h"
#include "core/evidence/window.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/wire_text.h"
#include "server/service/messages/from_proto.h"
#include "server/service/messages/log_messages.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMostGradesNamed = 20;

// The codes of a log, each in the first of its spellings.
struct LogCodes {
  std::vector<CodeRun> runs;
  std::map<std::string, std::string> by_key;
  std::set<std::string> spellings;
  std::vector<LegendEntry> legend;  // The request's, through which they were read.
  Remarks remarks;
};

absl::Status BadCodes(const std::string& message) {
  return Blame(Input::kEvidence, absl::InvalidArgumentError(message));
}

// Equal for what a legend takes for one code: "Good" and "good", "1" and "1.0".
std::string GradeKey(const std::string& text) {
  double number = 0;
  return absl::SimpleAtod(text, &number) && std::isfinite(number) ? FormatModelTime(number)
                                                                  : FoldCase(Tidy(text));
}

// An event reports the grade that it leads to.
std::string CodeIn(const std::string& observed) {
  constexpr std::string_view kEvent = "becomes(";
  if (!observed.starts_with(kEvent) || !observed.ends_with(')')) return observed;
  return std::string(
      Trim(std::string_view(observed).substr(kEvent.size(), observed.size() - kEvent.size() - 1)));
}

absl::Status AddRuns(const Evidence& evidence, LogCodes& codes) {
  codes.runs.emplace_back();
  for (const Observation& observation : evidence) {
    if (absl::StrContains(observation.observed, ';')) {
      return BadCodes(absl::StrCat(observation.place, ": ", Quoted(observation.observed),
                                   " is more than one grade; choose the column that has them with ",
                                   "--column observed=HEADING"));
    }
    if (observation.observed != "true") {
      const std::string& code = *codes.spellings.insert(CodeIn(observation.observed)).first;
      codes.runs.back().push_back(codes.by_key.try_emplace(GradeKey(code), code).first->second);
    }
    if (!observation.action.empty()) codes.runs.emplace_back();
  }
  return absl::OkStatus();
}

absl::StatusOr<LogCodes> ReadCodes(const v1::DraftModelRequest& request,
                                   const WorkContext& context) {
  v1::Question dated;
  if (request.has_calendar()) *dated.mutable_calendar() = request.calendar();
  WHENABOUTS_ASSIGN(const ParsedQuery question, ParseQuery(dated));
  WHENABOUTS_ASSIGN(LogOptions options, LogOptionsOf(request.evidence(), question.time));
  WHENABOUTS_ASSIGN(const LogReading reading,
                    UnderstandLogOf(request.evidence(), options, AssetCount::kAny, context));
  LogCodes codes{.legend = std::move(options.format.legend), .remarks = reading.remarks};
  for (const AssetReading& asset : reading.assets) {
    WHENABOUTS_TRY(context.Check());
    codes.remarks.Merge(asset.remarks);
    WHENABOUTS_TRY(AddRuns(asset.evidence, codes));
  }
  if (!codes.by_key.empty()) return codes;
  WHENABOUTS_TRY(RefusalOf(codes.remarks));
  return BadCodes("the log reports no grades");
}

absl::StatusOr<std::vector<std::string>> GradesOf(const v1::DraftModelRequest& request,
                                                  LogCodes& codes) {
  if (request.grades().empty()) {
    absl::StatusOr<GradeOrder> order = OrderGrades(codes.runs);
    if (!order.ok()) return codes.remarks.WithWarnings(Blame(Input::kEvidence, order.status()));
    const bool explained = order->backwards == 0 || request.recovery() || request.misreadings();
    std::string text = absl::StrCat("from the best to the worst, the grades seem to be ",
                                    ListQuoted(order->grades, kMostGradesNamed),
                                    "; changes of grade: ", order->forwards, " in that order, and ",
                                    order->backwards, " against it");
    if (!explained) {
      text +=
          "; this model cannot explain those, so pass --recovery or --misreadings, or record "
          "the repairs";
    }
    codes.remarks.Add({explained ? topics::kGradeOrder : topics::kGradesImprove, "", text});
    return std::move(order->grades);
  }
  std::map<std::string, std::string> unlisted = codes.by_key;
  for (const std::string& grade : request.grades()) unlisted.erase(GradeKey(grade));
  if (unlisted.empty()) return std::vector(request.grades().begin(), request.grades().end());
  return BadCodes("the log has the code " + Quoted(unlisted.begin()->second) +
                  ", which is not among the grades");
}

// The whole legend for the draft, or none if the log can be read as it was.
std::vector<LegendEntry> LegendFor(const std::vector<std::string>& grades, const Draft& draft,
                                   const LogCodes& codes) {
  const auto explains_itself = [&](const std::string& spelling) {
    return std::ranges::count(draft.observed, spelling) > 0;
  };
  if (draft.observed == grades && std::ranges::all_of(codes.spellings, explains_itself)) {
    return {};
  }
  std::map<std::string, std::string> meanings;
  for (std::size_t i = 0; i < grades.size(); ++i) meanings[GradeKey(grades[i])] = draft.observed[i];
  std::vector<LegendEntry> legend = codes.legend;
  std::set<std::string> listed;
  for (LegendEntry& entry : legend) {
    if (entry.column.empty()) listed.insert(GradeKey(entry.value));
    const std::string code = CodeIn(entry.observed);
    const auto meaning = meanings.find(GradeKey(code));
    if (meaning == meanings.end()) continue;
    entry.observed = code == entry.observed ? meaning->second : "becomes(" + meaning->second + ")";
  }
  for (std::size_t i = 0; i < grades.size(); ++i) {
    if (!listed.contains(GradeKey(grades[i]))) legend.push_back({"", grades[i], draft.observed[i]});
  }
  return legend;
}

}  // namespace

absl::StatusOr<v1::DraftModelResponse> DraftModelFor(const v1::DraftModelRequest& request,
                                                     const WorkContext& context) {
  WHENABOUTS_TRY(CheckKnown(request));
  LogCodes codes;
  if (request.evidence().ByteSizeLong() > 0) {
    WHENABOUTS_ASSIGN(codes, ReadCodes(request, context));
  } else if (request.grades().empty()) {
    return InvalidRequest("the request needs grades or a log");
  }
  DraftOptions options{.recovery = request.recovery(),
                       .misreadings = request.misreadings(),
                       .phases = std::max<std::size_t>(request.phases(), 1)};
  WHENABOUTS_ASSIGN(options.grades, GradesOf(request, codes));
  const absl::StatusOr<Draft> draft = DraftModel(options);
  if (!draft.ok()) return Blame(Input::kRequest, draft.status());

  v1::DraftModelResponse response;
  response.set_text(WireText(draft->text));
  for (const std::string& name : draft->parameters) response.add_parameters(name);
  for (const std::string& grade : options.grades) response.add_grades(WireText(grade));
  for (const LegendEntry& entry : LegendFor(options.grades, *draft, codes)) {
    *response.add_legend() = ToProto(entry);
  }
  *response.mutable_remarks() = ToProto(codes.remarks);
  return response;
}

}  // namespace whenabouts

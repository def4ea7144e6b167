#include "server/service/messages/log_messages.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

// Indexed by the numbers in the proto.
constexpr std::array<ColumnRole, v1::ColumnRole_ARRAYSIZE> kRoles = {
    ColumnRole::kUnread,  ColumnRole::kAsset,    ColumnRole::kTime,   ColumnRole::kFrom,
    ColumnRole::kTo,      ColumnRole::kDate,     ColumnRole::kZone,   ColumnRole::kObserved,
    ColumnRole::kIgnored, ColumnRole::kConstant, ColumnRole::kAction, ColumnRole::kNew};

v1::RemarkKind KindOf(RemarkTopic::Kind kind) {
  if (kind == topics::kNote) return v1::REMARK_KIND_NOTE;
  return kind == topics::kWarning ? v1::REMARK_KIND_WARNING : v1::REMARK_KIND_PROBLEM;
}

}  // namespace

absl::StatusOr<LogFormat> LogFormatOf(const v1::LogFormat& format) {
  LogFormat result{.sheets = {format.sheets().begin(), format.sheets().end()},
                   .whole_days = format.whole_days(),
                   .fill_down = format.fill_down()};
  for (const v1::Column& column : format.columns()) {
    if (!v1::ColumnRole_IsValid(column.role())) {
      return InvalidRequest(
          absl::StrCat("a column's role is ", column.role(), ", which this server does not know"));
    }
    result.columns.push_back({kRoles[column.role()], column.heading()});
  }
  if (format.has_legend_file()) {
    auto legend = ReadLegend(format.legend_file().name(), format.legend_file().contents());
    if (!legend.ok()) return Blame(Input::kEvidence, legend.status());
    result.legend = *std::move(legend);
  }
  for (const v1::LegendEntry& entry : format.legend()) {
    result.legend.push_back({entry.column(), entry.value(), entry.observed(), entry.action()});
  }
  return result;
}

absl::StatusOr<v1::LogFormat> RememberedForm(const v1::LogFormat& format) {
  WHENABOUTS_ASSIGN(const LogFormat read, LogFormatOf(format));
  v1::LogFormat remembered = format;
  remembered.clear_sheets();
  remembered.clear_legend_file();
  remembered.clear_legend();
  for (const LegendEntry& entry : read.legend) *remembered.add_legend() = ToProto(entry);
  return remembered;
}

absl::StatusOr<LogOptions> LogOptionsOf(const v1::Evidence& evidence, const TimeOptions& time) {
  if (!evidence.has_log()) return InvalidRequest("the request needs a log");
  if (!evidence.observations().empty()) {
    return InvalidRequest("evidence has both observations and a log; give one of them");
  }
  LogOptions options{time};
  if (!evidence.asset().empty()) options.asset = evidence.asset();
  WHENABOUTS_ASSIGN(options.format, LogFormatOf(evidence.log_format()));
  return options;
}

absl::StatusOr<LogReading> UnderstandLogOf(const v1::Evidence& evidence, const LogOptions& options,
                                           AssetCount count, const WorkContext& context) {
  const v1::File& log = evidence.log();
  auto reading = UnderstandLog(log.name().empty() ? "log" : log.name(), log.contents(), options,
                               count, context);
  if (!reading.ok()) return Blame(Input::kEvidence, reading.status());
  return reading;
}

v1::LegendEntry ToProto(const LegendEntry& entry) {
  v1::LegendEntry result;
  result.set_column(WireText(entry.column));
  result.set_value(WireText(entry.value));
  result.set_observed(WireText(entry.observed));
  result.set_action(WireText(entry.action));
  return result;
}

v1::Column ToProto(const Column& column) {
  v1::Column result;
  result.set_role(
      static_cast<v1::ColumnRole>(std::ranges::find(kRoles, column.role) - kRoles.begin()));
  result.set_heading(WireText(column.heading));
  return result;
}

RemarkList ToProto(const Remarks& remarks) {
  RemarkList list;
  for (const Remark& remark : remarks.List()) {
    v1::Remark& added = *list.Add();
    added.set_kind(KindOf(remark.topic.kind));
    added.set_topic(std::string(remark.topic.name));
    added.set_message(WireText(remark.Message()));
    added.set_row(remark.row);
    added.set_heading(WireText(remark.heading));
  }
  return list;
}

absl::Status RefusalOf(const Remarks& remarks) {
  return Blame(remarks.Has(topics::kBadRow) ? Input::kEvidence : Input::kQuestion,
               remarks.status());
}

}  // namespace whenabouts

#include "core/evidence/read_log.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/files/formats.h"
#include "core/evidence/meaning/assemble.h"
#include "core/text/decode.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

// Text that was copied with its Markdown fence. Lines keep their numbers.
std::string_view WithoutCodeFence(std::string_view text) {
  const std::string_view trimmed = Trim(text);
  const std::size_t first_end = trimmed.find('\n');
  if (!text.starts_with("```") || !trimmed.ends_with("\n```")) return text;
  return trimmed.substr(first_end, trimmed.size() - 3 - first_end);
}

// Every observation's place repeats the name.
std::string SourceOf(std::string_view name, const char* unnamed) {
  constexpr std::size_t kLongestName = 200;
  return name.empty() ? unnamed : Printable(name, kLongestName);
}

// A file that is no workbook, as text.
struct Text {
  std::string decoded;
  bool assumed_code_page = false;
};

// Nothing for a workbook.
absl::StatusOr<std::optional<Text>> TextOf(const std::string& name, std::string_view bytes,
                                           std::size_t max_bytes) {
  if (bytes.size() > max_bytes) {
    return logs::PastLimit(name, ": the file has ", bytes.size(), " bytes; the limit is ",
                           max_bytes);
  }
  if (bytes.starts_with("PK\x03\x04")) return std::nullopt;
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    return logs::Invalid(name,
                         ": this is an old .xls workbook, or one with a password; save it as ",
                         ".xlsx without a password, or as CSV");
  }
  Text text;
  absl::StatusOr<std::string> decoded = DecodeText(bytes, text.assumed_code_page);
  if (!decoded.ok()) return logs::At(name, decoded.status());
  text.decoded = *std::move(decoded);
  if (Trim(WithoutCodeFence(text.decoded)).empty()) {
    return logs::Invalid(name, ": the file is empty");
  }
  return text;
}

absl::Status ReadAnyFormat(std::string_view bytes, logs::RawLog& log) {
  const LogOptions& options = log.rules().options;
  WHENABOUTS_ASSIGN(const auto text, TextOf(log.name(), bytes, options.limits.max_bytes));
  if (!text) return logs::ReadWorkbook(bytes, log);
  log.assumed_code_page = text->assumed_code_page;
  const std::string_view content = WithoutCodeFence(text->decoded);
  return logs::LooksLikeJson(content) ? logs::ReadJson(content, log)
                                      : logs::ReadDelimited(content, log);
}

absl::StatusOr<std::vector<AssetLog>> ReadStrictly(std::string_view name, std::string_view bytes,
                                                   const LogOptions& options, AssetCount count) {
  WHENABOUTS_ASSIGN(LogReading reading, UnderstandLog(name, bytes, options, count, {}));
  std::vector<AssetLog> fleet;
  for (AssetReading& asset : reading.assets) {
    reading.remarks.Merge(asset.remarks);
    fleet.push_back({std::move(asset.name), std::move(asset.evidence)});
  }
  WHENABOUTS_TRY(reading.remarks.status());
  return fleet;
}

}  // namespace

bool LogReading::HasConstants() const {
  return std::ranges::count(columns, ColumnRole::kConstant, &Column::role) > 0;
}

absl::StatusOr<LogReading> UnderstandLog(std::string_view name, std::string_view bytes,
                                         const LogOptions& options, AssetCount count,
                                         const WorkContext& context) {
  WHENABOUTS_ASSIGN(const logs::Rules rules, logs::Rules::Of(options, context));
  logs::RawLog log(SourceOf(name, "the log"), rules);
  WHENABOUTS_TRY(ReadAnyFormat(bytes, log));
  return logs::Assemble(log, count);
}

std::vector<std::string> HeadingsOfRefusal(const absl::Status& refusal) {
  const std::string lines(refusal.GetPayload(logs::kHeadingsPayload).value_or(absl::Cord()));
  return absl::StrSplit(lines, '\n', absl::SkipEmpty());
}

absl::StatusOr<std::vector<LegendEntry>> ReadLegend(std::string_view name, std::string_view bytes) {
  constexpr std::size_t kMaxLegendBytes = 4 << 20;
  const std::string source = SourceOf(name, "the legend");
  WHENABOUTS_ASSIGN(const auto text, TextOf(source, bytes, kMaxLegendBytes));
  if (!text) return logs::ReadLegendWorkbook(source, bytes, 4 * kMaxLegendBytes);
  return logs::ReadLegendText(source, WithoutCodeFence(text->decoded));
}

absl::StatusOr<Evidence> ReadLog(std::string_view name, std::string_view bytes,
                                 const LogOptions& options) {
  WHENABOUTS_ASSIGN(auto fleet, ReadStrictly(name, bytes, options, AssetCount::kOne));
  return std::move(fleet.front().evidence);
}

absl::StatusOr<std::vector<AssetLog>> ReadFleetLog(std::string_view name, std::string_view bytes,
                                                   const LogOptions& options) {
  return ReadStrictly(name, bytes, options, AssetCount::kAny);
}

}  // namespace whenabouts

#include "client/cli/output/text/log_text.h"

#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/output/text/brief_text.h"
#include "client/cli/output/text/result_text.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

std::string ColumnTable(const v1::InspectLogResponse& log) {
  std::vector<Row> rows = {{"Column", "Read as"}};
  for (const v1::Column& column : log.columns()) {
    const std::string role = RoleName(column.role());
    const bool read = !role.empty() && column.role() != v1::COLUMN_ROLE_IGNORED;
    rows.push_back({column.heading(), read ? role : "(not read)"});
  }
  return Table(rows);
}

std::string AssetText(const v1::InspectedAsset& asset, const std::string& file, bool among_others,
                      bool model_times) {
  std::vector<std::string> facts = {Counted(asset.observation_count(), "observation")};
  if (asset.problem_count() > 0) facts.push_back(Counted(asset.problem_count(), "problem"));
  if (!asset.constants().empty()) facts.push_back(ConstantsText(asset.constants()));
  std::string name = OneLine(asset.name());
  if (name.empty() && among_others) name = "Rows without an asset";
  std::string text =
      absl::StrCat(name, name.empty() ? "" : ": ", OneLine(absl::StrJoin(facts, ", ")), "\n");
  if (asset.observations().empty()) return text;

  const bool dated = model_times && !asset.observations(0).window_text().empty();
  std::vector<Row> rows = {{"", "Observed", "Action", "Window", dated ? "In model time" : ""}};
  for (v1::Observation observation : asset.observations()) {
    Row& row = rows.emplace_back(
        Row{std::string(absl::StripPrefix(observation.place(), file + ", ")),
            observation.observed(), observation.action(), WindowText(observation)});
    observation.clear_window_text();
    if (dated) row.push_back(WindowText(observation));
  }
  DropColumnIfEmpty("Action", rows);
  return text + Table(rows, "  ");
}

}  // namespace

std::string RoleName(v1::ColumnRole role) {
  if (role == v1::COLUMN_ROLE_UNSPECIFIED) return "";
  if (role == v1::COLUMN_ROLE_IGNORED) return "ignore";
  return EnumWords(v1::ColumnRole_Name(role), "COLUMN_ROLE_");
}

std::string ConstantsText(const google::protobuf::Map<std::string, std::string>& constants) {
  const std::map<std::string, std::string> sorted(constants.begin(), constants.end());
  return absl::StrJoin(sorted, ", ", absl::PairFormatter("="));
}

std::string FormatText(const v1::LogFormat& format) {
  std::vector<std::string> parts;
  if (!format.columns().empty()) {
    parts.push_back(
        absl::StrJoin(format.columns(), ", ", [](std::string* out, const v1::Column& column) {
          absl::StrAppend(out, RoleName(column.role()), "=", column.heading());
        }));
  }
  if (!format.legend().empty()) {
    parts.push_back("a legend of " + Counted(format.legend_size(), "code"));
  }
  if (format.whole_days()) parts.emplace_back("whole days");
  if (format.fill_down()) parts.emplace_back("fill down");
  return absl::StrJoin(parts, "; ");
}

std::string FailureText(const std::string& asset, const v1::Failure& failure) {
  std::string text = absl::StrCat("  ", asset.empty() ? "(no name)" : OneLine(asset), "\n");
  for (const auto line : absl::StrSplit(failure.message(), '\n')) {
    absl::StrAppend(&text, "    ", OneLine(std::string(line)), "\n");
  }
  return text;
}

std::string LogText(const v1::InspectLogResponse& log, const std::string& file, bool model_times) {
  std::string text = ColumnTable(log);
  std::size_t listed = 0;
  for (const v1::InspectedAsset& asset : log.assets()) {
    absl::StrAppend(&text, "\n", AssetText(asset, file, log.asset_count() > 1, model_times));
    listed += asset.observations_size();
  }
  if (log.asset_count() != 1) {
    absl::StrAppend(&text, "\n", Counted(log.observation_count(), "observation"), " of ",
                    Counted(log.asset_count(), "asset"), ".\n");
  }
  if (listed < log.observation_count()) {
    absl::StrAppend(&text, "The first ", Grouped(listed),
                    " are listed; --asset NAME shows those of one asset.\n");
  }
  return text;
}

}  // namespace whenabouts::cli

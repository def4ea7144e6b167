#include <map>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "client/cli/common_flags.h"
#include "client/cli/files.h"
#include "client/cli/groups.h"
#include "client/cli/invocation.h"
#include "client/cli/monitor_text.h"
#include "client/cli/short_names.h"
#include "client/cli/subject.h"
#include "core/text/utf8.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {
namespace {

using Settings = v1::MonitorSettings;

const std::map<std::string, void (*)(Settings&)>& Unsetters() {
  static const std::map<std::string, void (*)(Settings&)> unsetters = {
      {"follow", [](Settings& s) { s.clear_follow_period_seconds(); }},
      {"influence", [](Settings& s) { s.mutable_question()->clear_estimate_influence(); }},
      {"outlook", [](Settings& s) { s.mutable_question()->clear_horizons(); }},
      {"property", [](Settings& s) { s.mutable_question()->clear_property(); }},
      {"relative-tolerance", [](Settings& s) { s.mutable_question()->clear_relative_tolerance(); }},
      {"threshold", [](Settings& s) { s.mutable_question()->clear_threshold(); }},
      {"time-limit", [](Settings& s) { s.mutable_question()->clear_time_limit_seconds(); }},
      {"tolerance", [](Settings& s) { s.mutable_question()->clear_tolerance(); }}};
  return unsetters;
}

// Only what the command gives is changed.
Settings Changed(Settings settings, const Command& command) {
  for (const std::string& name : command.unset) Unsetters().at(name)(settings);
  if (!command.model.empty()) settings.set_model(FullName(kModelPrefix, command.model));
  if (!command.question.horizons().empty()) settings.mutable_question()->clear_horizons();
  settings.mutable_question()->MergeFrom(command.question);
  if (command.follow_seconds) settings.set_follow_period_seconds(*command.follow_seconds);
  return settings;
}

absl::Status CreateMonitor(const Command& command, Invocation& run) {
  v1::CreateMonitorRequest request;
  request.set_monitor_id(IdOf(command.name));
  *request.mutable_settings() = Changed({}, command);
  request.set_request_id(command.request_id);
  WHENABOUTS_ASSIGN(*request.mutable_evidence(), ReadEvidence(command));
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::CreateMonitor, request));
  run.WarnOfThresholdOutOfReach(command.question);
  const v1::Monitor& monitor = response.monitor();
  if (!command.evidence.empty() && monitor.observation_count() == 0) {
    run.Warn(command.evidence + " has no observations");
  }
  return run.Print(monitor,
                   absl::StrCat("Created ", OneLine(ShortName(monitor.name())), " with ",
                                Counted(monitor.observation_count(), "observation"), ".\n"));
}

absl::Status ImportMonitors(const Command& command, Invocation& run) {
  v1::ImportMonitorsRequest request;
  WHENABOUTS_ASSIGN(*request.mutable_log(), ReadFile(command.evidence));
  *request.mutable_settings() = Changed({}, command);
  request.set_prefix(command.prefix);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::ImportMonitors, request));
  run.WarnOfThresholdOutOfReach(command.question);
  return run.Print(response, ImportText(response));
}

absl::Status UpdateMonitor(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto present,
                    run.Call(&Client::GetMonitor, About<v1::GetMonitorRequest>(command.name)));
  auto request = About<v1::UpdateMonitorRequest>(command.name);
  *request.mutable_expected_settings() = present.monitor().settings();
  *request.mutable_settings() = Changed(present.monitor().settings(), command);
  request.set_request_id(command.request_id);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::UpdateMonitor, request));
  run.WarnOfThresholdOutOfReach(request.settings().question());
  return run.Print(response.monitor(),
                   absl::StrCat("Updated ", OneLine(ShortName(command.name)),
                                ". It is at revision ", response.monitor().revision(), ".\n"));
}

absl::Status RemoveMonitor(const Command& command, Invocation& run) {
  const auto request = About<v1::DeleteMonitorRequest>(command.name);
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::DeleteMonitor, request));
  return run.Print(response, absl::StrCat("Removed ", OneLine(ShortName(command.name)),
                                          ", with its observations and history.\n"));
}

// As the server reads its own durations.
double PeriodSeconds(const std::string& text) {
  double number = 0;
  if (absl::SimpleAtod(text, &number)) return number;
  absl::Duration period;
  if (text.ends_with('d') && absl::SimpleAtod(absl::StripSuffix(text, "d"), &number)) {
    return number * absl::ToDoubleSeconds(absl::Hours(24));
  }
  if (absl::ParseDuration(text, &period)) return absl::ToDoubleSeconds(period);
  Flags::Refuse("--follow", Quoted(text) + " is not a period such as 30s, 10m, 24h or 7d");
}

void AddSettings(const Flags& flags, Asker asker, Command& command) {
  flags.AddText({"--model", "NAME", "A model on the server", asker == Asker::kNewMonitor},
                [&command](const std::string& text) { command.model = text; });
  AddQuestion(flags, asker, command.question);
  flags.AddText(
      {"--follow", "PERIOD", "Take the risk as of now, this often: 10m, 24h, 7d"},
      [&command](const std::string& text) { command.follow_seconds = PeriodSeconds(text); });
}

void AddUnset(const Flags& flags, Command& command) {
  const std::string names = absl::StrJoin(
      Unsetters(), "|", [](std::string* out, const auto& entry) { *out += entry.first; });
  flags.AddList({"--unset", names, "Return this setting to its default"},
                [names, &command](const std::string& text) {
                  if (!Unsetters().contains(text)) {
                    Flags::Refuse("--unset", Quoted(text) + " is not one of " + names);
                  }
                  command.unset.insert(text);
                });
}

}  // namespace

void AddMonitorCommands(const Flags& monitor, Command& command) {
  const Flags create =
      AddMonitorAction(monitor, {"create", "Make a monitor for one asset", CreateMonitor}, command);
  AddEvidence(create, command);
  AddSettings(create, Asker::kNewMonitor, command);
  AddRequestId(create, command);

  const Flags fleet = AddAction(
      monitor, {"import", "Make or extend a monitor for each asset of a log", ImportMonitors},
      command);
  fleet.AddPath({.name = "FILE", .help = "A log with an `asset` column", .required = true},
                command.evidence);
  fleet.AddText({"--prefix", "TEXT", "Goes before each asset's name"},
                [&command](const std::string& text) { command.prefix = text; });
  AddSettings(fleet, Asker::kNewMonitor, command);

  const auto need_change = [&command] {
    if (command.model.empty() && command.question.ByteSizeLong() == 0 && !command.follow_seconds &&
        command.unset.empty()) {
      Flags::Refuse("update", "give a setting to change, such as --threshold");
    }
  };
  const Flags update = AddMonitorAction(monitor,
                                        {.name = "update",
                                         .help = "Change the given settings, and keep the rest",
                                         .action = UpdateMonitor,
                                         .finish = need_change},
                                        command);
  AddSettings(update, Asker::kChangedMonitor, command);
  AddUnset(update, command);
  AddRequestId(update, command);

  AddMonitorAction(monitor,
                   {"remove", "Remove a monitor, with its observations and history", RemoveMonitor},
                   command);
}

}  // namespace whenabouts::cli

#include "client/cli/input/monitor_settings.h"

#include <map>

#include "absl/strings/str_join.h"
#include "client/cli/output/short_names.h"
#include "core/flags/values.h"
#include "core/text/utf8.h"

namespace whenabouts::cli {
namespace {

using Settings = v1::MonitorSettings;

const std::map<std::string, void (*)(Settings&)>& Unsetters() {
  static const std::map<std::string, void (*)(Settings&)> unsetters = {
      {"const", [](Settings& s) { s.clear_constants(); }},
      {"follow", [](Settings& s) { s.clear_follow_period_seconds(); }},
      {"influence", [](Settings& s) { s.mutable_question()->clear_estimate_influence(); }},
      {"initial", [](Settings& s) { s.mutable_question()->clear_initial(); }},
      {"log-format", [](Settings& s) { s.clear_log_format(); }},
      {"outlook", [](Settings& s) { s.mutable_question()->clear_horizons(); }},
      {"property", [](Settings& s) { s.mutable_question()->clear_property(); }},
      {"relative-tolerance", [](Settings& s) { s.mutable_question()->clear_relative_tolerance(); }},
      {"start-first", [](Settings& s) { s.mutable_question()->clear_start_at_first(); }},
      {"threshold",
       [](Settings& s) {
         s.mutable_question()->clear_threshold();
         s.mutable_question()->clear_due();
       }},
      {"time-limit", [](Settings& s) { s.mutable_question()->clear_time_limit_seconds(); }},
      {"tolerance", [](Settings& s) { s.mutable_question()->clear_tolerance(); }}};
  return unsetters;
}

double PeriodSeconds(const std::string& text) {
  if (const auto period = ReadDuration(text)) return period->Seconds();
  Flags::Refuse("--follow", Quoted(text) + " is not a period such as 30s, 10m, 24h or 7d");
}

}  // namespace

void AddSettings(const Flags& flags, Asker asker, Command& command) {
  flags.AddText({"--model", "NAME", "A model on the server", asker == Asker::kNewMonitor},
                [&command](const std::string& text) { command.model = text; });
  AddConstants(flags, command);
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

Settings ChangedSettings(Settings settings, const Command& command, const v1::LogFormat& format) {
  for (const std::string& name : command.unset) Unsetters().at(name)(settings);
  if (!command.model.empty()) settings.set_model(FullName(kModelPrefix, command.model));
  for (const auto& [name, value] : command.constants) (*settings.mutable_constants())[name] = value;
  if (!command.question.horizons().empty()) settings.mutable_question()->clear_horizons();
  if (!command.question.calendar().start().empty())
    settings.mutable_question()->clear_start_at_first();
  settings.mutable_question()->MergeFrom(command.question);
  if (command.follow_seconds) settings.set_follow_period_seconds(*command.follow_seconds);
  if (format.ByteSizeLong() == 0) return settings;
  v1::LogFormat& remembered = *settings.mutable_log_format();
  if (!format.columns().empty()) remembered.clear_columns();
  if (format.has_legend_file()) remembered.clear_legend();
  remembered.MergeFrom(format);
  return settings;
}

}  // namespace whenabouts::cli

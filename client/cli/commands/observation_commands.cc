#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/monitor_text.h"
#include "core/text/utf8.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

template <typename Request>
Request ChangeTo(const Command& command) {
  auto request = About<Request>(command.name);
  request.set_request_id(command.request_id);
  return request;
}

std::string Receipt(const char* verb, const v1::Observation& observation, const Command& command,
                    std::uint32_t revision) {
  const std::string what = ObservationText(observation);
  return OneLine(absl::StrCat(verb, " observation ", observation.id(), " of ",
                              ShortName(command.name), what.empty() ? "" : ": ", what,
                              ". That made revision ", revision, ".")) +
         "\n";
}

absl::Status Observe(const Command& command, Invocation& run) {
  auto request = ChangeTo<v1::AppendObservationsRequest>(command);
  *request.add_observations() = command.observation;
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::AppendObservations, request));
  std::string text;
  for (const v1::Observation& stored : response.observations()) {
    text += Receipt("Added", stored, command, response.revision());
  }
  return run.Print(response, text);
}

absl::Status Correct(const Command& command, Invocation& run) {
  auto request = ChangeTo<v1::UpdateObservationRequest>(command);
  *request.mutable_observation() = command.observation;
  request.set_remove_action(command.unset.contains("action"));
  request.set_remove_observed(command.unset.contains("observed"));
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::UpdateObservation, request));
  return run.Print(response,
                   Receipt("Corrected", response.observation(), command, response.revision()));
}

absl::Status Retract(const Command& command, Invocation& run) {
  auto request = ChangeTo<v1::DeleteObservationRequest>(command);
  request.set_observation_id(command.observation.id());
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::DeleteObservation, request));
  return run.Print(response,
                   Receipt("Retracted", command.observation, command, response.revision()));
}

void AddObservationId(const Flags& flags, Command& command) {
  flags.AddText({.name = "ID", .help = "The observation's, from `monitor show`", .required = true},
                [&command](const std::string& text) {
                  std::uint32_t id = 0;
                  if (!absl::SimpleAtoi(text, &id)) {
                    Flags::Refuse("ID", Quoted(text) + " is not an observation's number");
                  }
                  command.observation.set_id(id);
                });
}

// An empty value, as from a script's unset variable, would be taken for "leave it as it is".
void AddFilled(const Flags& flags, const Flags::Argument& argument, std::string& value) {
  flags.AddText(argument, [flag = argument.name, &value](const std::string& text) {
    if (absl::StripAsciiWhitespace(text).empty()) Flags::Refuse(flag, "the value is empty");
    value = text;
  });
}

void AddObservation(const Flags& flags, Command& command) {
  AddFilled(flags, {"--from", "T", "The earliest that it can have been made"}, command.from);
  AddFilled(flags, {"--to", "T", "The latest"}, command.to);
  AddFilled(flags, {"--time", "WINDOW", "Instead: such as 4.5, '1..2 | 3..4', 2026-03 or now"},
            *command.observation.mutable_window_text());
  AddFilled(flags,
            {"--observed", "EXPR", "What was seen, such as 'worn & !failed' or 'becomes(failed)'"},
            *command.observation.mutable_observed());
  AddFilled(flags, {"--action", "UPDATE", "What was done then: new, or such as \"(wear'=0)\""},
            *command.observation.mutable_action());
  flags.Needs("--from", "--to");
  flags.Needs("--to", "--from");
  flags.Excludes("--time", "--from");
  flags.Excludes("--time", "--to");
}

// Returns whether a window was given, in either way.
bool JoinWindow(Command& command) {
  if (absl::StrContains(command.from + command.to, '|')) {
    Flags::Refuse("--from and --to", "each takes one time; give alternatives with --time");
  }
  if (!command.from.empty())
    command.observation.set_window_text(command.from + " .. " + command.to);
  return !command.observation.window_text().empty();
}

bool SaysNothing(const v1::Observation& observation) {
  return observation.observed().empty() && observation.action().empty();
}

void AddUnsetPart(const Flags& flags, Command& command) {
  flags.AddList({"--unset", "observed|action", "Remove that part, and keep the other"},
                [&command](const std::string& text) {
                  if (text != "observed" && text != "action") {
                    Flags::Refuse("--unset", Quoted(text) + " is not one of observed|action");
                  }
                  command.unset.insert(text);
                });
}

}  // namespace

void AddObservationCommands(const Flags& monitor, Command& command) {
  const auto add = [&](const ActionSpec& spec) {
    Flags flags = AddMonitorAction(monitor, spec, command);
    AddRequestId(flags, command);
    return flags;
  };
  const auto need_window = [&command] {
    if (!JoinWindow(command)) Flags::Refuse("observe", "give --from and --to, or --time");
    if (SaysNothing(command.observation))
      Flags::Refuse("observe", "give --observed, --action or both");
  };
  AddObservation(add({.name = "observe",
                      .help = "Add what was seen, what was done, or both",
                      .action = Observe,
                      .finish = need_window}),
                 command);

  const auto need_change = [&command] {
    if (!JoinWindow(command) && SaysNothing(command.observation) && command.unset.empty()) {
      Flags::Refuse("correct", "give --observed, --action, --unset, --from and --to, or --time");
    }
  };
  const Flags correct = add({.name = "correct",
                             .help = "Change an observation's time, what was seen or what was done",
                             .action = Correct,
                             .finish = need_change});
  AddObservationId(correct, command);
  AddObservation(correct, command);
  AddUnsetPart(correct, command);
  AddObservationId(add({"retract", "Remove an observation", Retract}), command);
}

}  // namespace whenabouts::cli

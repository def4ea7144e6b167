#include "client/cli/input/common_flags.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/output/short_names.h"
#include "core/text/utf8.h"

namespace whenabouts::cli {
namespace {

void AddConnection(const Flags& flags, bool runs_in_process, Command& command) {
  const std::string fallback = runs_in_process ? "none, run in this process" : kDefaultServer;
  flags.AddText({.name = "--server",
                 .value_name = "HOST:PORT",
                 .help = "The whenaboutsd to use (default: " + fallback + ")",
                 .variable = "WHENABOUTS_SERVER"},
                [&command](const std::string& text) {
                  if (text.starts_with("http://") || text.starts_with("https://")) {
                    Flags::Refuse("--server",
                                  absl::StrCat("give the gRPC port as HOST:PORT, such as ",
                                               kDefaultServer, ", and no URL"));
                  }
                  command.server = text;
                });
  flags.AddPath({"--token-file", "FILE", "Holds the access token; or set WHENABOUTS_TOKEN to it"},
                command.token_file);
  flags.AddRefused("--token",
                   "others can see a command line; use --token-file or WHENABOUTS_TOKEN");
  flags.AddSwitch({.name = "--tls", .help = "Connect with TLS", .variable = "WHENABOUTS_TLS"},
                  [&command] { command.tls = true; });
  const auto add_pem = [&flags](const char* flag, const char* variable, const char* help,
                                std::string& path) {
    flags.AddPath({.name = flag, .value_name = "FILE", .help = help, .variable = variable}, path);
  };
  add_pem("--tls-ca", "WHENABOUTS_TLS_CA", "Use TLS and trust these authorities", command.tls_ca);
  add_pem("--tls-cert", "WHENABOUTS_TLS_CERT", "Use TLS with this client certificate",
          command.tls_cert);
  add_pem("--tls-key", "WHENABOUTS_TLS_KEY", "The client certificate's key", command.tls_key);
  flags.Needs("--tls-cert", "--tls-key");
  flags.Needs("--tls-key", "--tls-cert");
}

}  // namespace

Flags AddAction(const Flags& parent, const ActionSpec& spec, Command& command) {
  Flags flags = parent.AddCommand(spec.name, spec.help, [spec, &command] {
    command.action = spec.action;
    if (command.server.empty() && !spec.runs_in_process) command.server = kDefaultServer;
    FinishCalendar(spec.changes_question, command.question);
    if (spec.finish) spec.finish();
  });
  flags.AddSwitch({"--json", "", "Print JSON, one object a line"},
                  [&command] { command.json = true; });
  AddConnection(flags, spec.runs_in_process, command);
  return flags;
}

Flags AddMonitorAction(const Flags& parent, const ActionSpec& spec, Command& command) {
  Flags flags = AddAction(parent, spec, command);
  AddName(flags, {.name = "NAME", .help = "The monitor's name", .required = true}, kMonitorPrefix,
          command);
  return flags;
}

void AddName(const Flags& flags, const Flags::Argument& argument, const char* prefix,
             Command& command) {
  flags.AddText(argument, [prefix, &command](const std::string& text) {
    command.name = FullName(prefix, text);
  });
}

void AddRequestId(const Flags& flags, Command& command) {
  flags.AddText({"--request-id", "ID", "Makes it safe to run this very command again"},
                [&command](const std::string& text) {
                  // As from a script's unset variable. The next run would repeat the change.
                  if (text.empty()) Flags::Refuse("--request-id", "the value is empty");
                  command.request_id = text;
                });
}

void AddModelFile(const Flags& flags, const std::string& name, const std::string& help,
                  Command& command) {
  flags.AddPath({.name = name, .help = help, .required = true}, command.model);
  AddConstants(flags, command);
  flags.AddPath({"--fitted", "FILE", "Constants from 'fit --save'; --const overrides them"},
                command.fitted);
}

void AddConstants(const Flags& flags, Command& command) {
  const auto add_constant = [&command](const std::string& text) {
    std::pair<std::string, std::string> constant = absl::StrSplit(text, absl::MaxSplits('=', 1));
    absl::StripAsciiWhitespace(&constant.first);
    absl::StripAsciiWhitespace(&constant.second);
    if (constant.first.empty() || constant.second.empty()) {
      Flags::Refuse("--const", Quoted(text) + " is not NAME=VALUE");
    }
    if (!command.constants.insert(constant).second) {
      Flags::Refuse("--const", Quoted(constant.first) + " is given twice");
    }
  };
  flags.AddList({"--const", "NAME=VALUE", "A constant that the model leaves open"}, add_constant);
}

void AddAnalysis(const Flags& flags, Command& command) {
  AddModelFile(flags, "MODEL", "A model's file, or its name on the server", command);
  AddEvidence(flags, command);
  AddQuestion(flags, Asker::kAnalysis, command.question);
}

}  // namespace whenabouts::cli

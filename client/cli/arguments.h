#pragma once

#include <map>
#include <optional>
#include <ostream>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "whenabouts/v1/learn.pb.h"
#include "whenabouts/v1/log.pb.h"
#include "whenabouts/v1/question.pb.h"

namespace whenabouts::cli {

struct Command;
class Invocation;

using Action = absl::Status (*)(const Command&, Invocation&);

// What the command line asks for. A plain value. What was not given is empty.
struct Command {
  Action action = nullptr;
  bool json = false;
  bool csv = false;
  bool sort_by_due = false;

  std::string server;  // Empty: run in this process.
  std::string token;   // From the environment.
  std::string token_file;
  bool tls = false;
  std::string tls_ca;  // This and the next two are paths.
  std::string tls_cert;
  std::string tls_key;

  std::string name;   // In full, of the model, job or monitor to act on.
  std::string model;  // A path or, with a server, perhaps a name.
  std::map<std::string, std::string> constants;
  std::string fitted;  // A path.
  bool leave_open = false;
  std::string evidence;  // A path, or "-" for standard input.
  std::string legend;    // A path, or "-".
  v1::LogFormat log_format;
  std::string asset;
  v1::Question question;
  std::string request_id;
  bool unfinished_only = false;

  // For fits and drafts.
  std::vector<v1::FreeParameter> parameters;
  v1::DraftModelRequest draft;  // Without its log and calendar.
  std::string output;           // A path.

  // For monitors.
  std::optional<double> follow_seconds;
  std::set<std::string> unset;  // Flags, without their dashes.
  std::string prefix;
  bool keep_going = false;
  v1::Observation observation;
  std::string from;
  std::string to;
  bool wait = true;
};

// Returns the command; or the exit status, once help or a mistake in the arguments is printed.
std::variant<Command, int> ParseArguments(int argc, const char* const* argv, std::ostream& out,
                                          std::ostream& errors);

}  // namespace whenabouts::cli

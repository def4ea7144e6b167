#include "client/cli/run.h"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/invocation.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"

namespace whenabouts::cli {
namespace {

constexpr int kInterrupted = 130;  // As a shell reports SIGINT.

// The server's messages do not know of flags.
const char* AdviceOn(const absl::Status& status, const Command& command) {
  const bool has_token = !command.token.empty() || !command.token_file.empty();
  const std::string reason = ReasonOf(status);
  if (reason == "CERTIFICATE_REQUIRED") return "; add --tls-cert FILE and --tls-key FILE";
  if (reason == "INVALID_TOKEN" && !has_token)
    return "; add --token-file FILE, or set WHENABOUTS_TOKEN";
  if (reason == "MODEL_NOT_FOUND" && !command.model.empty()) {
    return "; add it with: whenabouts model add NAME FILE";
  }
  if (absl::StrContains(status.message(), "is undefined; give --const") &&
      command.name.starts_with(kModelPrefix)) {
    return "; or pass --open, for each asset to give its own";
  }
  return "";
}

}  // namespace

int Run(const Command& command, const Console& console) {
  Invocation run(command, console);
  const absl::Status status = command.action(command, run);
  run.EndView();
  if (!console.out.flush()) {
    run.Warn("cannot write the output");
    return EXIT_FAILURE;
  }
  if (status.ok()) return EXIT_SUCCESS;
  if (run.stop().stop_requested() && absl::IsCancelled(status)) {
    // What follows the cause tells how to repeat a change that is in doubt.
    const std::string message(status.message());
    const bool says_how_far = message.starts_with(kInterruptedAfter);
    run.Warn(says_how_far ? message
                          : "interrupted before there was an answer" +
                                message.substr(std::min(message.find(';'), message.size())));
    return kInterrupted;
  }
  run.Warn(absl::StrCat(status.message(), AdviceOn(status, command)));
  return EXIT_FAILURE;
}

}  // namespace whenabouts::cli

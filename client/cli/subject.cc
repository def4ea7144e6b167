#include "client/cli/subject.h"

#include <filesystem>
#include <system_error>

#include "client/cli/files.h"
#include "client/cli/short_names.h"
#include "core/base/status_macros.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {

absl::StatusOr<v1::AnalyzeRequest> ReadAnalysis(const Command& command) {
  v1::AnalyzeRequest request;
  std::error_code ignored;
  const auto file = std::filesystem::status(command.model, ignored);
  if (command.server.empty() || (exists(file) && !is_directory(file))) {
    WHENABOUTS_ASSIGN(*request.mutable_definition(), ReadModel(command.model, command.constants));
  } else if (command.constants.empty()) {
    request.set_model(FullName(kModelPrefix, WireText(command.model)));
  } else {
    return absl::InvalidArgumentError(
        command.model + " is not a file, and --const cannot change a model on the server");
  }
  WHENABOUTS_ASSIGN(*request.mutable_evidence(), ReadEvidence(command));
  *request.mutable_question() = command.question;
  return request;
}

absl::StatusOr<v1::Evidence> ReadEvidence(const Command& command) {
  v1::Evidence evidence;
  if (command.evidence.empty()) return evidence;
  WHENABOUTS_ASSIGN(*evidence.mutable_log(), ReadFile(command.evidence));
  evidence.set_asset(command.asset);
  return evidence;
}

absl::Status ExplainMissingModel(const Command& command, const absl::Status& status) {
  if (!absl::IsNotFound(status)) return status;
  return absl::NotFoundError(command.model + " is neither a file nor a model on the server");
}

std::string EmptyLogWarning(const Command& command) {
  return command.evidence + " has no observations, so this is the answer for the initial state";
}

}  // namespace whenabouts::cli

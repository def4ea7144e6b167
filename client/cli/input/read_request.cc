#include "client/cli/input/read_request.h"

#include <filesystem>
#include <system_error>

#include "client/cli/input/files.h"
#include "client/cli/input/fit_file.h"
#include "client/cli/output/short_names.h"
#include "core/base/status_macros.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {

absl::StatusOr<v1::ModelDefinition> ReadDefinition(const Command& command) {
  WHENABOUTS_ASSIGN(v1::ModelDefinition definition, ReadModel(command.model, command.constants));
  if (!command.fitted.empty()) {
    WHENABOUTS_ASSIGN(*definition.mutable_source()->mutable_fit(), ReadFit(command.fitted));
  }
  return definition;
}

absl::StatusOr<v1::AnalyzeRequest> ReadAnalysis(const Command& command) {
  v1::AnalyzeRequest request;
  std::error_code ignored;
  const auto file = std::filesystem::status(command.model, ignored);
  if (command.server.empty() || (exists(file) && !is_directory(file))) {
    WHENABOUTS_ASSIGN(*request.mutable_definition(), ReadDefinition(command));
  } else if (!command.fitted.empty()) {
    return absl::InvalidArgumentError(
        OneLine(command.model) +
        " is not a file, and --fitted cannot change a model on the server; add one with: "
        "whenabouts model add NAME FILE --fitted FILE");
  } else {
    request.set_model(FullName(kModelPrefix, WireText(command.model)));
  }
  WHENABOUTS_ASSIGN(*request.mutable_evidence(), ReadEvidence(command));
  if (request.has_model()) {
    request.mutable_evidence()->mutable_constants()->insert(command.constants.begin(),
                                                            command.constants.end());
  }
  *request.mutable_question() = command.question;
  return request;
}

absl::StatusOr<v1::Evidence> ReadEvidence(const Command& command) {
  v1::Evidence evidence;
  if (command.evidence.empty()) return evidence;
  WHENABOUTS_ASSIGN(const v1::LogFormat format, ReadLogFormat(command));
  if (format.ByteSizeLong() > 0) *evidence.mutable_log_format() = format;
  WHENABOUTS_ASSIGN(*evidence.mutable_log(), ReadFileOrInput(command.evidence));
  evidence.set_asset(command.asset);
  return evidence;
}

absl::StatusOr<v1::LogFormat> ReadLogFormat(const Command& command) {
  v1::LogFormat format = command.log_format;
  if (command.legend.empty()) return format;
  if (command.legend == "-" && command.evidence == "-") {
    return absl::InvalidArgumentError("standard input can be the log or the legend, not both");
  }
  WHENABOUTS_ASSIGN(*format.mutable_legend_file(), ReadFileOrInput(command.legend));
  return format;
}

absl::Status ExplainMissingModel(const Command& command, const absl::Status& status) {
  if (!absl::IsNotFound(status)) return status;
  return absl::NotFoundError(OneLine(command.model) +
                             " is neither a file nor a model on the server");
}

std::string EmptyLogWarning(const Command& command) {
  return NameOfInput(command.evidence) +
         " has no observations, so this is the answer for the initial state";
}

}  // namespace whenabouts::cli

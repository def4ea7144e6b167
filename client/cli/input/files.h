#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "whenabouts/v1/model.pb.h"

// Reads what the command sends. Errors name the file. Thread-safe.
namespace whenabouts::cli {

// Also reads a pipe, such as /dev/stdin.
absl::StatusOr<v1::File> ReadFile(const std::string& path);
// "-" is standard input.
absl::StatusOr<v1::File> ReadFileOrInput(const std::string& path);
// What a message calls it.
std::string NameOfInput(const std::string& path);

// The model in `path`. For x.tra that includes whichever of x.lab, x.sta and the reward files,
// such as x.srew or the numbered x1.srew and x2.trew, lie beside it.
absl::StatusOr<v1::ModelDefinition> ReadModel(const std::string& path,
                                              const std::map<std::string, std::string>& constants);

}  // namespace whenabouts::cli

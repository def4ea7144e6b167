#pragma once

#include <string>
#include <vector>

#include "whenabouts/v1/learn.pb.h"

// What goes with a drafted model. Thread-safe.
namespace whenabouts::cli {

// As --legend reads it.
std::string LegendCsv(const v1::DraftModelResponse& draft);

// The words as a POSIX shell takes them, quoted where they need it.
std::string ShellLine(const std::vector<std::string>& words);

}  // namespace whenabouts::cli

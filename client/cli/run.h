#pragma once

#include <cstddef>
#include <functional>
#include <ostream>
#include <stop_token>

#include "client/cli/arguments.h"

// The program whenabouts. The command line is parsed into a *command*, a plain value (arguments.h),
// whose *action* is the function that carries it out. That gets an *invocation*, which has the
// client and the output of this one run (invocation.h). The *console* is the streams and the
// terminal, which tests replace.
namespace whenabouts::cli {

// Where a command runs. The streams must outlive the command.
struct Console {
  std::ostream& out;
  std::ostream& errors;
  // The width of the terminal. Unset if `out` is no terminal that can redraw lines.
  std::function<std::size_t()> columns;
  // The same for `errors`, where progress is shown.
  std::function<std::size_t()> error_columns;
  // Called at most once, when the files are read and before any thread starts. From then on Ctrl-C
  // is to arrive through the token.
  std::function<std::stop_token()> catch_interrupts = [] { return std::stop_token(); };
};

// Returns the exit status.
int Run(const Command& command, const Console& console);

}  // namespace whenabouts::cli

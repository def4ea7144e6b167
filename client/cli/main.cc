#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <stop_token>
#include <string_view>
#include <thread>
#include <variant>

#include "client/cli/arguments.h"
#include "client/cli/run.h"
#include "core/base/allocator.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kUsualColumns = 80;
constexpr int kSignalStatusBase = 128;

bool CanRedraw(int descriptor) {
  const char* const term = std::getenv("TERM");  // NOLINT(concurrency-mt-unsafe): no thread yet.
  return isatty(descriptor) != 0 && term != nullptr && std::string_view(term) != "dumb";
}

std::size_t Columns(int descriptor) {
  winsize size{};
  const bool known = ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? size.ws_col : kUsualColumns;
}

// The first SIGINT or SIGTERM asks for a stop. A second Ctrl-C ends the process.
std::stop_token CatchInterrupts() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const std::stop_source source;
  std::thread([signals, source] {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    // timeout(1) signals both the process and its group, which is still one request.
    constexpr timespec kEcho{.tv_nsec = 100'000'000};
    sigtimedwait(&signals, nullptr, &kEcho);
    sigwait(&signals, &received);
    std::_Exit(kSignalStatusBase + received);
  }).detach();
  return source.get_token();
}

int Main(int argc, char** argv) {
  const std::variant<Command, int> parsed = ParseArguments(argc, argv, std::cout, std::cerr);
  if (const int* const status = std::get_if<int>(&parsed)) return *status;
  // gRPC would log a failed handshake beside our own message, and again on each reconnect.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);  // NOLINT(concurrency-mt-unsafe): as above.
  Console console{.out = std::cout, .errors = std::cerr, .catch_interrupts = CatchInterrupts};
  if (CanRedraw(STDOUT_FILENO)) console.columns = [] { return Columns(STDOUT_FILENO); };
  if (CanRedraw(STDERR_FILENO)) console.error_columns = [] { return Columns(STDERR_FILENO); };
  return Run(std::get<Command>(parsed), console);
}

}  // namespace
}  // namespace whenabouts::cli

int main(int argc, char** argv) {
  whenabouts::KeepFreedMemory();
  try {
    return whenabouts::cli::Main(argc, argv);
  } catch (const std::exception& exception) {
    std::cerr << "whenabouts: " << exception.what() << '\n';
    return EXIT_FAILURE;
  }
}

#include <csignal>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <string>
#include <variant>

#include "core/base/allocator.h"
#include "proto/support/wire_text.h"
#include "server/daemon/copy_store.h"
#include "server/daemon/flags.h"
#include "server/daemon/serve.h"
#include "server/rpc/health_probe.h"

namespace whenabouts {
namespace {

int ExitStatusOf(const absl::Status& status) {
  if (status.ok()) return EXIT_SUCCESS;
  std::cerr << "whenaboutsd: " << OneLine(std::string(status.message())) << '\n';
  return EXIT_FAILURE;
}

int Main(int argc, char** argv) {
  // A log collector that goes away, or a limit on file size, must only make a write fail.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  const std::variant<DaemonFlags, int> parsed = ParseDaemonFlags(argc, argv);
  if (const int* const exit_status = std::get_if<int>(&parsed)) return *exit_status;
  const auto& flags = std::get<DaemonFlags>(parsed);
  switch (flags.action) {
    case DaemonFlags::Action::kHealth:
      return ExitStatusOf(ProbeHealth(flags.listen, !flags.tls_paths.certificate.empty()));
    case DaemonFlags::Action::kCopyStore:
      return ExitStatusOf(RunCopyStore(flags.copy_source, flags.copy_target, std::cout));
    case DaemonFlags::Action::kServe:
      break;
  }
  return Serve(flags);
}

}  // namespace
}  // namespace whenabouts

int main(int argc, char** argv) {
  whenabouts::KeepFreedMemory();
  try {
    return whenabouts::Main(argc, argv);
  } catch (const std::exception& exception) {
    std::cerr << "whenaboutsd: " << exception.what() << '\n';
    return EXIT_FAILURE;
  }
}

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <limits>
#include <string>

#include "core/base/allocator.h"
#include "server/rpc/call_log.h"
#include "server/rpc/rpc_server.h"
#include "server/service/service.h"
#include "server/store/open.h"

namespace whenabouts {
namespace {

constexpr int kUsageError = 2;
constexpr int kMaxWorkers = 1024;

struct Options {
  ServiceOptions service;
  RpcOptions rpc;
  std::string store = "whenabouts.db";
  std::string log_level = "info";
};

template <typename Bytes>
void AddSize(CLI::App& app, const std::string& flag, Bytes& bytes, const std::string& help) {
  app.add_option(flag, bytes, help)
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false).description(""))
      ->type_name("SIZE")
      ->default_str(std::to_string(bytes >> 20) + "MiB");
}

void DeclareFlags(CLI::App& app, Options& options) {
  // The API counts states and transitions in 32 bits.
  const auto count =
      CLI::Range(std::int64_t{1}, std::int64_t{std::numeric_limits<std::uint32_t>::max()})
          .description("");
  ServiceOptions& service = options.service;
  app.set_version_flag("--version", WHENABOUTS_VERSION);
  app.option_defaults()->always_capture_default();
  app.add_option("--listen", options.rpc.listen, "Address for gRPC; port 0 picks a free one")
      ->type_name("HOST:PORT");
  app.add_option("--store", options.store, "A SQLite file, a postgresql:// URI, or :memory:");
  app.add_option("--workers", options.service.workers, "Jobs at a time; 0 is one for each core")
      ->check(CLI::Range(0, kMaxWorkers).description(""));
  app.add_option("--max-states", service.model_limits.max_states, "Limit for one model")
      ->check(count);
  app.add_option("--max-transitions", service.model_limits.max_transitions, "Limit for one model")
      ->check(count);
  AddSize(app, "--max-request-size", options.rpc.max_request_bytes, "Limit for one request");
  AddSize(app, "--cache-size", service.matrix_cache_bytes, "For each model's matrices and weights");
  AddSize(app, "--recent-models-size", service.model_cache_bytes,
          "For models that came with a request, caches included");
  app.add_option("--log-level", options.log_level, "Least severe messages to log")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}));
}

int Serve(const Options& options) {
  // Before any thread starts, so that all inherit the mask and only sigwait gets these signals.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  // A log collector that goes away must not take the server with it.
  std::signal(SIGPIPE, SIG_IGN);

  spdlog::set_default_logger(spdlog::stderr_color_mt("whenaboutsd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v", spdlog::pattern_time_type::utc);
  spdlog::set_level(spdlog::level::from_str(options.log_level));
  ForwardGrpcLog();

  auto store = store::Open(options.store);
  if (!store.ok()) {
    spdlog::error("{}", std::string(store.status().message()));
    return EXIT_FAILURE;
  }
  Service service(options.service, *std::move(store));
  const auto server = RpcServer::Start(service, options.rpc);
  if (!server.ok()) {
    spdlog::error("{}", std::string(server.status().message()));
    return EXIT_FAILURE;
  }
  spdlog::info("version {} serves gRPC on {} with {} workers", WHENABOUTS_VERSION,
               (*server)->address(), service.stats().workers);
  // For scripts, whatever the log level.
  std::cout << "listening on " << (*server)->address() << '\n' << std::flush;

  int received = 0;
  sigwait(&stop_signals, &received);
  spdlog::info("stopping on {}", received == SIGINT ? "SIGINT" : "SIGTERM");
  // First the jobs, so that their last updates still reach their clients.
  service.Drain(absl::ZeroDuration());
  return EXIT_SUCCESS;
}

int Main(int argc, char** argv) {
  CLI::App app("Serves bounds on the risk of a CTMC, given imprecisely timed observations.",
               "whenaboutsd");
  Options options;
  DeclareFlags(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kUsageError;
  }
  return Serve(options);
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

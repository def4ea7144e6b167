#include "server/daemon/serve.h"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <future>
#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "server/daemon/tls_watcher.h"
#include "server/rpc/rpc_server.h"
#include "server/store/open.h"

namespace whenabouts {
namespace {

using Level = LogEvent::Level;
using std::chrono::milliseconds;

// How far gRPC's health may lag behind readiness.
constexpr milliseconds kHealthPeriod{100};
constexpr milliseconds kPollPeriod{2};
// For clients to take their last messages.
constexpr milliseconds kFlushTime{2000};
// After a second signal, for the work that it has stopped.
constexpr milliseconds kLastChance{5000};
// In place of kFlushTime, since the calls of work that is stuck will not end.
constexpr milliseconds kShortFlushTime{100};

sigset_t HandledSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, signal);
  return signals;
}

// Raises the limit as far as it goes, and returns it.
std::size_t MaxOpenFiles() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  const rlimit raised{files.rlim_max, files.rlim_max};
  return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
}

absl::StatusOr<std::shared_ptr<const TokenList>> ReadTokens(const std::string& path) {
  if (path.empty()) return nullptr;
  WHENABOUTS_ASSIGN(TokenList tokens, TokenList::Read(path));
  return std::make_shared<const TokenList>(std::move(tokens));
}

class Daemon {
 public:
  explicit Daemon(const DaemonFlags& flags) : flags_(flags), tls_watcher_(flags.tls_paths) {}

  // The store comes last, so that a start that fails leaves no new file.
  absl::Status Start() {
    WHENABOUTS_ASSIGN(auto tls, tls_watcher_.Load());
    WHENABOUTS_ASSIGN(auto tokens, ReadTokens(flags_.tokens_path));
    ServiceOptions service = WithDefaults(flags_.service);
    service.log = WriteLog;
    gateway_ =
        std::make_unique<Gateway>(flags_.gateway, service, std::move(tokens), std::move(tls));

    HttpOptions http = flags_.http;
    // The rest is for gRPC and the store.
    http.max_connections = std::min(http.max_connections, MaxOpenFiles() / 4 * 3);
    WHENABOUTS_ASSIGN(rpc_, RpcServer::Start(*gateway_, flags_.listen));
    if (flags_.serve_http) {
      WHENABOUTS_ASSIGN(http_, HttpServer::Start(*gateway_, http));
    }

    WHENABOUTS_ASSIGN(auto database, store::Open(flags_.store));
    store_description_ = database->description();
    service_ = std::make_unique<Service>(std::move(service), std::move(database));
    gateway_->Open(*service_);
    return absl::OkStatus();
  }

  void RunUntilStopped() {
    bool announced = false;
    do {
      const bool ready = gateway_->CheckReady().ok();
      if (ready != serving_) rpc_->SetServing(serving_ = ready);
      if (ready && !std::exchange(announced, true)) Announce();
      if (auto renewed = tls_watcher_.Poll()) gateway_->ReplaceTls(std::move(renewed));
    } while (!AwaitStopSignal(announced ? kHealthPeriod : kPollPeriod));
  }

  void Stop() {
    gateway_->BeginShutdown();
    rpc_->SetServing(false);
    WriteLog({.message = "stopping",
              .fields = {{"drain_time", absl::FormatDuration(flags_.drain_time)}}});
    const std::future<void> drain =
        std::async(std::launch::async, [this] { service_->Drain(flags_.drain_time); });
    const bool drained = AwaitDrain(drain);
    const auto deadline =
        std::chrono::steady_clock::now() + (drained ? kFlushTime : kShortFlushTime);
    if (http_ != nullptr) http_->Flush(deadline);
    rpc_->Flush(deadline);
    if (drained) return;
    // What is still running is in the store, and resumes as it would after a crash.
    WriteLog({Level::kWarning, "stopped without waiting for all work"});
    FlushLog();
    std::_Exit(EXIT_SUCCESS);
  }

 private:
  void Announce() const {
    const bool tls = !flags_.tls_paths.certificate.empty();
    const std::string url =
        http_ == nullptr ? "off" : (tls ? "https://" : "http://") + http_->address().Text() + "/";
    WriteLog({.message = "serving",
              .fields = {{"version", WHENABOUTS_VERSION},
                         {"grpc", rpc_->address().Text()},
                         {"http", url},
                         {"store", store_description_},
                         {"workers", absl::StrCat(gateway_->limits().workers)},
                         {"max_memory", absl::StrCat(gateway_->limits().max_memory)}}});
    if (!rpc_->address().IsLoopback() || (http_ != nullptr && !http_->address().IsLoopback())) {
      if (gateway_->needs_token() && !tls) {
        WriteLog({Level::kWarning, "tokens travel without TLS beyond loopback"});
      } else if (!gateway_->needs_token() && !gateway_->needs_certificate()) {
        WriteLog({Level::kWarning, "anyone who can reach the server may call it"});
      }
    }
    // For scripts, whatever the log level.
    std::cout << "listening on " << rpc_->address().Text() << '\n';
    if (http_ != nullptr) std::cout << "dashboard on " << url << '\n';
    std::cout.flush();
  }

  // Handles SIGHUP in the meantime.
  bool AwaitStopSignal(milliseconds patience) {
    const sigset_t signals = HandledSignals();
    const timespec timeout = absl::ToTimespec(absl::FromChrono(patience));
    const int received = sigtimedwait(&signals, nullptr, &timeout);
    if (received == SIGHUP && gateway_->needs_token()) ReloadTokens();
    return received == SIGINT || received == SIGTERM;
  }

  void ReloadTokens() {
    const auto tokens = ReadTokens(flags_.tokens_path);
    if (!tokens.ok()) {
      return WriteLog({Level::kError,
                       "the old tokens stay",
                       {{"error", std::string(tokens.status().message())}}});
    }
    gateway_->ReplaceTokens(*tokens);
    WriteLog({Level::kInfo, "tokens reloaded", {{"count", absl::StrCat((*tokens)->size())}}});
  }

  // False if the work has not ended soon after a second signal, or by a third.
  bool AwaitDrain(const std::future<void>& drain) {
    if (AwaitUnlessSignalled(drain, std::chrono::steady_clock::time_point::max())) return true;
    WriteLog({Level::kWarning, "stopping at once, on a second signal"});
    service_->Hurry();
    return AwaitUnlessSignalled(drain, std::chrono::steady_clock::now() + kLastChance);
  }

  bool AwaitUnlessSignalled(const std::future<void>& work,
                            std::chrono::steady_clock::time_point deadline) {
    while (work.wait_for(kPollPeriod) != std::future_status::ready) {
      if (AwaitStopSignal({}) || std::chrono::steady_clock::now() > deadline) return false;
    }
    return true;
  }

  const DaemonFlags& flags_;
  TlsWatcher tls_watcher_;
  std::string store_description_;
  bool serving_ = false;
  // Each needs those before it.
  std::unique_ptr<Service> service_;
  std::unique_ptr<Gateway> gateway_;
  std::unique_ptr<RpcServer> rpc_;
  std::unique_ptr<HttpServer> http_;
};

absl::Status Run(const DaemonFlags& flags) {
  Daemon daemon(flags);
  WHENABOUTS_TRY(daemon.Start());
  daemon.RunUntilStopped();
  daemon.Stop();
  return absl::OkStatus();
}

}  // namespace

int Serve(const DaemonFlags& flags) {
  // All threads inherit the mask, so that only sigtimedwait gets these signals.
  const sigset_t signals = HandledSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  StartLog(flags.log_level, flags.log_format);
  const absl::Status status = Run(flags);
  WriteLog(
      status.ok()
          ? LogEvent{Level::kInfo, "stopped"}
          : LogEvent{Level::kError, "cannot start", {{"error", std::string(status.message())}}});
  FlushLog();
  return status.ok() ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace whenabouts

#include "server/http/http_server.h"

#include <future>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/base/status_macros.h"
#include "server/http/connection.h"
#include "server/http/loop.h"
#include "server/http/site.h"

namespace whenabouts {
namespace http {
namespace {

// Past the limit, so many more get an answer: a probe its own, and the others BUSY.
constexpr std::size_t kSpareConnections = 64;

// The name that it was told to listen on is the server's own.
std::vector<std::string> HostsOf(const HttpOptions& options) {
  std::vector<std::string> hosts = options.allowed_hosts;
  const std::string own = absl::AsciiStrToLower(options.address.host);
  if (own != "localhost" && !IsIpLiteral(own)) hosts.push_back(own);
  return hosts;
}

class Server final : public HttpServer {
 public:
  Server(Gateway& gateway, const HttpOptions& options)
      : address_(options.address),
        max_connections_(options.max_connections),
        site_(gateway, *loop_, HostsOf(options)),
        shared_{gateway, site_, [this](Connection& connection) { Forget(connection); }} {}

  ~Server() override {
    loop_->Stop();
    for (const auto& [key, connection] : std::map(connections_)) connection->Close();
  }

  absl::Status Listen() {
    WHENABOUTS_ASSIGN(address_.port,
                      loop_->Listen(address_, shared_.gateway,
                                    [this](std::shared_ptr<Wire> wire) { Add(std::move(wire)); }));
    return absl::OkStatus();
  }

  void Flush(std::chrono::steady_clock::time_point deadline) override {
    const std::future<void> flushed = flushed_.get_future();
    loop_->Post([this] {
      loop_->StopListening();
      for (const auto& [key, connection] : std::map(connections_)) connection->CloseWhenIdle();
      flushing_ = true;
      ReportIfFlushed();
    });
    flushed.wait_until(deadline);
  }

  const ListenAddress& address() const override { return address_; }

 private:
  void Add(std::shared_ptr<Wire> wire) {
    if (connections_.size() >= max_connections_ + kSpareConnections) return wire->Close();
    auto connection =
        Connection::Open(shared_, std::move(wire), connections_.size() >= max_connections_);
    connections_.emplace(connection.get(), connection);
  }

  void Forget(const Connection& connection) {
    connections_.erase(&connection);
    ReportIfFlushed();
  }

  void ReportIfFlushed() {
    if (connections_.empty() && std::exchange(flushing_, false)) flushed_.set_value();
  }

  ListenAddress address_;
  const std::size_t max_connections_;
  const std::unique_ptr<Loop> loop_ = Loop::Create();
  // These are for the loop's thread.
  Site site_;
  Connection::Shared shared_;
  std::map<const Connection*, std::shared_ptr<Connection>> connections_;
  bool flushing_ = false;
  std::promise<void> flushed_;
};

}  // namespace
}  // namespace http

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Gateway& gateway,
                                                              const HttpOptions& options) {
  auto server = std::make_unique<http::Server>(gateway, options);
  WHENABOUTS_TRY(server->Listen());
  return server;
}

}  // namespace whenabouts

#include "server/http/loop.h"

// clang-format off
#include "server/http/socket_wire.h"
// clang-format on
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl/context.hpp>
#include <boost/asio/thread_pool.hpp>
#include <chrono>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "server/gateway/log.h"

namespace whenabouts::http {
namespace {

using asio::ip::tcp;

// A scrape takes at most one of them.
constexpr std::size_t kHelperThreads = 3;
constexpr std::chrono::milliseconds kPauseAfterAcceptError{100};

// Returns whether `task` came to its end.
bool RunLogged(const Loop::Task& task) {
  const absl::Status status = CatchExceptions([&] {
    task();
    return absl::OkStatus();
  });
  if (status.ok()) return true;
  WriteLog({LogEvent::Level::kError, "HTTP failed", {{"error", std::string(status.message())}}});
  return false;
}

std::shared_ptr<Wire> WireOf(tcp::socket socket, const Gateway& gateway) {
  std::optional<asio::ssl::context> context;
  // Asio drops one reference with this wrapper, and the connection takes its own.
  if (const auto tls = gateway.tls()) {
    SSL_CTX_up_ref(tls->http_context.get());
    context.emplace(tls->http_context.get());
  }
  return std::make_shared<SocketWire>(std::move(socket), context ? &*context : nullptr,
                                      gateway.options().client_timeout);
}

class AsioLoop final : public Loop {
 public:
  absl::StatusOr<int> Listen(const ListenAddress& address, const Gateway& gateway,
                             Accepted accepted) override {
    accepted_ = std::move(accepted);
    gateway_ = &gateway;
    try {
      const tcp::endpoint endpoint(asio::ip::make_address(address.ip), address.port);
      acceptor_.open(endpoint.protocol());
      acceptor_.set_option(tcp::acceptor::reuse_address(true));
      acceptor_.bind(endpoint);
      acceptor_.listen();
    } catch (const boost::system::system_error& error) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ", Quoted(address.Text()),
                                                 " for --http: ", error.code().message()));
    }
    const int port = acceptor_.local_endpoint().port();
    Accept();
    thread_ = std::thread([this] {
      const auto busy = asio::make_work_guard(io_);
      while (!RunLogged([this] { io_.run(); })) {
      }
    });
    return port;
  }

  void StopListening() override {
    error_code ignored;
    std::ignore = acceptor_.close(ignored);
  }

  void Stop() override {
    io_.stop();
    if (thread_.joinable()) thread_.join();
    helpers_.stop();
    helpers_.join();
  }

  void Post(Task task) override { asio::post(io_, std::move(task)); }

  void Offload(Task task) override {
    asio::post(helpers_, [task = std::move(task)] { RunLogged(task); });
  }

 private:
  void Accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (!acceptor_.is_open()) return;
      if (error) return AcceptLater(error);
      failing_ = false;
      Accept();
      accepted_(WireOf(std::move(socket), *gateway_));
    });
  }

  // Mostly for want of files, and then trying again at once would only spin.
  void AcceptLater(error_code error) {
    if (!std::exchange(failing_, true)) {
      WriteLog({LogEvent::Level::kWarning,
                "cannot accept HTTP connections",
                {{"error", error.message()}}});
    }
    pause_.expires_after(kPauseAfterAcceptError);
    pause_.async_wait([this](error_code /*error*/) { Accept(); });
  }

  asio::io_context io_{1};
  tcp::acceptor acceptor_{io_};
  asio::steady_timer pause_{io_};
  asio::thread_pool helpers_{kHelperThreads};
  Accepted accepted_;
  const Gateway* gateway_ = nullptr;
  bool failing_ = false;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Loop> Loop::Create() { return std::make_unique<AsioLoop>(); }

}  // namespace whenabouts::http

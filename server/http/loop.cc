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
#include "server/api/errors.h"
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

asio::ssl::context TlsContextOf(const TlsFiles& pem) {
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX* const native = context.native_handle();
  SSL_CTX_set_min_proto_version(native, TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(native, "ECDHE+AESGCM:ECDHE+CHACHA20");
  SSL_CTX_set_options(native, SSL_OP_NO_RENEGOTIATION);
  context.use_certificate_chain(asio::buffer(pem.certificate));
  context.use_private_key(asio::buffer(pem.key), asio::ssl::context::pem);
  if (pem.client_ca.empty()) return context;
  // The gateway insists on the certificate, so that probes can do without.
  context.set_verify_mode(asio::ssl::verify_peer);
  context.add_certificate_authority(asio::buffer(pem.client_ca));
  // Without one, a client that resumes its session is refused.
  constexpr unsigned char kSessionContext[] = "whenaboutsd";
  SSL_CTX_set_session_id_context(native, kSessionContext, sizeof kSessionContext);
  return context;
}

class AsioLoop final : public Loop {
 public:
  absl::StatusOr<int> Listen(const ListenAddress& address, const GatewayOptions& options,
                             Accepted accepted) override {
    accepted_ = std::move(accepted);
    send_timeout_ = options.client_timeout;
    try {
      if (!options.tls.certificate.empty()) tls_.emplace(TlsContextOf(options.tls));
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
      accepted_(
          std::make_shared<SocketWire>(std::move(socket), tls_ ? &*tls_ : nullptr, send_timeout_));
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

  std::optional<asio::ssl::context> tls_;
  asio::io_context io_{1};
  tcp::acceptor acceptor_{io_};
  asio::steady_timer pause_{io_};
  asio::thread_pool helpers_{kHelperThreads};
  Accepted accepted_;
  absl::Duration send_timeout_;
  bool failing_ = false;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Loop> Loop::Create() { return std::make_unique<AsioLoop>(); }

}  // namespace whenabouts::http

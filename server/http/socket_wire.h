#pragma once

// clang-format off
#include <utility>  // Asio 1.74 needs it first.
// clang-format on
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <sstream>
#include <tuple>

#include "server/http/wire.h"

// Only for loop.cc, so that one file pays for compiling Asio.
namespace whenabouts::http {

namespace asio = boost::asio;
using boost::system::error_code;

// Its pending operations keep it alive.
class SocketWire final : public Wire, public std::enable_shared_from_this<SocketWire> {
 public:
  // `tls` may be null, and is needed only during this call.
  SocketWire(asio::ip::tcp::socket socket, asio::ssl::context* tls, absl::Duration send_timeout)
      : socket_(std::move(socket)), send_timeout_(send_timeout) {
    error_code ignored;
    std::ignore = socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
    std::ignore = socket_.set_option(asio::socket_base::keep_alive(true), ignored);
    peer_ = socket_.remote_endpoint(ignored);
    if (tls != nullptr) tls_.emplace(socket_, *tls);
  }

  void Read(std::function<void(std::string_view)> received) override {
    if (tls_ && !std::exchange(greeted_, true)) {
      return tls_->async_handshake(asio::ssl::stream_base::server,
                                   [self = shared_from_this(), received](error_code error) {
                                     error ? received({}) : self->Read(received);
                                   });
    }
    input_.resize(input_was_full_ ? kLargeReadBytes : kSmallReadBytes);
    input_.shrink_to_fit();
    const Handler handler = [self = shared_from_this(), received = std::move(received)](
                                error_code error, std::size_t bytes) {
      self->input_was_full_ = bytes >= kSmallReadBytes;
      received({self->input_.data(), error ? 0 : bytes});
    };
    tls_ ? tls_->async_read_some(asio::buffer(input_), handler)
         : socket_.async_read_some(asio::buffer(input_), handler);
  }

  void Send(std::vector<Text> parts, std::function<void(bool)> sent) override {
    waiting_.parts.insert(waiting_.parts.end(), parts.begin(), parts.end());
    waiting_.callbacks.push_back(std::move(sent));
    if (!sending_) SendWaiting();
  }

  void SetTimer(absl::Duration wait, std::function<void()> expired) override {
    Set(timer_, wait, std::move(expired));
  }

  void CancelTimer() override { Cancel(timer_); }

  void EndSending() override {
    error_code ignored;
    std::ignore = socket_.shutdown(asio::socket_base::shutdown_send, ignored);
  }

  void Close() override {
    Cancel(timer_);
    CloseSocket();
  }

  std::string peer() const override { return (std::ostringstream() << peer_).str(); }

  bool has_certificate() override {
    return tls_ && SSL_get0_peer_certificate(tls_->native_handle()) != nullptr &&
           SSL_get_verify_result(tls_->native_handle()) == X509_V_OK;
  }

 private:
  using Handler = std::function<void(error_code, std::size_t)>;

  // An open stream waits in a read, and so should hold little.
  static constexpr std::size_t kSmallReadBytes = 2 << 10;
  static constexpr std::size_t kLargeReadBytes = 64 << 10;
  static constexpr std::size_t kWriteBytes = 256 << 10;

  struct Batch {
    std::vector<Text> parts;
    std::vector<std::function<void(bool)>> callbacks;
  };

  struct Timer {
    asio::steady_timer clock;
    std::uint64_t setting = 0;  // Cancelling comes too late for a handler that is already queued.
  };

  static void Cancel(Timer& timer) {
    ++timer.setting;
    timer.clock.cancel();
  }

  void Set(Timer& timer, absl::Duration wait, std::function<void()> expired) {
    timer.clock.expires_after(absl::ToChronoMilliseconds(wait));
    timer.clock.async_wait([self = shared_from_this(), &timer, setting = ++timer.setting,
                            expired = std::move(expired)](error_code /*error*/) {
      if (setting == timer.setting) expired();
    });
  }

  void CloseSocket() {
    error_code ignored;
    std::ignore = socket_.close(ignored);
  }

  void SendWaiting() {
    sending_ = true;
    const auto batch = std::make_shared<Batch>(std::exchange(waiting_, {}));
    std::vector<asio::const_buffer> buffers;
    buffers.reserve(batch->parts.size());
    for (const Text& part : batch->parts) buffers.push_back(asio::buffer(*part));
    const auto on_progress = [this](error_code error, std::size_t /*bytes*/) -> std::size_t {
      Set(send_timer_, send_timeout_, [this] { CloseSocket(); });
      return error ? 0 : kWriteBytes;
    };
    const Handler handler = [self = shared_from_this(), batch](error_code error, std::size_t) {
      Cancel(self->send_timer_);
      self->sending_ = false;
      if (!self->waiting_.callbacks.empty()) self->SendWaiting();
      for (const auto& sent : batch->callbacks) sent(!error);
    };
    tls_ ? asio::async_write(*tls_, buffers, on_progress, handler)
         : asio::async_write(socket_, buffers, on_progress, handler);
  }

  asio::ip::tcp::socket socket_;
  std::optional<asio::ssl::stream<asio::ip::tcp::socket&>> tls_;
  const absl::Duration send_timeout_;
  asio::ip::tcp::endpoint peer_;
  Timer timer_{asio::steady_timer(socket_.get_executor())};
  Timer send_timer_{asio::steady_timer(socket_.get_executor())};
  bool greeted_ = false;
  std::vector<char> input_;
  bool input_was_full_ = false;
  Batch waiting_;
  bool sending_ = false;
};

}  // namespace whenabouts::http

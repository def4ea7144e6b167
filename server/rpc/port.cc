#include "server/rpc/port.h"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "server/gateway/log.h"

namespace whenabouts {
namespace {

constexpr int kMillisecondsAfterAcceptError = 100;

absl::Status LastSystemError() {
  return absl::UnavailableError(std::generic_category().message(errno));
}

void SetSocketOption(int socket, int level, int option, int value) {
  setsockopt(socket, level, option, &value, sizeof value);
}

// Zero if `descriptor` is no socket.
ino_t SocketIdOf(int descriptor) {
  struct stat file{};
  return fstat(descriptor, &file) == 0 && S_ISSOCK(file.st_mode) ? file.st_ino : 0;
}

// Connections inherit its options.
absl::StatusOr<int> ListeningSocket(const std::string& ip, int port, int send_milliseconds) {
  const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
  addrinfo* place = nullptr;
  if (const int error = getaddrinfo(ip.c_str(), absl::StrCat(port).c_str(), &hints, &place)) {
    return absl::UnavailableError(gai_strerror(error));
  }
  const absl::Cleanup free_place = [place] { freeaddrinfo(place); };
  const int listener = socket(place->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (listener < 0) return LastSystemError();
  SetSocketOption(listener, SOL_SOCKET, SO_REUSEADDR, 1);
  SetSocketOption(listener, IPPROTO_TCP, TCP_NODELAY, 1);
  SetSocketOption(listener, IPPROTO_TCP, TCP_USER_TIMEOUT, send_milliseconds);
  if (place->ai_family == AF_INET6) SetSocketOption(listener, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  if (bind(listener, place->ai_addr, place->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0) {
    return listener;
  }
  absl::Status failure = LastSystemError();
  close(listener);
  return failure;
}

}  // namespace

absl::StatusOr<int> RpcPort::Listen(const ListenAddress& address, int send_milliseconds) {
  // Either wildcard stands for both families, on a machine that has IPv6.
  const bool wildcard = address.ip == "0.0.0.0" || address.ip == "::";
  auto listener = ListeningSocket(wildcard ? "::" : address.ip, address.port, send_milliseconds);
  if (wildcard && !listener.ok()) {
    listener = ListeningSocket("0.0.0.0", address.port, send_milliseconds);
  }
  WHENABOUTS_ASSIGN(listener_, listener);
  waker_ = eventfd(0, EFD_CLOEXEC);
  // Both families have the port in the same place.
  sockaddr_in6 bound{};
  socklen_t size = sizeof bound;
  if (waker_ < 0 || getsockname(listener_, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    return LastSystemError();
  }
  return ntohs(bound.sin6_port);
}

void RpcPort::Start(Accepted accepted) {
  thread_ = std::thread([this, accepted = std::move(accepted)] { AcceptUntilWoken(accepted); });
}

void RpcPort::Close() {
  if (thread_.joinable()) {
    eventfd_write(waker_, 1);
    thread_.join();
  }
  if (listener_ >= 0) close(std::exchange(listener_, -1));
  if (waker_ >= 0) close(std::exchange(waker_, -1));
}

int RpcPort::CutConnections() const {
  int count = 0;
  for (const auto& [descriptor, id] : sockets_) {
    // A copy, so that it cannot become another file between the look and the cut.
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0) continue;
    if (SocketIdOf(copy) == id && shutdown(copy, SHUT_RDWR) == 0) ++count;
    close(copy);
  }
  return count;
}

void RpcPort::AcceptUntilWoken(const Accepted& accepted) {
  std::array<pollfd, 2> events = {pollfd{waker_, POLLIN}, pollfd{listener_, POLLIN}};
  bool failing = false;
  while (poll(events.data(), events.size(), -1) < 0 || events[0].revents == 0) {
    const int connection = accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (connection >= 0) {
      failing = false;
      sockets_[connection] = SocketIdOf(connection);
      accepted(connection);
    } else if (errno != EAGAIN && errno != ECONNABORTED) {
      if (!std::exchange(failing, true)) {
        const std::string cause(LastSystemError().message());
        WriteLog({LogEvent::Level::kWarning, "cannot accept gRPC connections", {{"error", cause}}});
      }
      // Mostly for want of files, and then trying again at once would only spin.
      poll(events.data(), 1, kMillisecondsAfterAcceptError);
    }
  }
}

}  // namespace whenabouts

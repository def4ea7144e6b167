#include "server/gateway/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <memory>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr int kMaxPort = 65535;

using Resolved = std::shared_ptr<const addrinfo>;

bool IsBracketed(const std::string& host) { return host.starts_with('[') && host.ends_with(']'); }

std::string Unbracketed(const std::string& host) {
  return IsBracketed(host) ? host.substr(1, host.size() - 2) : host;
}

// Prefers IPv4, which every client tries.
absl::StatusOr<Resolved> Resolve(const std::string& host) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &first); error != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot resolve ", Quoted(host), ": ", gai_strerror(error)));
  }
  Resolved all(first, freeaddrinfo);
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    if (entry->ai_family == AF_INET) return Resolved(all, entry);
  }
  return all;
}

}  // namespace

absl::StatusOr<ListenAddress> ListenAddress::Parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  ListenAddress address{.host = text.substr(0, colon)};
  if (colon == std::string::npos || colon == 0 ||
      (address.host.find(':') != std::string::npos && !IsBracketed(address.host)) ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port) || address.port < 0 ||
      address.port > kMaxPort) {
    return absl::InvalidArgumentError(
        Quoted(text) + " must be HOST:PORT, such as 127.0.0.1:7410, 0.0.0.0:7410 or [::1]:7410");
  }
  WHENABOUTS_ASSIGN(const Resolved found, Resolve(Unbracketed(address.host)));
  std::array<char, NI_MAXHOST> ip{};
  if (getnameinfo(found->ai_addr, found->ai_addrlen, ip.data(), ip.size(), nullptr, 0,
                  NI_NUMERICHOST) != 0) {
    return absl::InvalidArgumentError(Quoted(text) + " is no internet address");
  }
  address.ip = ip.data();
  return address;
}

bool ListenAddress::IsLoopback() const {
  return ip.starts_with("127.") || ip == "::1" || ip.starts_with("::ffff:127.");
}

absl::StatusOr<ListenAddress> ListenAddress::Local() const {
  // The gRPC port takes IPv4 on either wildcard, and a container may have no IPv6.
  if (ip == "0.0.0.0" || ip == "::") return ListenAddress{"127.0.0.1", "127.0.0.1", port};
  WHENABOUTS_ASSIGN(const Resolved found, Resolve(ip));
  const int probe = socket(found->ai_family, SOCK_STREAM, 0);
  const bool ours = probe >= 0 && bind(probe, found->ai_addr, found->ai_addrlen) == 0;
  if (probe >= 0) close(probe);
  if (ours) return *this;
  return absl::InvalidArgumentError(Quoted(host) + " is no address of this machine");
}

std::string ListenAddress::Text() const { return absl::StrCat(host, ":", port); }

std::string ListenAddress::NumericText() const {
  return absl::StrCat(ip.find(':') == std::string::npos ? ip : "[" + ip + "]", ":", port);
}

bool IsIpLiteral(const std::string& host) {
  in6_addr parsed{};
  return inet_pton(IsBracketed(host) ? AF_INET6 : AF_INET, Unbracketed(host).c_str(), &parsed) == 1;
}

}  // namespace whenabouts

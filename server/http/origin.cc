#include "server/http/origin.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "server/gateway/address.h"

namespace whenabouts::http {
namespace {

// `authority` as it is, unless it ends in a port.
std::string WithoutPort(const std::string& authority) {
  const std::size_t colon = authority.find_last_not_of("0123456789");
  return colon != std::string::npos && authority[colon] == ':' ? authority.substr(0, colon)
                                                               : authority;
}

bool IsAllowed(const std::string& host, const std::vector<std::string>& allowed_hosts) {
  return std::ranges::find(allowed_hosts, host) != allowed_hosts.end();
}

absl::Status Foreign(const std::string& message) {
  return WithReason("FOREIGN_ORIGIN", absl::PermissionDeniedError(message));
}

}  // namespace

absl::Status CheckHost(const Request& request, const std::vector<std::string>& allowed_hosts) {
  const std::string host = WithoutPort(absl::AsciiStrToLower(request.Header("host")));
  // Every browser sends the header.
  if (!request.headers.contains("host") || host == "localhost" || IsIpLiteral(host) ||
      IsAllowed(host, allowed_hosts)) {
    return absl::OkStatus();
  }
  return WithReason("UNKNOWN_HOST", absl::PermissionDeniedError(absl::StrCat(
                                        "the server does not answer to the name ", Quoted(host),
                                        "; if that is its own, add it with --allowed-host")));
}

absl::Status CheckOrigin(const Request& request, const std::vector<std::string>& allowed_hosts) {
  // "none" is the user's own doing, such as an address that was typed.
  const std::string site = request.Header("sec-fetch-site");
  if (!site.empty() && site != "same-origin" && site != "none") {
    return Foreign("pages of other origins may not call this server");
  }
  if (!request.headers.contains("origin")) return absl::OkStatus();
  const std::string origin = absl::AsciiStrToLower(request.Header("origin"));
  if (origin.starts_with("http://") || origin.starts_with("https://")) {
    const std::string authority = origin.substr(origin.find("//") + 2);
    if (authority == absl::AsciiStrToLower(request.Header("host")) ||
        IsAllowed(WithoutPort(authority), allowed_hosts)) {
      return absl::OkStatus();
    }
  }
  return Foreign(absl::StrCat("a page of ", Quoted(origin),
                              " may not call this server; if that is its own proxy, add the name "
                              "with --allowed-host"));
}

}  // namespace whenabouts::http

#include "server/daemon/flag_values.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "core/flags/values.h"
#include "server/gateway/address.h"
#include "server/store/open.h"

namespace whenabouts {

absl::StatusOr<std::string> ParseHostFlag(const std::string& text) {
  std::string host = absl::AsciiStrToLower(absl::StripAsciiWhitespace(text));
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_';
  };
  if (IsIpLiteral(host) || (!host.empty() && std::ranges::all_of(host, allowed))) return host;
  return MustBe(text, "a host's name, such as risk.example.com, without scheme, port or wildcard");
}

absl::StatusOr<std::string> ParseStoreFlag(const std::string& text) {
  if (!store::IsPostgresUri(text)) {
    if (!text.empty() && WithoutPassword(text) == text) return text;
    return absl::InvalidArgumentError("it must be a file's path, a postgresql:// URI or :memory:");
  }
  // libpq would take a part of such a password for the host or the port, and quote it in an error.
  const std::size_t user_end = text.find_first_of("@/", text.find("//") + 2);
  if (user_end != std::string::npos && text.find('@', user_end + 1) < text.find('?', user_end)) {
    return absl::InvalidArgumentError("in a URI's user or password, write @ as %40 and / as %2F");
  }
  return text;
}

std::string WithoutPassword(const std::string& message) {
  const std::size_t cut = std::min({message.find("://"), message.find("password="),
                                    message.find("postgres:"), message.find("postgresql:")});
  return cut == std::string::npos ? message : message.substr(0, cut) + "...";
}

}  // namespace whenabouts

#include "client/cli/input/credentials.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/input/files.h"
#include "core/base/status_macros.h"
#include "core/text/decode.h"
#include "core/text/tidy.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kMaxTokenBytes = 4096;

// Empty if the file is no text.
absl::StatusOr<std::string> ReadText(const std::string& path) {
  WHENABOUTS_ASSIGN(const v1::File file, ReadFile(path));
  return DecodeText(file.contents()).value_or("");
}

absl::StatusOr<std::string> TokenIn(const std::string& text, const std::string& place) {
  std::string token = text.size() > 2 * kMaxTokenBytes ? "" : Tidy(text);
  if (!token.empty() && token.size() <= kMaxTokenBytes &&
      std::ranges::all_of(token, absl::ascii_isgraph)) {
    return token;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(place, " must hold the token alone: one word of printable ASCII, of at most ",
                   kMaxTokenBytes, " characters"));
}

absl::StatusOr<std::string> ReadPem(const std::string& path, const std::string& label) {
  if (path.empty()) return "";
  WHENABOUTS_ASSIGN(std::string text, ReadText(path));
  // OpenSSL would ask for the password, and gRPC has no way to pass one.
  if (label == "PRIVATE KEY" && absl::StrContains(text, "ENCRYPTED")) {
    return absl::InvalidArgumentError(path + " holds a key with a password, which cannot be used");
  }
  if (absl::StrContains(text, label + "-----")) return text;
  return absl::InvalidArgumentError(
      absl::StrCat(path, " holds no ", absl::AsciiStrToLower(label), " in the PEM format"));
}

}  // namespace

absl::StatusOr<ConnectionOptions> ReadCredentials(const Command& command) {
  ConnectionOptions options{.tls = command.tls};
  if (!command.token_file.empty()) {
    WHENABOUTS_ASSIGN(const std::string text, ReadText(command.token_file));
    WHENABOUTS_ASSIGN(options.token, TokenIn(text, command.token_file));
  } else if (!command.token.empty()) {
    WHENABOUTS_ASSIGN(options.token, TokenIn(command.token, "WHENABOUTS_TOKEN"));
  }
  WHENABOUTS_ASSIGN(options.ca_pem, ReadPem(command.tls_ca, "CERTIFICATE"));
  WHENABOUTS_ASSIGN(options.certificate_pem, ReadPem(command.tls_cert, "CERTIFICATE"));
  WHENABOUTS_ASSIGN(options.key_pem, ReadPem(command.tls_key, "PRIVATE KEY"));
  return options;
}

}  // namespace whenabouts::cli

#include "proto/support/names.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxModelIdBytes = 63;
constexpr std::size_t kMaxMonitorIdBytes = 200;
constexpr std::size_t kMaxRequestIdBytes = 128;

// "model" for "models/pump".
std::string KindOf(const std::string& name) { return name.substr(0, name.find('/') - 1); }

bool IsOneLine(std::string_view text) {
  while (!text.empty()) {
    const char32_t code = TakeCharacter(text);
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    if (control || code == 0x2028 || code == 0x2029 || code == kInvalidCharacter) return false;
  }
  return true;
}

}  // namespace

absl::Status CheckModelId(const std::string& id) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  if (!id.empty() && id.size() <= kMaxModelIdBytes && absl::ascii_isalnum(id.front()) &&
      std::ranges::all_of(id, allowed)) {
    return absl::OkStatus();
  }
  return InvalidRequest(
      absl::StrCat("model_id is ", Quoted(id), ", but must be 1 to ", kMaxModelIdBytes,
                   " letters, digits, '.', '_' or '-', beginning with a letter or a digit"));
}

absl::Status CheckMonitorId(const std::string& id) {
  // A URL's path cannot hold "." or "..", however they are escaped.
  if (!id.empty() && id.size() <= kMaxMonitorIdBytes && IsOneLine(id) && id.front() != ' ' &&
      id.back() != ' ' && id != "." && id != "..") {
    return absl::OkStatus();
  }
  return InvalidRequest(absl::StrCat(
      "the monitor's id is ", Quoted(id), ", but must be 1 to ", kMaxMonitorIdBytes,
      " bytes of text without control characters or space at either end, and not '.' or '..'"));
}

absl::Status CheckRequestId(const std::string& id) {
  if (id.size() <= kMaxRequestIdBytes) return absl::OkStatus();
  return InvalidRequest(absl::StrCat("request_id has ", id.size(), " bytes, but may have at most ",
                                     kMaxRequestIdBytes));
}

absl::Status CheckName(const std::string& prefix, const std::string& name) {
  if (!name.starts_with(prefix)) {
    const std::string kind = KindOf(prefix);
    return InvalidRequest(absl::StrCat("the ", kind, "'s name is ", Quoted(name), ", but must be '",
                                       prefix, "{", kind, "_id}'"));
  }
  // The other kinds of id are narrower.
  return CheckMonitorId(IdOf(name)).ok() ? absl::OkStatus() : NotFound(name);
}

absl::Status NotFound(const std::string& name) {
  const std::string kind = KindOf(name);
  return WithReason(
      absl::AsciiStrToUpper(kind) + "_NOT_FOUND",
      absl::NotFoundError(absl::StrCat("there is no ", kind, " named ", Quoted(IdOf(name)))));
}

absl::Status AlreadyExists(const std::string& name) {
  const std::string kind = KindOf(name);
  return WithReason(absl::AsciiStrToUpper(kind) + "_EXISTS",
                    absl::AlreadyExistsError(absl::StrCat("a ", kind, " named ", Quoted(IdOf(name)),
                                                          " exists already")));
}

}  // namespace whenabouts

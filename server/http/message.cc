#include "server/http/message.h"

#include <sstream>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/json.h"
#include "proto/support/updates.h"

namespace whenabouts::http {
namespace {

constexpr char kSecurityHeaders[] =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "X-Frame-Options: DENY\r\n"
    "Referrer-Policy: same-origin\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Cross-Origin-Opener-Policy: same-origin\r\n";

// As in Google's API guidelines.
int HttpStatusOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kAborted:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kCancelled:
      return 499;
    case absl::StatusCode::kUnimplemented:
      return 501;
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

}  // namespace

std::string Request::Header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

std::string ErrorJson(const absl::Status& status) {
  std::ostringstream failure;
  WriteJsonLine(FailureOf(status), failure);
  return absl::StrCat("{\"error\":", absl::StripSuffix(failure.str(), "\n"), "}\n");
}

Response ErrorResponse(const absl::Status& status, int http_status) {
  Response response{http_status != 0 ? http_status : HttpStatusOf(status.code()), kJsonType,
                    TextOf(ErrorJson(status))};
  if (absl::IsUnauthenticated(status)) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  if (absl::IsUnavailable(status) || ReasonOf(status) == "BUSY") {
    response.headers.emplace_back("Retry-After", "1");
  }
  return response;
}

Response WrongVerb(const Request& request, const std::string& allowed) {
  Response response = ErrorResponse(
      InvalidRequest(absl::StrCat("this path takes ", allowed, ", but not ", Quoted(request.verb))),
      405);
  response.headers.emplace_back("Allow", allowed);
  return response;
}

std::string HeaderLines(const Response& response) {
  std::string lines = absl::StrCat(
      "Date: ", absl::FormatTime("%a, %d %b %Y %H:%M:%S GMT", absl::Now(), absl::UTCTimeZone()),
      "\r\nCache-Control: ", response.may_be_cached ? "no-cache" : "no-store", "\r\n",
      kSecurityHeaders);
  if (!response.content_type.empty()) {
    absl::StrAppend(&lines, "Content-Type: ", response.content_type, "\r\n");
  }
  for (const auto& [name, value] : response.headers) {
    absl::StrAppend(&lines, name, ": ", value, "\r\n");
  }
  return lines;
}

}  // namespace whenabouts::http

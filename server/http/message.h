#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"

// Requests and responses as plain values.
namespace whenabouts::http {

// Immutable, so that many connections can send one copy.
using Text = std::shared_ptr<const std::string>;

inline Text TextOf(std::string text) {
  return std::make_shared<const std::string>(std::move(text));
}

inline constexpr char kJsonType[] = "application/json";

// Without its body.
struct Request {
  // Empty if it is missing. `name` is in lower case.
  std::string Header(const std::string& name) const;

  std::string verb;
  std::string path;  // Still percent-encoded, as is the query.
  std::string query;
  std::map<std::string, std::string> headers;  // Repeated ones are joined with commas.
  bool has_body = false;
  std::string peer;
  bool has_certificate = false;
  bool past_connection_limit = false;
};

struct Response {
  int status = 200;
  std::string content_type;
  Text body;
  std::vector<std::pair<std::string, std::string>> headers;
  bool may_be_cached = false;
};

// {"error":{...}} as one line.
std::string ErrorJson(const absl::Status& status);
// With the usual HTTP status for the error's code, unless one is given.
Response ErrorResponse(const absl::Status& status, int http_status = 0);
// `allowed` lists the verbs that the path has.
Response WrongVerb(const Request& request, const std::string& allowed);

// The header lines that do not depend on how the body is framed.
std::string HeaderLines(const Response& response);

}  // namespace whenabouts::http

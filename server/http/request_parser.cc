#include "server/http/request_parser.h"

// clang-format off
#include <utility>  // Asio 1.74 needs it first.
// clang-format on
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "proto/support/errors.h"

namespace whenabouts::http {
namespace {

namespace beast = boost::beast::http;

constexpr std::uint32_t kMaxHeadBytes = 32 << 10;

}  // namespace

struct RequestParser::Beast : beast::request_parser<beast::string_body> {};

RequestParser::RequestParser() : beast_(std::make_unique<Beast>()) {
  beast_->header_limit(kMaxHeadBytes);
  // The connection has its own, which it applies once the caller is known.
  beast_->body_limit(std::numeric_limits<std::uint64_t>::max());
}

RequestParser::~RequestParser() = default;

absl::Status RequestParser::Take(std::string& input) {
  const bool in_head = !has_head();
  boost::system::error_code error;
  while (!error && !input.empty() && !is_done() && in_head != has_head()) {
    std::size_t taken = 0;
    try {
      taken = beast_->put(boost::asio::buffer(input), error);
    } catch (const std::length_error&) {
      return InvalidRequest("a trailer after the body's last chunk is larger than 64 KiB");
    }
    input.erase(0, taken);
    if (in_head) head_bytes_ += taken;
  }
  if (error == beast::error::header_limit || head_bytes_ > kMaxHeadBytes) {
    return LimitExceeded(absl::StrCat("the request's line and headers are larger than ",
                                      kMaxHeadBytes >> 10, " KiB"));
  }
  if (error && error != beast::error::need_more) {
    return InvalidRequest("this is no valid HTTP/1.1: " + error.message());
  }
  // Its body would pass for the next request.
  if (in_head && has_head() && !beast_->chunked() &&
      beast_->get().count(beast::field::transfer_encoding) > 0) {
    return InvalidRequest("the only Transfer-Encoding that is read is chunked");
  }
  return absl::OkStatus();
}

bool RequestParser::has_head() const { return beast_->is_header_done(); }
bool RequestParser::is_done() const { return beast_->is_done(); }
bool RequestParser::is_http_1_1() const { return beast_->get().version() == 11; }
bool RequestParser::keep_alive() const { return is_http_1_1() && beast_->keep_alive(); }

Request RequestParser::Head() const {
  const auto& head = beast_->get();
  const std::string target(head.target());
  const std::size_t mark = target.find('?');
  Request request{.verb = std::string(head.method_string()),
                  .path = target.substr(0, mark),
                  .query = mark == std::string::npos ? "" : target.substr(mark + 1),
                  .has_body = !is_done()};
  for (const auto& field : head) {
    std::string& value = request.headers[absl::AsciiStrToLower(std::string(field.name_string()))];
    absl::StrAppend(&value, value.empty() ? "" : ", ", std::string(field.value()));
  }
  return request;
}

std::size_t RequestParser::body_bytes() const {
  return beast_->content_length().value_or(beast_->get().body().size());
}

std::string RequestParser::ReleaseBody() { return std::move(beast_->get().body()); }

std::string StatusLine(int status) {
  return absl::StrCat("HTTP/1.1 ", status, " ",
                      std::string(beast::obsolete_reason(beast::int_to_status(status))), "\r\n");
}

}  // namespace whenabouts::http

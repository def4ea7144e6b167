#include "server/http/connection.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/support/errors.h"
#include "server/http/request_parser.h"

namespace whenabouts::http {
namespace {

constexpr absl::Duration kHeadTimeout = absl::Seconds(10);
constexpr absl::Duration kHeartbeatPeriod = absl::Seconds(10);
constexpr absl::Duration kLingerTime = absl::Seconds(5);
constexpr std::size_t kMaxUnparsedBytes = 128 << 10;
// These are taken even when the budget is spent, so that uploads cannot keep out an observation.
constexpr std::size_t kSmallBodyBytes = 64 << 10;

// It reads even while it responds, since only a read shows at once that the client has gone.
class OpenConnection final : public Connection,
                             public Responder,
                             public std::enable_shared_from_this<OpenConnection> {
 public:
  OpenConnection(Shared& shared, std::shared_ptr<Wire> wire, bool past_limit)
      : shared_(shared), wire_(std::move(wire)), past_limit_(past_limit) {}

  void AwaitRequest(absl::Duration patience) {
    state_ = State::kIdle;
    parser_ = std::make_unique<RequestParser>();
    head_only_ = false;
    keep_alive_ = false;
    wire_->SetTimer(patience, [self = shared_from_this()] { self->Close(); });
    Advance();
  }

  absl::Duration head_timeout() const {
    return std::min(kHeadTimeout, shared_.gateway.options().client_timeout);
  }

  void CloseWhenIdle() override {
    closing_ = true;
    if (state_ == State::kIdle || state_ == State::kHead || state_ == State::kLingering) Close();
  }

  void Close() override {
    if (std::exchange(state_, State::kClosed) == State::kClosed) return;
    const auto self = shared_from_this();
    exchange_.reset();
    Charge(0);
    wire_->Close();
    shared_.closed(*this);
  }

  void Send(const Response& response) override {
    constexpr int kNotModified = 304;
    const std::size_t bytes = response.body ? response.body->size() : 0;
    std::vector<Text> parts = {Head(
        response,
        response.status == kNotModified ? "" : absl::StrCat("Content-Length: ", bytes, "\r\n"))};
    if (bytes > 0 && !head_only_) parts.push_back(response.body);
    SendLast(std::move(parts));
  }

  void BeginStream() override {
    // The header keeps nginx from holding events back.
    const Response head{200, "text/event-stream", nullptr, {{"X-Accel-Buffering", "no"}}};
    Write({Head(head, parser_->is_http_1_1() ? "Transfer-Encoding: chunked\r\n" : "")});
    ScheduleHeartbeat();
  }

  void SendEvent(std::vector<Text> parts, std::function<void()> sent) override {
    Write(Chunk(std::move(parts)), std::move(sent));
  }

  void EndStream(std::string last_event) override {
    if (head_only_) return SendLast({});
    std::vector<Text> parts = Chunk({TextOf(std::move(last_event))});
    if (parser_->is_http_1_1()) parts.push_back(TextOf("0\r\n\r\n"));
    SendLast(std::move(parts));
  }

 private:
  enum class State { kIdle, kHead, kBody, kResponding, kLingering, kClosed };

  // By default longer than proxies keep an idle connection, so that they are the ones to close it.
  absl::Duration idle_timeout() const { return 2 * shared_.gateway.options().client_timeout; }

  void Advance() {
    // Some clients send an empty line after a body.
    if (state_ == State::kIdle) input_.erase(0, input_.find_first_not_of("\r\n"));
    if (state_ == State::kIdle && !input_.empty()) Expect(State::kHead, head_timeout());
    if (state_ == State::kHead) ParseHead();
    if (state_ == State::kBody) ParseBody();
    if (state_ != State::kHead && state_ != State::kBody && !keep_alive_) input_.clear();
    if (input_.empty() && state_ != State::kBody) input_.shrink_to_fit();
    if (state_ == State::kClosed || reading_ || input_.size() > kMaxUnparsedBytes) return;
    reading_ = true;
    wire_->Read([self = shared_from_this()](std::string_view bytes) {
      self->reading_ = false;
      if (bytes.empty()) return self->Close();
      self->input_ += bytes;
      self->Advance();
    });
  }

  void Expect(State part, absl::Duration timeout) {
    state_ = part;
    wire_->SetTimer(timeout, [self = shared_from_this(), timeout] {
      self->Refuse(408, absl::DeadlineExceededError("the request did not arrive within " +
                                                    absl::FormatDuration(timeout)));
    });
  }

  void ParseHead() {
    if (const absl::Status status = parser_->Take(input_); !status.ok()) {
      return Refuse(absl::IsResourceExhausted(status) ? 431 : 400, status);
    }
    if (!parser_->has_head()) return;
    Request request = parser_->Head();
    request.peer = wire_->peer();
    request.has_certificate = wire_->has_certificate();
    request.past_connection_limit = past_limit_;
    head_only_ = request.verb == "HEAD";
    keep_alive_ = parser_->keep_alive() && !past_limit_;
    exchange_ = shared_.site.Accept(request, *this);
    if (exchange_ == nullptr || !AdmitBody()) return;
    Expect(State::kBody, shared_.gateway.options().client_timeout);
    if (request.has_body && parser_->is_http_1_1() &&
        absl::EqualsIgnoreCase(request.Header("expect"), "100-continue")) {
      Write({TextOf(StatusLine(100) + "\r\n")});
    }
  }

  void ParseBody() {
    if (const absl::Status status = parser_->Take(input_); !status.ok()) return Refuse(400, status);
    if (!AdmitBody() || !parser_->is_done()) return;
    state_ = State::kResponding;
    wire_->CancelTimer();
    // A copy, since the exchange may respond at once and so be dropped.
    std::shared_ptr(exchange_)->Start(parser_->ReleaseBody());
  }

  bool AdmitBody() {
    const std::size_t bytes = parser_->body_bytes();
    if (bytes > shared_.gateway.options().max_request_bytes) {
      Refuse(413, shared_.gateway.TooLarge());
      return false;
    }
    if (bytes <= kSmallBodyBytes) return true;
    Charge(bytes);
    if (shared_.body_bytes <= shared_.gateway.request_budget()) return true;
    Refuse(429, Busy("too many large requests are arriving"));
    return false;
  }

  void Charge(std::size_t bytes) {
    shared_.body_bytes -= std::exchange(charged_bytes_, bytes);
    shared_.body_bytes += bytes;
  }

  void Refuse(int http_status, const absl::Status& status) {
    if (exchange_ != nullptr) exchange_->Refused(status);
    keep_alive_ = false;
    Send(ErrorResponse(status, http_status));
  }

  Text Head(const Response& response, const std::string& framing) {
    state_ = State::kResponding;
    Charge(0);
    keep_alive_ = keep_alive_ && parser_->is_done() && !closing_;
    return TextOf(absl::StrCat(StatusLine(response.status), HeaderLines(response), framing,
                               keep_alive_ ? "" : "Connection: close\r\n", "\r\n"));
  }

  std::vector<Text> Chunk(std::vector<Text> parts) const {
    if (!parser_->is_http_1_1()) return parts;
    static const Text line_end = TextOf("\r\n");
    std::size_t bytes = 0;
    for (const Text& part : parts) bytes += part->size();
    parts.insert(parts.begin(), TextOf(absl::StrCat(absl::Hex(bytes), "\r\n")));
    parts.push_back(line_end);
    return parts;
  }

  void ScheduleHeartbeat() {
    wire_->SetTimer(kHeartbeatPeriod, [self = shared_from_this()] {
      self->Write(self->Chunk({TextOf(":\n\n")}));
      self->ScheduleHeartbeat();
    });
  }

  void Write(std::vector<Text> parts, std::function<void()> then = nullptr) {
    wire_->Send(std::move(parts), [self = shared_from_this(), then = std::move(then)](bool sent) {
      if (!sent) return self->Close();
      if (then && self->state_ != State::kClosed) then();
    });
  }

  void SendLast(std::vector<Text> parts) {
    wire_->CancelTimer();
    exchange_.reset();
    Write(std::move(parts), [this] {
      if (closing_) return Close();
      keep_alive_ ? AwaitRequest(idle_timeout()) : Linger();
    });
  }

  // Closing with unread input resets the connection, and the client may then lose the response.
  void Linger() {
    state_ = State::kLingering;
    parser_.reset();
    wire_->EndSending();
    wire_->SetTimer(kLingerTime, [self = shared_from_this()] { self->Close(); });
    Advance();
  }

  Shared& shared_;
  const std::shared_ptr<Wire> wire_;
  const bool past_limit_;
  State state_ = State::kIdle;
  std::string input_;
  bool reading_ = false;
  bool closing_ = false;
  // Of the present request.
  std::unique_ptr<RequestParser> parser_;
  std::shared_ptr<Exchange> exchange_;
  std::size_t charged_bytes_ = 0;
  bool head_only_ = false;
  bool keep_alive_ = false;
};

}  // namespace

std::shared_ptr<Connection> Connection::Open(Shared& shared, std::shared_ptr<Wire> wire,
                                             bool past_limit) {
  const auto connection = std::make_shared<OpenConnection>(shared, std::move(wire), past_limit);
  connection->AwaitRequest(connection->head_timeout());
  return connection;
}

}  // namespace whenabouts::http

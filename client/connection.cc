#include "client/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/sync_stream.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/support/error_details.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"
#include "proto/support/routing.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

// Below the minute after which proxies commonly drop an idle connection.
constexpr int kPingPeriodMs = 25'000;
constexpr int kPingTimeoutMs = 15'000;
constexpr int kConnectTimeoutMs = 10'000;
constexpr int kFirstReconnectMs = 100;
constexpr int kLongestReconnectMs = 2'000;
// A wait for the channel's state cannot be cancelled, so it goes in steps.
constexpr std::chrono::milliseconds kWaitStep{50};

bool UsesTls(const ConnectionOptions& options) {
  return options.tls || !options.ca_pem.empty() || !options.certificate_pem.empty();
}

absl::Status CheckOptions(const ConnectionOptions& options) {
  // gRPC would log such a header, and then abort.
  if (!std::ranges::all_of(options.token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError("the token must be one word of printable ASCII");
  }
  if (options.certificate_pem.empty() != options.key_pem.empty()) {
    return absl::InvalidArgumentError("a client certificate and its key go together");
  }
  return absl::OkStatus();
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address,
                                           const ConnectionOptions& options) {
  // gRPC's threads outlive the channel. One that is in a handshake when the process exits would
  // crash in OpenSSL's clean-up.
  if (UsesTls(options)) OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // gRPC would send even a loopback call to the proxy that a shell sets for web access.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kPingPeriodMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingTimeoutMs);
  // Otherwise the pings of a watcher, which sends no data, stop after two.
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstReconnectMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestReconnectMs);
  // Despite its name, the time that an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, kConnectTimeoutMs);
  // A restarted server may have a new address, and the default is to ask only every 30 s.
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, kLongestReconnectMs);
  const auto credentials = UsesTls(options)
                               ? grpc::SslCredentials({.pem_root_certs = options.ca_pem,
                                                       .pem_private_key = options.key_pem,
                                                       .pem_cert_chain = options.certificate_pem})
                               : grpc::InsecureChannelCredentials();
  return grpc::CreateCustomChannel(address, credentials, arguments);
}

// gRPC does not pass on what the two ends disagreed about.
const char* LikelyCause(absl::string_view message, bool tls) {
  const auto says = [message](const char* part) { return absl::StrContains(message, part); };
  if (says("Socket closed") || says("reset by peer") || says("Broken pipe")) {
    return tls ? "; it may want a client certificate, or another one" : "; it may want TLS";
  }
  if (says("andshake")) return "; it may not use TLS, or have a certificate that is not trusted";
  if (tls && (says("Empty update") || says("empty address list") || says("secure"))) {
    return "; a certificate or the key may be malformed, or they may not match";
  }
  return "";
}

}  // namespace

Connection::Connection(std::string address, const ConnectionOptions& options)
    : address_(std::move(address)),
      token_(options.token),
      tls_(UsesTls(options)),
      mistake_(CheckOptions(options)),
      channel_(mistake_.ok() ? OpenChannel(address_, options) : nullptr) {}

absl::Status Connection::Call(const Message& request, const std::stop_token& stop,
                              Message& response, const std::function<void()>& arrived) {
  if (!mistake_.ok()) return mistake_;
  if (!was_reached_) AwaitAttemptToConnect(stop);
  grpc::ClientContext context;
  if (!token_.empty()) context.AddMetadata("authorization", "Bearer " + token_);
  if (const std::string key = RoutingKeyOf(request); !key.empty()) {
    context.AddMetadata(kModelHeader, key);
  }
  const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
  // As generated code would. On the wire, one response is a stream like any other.
  const std::string path = GrpcPathOf(MethodOf(*request.GetDescriptor()));
  const grpc::internal::RpcMethod method(path.c_str(), grpc::internal::RpcMethod::SERVER_STREAMING);
  const std::unique_ptr<grpc::ClientReader<Message>> reader(
      grpc::internal::ClientReaderFactory<Message>::Create(channel_.get(), method, &context,
                                                           request));
  while (reader->Read(&response)) {
    was_reached_ = true;
    arrived();
  }
  const grpc::Status result = reader->Finish();
  return Explain(FromWire({result.error_code(), result.error_message(), result.error_details()}));
}

void Connection::Pause(std::chrono::milliseconds time, const std::stop_token& stop) {
  const auto end = std::chrono::steady_clock::now() + time;
  while (!stop.stop_requested() && std::chrono::steady_clock::now() < end) {
    channel_->WaitForStateChange(channel_->GetState(/*try_to_connect=*/true),
                                 std::chrono::system_clock::now() + kWaitStep);
  }
}

absl::Status Connection::Unanswered() const {
  return absl::UnavailableError(absl::StrCat("the server at ", address_, " does not answer"));
}

// Tells a server that died during the first call from one that was never there.
void Connection::AwaitAttemptToConnect(const std::stop_token& stop) {
  grpc_connectivity_state state = channel_->GetState(/*try_to_connect=*/true);
  while (state != GRPC_CHANNEL_READY && !stop.stop_requested()) {
    channel_->WaitForStateChange(state, std::chrono::system_clock::now() + kWaitStep);
    state = channel_->GetState(/*try_to_connect=*/true);
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || state == GRPC_CHANNEL_SHUTDOWN) return;
  }
  if (state == GRPC_CHANNEL_READY) was_reached_ = true;
}

// gRPC's own messages about a connection do not always say which.
absl::Status Connection::Explain(const absl::Status& status) const {
  if (!absl::IsUnavailable(status) || !ReasonOf(status).empty()) return status;
  return absl::UnavailableError(
      absl::StrCat("no connection to a server at ", address_, " (", status.message(), ")",
                   was_reached_ ? "" : LikelyCause(status.message(), tls_)));
}

}  // namespace whenabouts

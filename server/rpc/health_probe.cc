#include "server/rpc/health_probe.h"

#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/security/credentials.h>

#include <chrono>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "google/protobuf/wrappers.pb.h"
#include "proto/support/methods.h"

namespace whenabouts {
namespace {

constexpr std::chrono::seconds kPatience{4};
constexpr int kServing = 1;

// The certificate is for the server's public name, and nothing secret is sent, so any will do.
std::shared_ptr<grpc::ChannelCredentials> AnyCertificate() {
  grpc::experimental::TlsChannelCredentialsOptions options;
  options.set_verify_server_certs(false);
  options.set_check_call_host(false);
  options.set_certificate_verifier(std::make_shared<grpc::experimental::NoOpCertificateVerifier>());
  return grpc::experimental::TlsCredentials(options);
}

}  // namespace

absl::Status ProbeHealth(const ListenAddress& address, bool tls) {
  if (address.port == 0) return absl::InvalidArgumentError("--listen must name the server's port");
  WHENABOUTS_ASSIGN(const ListenAddress local, address.Local());
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto channel = grpc::CreateCustomChannel(
      (local.ip.find(':') == std::string::npos ? "ipv4:" : "ipv6:") + local.NumericText(),
      tls ? AnyCertificate() : grpc::InsecureChannelCredentials(), arguments);
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kPatience);
  // Debian ships no stubs for this service. Its messages have the wire form of these wrappers.
  google::protobuf::StringValue service;
  service.set_value(ApiService().full_name());
  google::protobuf::Int32Value health;
  const grpc::Status status = grpc::internal::BlockingUnaryCall(
      channel.get(), {"/grpc.health.v1.Health/Check", grpc::internal::RpcMethod::NORMAL_RPC},
      &context, service, &health);
  if (!status.ok()) {
    return absl::UnavailableError(
        absl::StrCat("no server answers at ", local.Text(), " (", status.error_message(), ")"));
  }
  if (health.value() == kServing) return absl::OkStatus();
  return absl::UnavailableError("the server is starting or stopping, or its store is away");
}

}  // namespace whenabouts

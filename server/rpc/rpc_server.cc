#include "server/rpc/rpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/codegen/server_callback_handlers.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <deque>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "server/api/methods.h"
#include "server/rpc/reactor.h"

namespace whenabouts {
namespace {

constexpr std::chrono::seconds kShutdownGrace{2};
// A client whose machine vanishes closes no connection; only an unanswered ping shows it.
constexpr int kKeepaliveMilliseconds = 20'000;
constexpr int kMaxPort = 65535;

// Registers the methods as generated code would, but all with one handler.
class Handlers final : public grpc::Service {
 public:
  explicit Handlers(Endpoint& endpoint) {
    using Handler = grpc::internal::CallbackBidiHandler<grpc::ByteBuffer, grpc::ByteBuffer>;
    for (int index = 0; index < ApiService().method_count(); ++index) {
      const google::protobuf::MethodDescriptor& method = *ApiService().method(index);
      AddMethod(
          new grpc::internal::RpcServiceMethod(paths_.emplace_back(GrpcPathOf(method)).c_str(),
                                               grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
      MarkMethodRawCallback(index,
                            new Handler([&endpoint, &method](grpc::CallbackServerContext* context) {
                              return new Reactor(endpoint, method, *context);
                            }));
    }
  }

 private:
  std::deque<std::string> paths_;
};

// gRPC would take a missing port for 443, and wrap a large one around.
absl::StatusOr<std::string> HostOf(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  int port = 0;
  if (colon == std::string::npos || colon == 0 ||
      !absl::SimpleAtoi(address.substr(colon + 1), &port) || port < 0 || port > kMaxPort) {
    return absl::InvalidArgumentError(
        absl::StrCat("the address to listen on is ", Quoted(address), ", but must be HOST:PORT"));
  }
  return address.substr(0, colon);
}

class GrpcServer final : public RpcServer {
 public:
  explicit GrpcServer(Endpoint& endpoint) : handlers_(endpoint) {}

  ~GrpcServer() override {
    if (server_ == nullptr) return;
    server_->GetHealthCheckService()->Shutdown();
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  }

  absl::Status Listen(const RpcOptions& options) {
    WHENABOUTS_ASSIGN(const std::string host, HostOf(options.listen));
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
    // Otherwise a second server on the same port would silently take half of the calls.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveMilliseconds);
    builder.SetMaxReceiveMessageSize(options.max_request_bytes);
    builder.RegisterService(&handlers_);
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) {
      return absl::UnavailableError(
          absl::StrCat("cannot listen on ", Quoted(options.listen),
                       ": the port is in use or not allowed, or the host is not this machine"));
    }
    server_->GetHealthCheckService()->SetServingStatus(ApiService().full_name(), true);
    address_ = absl::StrCat(host, ":", port);
    return absl::OkStatus();
  }

  const std::string& address() const override { return address_; }

 private:
  Handlers handlers_;
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(Endpoint& endpoint,
                                                            const RpcOptions& options) {
  auto server = std::make_unique<GrpcServer>(endpoint);
  WHENABOUTS_TRY(server->Listen(options));
  return server;
}

}  // namespace whenabouts

#include "server/rpc/rpc_server.h"

#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/codegen/server_callback_handlers.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <deque>
#include <future>
#include <limits>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "google/protobuf/stubs/logging.h"
#include "proto/support/methods.h"
#include "server/gateway/log.h"
#include "server/rpc/credentials.h"
#include "server/rpc/port.h"
#include "server/rpc/reactor.h"

namespace whenabouts {
namespace {

// Only for the goodbye to go out: an idle client would not answer it for seconds.
constexpr std::chrono::milliseconds kGoodbyeTime{50};
// gRPC would wait for as long as a client takes to read what is being written to it.
constexpr std::chrono::milliseconds kTimeBeforeCut{500};
// A client whose machine vanishes closes no connection; only an unanswered ping shows it.
constexpr int kKeepaliveMilliseconds = 20'000;
constexpr int kHandshakeMilliseconds = 20'000;
// Half of what clients are told, since the network may bring two pings closer together.
constexpr int kLeastPingMilliseconds = 5'000;
// Only reflection takes a thread for each call.
constexpr int kMaxThreads = 16;
// Beyond the service's limits: calls whose request is arriving, or whose end is being sent.
constexpr std::size_t kSpareCalls = 1024;
constexpr std::size_t kLeastBufferBytes = 256 << 20;

// Registers the methods as generated code would, but all with one handler.
class Handlers final : public grpc::Service {
 public:
  Handlers(Gateway& gateway, OpenCalls& open_calls) {
    using Handler = grpc::internal::CallbackBidiHandler<grpc::ByteBuffer, grpc::ByteBuffer>;
    for (int index = 0; index < ApiService().method_count(); ++index) {
      const google::protobuf::MethodDescriptor& method = *ApiService().method(index);
      AddMethod(
          new grpc::internal::RpcServiceMethod(paths_.emplace_back(GrpcPathOf(method)).c_str(),
                                               grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
      MarkMethodRawCallback(index, new Handler([&](grpc::CallbackServerContext* context) {
                              return new Reactor(gateway, open_calls, method, *context);
                            }));
    }
  }

 private:
  std::deque<std::string> paths_;
};

void ForwardLibraryLogs() {
  using Level = LogEvent::Level;
  // What they call errors is mostly a client's: a failed handshake, or a string that is not UTF-8.
  gpr_set_log_function([](gpr_log_func_args* entry) {
    WriteLog({entry->severity == GPR_LOG_SEVERITY_ERROR ? Level::kWarning : Level::kDebug,
              "gRPC reports",
              {{"error", entry->message}}});
  });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        WriteLog({Level::kWarning, "protobuf reports", {{"error", message}}});
      });
}

int Clamped(std::uint64_t number) {
  return static_cast<int>(std::min<std::uint64_t>(number, std::numeric_limits<int>::max()));
}

void SetKeepalive(grpc::ServerBuilder& builder) {
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kLeastPingMilliseconds);
}

class GrpcServer final : public RpcServer {
 public:
  GrpcServer(Gateway& gateway, ListenAddress address)
      : gateway_(gateway),
        open_calls_(gateway.limits().max_watchers + gateway.limits().max_analyses +
                    gateway.limits().max_calls + kSpareCalls),
        handlers_(gateway, open_calls_),
        address_(std::move(address)) {}

  ~GrpcServer() override {
    if (server_ == nullptr) return;
    port_.Close();
    server_->GetHealthCheckService()->Shutdown();
    const std::future<void> shutdown = std::async(std::launch::async, [this] {
      server_->Shutdown(std::chrono::system_clock::now() + kGoodbyeTime);
    });
    if (shutdown.wait_for(kTimeBeforeCut) == std::future_status::ready) return;
    if (const int count = port_.CutConnections(); count > 0) {
      // Never undone, since the library would wait 10 seconds for the thread of a blocked write.
      grpc_init();
      WriteLog({.message = "gRPC connections cut off", .fields = {{"count", absl::StrCat(count)}}});
    }
  }

  absl::Status Listen() {
    const absl::StatusOr<int> port = port_.Listen(address_, kKeepaliveMilliseconds);
    if (!port.ok()) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ", Quoted(address_.Text()),
                                                 " for --listen: ", port.status().message()));
    }
    address_.port = *port;
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
        ServerCredentialsOf(gateway_));
    SetKeepalive(builder);
    SetLimits(builder);
    builder.RegisterService(&handlers_);
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) return absl::InternalError("gRPC cannot start");
    SetServing(false);
    port_.Start([this](int connection) {
      grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters accepted;
      accepted.fd = connection;
      acceptor_->HandleNewConnection(&accepted);
    });
    return absl::OkStatus();
  }

  void SetServing(bool serving) override {
    server_->GetHealthCheckService()->SetServingStatus("", serving);
    server_->GetHealthCheckService()->SetServingStatus(ApiService().full_name(), serving);
  }

  void Flush(std::chrono::steady_clock::time_point deadline) override {
    open_calls_.AwaitNone(deadline);
  }

  const ListenAddress& address() const override { return address_; }

 private:
  void SetLimits(grpc::ServerBuilder& builder) const {
    builder.SetMaxReceiveMessageSize(Clamped(gateway_.options().max_request_bytes));
    // gRPC unpacks all of a request, outside of any limit, before it looks at the size.
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
    builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, kHandshakeMilliseconds);
    // A proxy may bring all calls over one connection.
    builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, Clamped(open_calls_.limit()));
    builder.SetResourceQuota(grpc::ResourceQuota("whenaboutsd")
                                 .Resize(std::max(gateway_.request_budget(), kLeastBufferBytes))
                                 .SetMaxThreads(kMaxThreads));
  }

  const Gateway& gateway_;
  OpenCalls open_calls_;
  Handlers handlers_;
  ListenAddress address_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::unique_ptr<grpc::Server> server_;
  RpcPort port_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(Gateway& gateway,
                                                            const ListenAddress& address) {
  ForwardLibraryLogs();
  auto server = std::make_unique<GrpcServer>(gateway, address);
  WHENABOUTS_TRY(server->Listen());
  return server;
}

}  // namespace whenabouts

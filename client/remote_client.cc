#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/sync_stream.h>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "server/api/error_details.h"
#include "server/api/errors.h"
#include "server/api/methods.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // gRPC would send even a loopback call to the proxy that a shell sets for web access.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

class RemoteClient final : public Client {
 public:
  explicit RemoteClient(const std::string& address)
      : address_(address), channel_(OpenChannel(address)) {}

 private:
  absl::Status Invoke(const Message& request, const std::stop_token& stop, Message& response,
                      const std::function<void()>& arrived) override {
    grpc::ClientContext context;
    const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
    // As generated code would. On the wire, one response is a stream like any other.
    const std::string path = GrpcPathOf(MethodOf(*request.GetDescriptor()));
    const grpc::internal::RpcMethod method(path.c_str(),
                                           grpc::internal::RpcMethod::SERVER_STREAMING);
    const std::unique_ptr<grpc::ClientReader<Message>> reader(
        grpc::internal::ClientReaderFactory<Message>::Create(channel_.get(), method, &context,
                                                             request));
    while (reader->Read(&response)) arrived();
    return Explain(reader->Finish());
  }

  // gRPC's own messages about a connection do not always say which.
  absl::Status Explain(const grpc::Status& result) const {
    absl::Status status =
        FromWire({result.error_code(), result.error_message(), result.error_details()});
    if (!absl::IsUnavailable(status) || !ReasonOf(status).empty()) return status;
    return absl::UnavailableError(
        absl::StrCat("no connection to a server at ", address_, " (", status.message(), ")"));
  }

  const std::string address_;
  const std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace

std::unique_ptr<Client> Client::Connect(const std::string& address) {
  return std::make_unique<RemoteClient>(address);
}

}  // namespace whenabouts

// What takes gRPC's own API to see, as a client with nothing but generated stubs would.
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/client_unary_call.h>
#include <grpcpp/security/credentials.h>

#include <chrono>

#include "gmock/gmock.h"
#include "google/protobuf/wrappers.pb.h"
#include "tests/e2e/served.h"
#include "whenabouts/v1/service.grpc.pb.h"

namespace whenabouts::e2e {
namespace {

using google::protobuf::BytesValue;
using google::protobuf::Int32Value;
using google::protobuf::StringValue;
using grpc::internal::RpcMethod;
using testing::HasSubstr;

class Transport : public Served {
 protected:
  std::shared_ptr<grpc::Channel> NewChannel() const {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    // Keeps the flow-control window small, so that it is easy to fill.
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    arguments.SetMaxReceiveMessageSize(-1);
    return grpc::CreateCustomChannel(address_, grpc::InsecureChannelCredentials(), arguments);
  }

  // The reflection service's answer to a request with one string, in the field with this number.
  std::string Reflect(int field, const std::string& value) const {
    BytesValue request;
    request.GetReflection()->MutableUnknownFields(&request)->AddLengthDelimited(field, value);
    const RpcMethod method("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                           RpcMethod::BIDI_STREAMING);
    grpc::ClientContext context;
    const std::unique_ptr<grpc::ClientReaderWriter<BytesValue, BytesValue>> stream(
        grpc::internal::ClientReaderWriterFactory<BytesValue, BytesValue>::Create(
            channel_.get(), method, &context));
    BytesValue response;
    EXPECT_TRUE(stream->Write(request) && stream->WritesDone() && stream->Read(&response));
    EXPECT_TRUE(stream->Finish().ok());
    return response.SerializeAsString();
  }

  std::shared_ptr<grpc::Channel> channel_ = NewChannel();
  std::unique_ptr<v1::WhenaboutsService::Stub> stub_ = v1::WhenaboutsService::NewStub(channel_);
};

TEST_F(Transport, ADeadlineFreesTheWorker) {
  ExpectAnswers();
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
  const auto reader = stub_->Analyze(&context, Endless());
  for (v1::AnalyzeResponse response; reader->Read(&response);) {
    EXPECT_TRUE(response.update().has_max());
  }
  EXPECT_EQ(reader->Finish().error_code(), grpc::StatusCode::DEADLINE_EXCEEDED);
  AwaitRunningAnalyses(0);
}

TEST_F(Transport, AReaderThatStallsBlocksNoWorkerAndSkipsToTheLastUpdate) {
  v1::AnalyzeRequest request = AboutPump("tolerance: 1e-8");
  *request.mutable_evidence() = FromText<v1::Evidence>(R"(
      observations { window_text: "3..4" observed: "ok" }
      observations { window_text: "4..5" observed: "worn" }
      observations { window_text: "5..6" observed: "worn" })");
  // The first message repeats this, and so does not fit through the window until it is read.
  request.mutable_evidence()->mutable_observations(0)->mutable_observed()->append(6 << 20, ' ');
  grpc::ClientContext context;
  const auto reader = stub_->Analyze(&context, request);
  reader->WaitForInitialMetadata();
  AwaitRunningAnalyses(0);

  std::vector<v1::Update> updates;
  for (v1::AnalyzeResponse response; reader->Read(&response);) updates.push_back(response.update());
  EXPECT_TRUE(reader->Finish().ok());
  ExpectStreamPromise(updates);
  ASSERT_EQ(updates.size(), 2);
  EXPECT_GT(updates[1].iteration(), updates[0].iteration() + 1);
  EXPECT_EQ(updates[1].stop_reason(), v1::STOP_REASON_CONVERGED);
}

// Debian ships no stubs for these two services. The health messages have the wire form of wrappers.
TEST_F(Transport, HealthIsServing) {
  constexpr int kServing = 1;
  const RpcMethod method("/grpc.health.v1.Health/Check", RpcMethod::NORMAL_RPC);
  for (const char* service : {"", "whenabouts.v1.WhenaboutsService"}) {
    grpc::ClientContext context;
    StringValue request;
    request.set_value(service);
    Int32Value status;
    EXPECT_TRUE(
        grpc::internal::BlockingUnaryCall(channel_.get(), method, &context, request, &status).ok());
    EXPECT_EQ(status.value(), kServing) << service;
  }
}

TEST_F(Transport, ReflectionDescribesTheService) {
  constexpr int kFileContainingSymbol = 4;
  constexpr int kListServices = 7;
  EXPECT_THAT(Reflect(kListServices, "*"), HasSubstr("whenabouts.v1.WhenaboutsService"));
  EXPECT_THAT(Reflect(kFileContainingSymbol, "whenabouts.v1.WhenaboutsService"),
              HasSubstr("AnalyzeRequest"));
}

}  // namespace
}  // namespace whenabouts::e2e

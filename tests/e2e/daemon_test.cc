#include <csignal>
#include <thread>

#include "gmock/gmock.h"
#include "tests/e2e/served.h"

namespace whenabouts::e2e {
namespace {

using testing::HasSubstr;

class Daemon : public Served {};

TEST_F(Daemon, RefusesAPortThatIsInUse) {
  Process second({WHENABOUTS_DAEMON, "--store", ":memory:", "--http", "off", "--listen", address_});
  EXPECT_EQ(second.Wait(), 1);
  EXPECT_THAT(second.Errors(), HasSubstr("cannot listen on '" + address_ + "'"));
  EXPECT_EQ(second.output(), "");
}

TEST(DaemonFlags, MalformedOnesAreRefused) {
  Process without_port({WHENABOUTS_DAEMON, "--store", ":memory:", "--listen", "127.0.0.1:port"});
  EXPECT_EQ(without_port.Wait(), 2);
  EXPECT_THAT(without_port.Errors(), HasSubstr("HOST:PORT"));
  Process negative(
      {WHENABOUTS_DAEMON, "--store", ":memory:", "--listen", "127.0.0.1:0", "--workers", "-1"});
  EXPECT_EQ(negative.Wait(), 2);
  EXPECT_THAT(negative.Errors(), HasSubstr("--workers"));
}

TEST_F(Daemon, SendsLastUpdatesOnSigtermAndExitsCleanly) {
  std::vector<v1::Update> updates;
  const absl::Status status = client_->Analyze(Endless(), {}, [&](const auto& response) {
    if (updates.empty()) server_.Signal(SIGTERM);
    updates.push_back(response.update());
  });
  EXPECT_EQ(status, absl::OkStatus());
  ExpectStreamPromise(updates);
  EXPECT_EQ(updates.back().stop_reason(), v1::STOP_REASON_CANCELLED);
  EXPECT_EQ(server_.Wait(), 0);
}

TEST_F(Daemon, ItsDeathLeavesAClientWithItsBoundsAndAnError) {
  std::vector<v1::Update> updates;
  const absl::Status status = client_->Analyze(Endless(), {}, [&](const auto& response) {
    if (updates.empty()) server_.Signal(SIGKILL);
    updates.push_back(response.update());
  });
  EXPECT_TRUE(absl::IsUnavailable(status));
  EXPECT_THAT(std::string(status.message()), HasSubstr(address_));
  ExpectStreamPromise(updates);
  EXPECT_EQ(server_.Wait(), 128 + SIGKILL);
}

TEST_F(Daemon, ACancelFreesTheWorker) {
  const std::stop_source stop;
  std::vector<v1::Update> updates;
  const absl::Status status = client_->Analyze(Endless(), stop.get_token(), [&](const auto& next) {
    if (updates.empty()) AwaitRunningAnalyses(1);
    updates.push_back(next.update());
    stop.request_stop();
  });
  EXPECT_EQ(status, absl::OkStatus());
  ExpectStreamPromise(updates);
  EXPECT_EQ(updates.back().stop_reason(), v1::STOP_REASON_CANCELLED);
  server_.WaitForError("code=CANCELLED");
  AwaitRunningAnalyses(0);
}

TEST_F(Daemon, ACancelStopsABuildAndLeavesNoModel) {
  v1::CreateModelRequest request;
  request.set_model_id("big");
  *request.mutable_definition() = Definition(FileWith("big.prism", R"(ctmc
      module a x : [0..199]; [] true -> (x'=mod(x+1, 200)); [] x>0 -> (x'=x-1); endmodule
      module b = a [x=y] endmodule
      module c = a [x=z] endmodule)"));
  std::jthread caller([&](const std::stop_token& stop) {
    EXPECT_TRUE(absl::IsCancelled(client_->CreateModel(request, stop).status()));
  });
  AwaitRunningAnalyses(1);
  caller = {};
  server_.WaitForError("code=CANCELLED");
  AwaitRunningAnalyses(0);
  EXPECT_EQ(client_->ListModels({}, {}).value().models_size(), 0);
}

}  // namespace
}  // namespace whenabouts::e2e

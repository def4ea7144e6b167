#include <algorithm>
#include <thread>

#include "absl/strings/str_cat.h"
#include "proto/support/updates.h"
#include "server/service/common/response_channel.h"
#include "server/service/watch/board.h"
#include "tests/server/support.h"

namespace whenabouts {
namespace {

using testing::ElementsAre;

v1::Monitor State(int revision, int update_revision, const std::string& update,
                  const std::string& more = "name: 'monitors/a'") {
  return FromText<v1::Monitor>(absl::StrCat("revision: ", revision, " update_revision: ",
                                            update_revision, " update { ", update, " } ", more));
}

class MonitorBoard : public testing::Test {
 protected:
  MonitorBoard() { watch_.begin(absl::OkStatus()); }
  ~MonitorBoard() override { watch_ = {}; }

  // What one more message says, as "revision:lower-upper:stop reason" and "-name".
  std::vector<std::string> Read() {
    lines_.clear();
    if (!std::exchange(asked_, true)) {
      watch_.stream([this](const absl::StatusOr<MessagePtr>& message) {
        asked_ = false;
        if (!message.ok()) return lines_.push_back(ReasonOf(message));
        const auto& response = dynamic_cast<const v1::WatchMonitorsResponse&>(**message);
        for (const v1::Monitor& monitor : response.monitors()) {
          const v1::Update& update = monitor.update();
          lines_.push_back(absl::StrCat(monitor.update_revision(), ":", update.max().lower(), "-",
                                        update.max().upper(), ":", update.stop_reason()));
        }
        for (const std::string& name : response.deleted()) lines_.push_back("-" + name);
        if (response.caught_up()) lines_.emplace_back("caught up");
      });
    }
    board_.Broadcast();
    return lines_;
  }

  Board<v1::Monitor> board_;
  Board<v1::Monitor>::Watch watch_ = board_.Add("", {});
  std::vector<std::string> lines_;
  bool asked_ = false;
};

TEST_F(MonitorBoard, NeverWidensWithinARevisionAndNeverNarrowsAcrossTwo) {
  board_.Put(State(1, 1, "max { lower: 2 upper: 5 }"));
  EXPECT_THAT(Read(), ElementsAre("1:2-5:0", "caught up"));
  board_.Put(State(1, 1, "max { lower: 1 upper: 6 } iteration: 9"));
  EXPECT_THAT(Read(), ElementsAre());
  board_.Put(State(1, 1, "max { lower: 3 upper: 9 } stop_reason: 3"));
  EXPECT_THAT(Read(), ElementsAre("1:3-5:3"));
  EXPECT_FALSE(board_.Show(State(1, 0, ""), FromText<v1::Update>("max { lower: 4 upper: 4 }")));
  board_.Put(State(2, 1, "max { lower: 4 upper: 4 } stop_reason: 1"));
  EXPECT_THAT(Read(), ElementsAre("1:3-5:3"));
  EXPECT_FALSE(board_.Show(State(1, 0, ""), {}));
  EXPECT_TRUE(board_.Show(State(2, 0, ""), FromText<v1::Update>("max { lower: 0 upper: 9 }")));
  board_.Put(State(2, 1, "max { lower: 3 upper: 5 } stop_reason: 3"));
  EXPECT_THAT(Read(), ElementsAre("2:0-9:0"));
  EXPECT_EQ(board_.Entries().at(0).second->revision(), 1) << "alerts go by the old answer";
}

TEST_F(MonitorBoard, NeverMixesBoundsThatMayBeOfOtherEvidence) {
  board_.Put(State(1, 1, "max { lower: 2 upper: 5 }"));
  Read();
  board_.Put(State(2, 1, "max { lower: 4 upper: 9 } stop_reason: 1"));
  EXPECT_THAT(Read(), ElementsAre("1:2-5:8"));
  board_.Put(State(2, 2, "max { lower: 2 upper: 5 }"));
  board_.Put(State(3, 2, "max { lower: 3 upper: 4 } stop_reason: 1"));
  EXPECT_THAT(Read(), ElementsAre("2:3-4:1"));
}

TEST_F(MonitorBoard, ClosesWhatASlowReaderHasSeen) {
  board_.Put(State(1, 1, "max { upper: 5 }"));
  Read();
  board_.Put(State(2, 2, "max { upper: 6 }"));
  board_.Put(State(3, 3, "max { upper: 7 }"));
  EXPECT_THAT(Read(), ElementsAre("1:0-5:8", "3:0-7:0"));
  board_.Close();
  EXPECT_THAT(Read(), ElementsAre("3:0-7:9"));
  EXPECT_THAT(Read(), ElementsAre("SHUTTING_DOWN"));
}

TEST_F(MonitorBoard, AnInternalErrorWithdrawsBoundsFromWatchersAndAlerts) {
  v1::Monitor failed = FromText<v1::Monitor>("name: 'monitors/a' revision: 1");
  board_.Put(State(1, 1, "max { upper: 5 } verdict: VERDICT_BELOW"));
  Read();
  *failed.mutable_failure() = FailureOf(absl::InternalError("contradiction"));
  board_.Put(failed);
  EXPECT_THAT(Read(), ElementsAre("1:0-5:8", "0:0-0:0"));
  EXPECT_FALSE(board_.Entries().at(0).second->has_update());
}

TEST(CarryOver, AFailedJobKeepsItsBoundsUnlessTheErrorIsInternal) {
  const auto shown = FromText<v1::Job>("state: JOB_STATE_RUNNING update { max { upper: 5 } }");
  for (const absl::Status& error : {absl::InternalError(""), absl::AbortedError("")}) {
    auto failed = FromText<v1::Job>("state: JOB_STATE_FAILED");
    *failed.mutable_failure() = FailureOf(error);
    CarryOver(shown, failed);
    EXPECT_EQ(failed.has_update(), !absl::IsInternal(error));
  }
}

TEST_F(MonitorBoard, ANamesakeOrARestoredRevisionIsANewMonitor) {
  board_.Put(State(4, 4, "max { upper: 5 }"));
  Read();
  for (const char* other : {"revision_time { seconds: 1 }", "create_time { seconds: 1 }"}) {
    board_.Put(State(4, 4, "max { upper: 9 }", absl::StrCat("name: 'monitors/a' ", other)));
    EXPECT_THAT(Read(), ElementsAre(testing::EndsWith(":8"), "-monitors/a"));
    EXPECT_THAT(Read(), ElementsAre("4:0-9:0"));
  }
}

TEST_F(MonitorBoard, SendsALargeFleetInPartsAndNothingOfWhatCameAndWent) {
  for (int index = 0; index < 100; ++index) {
    board_.Put(State(1, 0, "",
                     absl::StrCat("name: 'monitors/", index, "' last_observation { place: '",
                                  std::string(10'000, 'x'), "' }")));
  }
  const auto first = Read();
  EXPECT_THAT(first, testing::Not(testing::Contains("caught up")));
  const auto second = Read();
  EXPECT_EQ(first.size() + second.size(), 101);
  board_.Put(State(1, 0, ""));
  board_.Remove("monitors/a");
  EXPECT_THAT(Read(), ElementsAre());
}

TEST(Tighten, KeepsEachWitnessWithTheBoundThatItAttains) {
  auto update = FromText<v1::Update>(
      R"(max { lower: 1 upper: 5 witness: 10 } min { lower: 1 upper: 2 witness: 11 } verdict: 1
      outlook { max { lower: 0 upper: 0 log_lower: -900 log_upper: -800 witness: 12 } })");
  Tighten(
      update,
      FromText<v1::Update>(
          R"(max { lower: 2 upper: 6 witness: 20 } min { lower: 0 upper: 3 witness: 21 } verdict: 3
      outlook { max { lower: 0 upper: 0 log_lower: -850 log_upper: -700 witness: 22 } })"));
  EXPECT_EQ(
      update.DebugString(),
      FromText<v1::Update>(
          R"(max { lower: 2 upper: 5 witness: 20 } min { lower: 1 upper: 2 witness: 11 } verdict: 3
      outlook { max { log_lower: -850 log_upper: -800 witness: 22 } })")
          .DebugString());
}

// Asks for the next response from within each reply, as a transport does.
struct Follower {
  void Follow(const ResponseStream& stream) {
    stream([this, stream](const absl::StatusOr<MessagePtr>& message) {
      if (!message.ok() || *message == nullptr) return ends.push_back(message.status());
      iterations.push_back(dynamic_cast<const v1::Update&>(**message).iteration());
      Follow(stream);
    });
  }

  std::vector<std::uint32_t> iterations;
  std::vector<absl::Status> ends;
};

void PublishUpTo(ResponseChannel& channel, std::uint32_t last) {
  for (std::uint32_t iteration = 1; iteration <= last; ++iteration) {
    channel.Publish([iteration] {
      auto update = std::make_shared<v1::Update>();
      update->set_iteration(iteration);
      return update;
    });
  }
}

TEST(ResponseChannel, AReaderThatKeepsUpGetsEveryResponse) {
  const auto channel = std::make_shared<ResponseChannel>();
  Follower reader;
  reader.Follow(channel->stream());
  PublishUpTo(*channel, 3);
  EXPECT_THAT(reader.iterations, ElementsAre(1, 2, 3));
  EXPECT_TRUE(reader.ends.empty());
  channel->Close(absl::OkStatus());
  EXPECT_THAT(reader.ends, ElementsAre(absl::OkStatus()));
}

TEST(ResponseChannel, ALateReaderGetsTheFirstTheLastAndThenTheError) {
  const auto channel = std::make_shared<ResponseChannel>();
  PublishUpTo(*channel, 50);
  channel->Close(absl::InternalError("broken"));
  Follower reader;
  reader.Follow(channel->stream());
  EXPECT_THAT(reader.iterations, ElementsAre(1, 50));
  EXPECT_THAT(reader.ends, ElementsAre(absl::InternalError("broken")));
}

TEST(ResponseChannel, KeepsTheOrderWhenTheReaderJoinsMidway) {
  for (int round = 0; round < 20; ++round) {
    const auto channel = std::make_shared<ResponseChannel>();
    Follower reader;
    {
      const std::jthread job([&] {
        PublishUpTo(*channel, 2000);
        channel->Close(absl::OkStatus());
      });
      reader.Follow(channel->stream());
    }
    ASSERT_THAT(reader.ends, ElementsAre(absl::OkStatus()));
    EXPECT_EQ(reader.iterations.front(), 1);
    EXPECT_EQ(reader.iterations.back(), 2000);
    EXPECT_EQ(std::ranges::adjacent_find(reader.iterations, std::greater_equal()),
              reader.iterations.end());
  }
}

TEST(Errors, ExceptionsBecomeStatuses) {
  const absl::Status status = CatchExceptions([]() -> absl::Status { throw std::bad_alloc(); });
  EXPECT_TRUE(absl::IsResourceExhausted(status));
  EXPECT_EQ(ReasonOf(Blame(Input::kModel, status)), "OUT_OF_MEMORY");
  EXPECT_EQ(CatchExceptions([]() -> absl::Status { throw std::runtime_error("broken"); }),
            absl::InternalError("broken"));
}

}  // namespace
}  // namespace whenabouts

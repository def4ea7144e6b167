#include "client/watch_splicer.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/server/support.h"

namespace whenabouts {
namespace {

using testing::ElementsAre;

// Each stream brings one state of the same monitor.
class Reconnecting : public testing::Test {
 protected:
  // What is passed on, as "revision:upper bound:stop reason".
  std::vector<std::string> Receive(const std::string& state) {
    splicer_.BeginStream();
    std::vector<std::string> lines;
    for (const auto& response : splicer_.Splice(FromText<v1::WatchMonitorsResponse>(
             "caught_up: true monitors { name: 'monitors/a' " + state + " }"))) {
      for (const v1::Monitor& monitor : response.monitors()) {
        lines.push_back(absl::StrCat(monitor.update_revision(), ":", monitor.update().max().upper(),
                                     ":", monitor.update().stop_reason()));
      }
    }
    return lines;
  }

  MonitorSplicer splicer_{/*watches_one=*/true};
};

TEST_F(Reconnecting, NeverWidensARevisionAndEndsItBeforeTheNext) {
  EXPECT_THAT(Receive("revision: 1 update_revision: 1 update { max { upper: 5 } }"),
              ElementsAre("1:5:0"));
  EXPECT_THAT(Receive("revision: 1 update_revision: 1 update { max { upper: 9 } }"), ElementsAre());
  EXPECT_THAT(Receive("revision: 2 update_revision: 2 update { max { upper: 9 } }"),
              ElementsAre("1:5:8", "2:9:0"));
}

TEST_F(Reconnecting, NeverWidensADueDateAndKeepsEachDateWithItsEnd) {
  const auto due_after = [this](const std::string& some) {
    splicer_.BeginStream();
    return splicer_
        .Splice(FromText<v1::WatchMonitorsResponse>(
            "monitors { name: 'monitors/a' revision: 1 update_revision: 1 "
            "update { due { some { " +
            some + " } } } }"))
        .at(0)
        .monitors(0)
        .update()
        .due()
        .some()
        .ShortDebugString();
  };
  due_after("lower: 5 upper: inf lower_date: 'five'");
  EXPECT_EQ(due_after("lower: 2 upper: 9 lower_date: 'two' upper_date: 'nine'"),
            R"(lower: 5 upper: 9 lower_date: "five" upper_date: "nine")");
  EXPECT_EQ(due_after("lower: 6 upper: inf lower_date: 'six'"),
            R"(lower: 6 upper: 9 lower_date: "six" upper_date: "nine")");
}

TEST_F(Reconnecting, DropsBoundsThatWereWithdrawnMeanwhile) {
  Receive("revision: 1 update_revision: 1 update { max { upper: 5 } }");
  EXPECT_THAT(Receive("revision: 1 failure { code: 'INTERNAL' }"), ElementsAre("1:5:8", "0:0:0"));
}

}  // namespace
}  // namespace whenabouts

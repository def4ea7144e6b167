#include <chrono>
#include <condition_variable>
#include <csignal>
#include <functional>
#include <mutex>
#include <thread>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "tests/e2e/served.h"

namespace whenabouts::e2e {
namespace {

// Watches the monitor "a", and is far quicker than the pings to doubt a silence.
class SilentServer : public Served {
 protected:
  void SetUp() override {
    auto model = FromText<v1::CreateModelRequest>("model_id: 'pump'");
    *model.mutable_definition() = Definition(ExampleFile("pump.prism"));
    ASSERT_TRUE(client_->CreateModel(model).ok());
    const auto monitor = FromText<v1::CreateMonitorRequest>(
        "monitor_id: 'a' settings { model: 'models/pump' question { property: 'worn' } }");
    ASSERT_TRUE(client_->CreateMonitor(monitor).ok());
    ASSERT_TRUE(
        client_->GetMonitor(FromText<v1::GetMonitorRequest>("name: 'monitors/a' wait: true")).ok());
    watch_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
  }

  void TearDown() override {
    watch_ = {};
    Served::TearDown();
  }

  // What the watch has told so far.
  struct Told {
    std::vector<std::string> news;
    absl::Status outage;
  };

  Told Await(const std::function<bool(const Told&)>& condition) {
    std::unique_lock lock(mutex_);
    EXPECT_TRUE(changed_.wait_for(lock, std::chrono::minutes(1), [&] { return condition(told_); }));
    return told_;
  }

 private:
  void Watch(const std::stop_token& stop) {
    const auto on_outage = [this](const absl::Status& status) {
      const std::lock_guard lock(mutex_);
      told_.outage = status;
      changed_.notify_all();
    };
    const auto listener = [this](const v1::WatchMonitorsResponse& response) {
      const std::lock_guard lock(mutex_);
      for (const v1::Monitor& monitor : response.monitors()) {
        told_.news.push_back(absl::StrCat("revision ", monitor.revision()));
      }
      if (!response.deleted().empty()) told_.news.emplace_back("deleted");
      if (response.caught_up()) told_.news.emplace_back("caught up");
      changed_.notify_all();
    };
    const auto client = Client::Connect(
        address_, {.on_outage = on_outage, .silence_time = std::chrono::milliseconds(200)});
    // Otherwise a slow first connection would end the watch.
    EXPECT_TRUE(client->GetServerStatus({}).ok());
    EXPECT_TRUE(absl::IsCancelled(client->WatchMonitors({}, stop, listener)));
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  Told told_;
  std::jthread watch_;
};

TEST_F(SilentServer, ThatHangsIsAnOutageAfterWhichNothingIsRepeated) {
  Await([](const Told& told) { return told.news.size() >= 2; });
  server_.Signal(SIGSTOP);
  EXPECT_EQ(Await([](const Told& told) { return !told.outage.ok(); }).outage,
            absl::UnavailableError("the server at " + address_ + " does not answer"));
  server_.Signal(SIGCONT);
  EXPECT_THAT(Await([](const Told& told) { return told.outage.ok(); }).news,
              testing::ElementsAre("revision 1", "caught up"));

  const auto append = FromText<v1::AppendObservationsRequest>(
      "name: 'monitors/a' observations { window_text: '1' observed: 'ok' }");
  ASSERT_TRUE(client_->AppendObservations(append).ok());
  EXPECT_EQ(Await([](const Told& told) { return told.news.size() > 2; }).news.at(2), "revision 2");
}

}  // namespace
}  // namespace whenabouts::e2e

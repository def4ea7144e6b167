#include "tests/e2e/served.h"

#include <chrono>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

namespace whenabouts::e2e {
namespace {

std::vector<std::string> DaemonCommand(std::vector<std::string> flags) {
  flags.insert(flags.begin(),
               {WHENABOUTS_DAEMON, "--store", ":memory:", "--listen", "127.0.0.1:0", "--http",
                "off", "--drain-time", "0", "--workers", "1", "--log-level", "debug"});
  return flags;
}

std::string LastWord(const std::string& line) { return line.substr(line.rfind(' ') + 1); }

void ExpectInside(const v1::Side& side, const v1::Side& before) {
  EXPECT_LE(before.lower(), side.lower());
  EXPECT_LE(side.lower(), side.upper());
  EXPECT_LE(side.upper(), before.upper());
}

}  // namespace

std::string ExamplePath(const std::string& name) {
  return WHENABOUTS_SOURCE_DIR "/examples/" + name;
}

v1::File FileWith(const std::string& name, const std::string& contents) {
  v1::File file;
  file.set_name(name);
  file.set_contents(contents);
  return file;
}

v1::File ExampleFile(const std::string& name) {
  std::ostringstream contents;
  contents << std::ifstream(ExamplePath(name)).rdbuf();
  return FileWith(name, contents.str());
}

v1::ModelDefinition Definition(const v1::File& file) {
  v1::ModelDefinition definition;
  *definition.mutable_source()->add_files() = file;
  return definition;
}

v1::AnalyzeRequest AboutPump(const std::string& question) {
  v1::AnalyzeRequest request;
  *request.mutable_definition() = Definition(ExampleFile("pump.prism"));
  *request.mutable_evidence()->mutable_log() = ExampleFile("pump.csv");
  request.mutable_question()->set_property(kPumpProperty);
  request.mutable_question()->MergeFrom(FromText<v1::Question>(question));
  return request;
}

v1::AnalyzeRequest Endless() {
  v1::AnalyzeRequest request =
      AboutPump(R"(property: "P=? [F<=1 stuck]" method: METHOD_IMDP time_limit_seconds: inf)");
  *request.mutable_definition() = Definition(ExampleFile("philosophers.prism"));
  *request.mutable_evidence()->mutable_log() = ExampleFile("philosophers.csv");
  return request;
}

void ExpectStreamPromise(const std::vector<v1::Update>& updates) {
  ASSERT_FALSE(updates.empty());
  const v1::Update* before = &updates.front();
  for (const v1::Update& update : updates) {
    EXPECT_EQ(update.has_max(), before->has_max());
    EXPECT_EQ(update.has_min(), before->has_min());
    ExpectInside(update.max(), before->max());
    ExpectInside(update.min(), before->min());
    EXPECT_GE(update.elapsed_seconds(), before->elapsed_seconds());
    EXPECT_EQ(update.stop_reason() != v1::STOP_REASON_UNSPECIFIED, &update == &updates.back());
    before = &update;
  }
}

Served::Served(const std::vector<std::string>& flags)
    : server_(DaemonCommand(flags)),
      address_(LastWord(server_.ReadLine())),
      client_(Client::Connect(address_)) {}

void Served::TearDown() {
  if (server_.id() == 0) return;
  ExpectAnswers();
  server_.Signal(SIGTERM);
  EXPECT_EQ(server_.Wait(), 0) << server_.Errors();
}

void Served::ExpectAnswers() {
  v1::AnalyzeRequest request = AboutPump(R"(property: "ok")");
  request.clear_evidence();
  EXPECT_NEAR(Last(request).max().lower(), 1, 1e-6);
}

void Served::AwaitRunningAnalyses(std::uint32_t count) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (client_->GetServerStatus({}, {}).value().running_analyses() != count) {
    ASSERT_LT(std::chrono::steady_clock::now(), deadline) << "never " << count << " analyses";
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

std::vector<v1::Update> Served::Updates(const v1::AnalyzeRequest& request) {
  std::vector<v1::Update> updates;
  const absl::Status status = client_->Analyze(
      request, {},
      [&](const v1::AnalyzeResponse& response) { updates.push_back(response.update()); });
  EXPECT_EQ(status, absl::OkStatus());
  ExpectStreamPromise(updates);
  return updates;
}

absl::Status Served::Refusal(const v1::AnalyzeRequest& request) {
  return client_->Analyze(request, {}, [](const v1::AnalyzeResponse& response) {
    ADD_FAILURE() << "unexpected " << response.ShortDebugString();
  });
}

}  // namespace whenabouts::e2e

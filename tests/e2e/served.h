#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "client/client.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "tests/e2e/process.h"

namespace whenabouts::e2e {

inline constexpr char kPumpProperty[] = R"(P=? [F<=6 "failed"])";
// The extremes for examples/pump.csv, from Taylor series in 50 digits.
inline constexpr double kPumpMax = 0.053708996244948833;
inline constexpr double kPumpMin = 0.020876368918488236;

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

std::string ExamplePath(const std::string& name);
v1::File ExampleFile(const std::string& name);
v1::ModelDefinition Definition(const v1::File& file);
v1::File FileWith(const std::string& name, const std::string& contents);

// About examples/pump.prism and pump.csv. `question` is in the text format, and adds to it.
v1::AnalyzeRequest AboutPump(const std::string& question = "");
// One that only a stop ends, since the published method cannot close its gap.
v1::AnalyzeRequest Endless();

// Each update has the first one's sides and lies inside the one before. Only the last has a stop
// reason.
void ExpectStreamPromise(const std::vector<v1::Update>& updates);

// A real whenaboutsd on a free loopback port. It has one worker, and no HTTP port.
class Served : public testing::Test {
 protected:
  explicit Served(const std::vector<std::string>& flags = {});

  // Every test ends with the server still answering, and then stopping cleanly.
  void TearDown() override;
  void ExpectAnswers();
  // Waits until so many calls analyze or build, which is how work that was not stopped shows.
  void AwaitRunningAnalyses(std::uint32_t count);

  // Expects success and the stream's promise.
  std::vector<v1::Update> Updates(const v1::AnalyzeRequest& request);
  v1::Update Last(const v1::AnalyzeRequest& request) {
    const std::vector<v1::Update> updates = Updates(request);
    return updates.empty() ? v1::Update() : updates.back();
  }
  // Expects no update.
  absl::Status Refusal(const v1::AnalyzeRequest& request);

  Process server_;
  const std::string address_;
  std::unique_ptr<Client> client_;
};

}  // namespace whenabouts::e2e

#include "tests/server/service/caller.h"

#include <fstream>
#include <sstream>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "proto/support/updates.h"

namespace whenabouts {
namespace {

void AddIfNew(const v1::Update& update, std::vector<v1::Update>& updates) {
  if (updates.empty() || updates.back().SerializeAsString() != update.SerializeAsString()) {
    updates.push_back(update);
  }
}

void ExpectInside(const v1::Side& side, const v1::Side& before) {
  EXPECT_LE(before.lower(), side.lower());
  EXPECT_LE(side.lower(), side.upper());
  EXPECT_LE(side.upper(), before.upper());
}

}  // namespace

std::string FileText(const std::string& contents) {
  return "{ name: 'given' contents: '" + absl::CEscape(contents) + "' }";
}

std::string ExampleText(const std::string& name) {
  std::ostringstream contents;
  contents << std::ifstream(WHENABOUTS_SOURCE_DIR "/examples/" + name).rdbuf();
  return FileText(contents.str());
}

std::string DefinitionText(const std::string& example) {
  return " definition { source { files " + ExampleText(example) + " } } ";
}

std::string EndlessQuestion(const std::string& time_limit) {
  return " question { property: 'P=? [F<=1 stuck]' method: METHOD_IMDP time_limit_seconds: " +
         time_limit + " } ";
}

std::string EndlessEvidence() {
  return " evidence { log " + ExampleText("philosophers.csv") + " } ";
}

std::string Endless(const std::string& time_limit) {
  return DefinitionText("philosophers.prism") + EndlessEvidence() + EndlessQuestion(time_limit);
}

void ExpectEncloses(const v1::Side& side, double value, double tolerance) {
  EXPECT_LE(side.lower(), value);
  EXPECT_GE(side.upper(), value);
  EXPECT_LE(side.upper() - side.lower(), tolerance);
}

void ExpectPromise(const std::vector<v1::Update>& updates) {
  ASSERT_FALSE(updates.empty());
  for (const v1::Update* before = updates.data(); const v1::Update& update : updates) {
    ExpectInside(update.max(), before->max());
    ExpectInside(update.min(), before->min());
    EXPECT_EQ(IsFinal(update), &update == &updates.back());
    before = &update;
  }
}

absl::StatusOr<v1::Update> LastUpdate(Reader<v1::AnalyzeResponse>& reader) {
  WHENABOUTS_TRY(reader.ReadToEnd());
  std::vector<v1::Update> updates;
  for (const v1::AnalyzeResponse& response : reader.read()) updates.push_back(response.update());
  ExpectPromise(updates);
  return updates.at(updates.size() - 1);
}

absl::StatusOr<v1::Update> LastUpdate(Endpoint& endpoint, const std::string& request) {
  Reader<v1::AnalyzeResponse> reader(endpoint, request);
  return LastUpdate(reader);
}

std::vector<v1::Update> UpdatesIn(const std::vector<v1::WatchJobResponse>& responses) {
  std::vector<v1::Update> updates;
  for (const v1::WatchJobResponse& response : responses) {
    if (response.job().has_update()) AddIfNew(response.job().update(), updates);
  }
  return updates;
}

std::vector<v1::Update> UpdatesIn(const std::vector<v1::WatchMonitorsResponse>& responses,
                                  const std::string& name, std::uint32_t revision) {
  std::vector<v1::Update> updates;
  for (const v1::WatchMonitorsResponse& response : responses) {
    for (const v1::Monitor& monitor : response.monitors()) {
      if (monitor.name() == name && monitor.update_revision() == revision)
        AddIfNew(monitor.update(), updates);
    }
  }
  return updates;
}

Stored::Stored() {
  Restart();
  EXPECT_TRUE(Ask<v1::CreateModelResponse>("model_id: 'pump'" + DefinitionText("pump.prism")).ok());
}

void Stored::Restart(const ServiceOptions& options) {
  service_ = nullptr;
  service_ = std::make_unique<Service>(options, scratch_.Open());
  WaitUntil([this] { return service_->stats().store_available; });
}

absl::Status Stored::Create(const std::string& fields) {
  return Ask<v1::CreateMonitorResponse>("monitor_id: 'a' " + fields).status();
}

absl::StatusOr<v1::AppendObservationsResponse> Stored::Append(const std::string& window,
                                                              const std::string& observed,
                                                              const std::string& request_id) {
  return Ask<v1::AppendObservationsResponse>(
      absl::StrCat("name: 'monitors/a' observations { window_text: '", window, "' observed: '",
                   observed, "' } request_id: '", request_id, "'"));
}

v1::GetMonitorResponse Stored::Answer(const std::string& name) {
  return Ask<v1::GetMonitorResponse>("wait: true name: '" + name + "'").value();
}

}  // namespace whenabouts

#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "proto/support/errors.h"
#include "server/store/database.h"

namespace whenabouts {

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

template <typename Value>
std::string ReasonOf(const absl::StatusOr<Value>& result) {
  return ReasonOf(result.status());
}

// Throws after a minute, which fails the test.
void WaitUntil(const std::function<bool()>& condition);

// An empty store that outlives its connections: a schema in the PostgreSQL server at
// WHENABOUTS_TEST_POSTGRES if that is set, and otherwise a SQLite file.
class ScratchStore {
 public:
  ScratchStore();
  ~ScratchStore();

  static bool InPostgres();

  std::unique_ptr<store::Database> Open() const;
  const std::string& location() const { return location_; }
  // For other files.
  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
  std::string location_;
};

}  // namespace whenabouts

#include "tests/server/support.h"

#include <chrono>
#include <cstdlib>
#include <random>
#include <stdexcept>
#include <thread>

#include "server/store/open.h"

namespace whenabouts {
namespace {

const char* PostgresUri() {
  return std::getenv("WHENABOUTS_TEST_POSTGRES");  // NOLINT(concurrency-mt-unsafe): nobody sets it.
}

}  // namespace

void WaitUntil(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("waited in vain");
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

ScratchStore::ScratchStore() {
  const std::string name = "whenabouts_test_" + std::to_string(std::random_device()());
  folder_ = std::filesystem::temp_directory_path() / name;
  std::filesystem::create_directory(folder_);
  location_ = folder_ / "store.db";
  if (!InPostgres()) return;
  EXPECT_EQ(store::Open(PostgresUri())
                .value()
                ->Transact(store::Access::kWrite,
                           [&](auto& t) { return t.Execute("CREATE SCHEMA " + name); }),
            absl::OkStatus());
  location_ = PostgresUri() + ("?options=-csearch_path%3D" + name);
}

ScratchStore::~ScratchStore() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

bool ScratchStore::InPostgres() { return PostgresUri() != nullptr; }

std::unique_ptr<store::Database> ScratchStore::Open() const {
  return store::Open(location_).value();
}

}  // namespace whenabouts

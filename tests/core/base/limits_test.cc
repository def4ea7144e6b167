#include <filesystem>
#include <fstream>
#include <latch>
#include <new>
#include <random>
#include <vector>

#include "core/base/machine.h"
#include "core/base/memory.h"
#include "core/base/thread_pool.h"
#include "gtest/gtest.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMebibyte = 1 << 20;
using Bytes = std::vector<char>;

TEST(MemoryAccount, CountsWhatIsHeldAndStaysFailedOncePassed) {
  MemoryAccount account(10 * kMebibyte, SIZE_MAX);
  const MemoryAccount::Scope charge(&account);
  for (int round = 0; round < 10; ++round) EXPECT_NO_THROW(Bytes(6 * kMebibyte));
  {
    const Bytes held(6 * kMebibyte);
    EXPECT_TRUE(CheckMemory().ok());
    EXPECT_THROW(Bytes(6 * kMebibyte), std::bad_alloc);
  }
  EXPECT_TRUE(absl::IsResourceExhausted(WorkContext().Check()));
  const MemoryAccount::Scope unlimited(nullptr);
  EXPECT_NO_THROW(Bytes(20 * kMebibyte));
}

TEST(MemoryAccount, SmallAllocationsNeverThrowButFailTheCheck) {
  MemoryAccount account(kMebibyte, SIZE_MAX);
  const MemoryAccount::Scope charge(&account);
  const std::vector<Bytes> held(2000, Bytes(1000));
  EXPECT_FALSE(CheckMemory().ok());
}

TEST(MemoryAccount, AFullProcessStopsOnlyLargeComputations) {
  const Bytes of_others(20 * kMebibyte);
  MemoryAccount account(SIZE_MAX, 10 * kMebibyte);
  const MemoryAccount::Scope charge(&account);
  EXPECT_NO_THROW(Bytes(2 * kMebibyte));
  EXPECT_THROW(Bytes(8 * kMebibyte), std::bad_alloc);
}

TEST(MemoryAccount, IsChargedWithWhatHelpersAllocate) {
  ThreadPool pool(2);
  MemoryAccount account(10 * kMebibyte, SIZE_MAX);
  const MemoryAccount::Scope charge(&account);
  std::latch together(2);
  std::vector<Bytes> held(2);
  pool.ParallelFor(2, [&](std::size_t index) {
    together.arrive_and_wait();
    held[index].resize(4 * kMebibyte);
  });
  EXPECT_THROW(Bytes(4 * kMebibyte), std::bad_alloc);
}

TEST(Machine, TakesTheTightestLimitOfTheControlGroups) {
  const auto root = std::filesystem::temp_directory_path() /
                    ("whenabouts-" + std::to_string(std::random_device()()));
  std::filesystem::create_directories(root / "pod/container");
  const ControlGroupFiles files{root / "membership", root};
  const std::size_t all_cores = AvailableCores(files);
  std::ofstream(root / "membership") << "0::/pod/container\n";
  std::ofstream(root / "pod/container/memory.max") << "max\n";
  std::ofstream(root / "pod/container/cpu.max") << "max 100000\n";
  EXPECT_EQ(AvailableCores(files), all_cores);
  EXPECT_GT(AvailableMemory(files), 64 * kMebibyte);
  std::ofstream(root / "pod/memory.max") << "67108864\n";
  std::ofstream(root / "pod/cpu.max") << "50000 100000\n";
  EXPECT_EQ(AvailableCores(files), 1);
  EXPECT_EQ(AvailableMemory(files), 64 * kMebibyte);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace whenabouts

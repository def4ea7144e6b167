#include "core/base/thread_pool.h"

#include <atomic>
#include <latch>
#include <new>
#include <numeric>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace whenabouts {
namespace {

// The latches in these tests open only if the threads really run at the same time.

TEST(ThreadPool, RunsQueuedJobsInOrderBeforeItIsDestroyed) {
  std::vector<int> order;
  {
    ThreadPool pool(1);
    for (int job = 0; job < 100; ++job) pool.Submit([&order, job] { order.push_back(job); });
  }
  std::vector<int> expected(100);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(order, expected);
}

TEST(ThreadPool, RunsAsManyJobsAtOnceAsItHasCores) {
  std::latch together(3);
  std::atomic<int> running = 0;
  std::atomic<bool> too_many = false;
  {
    ThreadPool pool(3);
    for (int job = 0; job < 200; ++job) {
      pool.Submit([&, job] {
        if (++running > 3) too_many = true;
        if (job < 3) together.arrive_and_wait();
        std::this_thread::yield();
        --running;
      });
    }
  }
  EXPECT_FALSE(too_many);
}

TEST(ThreadPool, JobsThatGiveWayShareOneCoreAndNoneStarves) {
  constexpr int kJobs = 5;
  std::atomic<int> begun = 0;
  std::atomic<int> computing = 0;
  std::atomic<bool> too_many = false;
  ThreadPool pool(1);
  for (int job = 0; job < kJobs; ++job) {
    pool.Submit([&] {
      for (++begun; begun < kJobs; pool.GiveWay()) {
        if (++computing > 1) too_many = true;
        --computing;
      }
    });
  }
  pool.Wait();
  EXPECT_FALSE(too_many);
}

TEST(ThreadPool, AnOldJobGoesOnWhileNewOnesKeepComing) {
  std::atomic<int> new_jobs = 0;
  std::atomic<bool> resumed = false;
  std::function<void()> breed;
  ThreadPool pool(1);
  breed = [&] {
    ++new_jobs;
    if (!resumed) pool.Submit(breed);
  };
  pool.Submit([&] {
    pool.Submit(breed);
    pool.Submit(breed);
    while (new_jobs == 0) pool.GiveWay();
    resumed = true;
  });
  pool.Wait();
  EXPECT_LT(new_jobs, 20);
}

TEST(ThreadPool, AHelperGivesWayToo) {
  std::latch both_cores_taken(2);
  std::atomic<int> short_jobs = 0;
  std::latch short_jobs_together(2);
  ThreadPool pool(2);
  pool.Submit([&] {
    pool.ParallelFor(2, [&](std::size_t) {
      both_cores_taken.count_down();
      while (short_jobs < 2) pool.GiveWay();
    });
  });
  both_cores_taken.wait();
  for (int job = 0; job < 2; ++job) {
    pool.Submit([&] {
      short_jobs_together.arrive_and_wait();
      ++short_jobs;
    });
  }
  pool.Wait();
  EXPECT_EQ(pool.load().computing, 0);
}

TEST(ThreadPool, ABlockedJobLeavesItsCoreEvenIfItsWaitThrows) {
  std::latch other_ran(1);
  ThreadPool pool(1);
  pool.Submit([&] {
    const auto wait = [&] {
      other_ran.wait();
      throw std::bad_alloc();
    };
    EXPECT_THROW(pool.WhileBlocked(wait), std::bad_alloc);
    EXPECT_EQ(pool.load().computing, 1);
  });
  pool.Submit([&] { other_ran.count_down(); });
  pool.Wait();
}

TEST(ThreadPool, CallsEachIndexOnceInNestedLoops) {
  constexpr std::size_t kJobs = 6;
  constexpr std::size_t kSide = 40;
  std::vector<int> calls(kJobs * kSide * kSide);
  std::latch finished(kJobs);
  ThreadPool pool(4);
  for (std::size_t job = 0; job < kJobs; ++job) {
    pool.Submit([&, job] {
      pool.ParallelFor(kSide, [&](std::size_t row) {
        pool.ParallelFor(kSide, [&](std::size_t at) { ++calls[(job * kSide + row) * kSide + at]; });
      });
      finished.count_down();
    });
  }
  finished.wait();
  EXPECT_EQ(calls, std::vector<int>(calls.size(), 1));
}

TEST(ThreadPool, IdleCoresHelpInEveryLoop) {
  ThreadPool pool(3);
  std::atomic<int> met = 0;
  for (int step = 0; step < 100; ++step) {
    std::latch together(3);
    pool.ParallelFor(3, [&](std::size_t) {
      together.arrive_and_wait();
      ++met;
    });
  }
  EXPECT_EQ(met, 300);
}

TEST(ThreadPool, AJobStartsWhileAnotherJobsLoopHasEveryCore) {
  std::latch both_cores_taken(2);
  std::latch second_job_ran(1);
  std::atomic<int> released = 0;
  {
    ThreadPool pool(2);
    pool.Submit([&] {
      pool.ParallelFor(2, [&](std::size_t) {
        both_cores_taken.count_down();
        while (!second_job_ran.try_wait()) pool.GiveWay();
        ++released;
      });
    });
    both_cores_taken.wait();
    pool.Submit([&] { second_job_ran.count_down(); });
  }
  EXPECT_EQ(released, 2);
}

TEST(ThreadPool, AWaitingCallersCoreGoesToItsHelpersLoops) {
  ThreadPool pool(2);
  const std::thread::id caller = std::this_thread::get_id();
  std::latch outer(2);
  std::latch inner(2);
  std::atomic<int> met = 0;
  pool.ParallelFor(2, [&](std::size_t) {
    outer.arrive_and_wait();
    if (std::this_thread::get_id() == caller) return;
    pool.ParallelFor(2, [&](std::size_t) {
      inner.arrive_and_wait();
      ++met;
    });
  });
  EXPECT_EQ(met, 2);
}

TEST(ThreadPool, AHelpersExceptionReachesTheCallerAndThePoolGoesOn) {
  ThreadPool pool(2);
  const std::thread::id caller = std::this_thread::get_id();
  std::latch together(2);
  const auto fail_on_helper = [&](std::size_t) {
    together.arrive_and_wait();
    if (std::this_thread::get_id() != caller) throw std::bad_alloc();
  };
  EXPECT_THROW(pool.ParallelFor(2, fail_on_helper), std::bad_alloc);

  std::atomic<std::size_t> sum = 0;
  pool.ParallelFor(100, [&](std::size_t index) { sum += index; });
  EXPECT_EQ(sum, 4950);
}

}  // namespace
}  // namespace whenabouts

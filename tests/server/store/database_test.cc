#include <atomic>
#include <fstream>
#include <mutex>
#include <set>
#include <sstream>
#include <thread>

#include "server/store/copy.h"
#include "server/store/open.h"
#include "tests/server/store/store_fixture.h"

namespace whenabouts::store {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

std::string BytesOf(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path).rdbuf();
  return bytes.str();
}

std::vector<Migration> MigrationsAnd(Migration next) {
  std::vector<Migration> all(Migrations().begin(), Migrations().end());
  all.push_back(std::move(next));
  return all;
}

TEST_F(Store, KeepsValuesOfEveryTypeExactly) {
  const Rows rows = Do([](Transaction& t) -> absl::StatusOr<Rows> {
                      WHENABOUTS_TRY(t.Execute(
                          "CREATE TABLE probe (a BIGINT, b TEXT, c BYTEA, d BYTEA, e BYTEA)"));
                      WHENABOUTS_TRY(t.Execute("INSERT INTO probe VALUES ($1, $2, $3, $4, $5)",
                                               {INT64_MIN,
                                                std::string("é'; --$2"),
                                                Value::Bytes({"\0\xff", 2}),
                                                Value::Bytes(""),
                                                {}}));
                      return t.Query("SELECT * FROM probe");
                    }).value();
  EXPECT_EQ(rows.at(0).at(0).integer, INT64_MIN);
  EXPECT_EQ(rows[0].at(1).bytes, "é'; --$2");
  EXPECT_EQ(rows[0].at(2).bytes, std::string("\0\xff", 2));
  EXPECT_EQ(rows[0].at(3).type, Value::Type::kBytes);
  EXPECT_TRUE(rows[0].at(4).is_null());
}

TEST_F(Store, AFailedTransactionChangesAndAnnouncesNothing) {
  std::mutex mutex;
  std::vector<std::string> announced;
  std::atomic<bool> connected = false;
  database_->Listen({[&](const std::string& name) {
                       const std::lock_guard lock(mutex);
                       // Other tests' schemas share the channel.
                       if (name.starts_with("monitors/told-")) announced.push_back(name);
                     },
                     [&](bool now) { connected = now; }});
  WaitUntil([&] { return connected.load(); });
  EXPECT_EQ(Do([](Transaction& t) {
              WHENABOUTS_TRY(CommitChange(t, NewMonitor("told-failed")).status());
              return absl::InternalError("no");
            }),
            absl::InternalError("no"));
  EXPECT_THROW(Do([](Transaction& t) -> absl::Status {
                 WHENABOUTS_TRY(CommitChange(t, NewMonitor("told-thrown")).status());
                 throw std::bad_alloc();
               }).IgnoreError(),
               std::bad_alloc);
  ASSERT_TRUE(Do(CommitChange, NewMonitor("told-é")).ok());
  WaitUntil([&] {
    const std::lock_guard lock(mutex);
    return !announced.empty();
  });
  database_->Listen({});
  EXPECT_THAT(announced, ElementsAre("monitors/told-é"));
  EXPECT_EQ(Do(CountMonitors).value(), 1);
}

TEST_F(Store, MigratesOnceAndKeepsWhatItHolds) {
  database_ = nullptr;
  const auto migrations = MigrationsAnd({"ALTER TABLE models ADD COLUMN extra BIGINT"});
  for (int opening = 0; opening < 2; ++opening) {
    database_ = nullptr;
    database_ = Open(scratch_.location(), migrations).value();
    EXPECT_EQ(Do([](Transaction& t) {
                return t.Count("SELECT count(*) FROM models WHERE extra IS NULL");
              }).value(),
              1);
  }
}

TEST_F(Store, AFailedMigrationLeavesTheOldVersion) {
  database_ = nullptr;
  EXPECT_FALSE(Open(scratch_.location(), MigrationsAnd({"DELETE FROM models", "NONSENSE"})).ok());
  database_ = scratch_.Open();
  EXPECT_TRUE(Do(FindModel, "models/m").ok());
}

TEST_F(Store, RefusesANewerVersionUntouched) {
  database_ = nullptr;
  const auto newer = MigrationsAnd({"CREATE TABLE later (a BIGINT)"});
  ASSERT_TRUE(Open(scratch_.location(), newer).ok());
  const std::string before = BytesOf(scratch_.location());
  EXPECT_THAT(MessageOf(Open(scratch_.location()).status()),
              HasSubstr("version " + std::to_string(newer.size())));
  EXPECT_EQ(BytesOf(scratch_.location()), before);
  database_ = Open(scratch_.location(), newer).value();
  EXPECT_TRUE(Do(FindModel, "models/m").ok());
}

TEST_F(Store, AReplicaStopsUsingAStoreThatAnotherHasMigrated) {
  if (!database_->is_shared()) GTEST_SKIP() << "no other can open it";
  ASSERT_TRUE(Open(scratch_.location(), MigrationsAnd({"CREATE TABLE later (a BIGINT)"})).ok());
  EXPECT_EQ(ReasonOf(AddNamedModel("late")), "STORE_UNAVAILABLE");
}

TEST_F(Store, RefusesAnotherProgramsTables) {
  ASSERT_TRUE(Do([](Transaction& t) { return t.Execute("DROP TABLE whenabouts_schema"); }).ok());
  database_ = nullptr;
  EXPECT_THAT(MessageOf(Open(scratch_.location()).status()), HasSubstr("another program"));
}

TEST_F(Store, OnlyASharedOneOpensTwice) {
  EXPECT_EQ(Open(scratch_.location()).ok(), ScratchStore::InPostgres());
  EXPECT_EQ(database_->is_shared(), ScratchStore::InPostgres());
}

TEST_F(Store, RefusesWhatIsNoStoreAndShowsNoPassword) {
  const std::string notes = scratch_.folder() / "notes.txt";
  std::ofstream(notes) << "These are somebody's notes, and no database.\n";
  EXPECT_THAT(MessageOf(Open(notes).status()), HasSubstr("not a database"));
  EXPECT_EQ(BytesOf(notes), "These are somebody's notes, and no database.\n");
  EXPECT_THAT(MessageOf(Open(scratch_.folder()).status()), HasSubstr("directory"));
  EXPECT_THAT(MessageOf(Open(notes + ".d/store.db").status()), HasSubstr("No such file"));
  for (const char* uri :
       {"postgresql://u:secret%zz@127.0.0.1/d", "postgress://u:secret@127.0.0.1/d"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(Open(uri).status()));
    EXPECT_THAT(MessageOf(Open(uri).status()), Not(HasSubstr("secret")));
  }
}

TEST_F(Store, IsFilledByACopyOfEveryTableButOnlyWhenEmpty) {
  auto source = Open(":memory:").value();
  database_.swap(source);
  ASSERT_TRUE(AddNamedModel("m").ok());
  MonitorChange change = NewMonitor("a");
  change.written = {FromText<v1::Observation>("id: 7 window {}")};
  change.imported_rows = {"row"};
  change.request_id = "r";
  ASSERT_TRUE(Do(CommitChange, change).ok());
  const std::string job = Do(AddJob, JobOn("models/m"), 10).value().name();
  LeaseOne(WorkKind::kJob);
  const std::size_t tables = Do([](Transaction& t) { return t.LockSchema(); }).value().size();
  database_.swap(source);

  EXPECT_THAT(MessageOf(CopyStore(*source, *database_).status()), HasSubstr("not empty"));
  ASSERT_TRUE(Do(DeleteModel, "models/m").ok());
  const auto counts = CopyStore(*source, *database_).value();
  EXPECT_EQ(counts.size() + 1, tables);
  EXPECT_THAT(counts, testing::Each(testing::Pair(testing::_, testing::Gt(0))));
  EXPECT_EQ(Do(ReadObservations, "monitors/a").value().at(0).id(), 7);
  EXPECT_EQ(Do(ReadJobRequest, job).value().model(), "models/m");
  EXPECT_EQ(LeaseOne(WorkKind::kJob).name, job);
}

TEST_F(Store, GivesEachPieceOfWorkToOneClaimant) {
  constexpr int kPieces = 120;
  ASSERT_TRUE(Do([](Transaction& t) {
                absl::Status status;
                for (int piece = 0; piece < kPieces; ++piece) {
                  status.Update(Enqueue(t, WorkKind::kJob, std::to_string(piece)));
                }
                return status;
              }).ok());
  std::mutex mutex;
  std::multiset<std::string> leased;
  std::vector<std::jthread> claimants(4);
  for (std::jthread& claimant : claimants) {
    claimant = std::jthread([&] {
      for (bool more = true; more;) {
        const auto leases = Do(AcquireLeases, WorkKind::kJob, 3, kLong).value();
        const std::lock_guard lock(mutex);
        for (const Lease& lease : leases) leased.insert(lease.name);
        more = !leases.empty();
      }
    });
  }
  claimants.clear();
  EXPECT_EQ(leased.size(), kPieces);
  EXPECT_EQ(std::set(leased.begin(), leased.end()).size(), kPieces);
}

TEST_F(Store, ALeaseHoldsUntilAnotherClaimsOrTheWorkIsQueuedAgain) {
  ASSERT_TRUE(Do(Enqueue, WorkKind::kJob, "w").ok());
  EXPECT_FALSE(IsDue(WorkKind::kMonitor));
  const Lease first = LeaseOne(WorkKind::kJob, kLapsed);
  EXPECT_TRUE(Do(Renew, first, kLong).value());
  EXPECT_FALSE(IsDue(WorkKind::kJob));
  EXPECT_TRUE(Do(Renew, first, kLapsed).value());
  const Lease second = LeaseOne(WorkKind::kJob);
  EXPECT_EQ(second.attempts, 2);
  EXPECT_FALSE(Do(Renew, first, kLong).value());
  ASSERT_TRUE(Do(Release, first, std::nullopt).ok());
  EXPECT_TRUE(Do(Holds, second).value());
  ASSERT_TRUE(Do(Enqueue, WorkKind::kJob, "w").ok());
  EXPECT_FALSE(Do(Holds, second).value());
  EXPECT_EQ(LeaseOne(WorkKind::kJob).attempts, 1);
  ASSERT_TRUE(Do(RevokeAllLeases).ok());
  EXPECT_TRUE(IsDue(WorkKind::kJob));
}

}  // namespace
}  // namespace whenabouts::store

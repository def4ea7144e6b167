#pragma once

#include "server/service/common/storage.h"
#include "server/store/jobs.h"
#include "server/store/models.h"
#include "server/store/monitor_writes.h"
#include "tests/server/support.h"

namespace whenabouts::store {

inline constexpr absl::Duration kLong = absl::Hours(1);
// A lease with this term has run out as soon as it is given.
inline constexpr absl::Duration kLapsed = -absl::Hours(1);

// A store that holds the model "models/m".
class Store : public testing::Test {
 protected:
  Store() { EXPECT_TRUE(AddNamedModel("m").ok()); }

  // Calls a function of the store in a transaction of its own.
  template <typename Function, typename... Arguments>
  auto Do(const Function& function, const Arguments&... arguments) {
    return Storage(database_.get()).Write({}, [&](Transaction& t) {
      return function(t, arguments...);
    });
  }

  absl::StatusOr<StoredModel> AddNamedModel(const std::string& id, const std::string& digest = "d",
                                            const std::string& request_id = "") {
    return Do(AddModel,
              StoredModel{FromText<v1::Model>("name: 'models/" + id + "'"), digest, request_id},
              FromText<v1::ModelDefinition>(R"(source { files { contents: "\000\377'" } })"), 10);
  }

  static MonitorChange ChangeTo(const v1::Monitor& base) {
    return {base, FromText<v1::MonitorSettings>("model: 'models/m'"), "d",
            FromText<v1::Revision>("cause: REVISION_CAUSE_APPENDED")};
  }
  static MonitorChange NewMonitor(const std::string& id) {
    v1::Monitor base;
    base.set_name("monitors/" + id);
    return ChangeTo(base);
  }
  static NewJob JobOn(const std::string& model, const std::string& request_id = "") {
    return {.request = FromText<v1::AnalyzeRequest>("model: '" + model + "'"),
            .evidence = FromText<v1::Evidence>("observations { observed: 'ok' }"),
            .request_id = request_id,
            .digest = "request"};
  }

  // Bounds from 0 to `upper`, with a witness.
  static Outcome Bounds(double upper, Outcome::Stage stage = Outcome::Stage::kRunning) {
    auto update = FromText<v1::Update>("max { witness: 1 }");
    update.mutable_max()->set_upper(upper);
    if (stage == Outcome::Stage::kEnded) update.set_stop_reason(v1::STOP_REASON_CONVERGED);
    return {stage, update};
  }

  Lease LeaseOne(WorkKind kind, absl::Duration term = kLong) {
    return Do(AcquireLeases, kind, 1, term).value().at(0);
  }
  bool IsDue(WorkKind kind) { return !Do(AcquireLeases, kind, 1, kLapsed).value().empty(); }

  ScratchStore scratch_;
  std::unique_ptr<Database> database_ = scratch_.Open();
};

}  // namespace whenabouts::store

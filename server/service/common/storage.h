#pragma once

#include <type_traits>
#include <utility>

#include "core/base/status_macros.h"
#include "core/base/work_context.h"
#include "proto/support/errors.h"
#include "server/store/database.h"

namespace whenabouts {

// The store as the service uses it: a worker that waits for it leaves its core to others.
// Thread-safe.
class Storage {
 public:
  // `database` may be null, and must outlive this.
  explicit Storage(store::Database* database) : database_(database) {}

  bool exists() const { return database_ != nullptr; }
  bool is_shared() const { return exists() && database_->is_shared(); }
  absl::Status CheckExists() const {
    if (exists()) return absl::OkStatus();
    return WithReason("NO_STORE", absl::FailedPreconditionError("this needs a server"));
  }

  // `work` takes a store::Transaction, and returns a Status or a StatusOr, as these then do.
  template <typename Work>
  auto Transact(store::Access access, const WorkContext& context, const Work& work) const {
    using Result = std::invoke_result_t<Work, store::Transaction&>;
    Result result = absl::UnknownError("");
    absl::Status status = CheckExists();
    if (!status.ok()) return Result(status);
    context.WhileBlocked([&] {
      status = database_->Transact(access, [&](store::Transaction& transaction) {
        result = work(transaction);
        if constexpr (std::is_same_v<Result, absl::Status>) {
          return result;
        } else {
          return result.status();
        }
      });
    });
    return status.ok() ? std::move(result) : Result(status);
  }
  template <typename Work>
  auto Read(const WorkContext& context, const Work& work) const {
    return Transact(store::Access::kRead, context, work);
  }
  template <typename Work>
  auto Write(const WorkContext& context, const Work& work) const {
    return Transact(store::Access::kWrite, context, work);
  }

 private:
  store::Database* const database_;
};

}  // namespace whenabouts

#include "server/daemon/copy_store.h"

#include <filesystem>
#include <system_error>

#include "core/base/status_macros.h"
#include "server/daemon/flag_values.h"
#include "server/store/copy.h"
#include "server/store/open.h"

namespace whenabouts {

absl::Status RunCopyStore(const std::string& from, const std::string& to, std::ostream& out) {
  if (store::IsPostgresUri(from) || !store::IsPostgresUri(to)) {
    return absl::InvalidArgumentError("FROM must be a SQLite file, and TO a postgresql:// URI");
  }
  WHENABOUTS_TRY(ParseStoreFlag(to).status());
  // Opening would make a new store of either.
  std::error_code error;
  if (std::filesystem::file_size(from, error) == 0 || error) {
    return absl::NotFoundError("there is no store at " + WithoutPassword(from) + ": " +
                               (error ? error.message() : "the file is empty"));
  }
  WHENABOUTS_ASSIGN(const auto source, store::Open(from));
  WHENABOUTS_ASSIGN(const auto target, store::Open(to));
  WHENABOUTS_ASSIGN(const auto counts, store::CopyStore(*source, *target));
  out << "copied " << source->description() << " to " << target->description() << '\n';
  for (const auto& [table, rows] : counts) out << "  " << table << ": " << rows << '\n';
  return absl::OkStatus();
}

}  // namespace whenabouts

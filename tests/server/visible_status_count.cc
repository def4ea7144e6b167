// Abseil's library is not built with TSan, which would miss the atomic count that orders the
// freeing of a shared error after its last use. This definition takes the place of the library's,
// so that no report has to be suppressed.
#include "absl/status/status.h"

#ifdef _GLIBCXX_TSAN
void absl::Status::UnrefNonInlined(uintptr_t rep) {
  auto* const shared = RepToPointer(rep);
  if (--shared->ref == 0) delete shared;
}
#endif

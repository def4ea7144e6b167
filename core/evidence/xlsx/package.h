#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct zip;

namespace whenabouts::logs {

// The attributes of an XML element. Valid during the call that receives them.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  // By name without its prefix. Empty if there is none.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

// Receives the elements of a part, by name without prefix. An error stops the reading.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;

  virtual absl::Status Start(std::string_view name, const XmlAttributes& attributes) = 0;
  // `text` is what stands between the last tag and this end tag.
  virtual absl::Status End(std::string_view /*name*/, std::string_view /*text*/) {
    return absl::OkStatus();
  }
  // Whether the rest of the part is of no interest.
  virtual bool finished() const { return false; }
};

// A zip archive of XML parts. Parts are streamed, so that memory does not follow their size.
// Thread-compatible.
class Package {
 public:
  // Borrows `bytes`. The parts that are read may unpack to `max_unpacked_bytes` together. Errors
  // begin with `name`.
  static absl::StatusOr<Package> Open(std::string name, std::string_view bytes,
                                      std::size_t max_unpacked_bytes);

  bool Has(const std::string& part) const;

  // The handler's errors come back unchanged.
  absl::Status Read(const std::string& part, XmlHandler& handler);

 private:
  using Archive = std::unique_ptr<zip, void (*)(zip*)>;

  Package(std::string name, Archive archive, std::size_t limit);

  std::string name_;
  Archive archive_;
  std::size_t limit_;
  std::size_t unpacked_ = 0;
  std::map<std::uint64_t, std::size_t> unpacked_of_part_;
  std::size_t unpacked_again_ = 0;
};

}  // namespace whenabouts::logs

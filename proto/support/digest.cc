#include "proto/support/digest.h"

// The successor of these calls first loads providers, which adds 3 ms to every command.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <cstdint>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

namespace whenabouts {
namespace {

class Sha256 final : public google::protobuf::io::CopyingOutputStream {
 public:
  Sha256() { SHA256_Init(&state_); }

  void Add(const void* bytes, std::size_t count) { SHA256_Update(&state_, bytes, count); }

  bool Write(const void* bytes, int count) override {
    Add(bytes, count);
    return true;
  }

  std::string Finish() {
    std::string digest(SHA256_DIGEST_LENGTH, '\0');
    SHA256_Final(reinterpret_cast<std::uint8_t*>(digest.data()), &state_);
    return digest;
  }

 private:
  SHA256_CTX state_{};
};

}  // namespace

std::string DigestOf(const std::string& bytes) {
  Sha256 hash;
  hash.Add(bytes.data(), bytes.size());
  return hash.Finish();
}

std::string DigestOf(const google::protobuf::MessageLite& message) {
  Sha256 hash;
  const std::string type = message.GetTypeName();
  hash.Add(type.c_str(), type.size() + 1);
  {
    google::protobuf::io::CopyingOutputStreamAdaptor buffered(&hash);
    google::protobuf::io::CodedOutputStream stream(&buffered);
    stream.SetSerializationDeterministic(true);
    // Computes the sizes that the next line relies on.
    stream.WriteVarint64(message.ByteSizeLong());
    message.SerializeWithCachedSizes(&stream);
  }
  return hash.Finish();
}

}  // namespace whenabouts

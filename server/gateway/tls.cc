#include "server/gateway/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <memory>

#include "absl/cleanup/cleanup.h"
#include "core/base/status_macros.h"
#include "server/gateway/secret_file.h"

namespace whenabouts {
namespace {

// The first of its kind in `pem`, or null.
template <typename Object>
std::shared_ptr<Object> FromPem(const std::string& pem,
                                Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                                void (*release)(Object*)) {
  const std::shared_ptr<BIO> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
                                    BIO_free);
  // Otherwise OpenSSL would ask for one at the terminal.
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  return {read(source.get(), nullptr, no_passphrase, nullptr), release};
}

}  // namespace

absl::StatusOr<TlsFiles> ReadTlsFiles(const TlsFiles& paths) {
  TlsFiles pem;
  if (paths.certificate.empty()) return pem;
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  WHENABOUTS_ASSIGN(pem.certificate, ReadSecretFile("--tls-cert", paths.certificate));
  WHENABOUTS_ASSIGN(pem.key, ReadSecretFile("--tls-key", paths.key));
  const auto certificate = FromPem(pem.certificate, PEM_read_bio_X509, X509_free);
  if (!certificate) return absl::InvalidArgumentError("--tls-cert holds no certificate in PEM");
  const auto key = FromPem(pem.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) {
    return absl::InvalidArgumentError("--tls-key holds no private key in PEM without a passphrase");
  }
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return absl::InvalidArgumentError(
        "--tls-key is not the key of the first certificate in --tls-cert");
  }
  if (paths.client_ca.empty()) return pem;
  WHENABOUTS_ASSIGN(pem.client_ca, ReadSecretFile("--tls-client-ca", paths.client_ca));
  if (!FromPem(pem.client_ca, PEM_read_bio_X509, X509_free)) {
    return absl::InvalidArgumentError("--tls-client-ca holds no certificate in PEM");
  }
  return pem;
}

}  // namespace whenabouts

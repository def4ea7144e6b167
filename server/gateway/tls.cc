#include "server/gateway/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509.h>

#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "server/gateway/secret_file.h"

namespace whenabouts {
namespace {

using Certificates = std::vector<std::shared_ptr<X509>>;

absl::StatusOr<std::string> ReadPemFile(const std::string& flag, const std::string& path) {
  if (path.empty()) return "";
  WHENABOUTS_ASSIGN(std::string pem, ReadSecretFile(flag, path));
  // It would pass for a flag that was not given, and so switch a protection off.
  if (pem.empty()) return absl::InvalidArgumentError(flag + " is an empty file");
  return pem;
}

std::shared_ptr<BIO> SourceOf(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

// Otherwise OpenSSL would ask for one at the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

absl::Status Unusable(const std::string& flag) {
  const char* const reason = ERR_reason_error_string(ERR_peek_last_error());
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " cannot be used: ", reason != nullptr ? reason : "OpenSSL refuses it"));
}

absl::StatusOr<Certificates> CertificatesIn(const std::string& flag, const std::string& pem) {
  const std::shared_ptr<BIO> source = SourceOf(pem);
  Certificates all;
  while (X509* const next = PEM_read_bio_X509(source.get(), nullptr, NoPassphrase, nullptr)) {
    all.emplace_back(next, X509_free);
  }
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " is damaged or cut short at certificate ", all.size() + 1));
  }
  if (all.empty()) return absl::InvalidArgumentError(flag + " holds no certificate in PEM");
  return all;
}

absl::Status UseIdentity(const TlsFiles& pem, SSL_CTX* context) {
  WHENABOUTS_ASSIGN(const Certificates chain, CertificatesIn("--tls-cert", pem.certificate));
  const std::shared_ptr<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(SourceOf(pem.key).get(), nullptr, NoPassphrase, nullptr),
      EVP_PKEY_free);
  if (!key) {
    return absl::InvalidArgumentError("--tls-key holds no private key in PEM without a passphrase");
  }
  if (X509_check_private_key(chain[0].get(), key.get()) != 1) {
    return absl::InvalidArgumentError(
        "--tls-key is not the key of the first certificate in --tls-cert");
  }
  if (SSL_CTX_use_certificate(context, chain[0].get()) != 1) return Unusable("--tls-cert");
  for (std::size_t index = 1; index < chain.size(); ++index) {
    if (SSL_CTX_add1_chain_cert(context, chain[index].get()) != 1) return Unusable("--tls-cert");
  }
  return SSL_CTX_use_PrivateKey(context, key.get()) == 1 ? absl::OkStatus() : Unusable("--tls-key");
}

absl::Status VerifyClients(const std::string& pem, SSL_CTX* context) {
  WHENABOUTS_ASSIGN(const Certificates authorities, CertificatesIn("--tls-client-ca", pem));
  for (const auto& authority : authorities) {
    if (X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get()) != 1) {
      return Unusable("--tls-client-ca");
    }
  }
  // The gateway insists on the certificate, so that probes can do without.
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  // Without one, a client that resumes its session is refused.
  constexpr unsigned char kSessionContext[] = "whenaboutsd";
  SSL_CTX_set_session_id_context(context, kSessionContext, sizeof kSessionContext);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TlsFiles> ReadTlsFiles(const TlsFiles& paths) {
  TlsFiles pem;
  WHENABOUTS_ASSIGN(pem.certificate, ReadPemFile("--tls-cert", paths.certificate));
  WHENABOUTS_ASSIGN(pem.key, ReadPemFile("--tls-key", paths.key));
  WHENABOUTS_ASSIGN(pem.client_ca, ReadPemFile("--tls-client-ca", paths.client_ca));
  return pem;
}

absl::StatusOr<std::shared_ptr<const TlsSetup>> SetUpTls(const TlsFiles& pem) {
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  const std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!context) return Unusable("TLS");
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(context.get(), "ECDHE+AESGCM:ECDHE+CHACHA20");
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION);
  WHENABOUTS_TRY(UseIdentity(pem, context.get()));
  if (!pem.client_ca.empty()) WHENABOUTS_TRY(VerifyClients(pem.client_ca, context.get()));
  return std::make_shared<const TlsSetup>(TlsSetup{pem, context});
}

}  // namespace whenabouts

#include "server/rpc/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>

#include <string>
#include <utility>

namespace whenabouts {
namespace {

// Only the C API can be handed new files. The file watcher of the C++ API reads them itself, and
// does not check that a key fits its certificate.
class RenewableCredentials final : public grpc::ServerCredentials {
 public:
  explicit RenewableCredentials(const Gateway& gateway) : gateway_(gateway) {}

  // The gateway checks tokens.
  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    // The gateway insists on the certificate, so that health checks can do without.
    const auto client_certificate = gateway_.needs_certificate()
                                        ? GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY
                                        : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE;
    grpc_server_credentials* const credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(client_certificate, &Fetch,
                                                                        this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  // gRPC calls it at the start, and before each handshake.
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RenewableCredentials*>(credentials);
    const std::shared_ptr<const TlsSetup> tls = self.gateway_.tls();
    if (std::exchange(self.fetched_, tls) == tls) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const TlsFiles& pem = tls->pem;
    const grpc_ssl_pem_key_cert_pair pair{pem.key.c_str(), pem.certificate.c_str()};
    // Debian's build aborts without roots, even if it asks no client for a certificate.
    const std::string& roots = pem.client_ca.empty() ? pem.certificate : pem.client_ca;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Gateway& gateway_;
  std::shared_ptr<const TlsSetup> fetched_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> ServerCredentialsOf(const Gateway& gateway) {
  if (gateway.tls() == nullptr) return grpc::InsecureServerCredentials();
  return std::make_shared<RenewableCredentials>(gateway);
}

}  // namespace whenabouts

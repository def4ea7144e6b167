#include <openssl/crypto.h>

#include <cstdlib>

#include "client/client.h"
#include "gtest/gtest.h"

namespace whenabouts {
namespace {

// As a handshake would. It fails once OpenSSL has cleaned up.
bool UseOpenSsl() { return OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, nullptr) == 1; }

void ExitAfterUsingTls() {
  // The first handler runs last.
  ASSERT_EQ(std::atexit([] { std::_Exit(UseOpenSsl() ? EXIT_SUCCESS : EXIT_FAILURE); }), 0);
  // It connects only for a call.
  Client::Connect("127.0.0.1:0", {.tls = true});
  ASSERT_TRUE(UseOpenSsl());
  std::exit(EXIT_FAILURE);  // NOLINT(concurrency-mt-unsafe): that is what is tested.
}

TEST(ConnectionDeathTest, TlsStaysUsableWhileTheProcessExits) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(ExitAfterUsingTls(), testing::ExitedWithCode(EXIT_SUCCESS), "");
}

}  // namespace
}  // namespace whenabouts

"""The command's tokens and TLS, against a real server."""
import subprocess
import unittest

from commands import EXAMPLES, CommandTest

WRITER, READER = "writer-0123456789abcdef0123456789", "reader-0123456789abcdef0123456789"
ADD_PUMP = ["model", "add", "pump", EXAMPLES / "pump.prism"]


class Tokens(CommandTest):
    def setUp(self):
        self.tokens = self.file_with(f"read-write {WRITER}\nread-only {READER}\n")
        self.address = self.serve("--tokens", self.tokens).address

    def test_a_token_comes_from_the_environment_or_from_a_file_as_editors_save_it(self):
        self.refused("--token-file", "model", "list")
        self.refused("token", "monitor", "watch")
        self.succeed("model", "list", WHENABOUTS_TOKEN=READER)
        self.refused("read-only", *ADD_PUMP, WHENABOUTS_TOKEN=READER)
        for contents in [WRITER, f"\ufeff{WRITER} \r\n", f"{WRITER}\r\n".encode("utf-16")]:
            flags = ["--token-file", self.file_with(contents)]
            self.succeed(*ADD_PUMP, *flags, WHENABOUTS_TOKEN=READER)
            self.succeed("model", "remove", "pump", *flags)

    def test_no_message_quotes_a_token(self):
        messages = [
            self.refused("token", "status", WHENABOUTS_TOKEN=WRITER + "x"),
            self.refused("WHENABOUTS_TOKEN must hold", "status", WHENABOUTS_TOKEN=WRITER + "\nx"),
            self.refused(f"{self.tokens} must hold", "status", "--token-file", self.tokens),
            self.refused("must hold", "status", "--token-file", self.file_with("")),
            self.refused("--token-file", "status", "--token", WRITER, status=2),
            self.succeed("status", WHENABOUTS_TOKEN=WRITER),
            self.succeed("status", "--help", WHENABOUTS_TOKEN=WRITER)]
        self.assertNotIn(WRITER, "".join(messages))


class Tls(CommandTest):
    def identity(self):
        """The flags for a new certificate, which is its own authority; and its path."""
        folder = self.folder()
        certificate, key = folder / "cert.pem", folder / "key.pem"
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-days", "2", "-subj", f"/CN={folder.name}", "-addext",
             "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key],
            check=True, capture_output=True)
        return ["--tls-cert", certificate, "--tls-key", key], certificate

    def assert_cannot_connect(self, *flags):
        errors = self.refused("no connection", "status", *flags)
        self.assertRegex(errors, r"\Awhenabouts: .*(TLS|certificate).*\n\Z")

    def test_the_server_must_be_trusted(self):
        identity, authority = self.identity()
        self.address = self.serve(*identity).address
        self.succeed(*ADD_PUMP, "--tls-ca", authority)
        self.assertIn("pump", self.succeed("model", "list", WHENABOUTS_TLS_CA=str(authority)))
        self.assert_cannot_connect()
        self.assert_cannot_connect("--tls")
        self.assert_cannot_connect("--tls-ca", self.identity()[1])

    def test_flags_override_the_environment(self):
        identity, authority = self.identity()
        chosen = self.serve(*identity).address
        self.address = self.serve().address
        self.succeed(*ADD_PUMP, "--server", chosen, "--tls-ca", authority,
                     WHENABOUTS_TLS_CA=str(self.identity()[1]))
        self.assertEqual(self.json("model", "list")["models"], [])

    def test_tls_never_falls_back_to_plain_text(self):
        self.address = self.serve().address
        self.assert_cannot_connect("--tls")
        self.refused("empty", "status", "--tls-ca", "", status=2)
        self.refused("no connection", "status", WHENABOUTS_TLS="1")

    def test_a_client_certificate(self):
        (server, authority), (client, known), (stranger, _) = [self.identity() for _ in range(3)]
        self.address = self.serve(*server, "--tls-client-ca", known).address
        trusting = ["--tls-ca", authority]
        self.succeed("status", *trusting, *client)
        self.refused("add --tls-cert", "status", *trusting)
        self.refused("certificate", "status", *trusting, *stranger)
        self.assert_cannot_connect(*trusting, *client[:2], *stranger[2:])
        self.refused("--tls-key", "status", *client[:2], status=2)
        self.refused("holds no private key", "status", *client[:3], known)
        self.refused("holds no certificate", "status", "--tls-ca", client[3])


if __name__ == "__main__":
    unittest.main()

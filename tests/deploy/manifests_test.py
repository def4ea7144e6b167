"""The compose file and the Kubernetes manifests, as far as they can be checked without running."""
import json
import pathlib
import re
import shutil
import tempfile

import yaml

from checks import DEPLOY, TOOLS, attempt, run
from harness import DAEMON, SystemTest


def schema_errors(objects):
    """Compiles each object as a literal of its type. Validating by JSON schema would let misspelt
    keys pass."""
    lines = []
    for number, each in enumerate(objects):
        module = f"kubernetes-models/{each['apiVersion']}/{each['kind']}"
        lines += [f'import type {{ I{each["kind"]} as Type{number} }} from "{module}";',
                  f"export const object{number}: Type{number} = {json.dumps(each, indent=1)};"]
    with tempfile.TemporaryDirectory(dir=TOOLS) as folder:
        source = pathlib.Path(folder) / "manifests.mts"
        source.write_text("\n".join(lines))
        result = attempt(TOOLS / "node_modules/.bin/tsc", "--strict", "--noEmit", "--skipLibCheck",
                         "--module", "nodenext", source)
    return result.stdout + result.stderr if result.returncode else None


class Manifests(SystemTest):
    @classmethod
    def setUpClass(cls):
        cls.rendered = run(TOOLS / "usr/bin/kubectl", "kustomize", DEPLOY)
        cls.objects = list(yaml.safe_load_all(cls.rendered))

    def of_kind(self, kind):
        return {each["metadata"]["name"]: each for each in self.objects if each["kind"] == kind}

    def pods(self):
        return {name: each["spec"]["template"] for name, each in self.of_kind("Deployment").items()}

    def assert_flags_exist(self, variables):
        flags = run(DAEMON, "--help")
        for name in variables:
            flag = name.removeprefix("WHENABOUTSD_").lower().replace("_", "-")
            self.assertRegex(flags, rf"--{flag}\b")

    def test_the_manifests_fit_the_schema(self):
        self.assertEqual(len(self.of_kind("Deployment")), 2)
        self.assertIsNone(schema_errors(self.objects))

    def test_a_misspelt_key_does_not(self):
        misspelt = self.rendered.replace("readOnlyRootFilesystem", "readOnlyRootFileSystem")
        self.assertIn("readOnlyRootFileSystem", schema_errors(yaml.safe_load_all(misspelt)))

    def test_names_and_selectors_find_their_objects(self):
        labels = [pod["metadata"]["labels"] for pod in self.pods().values()]
        for service in self.of_kind("Service").values():
            self.assertIn(service["spec"]["selector"], labels)
        for kind in ["Deployment", "PodDisruptionBudget"]:
            self.assertCountEqual([each["spec"]["selector"]["matchLabels"]
                                   for each in self.of_kind(kind).values()], labels)
        [scaler] = self.of_kind("HorizontalPodAutoscaler").values()
        self.assertIn(scaler["spec"]["scaleTargetRef"]["name"], self.pods())
        proxy = self.pods()["whenabouts-proxy"]["spec"]
        self.assertIn(proxy["volumes"][0]["configMap"]["name"], self.of_kind("ConfigMap"))

    def test_the_pods_are_restricted(self):
        for pod in self.pods().values():
            self.assertIs(pod["spec"]["securityContext"]["runAsNonRoot"], True)
            self.assertEqual(pod["spec"]["securityContext"]["seccompProfile"]["type"],
                             "RuntimeDefault")
            for container in pod["spec"]["containers"]:
                self.assertIs(container["securityContext"]["allowPrivilegeEscalation"], False)
                self.assertEqual(container["securityContext"]["capabilities"], {"drop": ["ALL"]})

    def test_the_replicas_settings_fit_the_server(self):
        pod = self.pods()["whenabouts"]["spec"]
        [container] = pod["containers"]
        self.assertEqual(container["image"], "whenabouts:" + run(DAEMON, "--version").split()[-1])
        variables = {each["name"]: each.get("value") for each in container["env"]}
        self.assert_flags_exist(variables)
        drain_seconds = int(variables["WHENABOUTSD_DRAIN_TIME"].removesuffix("s"))
        self.assertGreaterEqual(pod["terminationGracePeriodSeconds"], drain_seconds + 15)

    def test_the_compose_file_is_valid_and_its_secrets_work(self):
        deploy = shutil.copytree(DEPLOY, self.folder() / "deploy",
                                 ignore=shutil.ignore_patterns("secrets"))
        run(deploy / "make-secrets")
        self.assertNotEqual(attempt(deploy / "make-secrets").returncode, 0, "it overwrote them")
        file = deploy / "compose.yaml"
        compose = yaml.safe_load(run("docker-compose", "--file", file, "config"))
        self.assert_flags_exist(compose["services"]["replicas"]["environment"])
        for secret in compose["secrets"].values():
            self.assertTrue(pathlib.Path(secret["file"]).is_file(), secret)
        for source in re.findall(r"- (\./[^:]+):", file.read_text()):
            self.assertTrue((deploy / source).exists(), source)

        address = self.serve("--tokens", deploy / "secrets/tokens").address
        client, metrics = (
            self.connect(address, token=(deploy / f"secrets/{name}-token").read_text().strip())
            for name in ["client", "metrics"])
        client.add_pump()
        self.assert_refused("READ_ONLY_TOKEN", metrics.DeleteModel, name="models/pump")

        file.write_text(file.read_text().replace("cap_drop", "cap_dorp"))
        self.assertIn("cap_dorp", attempt("docker-compose", "--file", file, "config").stderr)

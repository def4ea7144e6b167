"""The command against a scripted server, for what a real one does only rarely."""
import concurrent.futures
import json
import threading
import unittest

import grpc
from google.protobuf import json_format

from commands import CONVERGED, EXAMPLES, PUMP, RUNNING, CommandTest
from harness import METHODS, PATIENCE

UNAVAILABLE = (grpc.StatusCode.UNAVAILABLE, "")
BUSY = (grpc.StatusCode.RESOURCE_EXHAUSTED, "BUSY")
RESET = (grpc.StatusCode.INTERNAL, "", "Received RST_STREAM with error code 2")
UNKNOWN = (grpc.StatusCode.UNKNOWN, "")
SILENCE = object()
NOT_FOUND = (grpc.StatusCode.NOT_FOUND, "MONITOR_NOT_FOUND")
SUPERSEDED = "STOP_REASON_SUPERSEDED"
FAILURE = {"code": "RESOURCE_EXHAUSTED", "message": "out of memory"}


def field(number, data):
    """A short field of bytes, in protobuf's wire format."""
    return bytes([number << 3 | 2, len(data)]) + data


def details_of(reason):
    info = field(1, reason.encode()) + field(2, b"whenabouts")
    return field(3, field(1, b"type.googleapis.com/google.rpc.ErrorInfo") + field(2, info))


class Script(grpc.GenericRpcHandler):
    """Plays one list for each call: of responses as JSON, and perhaps an error to end with."""

    def __init__(self, calls):
        self.calls, self.requests, self.headers = list(calls), [], []

    def service(self, call):
        method = METHODS[call.method.rpartition("/")[2]]

        def play(data, context):
            self.requests.append(method.input_type._concrete_class.FromString(data))
            self.headers.append(dict(context.invocation_metadata()))
            for step in self.calls.pop(0) if self.calls else [(grpc.StatusCode.DATA_LOSS, "")]:
                if step is SILENCE:
                    left = threading.Event()
                    if context.add_callback(left.set):
                        left.wait(PATIENCE)
                    return
                if isinstance(step, tuple):
                    context.set_trailing_metadata([("grpc-status-details-bin", details_of(step[1]))]
                                                  if step[1] else [])
                    context.abort(step[0], step[2] if step[2:] else "as scripted")
                response = json_format.ParseDict(step, method.output_type._concrete_class())
                yield response.SerializeToString()
        return grpc.unary_stream_rpc_method_handler(play)


def update(lower, upper, stop=RUNNING):
    side = {"lower": lower, "upper": upper}
    return {"max": side, "min": side, "stopReason": stop}


def monitor(*bounds, revision=1, of=None, made="01", created="01", **fields):
    """A monitor whose bounds are those `of` a revision. Its times are days of one month."""
    answer = {"update": update(*bounds), "updateRevision": of or revision} if bounds else {}
    return {"name": "monitors/a", "revision": revision, "settings": {"model": "models/pump"},
            "createTime": f"2026-01-{created}T00:00:00Z",
            "revisionTime": f"2026-01-{made}T00:00:00Z", **answer, **fields}


def state(*bounds, **fields):
    return {"monitors": [monitor(*bounds, **fields)], "caughtUp": True}


class Scripted(CommandTest):
    def play(self, *calls):
        self.script = Script(calls)
        server = grpc.server(concurrent.futures.ThreadPoolExecutor(2), [self.script])
        self.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        self.addCleanup(lambda: server.stop(0).wait())

    def watched(self, *calls, name=()):
        """What `monitor watch` makes of the calls: (revision, lower, upper, stop) or "deleted"."""
        self.play(*calls)
        self.done = self.run_command("monitor", "watch", *name, "--json")
        self.assertEqual(self.done.returncode, 1)
        lines = map(json.loads, self.done.stdout.splitlines())
        return [(line["revision"], line["max"]["lower"], line["max"]["upper"], line["stopReason"])
                if "max" in line else list(line)[-1] for line in lines]

    def test_resumed_work_never_widens_and_ends_once(self):
        self.assertEqual(
            self.watched([state(2, 6), state(2, 6, "STOP_REASON_SUSPENDED"), UNAVAILABLE], [BUSY],
                         [state(), state(0, 9), state(3, 8), RESET],
                         [state(4, 7, CONVERGED)], [state(0, 9), state(4, 5, CONVERGED), RESET]),
            [(1, 2, 6, RUNNING), (1, 3, 6, RUNNING), (1, 4, 6, CONVERGED)])
        self.assertEqual(self.script.calls, [])

    def test_another_question_under_the_same_number_is_never_tightened(self):
        for other in [{"made": "02"}, {"created": "02"}]:
            self.assertEqual(
                self.watched([state(2, 6), UNAVAILABLE], [state(5, 9, **other), UNAVAILABLE]),
                [(1, 2, 6, RUNNING), (1, 2, 6, SUPERSEDED), "deleted", (1, 5, 9, RUNNING)])
        self.assertEqual(
            self.watched([state(2, 6), UNAVAILABLE], [state(5, 9, CONVERGED, revision=2, of=1),
                                                      state(7, 8, revision=2), UNAVAILABLE]),
            [(1, 2, 6, RUNNING), (1, 2, 6, SUPERSEDED), (2, 7, 8, RUNNING)])

    def test_a_missed_revision_or_deletion_closes_what_was_open(self):
        closed = [(1, 2, 6, RUNNING), (1, 2, 6, SUPERSEDED)]
        first = [state(2, 6), UNAVAILABLE]
        self.assertEqual(self.watched(first, [state(7, 8, revision=3), UNAVAILABLE]),
                         [*closed, (3, 7, 8, RUNNING)])
        self.assertEqual(self.watched(first, [{"caughtUp": True}]), [*closed, "deleted"])
        for second in [[NOT_FOUND], [state(7, 8, created="02")]]:
            self.assertEqual(self.watched(first, second, name=["a"]), [*closed, "deleted"])
            self.assertIn("the monitor a was removed", self.done.stderr)

    def test_busy_from_the_start_is_an_error(self):
        self.assertEqual(self.watched([BUSY], [state(2, 6)]), [])
        self.assertEqual(len(self.script.requests), 1)

    def test_a_resumed_job_never_widens(self):
        def job(*bounds, stage="RUNNING"):
            return {"job": {"state": "JOB_STATE_" + stage, "update": update(*bounds)}}
        self.play([{}], [job(2, 6), job(2, 6, "STOP_REASON_SUSPENDED"), UNAVAILABLE],
                  [{"job": {"state": "JOB_STATE_QUEUED"}}, job(0, 9),
                   job(3, 8, CONVERGED, stage="SUCCEEDED"), RESET])
        done = self.run_command("job", "watch", "j", "--json")
        self.assertEqual(done.returncode, 0)
        self.assertEqual([(line["max"]["lower"], line["max"]["upper"], line["stopReason"])
                          for line in map(json.loads, done.stdout.splitlines())],
                         [(2, 6, RUNNING), (3, 6, CONVERGED)])

    def test_outdated_bounds_never_pass_for_current_ones(self):
        failed = monitor(0.25, 0.5, CONVERGED, revision=2, of=1, failure=FAILURE)
        self.play(*[[{"monitor": failed}]] * 2, [{"monitors": [failed]}])
        text, data = [self.run_command("monitor", "show", "a", *flag) for flag in [[], ["--json"]]]
        for done in [text, data]:
            self.assertEqual((done.returncode, done.stderr),
                             (1, "whenabouts: the monitor a failed: out of memory\n"))
        self.assertIn("revision 1 are OUTDATED", text.stdout)
        self.assertNotIn("max", json.loads(data.stdout))
        self.assertRegex(self.succeed("monitor", "list"), "was 0.25 to 0.5 .*OUTDATED.*FAILED")
        self.assertEqual(self.watched([{"monitors": [failed]}], name=["a"]), ["failure"])
        self.assertIn("failed: out of memory", self.done.stderr)

    def test_a_write_is_repeated_with_one_fresh_request_id(self):
        self.play([UNAVAILABLE], [(grpc.StatusCode.ABORTED, "CONFLICT")], [{}], [{}])
        for _ in range(2):
            done = self.run_command("monitor", "observe", "a", "--time", 1, "--observed", "ok")
            self.assertEqual(done.returncode, 0)
        *repeats, other = [request.request_id for request in self.script.requests]
        self.assertEqual(repeats, repeats[:1] * 3)
        self.assertNotIn(repeats[0], ["", other])

    def test_a_write_that_a_proxy_cut_is_repeated_with_its_request_id(self):
        for cut in [[[UNKNOWN]], [[RESET]], [[(grpc.StatusCode.CANCELLED, "")]], [[]],
                    [[UNAVAILABLE], [BUSY]]]:
            with self.subTest(cut):
                self.play(*cut, [{"revision": 7}])
                done = self.run_command("monitor", "retract", "a", 1)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertIn("revision 7", done.stdout)
                first, *repeats = self.script.requests
                self.assertTrue(first.request_id)
                self.assertEqual(repeats, [first] * len(cut))

    def test_the_servers_own_error_is_not_repeated(self):
        for error in [(grpc.StatusCode.UNKNOWN, "A_REASON"), (grpc.StatusCode.INTERNAL, ""), BUSY]:
            self.play([error], [{}])
            self.assertEqual(self.refused("", "monitor", "retract", "a", 1),
                             "whenabouts: as scripted\n")
            self.assertEqual(len(self.script.requests), 1)

    def test_an_interrupted_write_names_its_request_id(self):
        for calls in [[[SILENCE]], [[UNAVAILABLE], [SILENCE]]]:
            self.play(*calls)
            write = self.start("monitor", "observe", "a", "--time", 1, "--observed", "ok")
            write.wait_for(lambda: not self.script.calls, "the server had the request")
            self.assertEqual(write.interrupt(), 130)
            self.assertRegex(write.errors(), "interrupted.*may have been made.*request id "
                             + self.script.requests[0].request_id)

    def test_a_write_gives_up_and_names_its_request_id(self):
        self.play(*[[UNAVAILABLE]] * 100)
        errors = self.refused("may have been made", "monitor", "retract", "a", 1)
        self.assertIn(self.script.requests[0].request_id, errors)

    def test_a_removal_whose_answer_was_lost_succeeds(self):
        self.play([UNAVAILABLE], [NOT_FOUND])
        self.assertEqual(self.run_command("monitor", "remove", "a").returncode, 0)

    def test_a_removal_that_only_met_a_conflict_does_not_take_the_credit(self):
        self.play([(grpc.StatusCode.ABORTED, "CONFLICT")], [NOT_FOUND])
        self.refused("as scripted", "monitor", "remove", "a")

    def test_an_outdated_all_clear_is_listed_as_unsettled(self):
        clear, outdated = monitor(0.2, 0.3), monitor(0.1, 0.2, revision=2, of=1, name="monitors/b")
        for each in [clear, outdated]:
            each["update"]["verdict"] = "VERDICT_BELOW"
        self.play([{"monitors": [clear, outdated]}])
        self.assertEqual([each["name"] for each in self.json("monitor", "list")["monitors"]],
                         ["monitors/b", "monitors/a"])

    def test_lists_follow_their_pages(self):
        for words, key, before in [(["model", "list"], "models", []), (["job", "list"], "jobs", []),
                                   (["monitor", "list"], "monitors", []),
                                   (["monitor", "history", "a"], "revisions", [[{}]])]:
            self.play(*before, [{key: [{}, {}], "nextPageToken": "more"}], [{key: [{}]}])
            listed = self.json(*words)
            self.assertEqual((len(listed[key]), listed["nextPageToken"]), (3, ""))
            self.assertEqual(self.script.requests[-1].page_token, "more")

    def test_a_fleet_that_ends_early_says_how_far_it_came(self):
        part = {"assets": [{"name": "a", **update(1, 2, CONVERGED)}], "assetCount": 3,
                "remarks": [{"kind": "REMARK_KIND_NOTE", "message": "begun"}]}
        words = ["fleet", "pump", EXAMPLES / "pump-fleet.csv", "--json"]
        self.play([part, UNAVAILABLE], [part, SILENCE])
        broken = self.run_command(*words)
        self.assertEqual((broken.returncode, len(json.loads(broken.stdout)["assets"])), (1, 1))
        self.assertIn("after 1 of 3 assets", broken.stderr)
        run = self.start(*words)
        run.wait_for(lambda: "begun" in run.errors(), "the first message")
        self.assertEqual((run.interrupt(), len(run.lines()[0]["assets"])), (0, 1))
        self.assertIn("interrupted after 1 of 3 assets", run.errors())

    def test_an_import_that_is_cut_goes_on_and_one_that_is_stopped_says_how_far_it_came(self):
        def stored(name, added):
            return {"monitors": [{"name": name, "addedObservations": added}], "assetCount": 2}

        remark = {"remarks": [{"kind": "REMARK_KIND_NOTE", "message": "begun"}]}
        words = ["monitor", "import", EXAMPLES / "pump-fleet.csv", *PUMP, "--json"]
        self.play([remark, stored("a", 1), UNAVAILABLE], [remark, stored("a", 0), stored("b", 3)],
                  [{**stored("a", 1), **remark}, SILENCE])
        done = self.run_command(*words)
        self.assertEqual([each["addedObservations"] for each in
                          json.loads(done.stdout)["monitors"]], [1, 3])
        self.assertEqual(done.stderr.count("begun"), 1)
        run = self.start(*words)
        run.wait_for(lambda: "begun" in run.errors(), "the first message")
        self.assertEqual(run.interrupt(), 130)
        self.assertIn("interrupted after at least 1 of 2 assets were imported", run.errors())

    def test_calls_name_their_model_in_a_header(self):
        self.play(*[[{}]] * 8)
        pump, ring = EXAMPLES / "pump.prism", EXAMPLES / "ring.prism"
        for words in [["model", "add", "pump", pump], ["job", "submit", "pump"],
                      ["monitor", "create", "a", *PUMP], ["model", "show", "pümp\n"], ["status"],
                      ["inspect", pump], ["job", "submit", pump], ["inspect", ring]]:
            self.run_command(*words)
        keys = [headers.get("x-whenabouts-model") for headers in self.script.headers]
        self.assertEqual(keys[:5], ["models/pump"] * 3 + [None] * 2)
        self.assertEqual(keys[5], keys[6])
        self.assertNotEqual(keys[5], keys[7])


if __name__ == "__main__":
    unittest.main()

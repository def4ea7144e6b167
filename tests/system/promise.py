"""Checks recorded streams against the promises in service.proto."""


def bounds_of(update):
    return update.max.lower, update.max.upper, update.min.lower, update.min.upper


def check_inside(update, before):
    for side, outer in [(update.max, before.max), (update.min, before.min)]:
        assert outer.lower <= side.lower <= side.upper <= outer.upper, f"{before}widened: {update}"


def check_updates(updates, closed=True):
    """One analysis or job: never wider, and if the stream was read to its end, one final update."""
    assert updates, "there was no update"
    for before, update in zip(updates[:1] + updates, updates):
        check_inside(update, before)
    assert not any(update.stop_reason for update in updates[:-1]), "an update followed the last"
    assert updates[-1].stop_reason or not closed, "there was no final update"


def check_monitor_stream(responses, closed=True):
    """Checks one WatchMonitors stream. Returns the updates, by monitor name and revision."""
    seen, latest = {}, {}
    for response in responses:
        for monitor in response.monitors:
            key = (monitor.name, monitor.update_revision)
            revision, update_revision = latest.get(monitor.name, (0, 0))
            assert revision <= monitor.revision and update_revision <= monitor.update_revision
            assert monitor.update_revision <= monitor.revision
            if 0 < update_revision < monitor.update_revision:
                check_updates(seen[monitor.name, update_revision])
            latest[monitor.name] = (monitor.revision, monitor.update_revision)
            if monitor.HasField("update") and seen.get(key, [])[-1:] != [monitor.update]:
                seen.setdefault(key, []).append(monitor.update)
        for name in response.deleted:
            latest.pop(name, None)
            for key in [key for key in seen if key[0] == name]:
                check_updates(seen.pop(key))
    for updates in seen.values():
        check_updates(updates, closed)
    assert sum(response.caught_up for response in responses) == 1 or not closed
    return seen

"""What a searcher does before it searches, and how it reports that it cannot go on."""

from decimal import Decimal
from typing import Any

from nagnet.cluster.driver import Driver
from nagnet.errors import UsageError
from nagnet.net.messages import Failed, Job, Loaded
from nagnet.parcel import Parcel, ParcelError
from nagnet.plugins import (
    AbsentPluginError,
    check_options,
    import_plugin,
    sources_of,
    version_of,
)
from nagnet.problem import InputError, Problem


def load(
    job: Job, plugin: str, parcel: Parcel | None, data: bytes
) -> tuple[Problem[Any, Any], Any, Loaded]:
    problem = parcel.problem if parcel else import_plugin(plugin)
    version = str(problem.version) if parcel else version_of(plugin, problem)
    if job.plugin_version not in (None, version):
        raise AbsentPluginError(
            f"{job.plugin} is version {version!r} on the worker "
            f"and {job.plugin_version!r} on the master"
        )
    check_options(problem, job.options)
    instance = (
        parcel.instance if parcel and parcel.has_instance else problem.load(data, job.options)
    )
    unit, warnings = Decimal(str(problem.unit(instance))), list(problem.warnings(instance))
    sources = [] if parcel else sources_of(plugin)
    loaded = Loaded(problem.goal, problem.measure, unit, warnings, version, sources)
    return problem, instance, loaded


def as_failure(job: Job, error: BaseException, driver: Driver | None) -> Failed:
    match error:
        case ParcelError():
            return Failed(job.run, "parcel", str(error))
        case AbsentPluginError():
            return Failed(job.run, "absent", str(error))
        case UsageError():
            return Failed(job.run, "usage", str(error))
        case InputError():
            return Failed(job.run, "input", error.cause, error.line)
    from nagnet.faults import plugin_traceback, replay_flags

    replay = replay_flags(driver.searcher.walk.trail()) if driver else ""
    return Failed(job.run, "plugin", plugin_traceback(error), replay=replay)

"""What a searcher does before it searches, and how it reports that it cannot go on."""

from decimal import Decimal
from hashlib import sha256
from typing import Any

import msgspec

from nagnet.errors import UsageError
from nagnet.identity import ADVICE, identify
from nagnet.net.messages import Best, Failed, Job, Loaded
from nagnet.plugin_objects import CopyError, PluginObjects
from nagnet.plugins import AbsentPluginError, check_options, import_plugin
from nagnet.problem import Description, InputError, Problem
from nagnet.search.incumbent import Incumbent, Kept
from nagnet.search.messages import Found, Rules, encode
from nagnet.search.plain_data import to_json
from nagnet.search.walk import Walk
from nagnet.sources import sources_of


class ModelRefusedError(Exception):
    """The plugin cannot go on from a checkpoint's decision model."""


def rules_of(job: Job) -> Rules:
    return msgspec.msgpack.decode(job.rules, type=Rules)


def split_input(job: Job, data: bytes) -> tuple[bytes, bytes]:
    """The user's file, and the decision model of the checkpoint that the run resumes."""
    end = len(data) - (job.saved_model_size or 0)
    return data[:end], data[end:]


def load(
    job: Job, plugin: str, objects: PluginObjects | None, data: bytes, saved_model: bytes
) -> tuple[Problem[Any, Any], Any, Loaded]:
    problem = objects.problem if objects else import_plugin(plugin)
    identity = identify(plugin, problem, objects)
    if job.plugin_version not in (None, identity.version):
        raise AbsentPluginError(
            f"{job.plugin} is version {identity.version!r} on the worker "
            f"and {job.plugin_version!r} on the master ({ADVICE})"
        )
    check_options(problem, job.options)
    rules = rules_of(job)
    if (rules.gap or rules.absolute_gap) and problem.goal == "count":
        raise UsageError("a count has no bound, so it takes no gap")
    problem = problem.for_best() if (rules.best or 1) > 1 else problem
    options = {**problem.implied_options(job.file_name), **job.options}
    instance = objects.instance if objects and objects.has_instance else problem.load(data, options)
    unit, warnings = Decimal(str(problem.unit(instance))), list(problem.warnings(instance))
    sources = [] if objects else sources_of(plugin)
    measure, heading = problem.heading(instance)
    loaded = Loaded(
        problem.goal,
        measure,
        heading,
        unit,
        warnings,
        identity,
        sources,
        problem.iterative_deepening,
        _quick_solution(problem, instance),
        [] if job.saved_model_size is None else list(problem.model_warnings(instance, saved_model)),
        list(problem.model_options),
    )
    return problem, instance, loaded


def _quick_solution(problem: Problem[Any, Any], instance: Any) -> Best | None:
    incumbent = Incumbent(problem, instance)
    if incumbent.counts or not incumbent.offer(problem.quick_solution(instance)):
        return None
    return described(problem, instance, incumbent.kept[0])


def described(problem: Problem[Any, Any], instance: Any, kept: Kept) -> Best:
    description = problem.describe(instance, kept.solution)
    if not isinstance(description, Description):
        raise TypeError(f"describe must return a nagnet.Description, not {description!r}")
    return Best(
        score=kept.score,
        found=encode(Found(kept.sent)),
        json=to_json(description.data),
        text=description.text,
        objective=description.objective,
        warnings=list(description.warnings),
    )


def make_root(job: Job, problem: Problem[Any, Any], instance: Any, saved_model: bytes) -> Any:
    if job.saved_model_size is None:
        return problem.root(instance)
    try:
        return problem.root_from_model(instance, saved_model)
    except InputError as error:
        raise ModelRefusedError(error.cause) from None


def model_digest(job: Job, model: bytes) -> bytes:
    """Raises `AbsentPluginError` unless it is the master's."""
    if not isinstance(model, bytes):
        raise TypeError(f"decision_model must return bytes, not {type(model).__name__}")
    digest = sha256(model).digest()
    if job.model_digest not in (None, digest):
        raise AbsentPluginError(
            f"{job.plugin} makes another model of this input on the worker than on the master, so "
            "their decisions would differ in meaning; install the same on both"
        )
    return digest


def as_failure(job: Job, error: BaseException, walk: Walk | None) -> Failed:
    match error:
        case CopyError():
            return Failed(job.run, "objects", str(error))
        case AbsentPluginError():
            return Failed(job.run, "absent", str(error))
        case ModelRefusedError():
            return Failed(job.run, "model", str(error))
        case UsageError():
            return Failed(job.run, "usage", str(error))
        case InputError():
            return Failed(job.run, "input", error.cause, error.line)
    from nagnet.faults import plugin_traceback, replay_keywords

    replay = replay_keywords(walk.trail()) if walk else {}
    return Failed(job.run, "plugin", plugin_traceback(error), replay=replay)

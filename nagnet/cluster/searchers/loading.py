"""What a searcher does before it searches, and how it reports that it cannot go on."""

from decimal import Decimal, InvalidOperation
from hashlib import sha256
from typing import Any, cast

import msgspec

from nagnet.errors import UsageError
from nagnet.game import Game
from nagnet.identity import ADVICE, identify
from nagnet.minimax.hooks import NO_FIRST_MOVE, maximises, root_of
from nagnet.net.messages import Best, Failed, Job, Loaded
from nagnet.optional_hooks import Heading
from nagnet.plugin_objects import CopyError, PluginObjects
from nagnet.plugins import AbsentPluginError, check_options, import_plugin
from nagnet.problem import Description, Goal, InputError, Problem
from nagnet.search.hooks import (
    MisfitError,
    checked,
    description_of,
    implied_options,
    json_of,
    strings,
    wrong_type,
)
from nagnet.search.incumbent import Incumbent, InvalidSolutionError, Kept
from nagnet.search.messages import Found, Rules, encode
from nagnet.search.walk import Reproduction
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
    _check_goal(problem.goal, rules := rules_of(job))
    if (rules.best or 1) > 1 or rules.listing:
        problem = checked("for_best", problem.for_best(), Problem, "a plugin")
    options = {**implied_options(problem, job.file_name), **job.options}
    instance = objects.instance if objects and objects.has_instance else problem.load(data, options)
    measure, heading = _heading(problem, instance)
    doubts = () if job.saved_model_size is None else problem.model_warnings(instance, saved_model)
    loaded = Loaded(
        _goal_of_run(problem, instance),
        measure,
        heading,
        _unit(problem, instance),
        strings("warnings", problem.warnings(instance)),
        identity,
        [] if objects else sources_of(plugin),
        bool(problem.iterative_deepening),
        _quick_solution(problem, instance),
        strings("model_warnings", doubts),
        list(problem.model_options),
    )
    return problem, instance, loaded


def _check_goal(goal: Goal, rules: Rules) -> None:
    if (rules.gap or rules.absolute_gap) and goal == "count":
        raise UsageError("a count has no bound, so it takes no gap")
    if rules.listing and goal != "count":
        raise UsageError(f"only a count can list all its solutions, and this goal is {goal}")
    if (rules.best or 1) > 1 and goal == "minimax":
        raise UsageError("a game's search finds one best move, so it cannot list several")


def _goal_of_run(problem: Problem[Any, Any], instance: Any) -> Goal:
    """To the run, a game is the problem of the player who is to move."""
    if not isinstance(problem, Game):
        return problem.goal
    return "max" if maximises(problem, root_of(problem, instance)) else "min"


def _heading(problem: Problem[Any, Any], instance: Any) -> Heading:
    checked("measure", problem.measure, str, "a string")
    match given := cast(object, problem.heading(instance)):
        case [str(measure), str(text)]:
            return Heading(measure, text)
    raise wrong_type("heading", "a nagnet.Heading of two strings", given)


def _unit(problem: Problem[Any, Any], instance: Any) -> Decimal:
    given = problem.unit(instance)
    try:
        return Decimal(str(given))
    except InvalidOperation:
        raise wrong_type("unit", "a Decimal or a whole number", given) from None


def _quick_solution(problem: Problem[Any, Any], instance: Any) -> Best | None:
    incumbent = Incumbent(problem, instance)
    try:
        if incumbent.counts or not incumbent.offer(problem.quick_solution(instance)):
            return None
    except InvalidSolutionError as error:
        raise ValueError(f"`value` rejects what `quick_solution` gave: {error}") from None
    return described(problem, instance, incumbent.kept[0])


def described(problem: Problem[Any, Any], instance: Any, kept: Kept) -> Best:
    if kept.solution is None:
        description = Description(None, NO_FIRST_MOVE)
    else:
        description = description_of(problem, instance, kept.solution)
    return Best(
        score=kept.score,
        found=encode(Found(kept.sent)),
        json=json_of(description),
        text=description.text,
        objective=description.objective,
        warnings=strings("describe", description.warnings),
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


def as_failure(job: Job, error: BaseException, trail: Reproduction | None) -> Failed:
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

    reason = plugin_traceback(error)
    if isinstance(error, MisfitError):
        trail = None
    if trail and trail.has_no_state:
        reason += f"\nThe state is None: does `{'apply' if trail.path else 'root'}` return one?"
    return Failed(job.run, "plugin", reason, replay=replay_keywords(trail) if trail else {})

"""Checks that `load` gives the same instance every time, and in every process."""

from typing import Any

from nagnet.faults import plugin_traceback
from nagnet.problem import InputError
from nagnet.testing.findings import FaultError
from nagnet.testing.fingerprint import fingerprint
from nagnet.testing.second_process import SecondProcess
from nagnet.testing.subject import Subject


def loaded_twice(subject: Subject) -> Any:
    try:
        instance = subject.load()
        first, second = fingerprint(instance), fingerprint(subject.load())
    except InputError:
        raise
    except Exception as error:
        raise FaultError("exception", (), plugin_traceback(error)) from error
    if first != second:
        raise FaultError("load", (), "Loading the same bytes twice gives two instances.")
    return instance


def second_process_of(subject: Subject, instance: Any) -> SecondProcess:
    """Raises `CopyError` if there can be none."""
    process = SecondProcess(subject)
    if subject.data is not None and process.fingerprint != fingerprint(instance):
        process.close()
        advice = "Look for the order of a set, `hash`, `id`, the clock or unseeded chance."
        raise FaultError("load", (), f"Another process loads another instance.\n{advice}")
    return process

"""Tells a plugin's own hooks from the defaults, so that it pays only for those that it has."""


def is_default(hook: object, default: object) -> bool:
    """`hook` is taken from the plugin, and `default` from the class `Problem`."""
    return getattr(hook, "__func__", None) is default

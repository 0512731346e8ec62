"""What the user asks of a run."""

from msgspec import Struct, field

from nagnet.net.address import Address
from nagnet.search.messages import Rules

FAN_OUT = 3
MAX_WORKERS = 1024


class Settings(Struct, kw_only=True):
    plugin: str  # as module:attribute
    source: str | None = None  # the input's file
    options: dict[str, str] = field(default_factory=dict)
    rules: Rules = Rules()
    workers: int = 1
    fan_out: int = FAN_OUT
    time_limit: float | None = None
    listen: Address | None = None
    parcel: bytes = b""  # in place of the plugin's name, and perhaps of the input
    start: bytes = b""

"""The events of an XES file (IEEE 1849), as the rows of a table."""

from collections.abc import Callable, Iterable, Iterator
from xml.parsers import expat

from ...model import InputError


class _Events:
    """Collects each event's own attributes, with those of its trace as "case:NAME"."""

    def __init__(self, wanted: Callable[[str], bool], keys: dict[str, bool]) -> None:
        self.done: list[tuple[dict[str, str], int]] = []
        self._keys = keys
        self._wanted = wanted
        self._path: list[str] = []
        self._trace: dict[str, str] = {}
        self._events: list[dict[str, str]] = []
        self._traces = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, inside = tag.rpartition(":")[2], self._path[-1] if self._path else ""
        self._path.append(tag)
        if not inside and tag != "log":
            raise InputError("is XML, but no XES log")
        if tag == "trace":
            self._traces += 1
            self._trace = {"case:concept:name": f"trace {self._traces}"}
            self._keys["case:concept:name"] = True
        elif tag == "event":
            self._events.append({})
        elif inside in ("trace", "event") and "key" in attributes:
            key = attributes["key"] if inside == "event" else f"case:{attributes['key']}"
            if key not in self._keys:
                self._keys[key] = self._wanted(key)
            owner = self._events[-1] if inside == "event" else self._trace
            owner[key] = attributes.get("value", "").strip()

    def end(self, _: str) -> None:
        # A trace's attributes may follow its events.
        if self._path.pop() in ("trace", "log"):
            for event in (self._trace | own for own in self._events):
                wanted = {key: value for key, value in event.items() if self._keys[key]}
                self.done.append((wanted, hash(frozenset(event.items()))))
            self._trace, self._events = {}, []


def _refuse_doctype(*_: object) -> None:
    raise InputError("has a document type declaration, which no XES log needs; remove it")


def xes_events(
    chunks: Iterable[bytes],
    wanted: Callable[[str], bool],
    keys: dict[str, bool],
    encoding: str | None,
) -> Iterator[tuple[dict[str, str], int]]:
    """The ``wanted`` attributes of each event, and a hash of all. ``keys`` gets every key."""
    events = _Events(wanted, keys)
    parser = expat.ParserCreate(encoding)
    parser.StartElementHandler, parser.EndElementHandler = events.start, events.end
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        for chunk in chunks:
            parser.Parse(chunk)
            yield from events.done
            events.done.clear()
        parser.Parse(b"", True)
        yield from events.done
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"is not valid XES ({error})") from None

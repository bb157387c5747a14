"""All that a visitor has chosen, as one value. A link and a project write it, and Undo restores it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from ..base.errors import InputError
from ..base.options import Options, bad_link_note
from ..base.text import count, shortened
from ..data.carrying import SetAside
from ..data.dataset import Dataset
from ..data.policy import SIDES, ConsumersFile, OwedFile, Policy, ShareTable, SideFile
from ..reading.sides.choices import BY_FILE
from ..relevance.modelling import Modelling
from . import scenarios
from .scenarios import Scenario
from .settings import TOO_LONG, Settings
from .targets import Target

MOST_TRAFFIC = 10**10
AnySideFile = SideFile | ConsumersFile | OwedFile


class SideFileReference(NamedTuple):
    """A side file, by what a link says of it. It keeps no data alive, and may be waiting for its file."""

    name: str
    check: str  # tells files of one name apart
    choices: tuple[tuple[str, str], ...] = ()  # how the visitor said to read it

    @classmethod
    def of(cls, file: AnySideFile) -> "SideFileReference":
        return cls(file.name, file.digest[:8], tuple(file.how.given.items()) if isinstance(file, SideFile) else ())

    def stands_for(self, file: AnySideFile) -> bool:
        return file.digest[:8] == self.check if self.check else file.name == self.name


@dataclass(frozen=True)
class Work:
    """A visitor's choices. They are as asked for: fitting them to the data makes a `View`."""

    data: str = ""  # a sample's name or an upload's key
    settings: Settings = field(default_factory=Settings)  # with the policy, but for its side files
    modelling: Modelling = field(default_factory=Modelling)  # what differs from the data set's own
    sides: Mapping[str, SideFileReference] = field(default_factory=dict)
    pins: tuple[Scenario, ...] = ()
    target: Target | None = None
    traffic: int | None = None
    awaited_shares: str = ""  # what a link has in place of a table that was too long for it
    earlier: str = ""  # the data set that this one came after
    set_aside: tuple[SetAside, ...] = ()  # what does not apply to this data, and is tried again on the next

    @property
    def policy(self) -> Policy:
        return self.settings.policy

    @property
    def side_references(self) -> list[SideFileReference]:
        """The side files that it uses, and those that are set aside."""
        return [*self.sides.values(), *(each.value for each in self.set_aside if each.name in SIDES)]

    def changed(self, **changes: Any) -> "Work":
        """Change any of its fields, settings, policy, model or side files, by name. Raises `InputError`."""

        def among(names: Iterable[str]) -> dict[str, Any]:
            return {name: changes.pop(name) for name in names if name in changes}

        sides = {role: side for role, side in {**self.sides, **among(SIDES)}.items() if side}
        modelling, own = (
            replace(self.modelling, **among(Modelling.declared())),
            among(each.name for each in fields(self)),
        )
        settings = replace(self.settings, **among([*Settings.declared(), "policy"]))
        awaited = "" if changes.keys() & {"shares", "share_by"} else self.awaited_shares
        settings = replace(settings, policy=settings.policy.changed(**changes))
        work = replace(self, settings=settings, modelling=modelling, sides=sides, awaited_shares=awaited)
        return replace(work, **own)

    def with_all_tried_again(self) -> "Work":
        """Take back what was set aside, unless something else has taken its place."""
        work = replace(self, set_aside=())
        for name, value, _ in self.set_aside:
            with suppress(InputError):
                if name in Policy.rule_options():
                    work = work.changed(policy=work.policy.with_part(name, value))
                elif name not in work.to_query():
                    work = work.changed(**{name: value})
        return work

    def with_table_from(self, tables: Iterable[ShareTable | None]) -> "Work":
        """Take the table of shares that the link could not carry, if it is among these."""
        for table in filter(None, tables) if self.awaited_shares else ():
            if Settings(policy=Policy(shares=table)).to_query()["shares"] == self.awaited_shares:
                return self.changed(shares=table)
        return self

    def completed_from(self, kept: "Work") -> "Work":
        """Add to the work in a link what no link carries, from the work that the server has kept on the same data."""
        work = self.with_table_from([kept.policy.shares]).changed(earlier=kept.earlier)
        if work.policy == kept.policy:
            work = work.changed(set_aside=kept.set_aside)
        has_same_pins = list(work.pins) == scenarios.from_link(scenarios.to_link(kept.pins))
        return work.changed(pins=kept.pins) if has_same_pins else work

    def descriptions(self) -> list[str]:
        """Word what is chosen, a thing at a time."""
        others = {"the target": self.target, count(len(self.pins), "pin"): self.pins}
        sides = [side.name for side in self.sides.values()]
        return [
            self.settings.describe(),
            *self.modelling.descriptions(),
            *sides,
            *(what for what in others if others[what]),
        ]

    def to_query(self, whole: bool = False) -> dict[str, str]:
        """Write all but the data as a link's parameters, without defaults. `whole` keeps a table of any length."""
        shares = self.settings.to_query(whole).get("shares", self.awaited_shares)
        pins = self.pins and scenarios.to_link(self.pins, whole)
        query = Options.to_query(self.settings) | self.policy.to_query() | self.modelling.to_query()
        for role, side in self.sides.items():
            query |= {role: side.name, f"{role}_check": side.check, **dict(side.choices)}
        others = {"shares": shares, "pins": pins, "target": self.target, "traffic": self.traffic}
        return query | {name: str(value) for name, value in others.items() if value}

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> tuple["Work", list[str]]:
        """Read a link's parameters. A bad value leaves the default, and gets a note."""
        awaited = query["shares"] if query.get("shares", "").startswith(TOO_LONG) else ""
        settings, notes = Settings.from_query(
            {name: text for name, text in query.items() if not awaited or text != awaited}
        )
        modelling, model_notes = Modelling.from_query(query)
        sides = {
            role: SideFileReference(
                shortened(query[role], 255),
                query.get(f"{role}_check", ""),
                tuple((name, query[name]) for name in BY_FILE.get(role, ()) if name in query),
            )
            for role in SIDES
            if query.get(role)
        }
        work = cls("", settings, modelling, sides, awaited_shares=awaited)
        for name, (parse, allowed) in _OTHERS.items():
            try:
                work = replace(work, **{name: parse(query[name])}) if name in query else work
            except ValueError:
                notes.append(bad_link_note(name, query[name], allowed, f"no {name}"))
        return work, notes + model_notes

    @classmethod
    def saved_with(cls, dataset: Dataset) -> "Work":
        """Give what came with a project. Any other data set has the defaults."""
        if dataset.saved is None:
            return cls()
        work = cls.from_query(dataset.saved.settings | {"pins": dataset.saved.pins or "{}"})[0]
        return work.with_policy(dataset.saved.policy)

    def with_policy(self, policy: Policy) -> "Work":
        """Take a whole policy, with its side files."""
        sides = {role: SideFileReference.of(file) for role, file in policy.side_files.items() if file}
        return self.changed(policy=policy.without_side_files, sides=sides)


def _traffic(written: str) -> int:
    if not 1 <= int(written) <= MOST_TRAFFIC:
        raise ValueError(written)
    return int(written)


_OTHERS: dict[str, tuple[Any, str]] = {
    "pins": (lambda written: tuple(scenarios.from_link(written)), "as the dashboard wrote it"),
    "target": (Target.parse, "a measure and its least value, such as relevance:0.98"),
    "traffic": (_traffic, "a whole number of at least 1"),
}

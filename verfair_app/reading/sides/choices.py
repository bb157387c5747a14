"""What the user may say about a side file. Each field is a flag of the command and a keyword of `load`."""

from dataclasses import dataclass

from ...base.options import Options, option

FIRST = {"lowest": "The lowest value", "highest": "The highest value"}
BY_FILE = {
    "current": ("order_column", "order_first"),
    "outcomes": ("hit_column", "hit_values"),
    "shares": ("weight_column",),
}


@dataclass(frozen=True)
class SideChoices(Options):
    """Choices that overrule the guesses about side files."""

    order_column: str | None = option("what orders today's lists; none for the order of the rows", "COLUMN")
    order_first: str | None = option("which end of that column is shown first", choices=FIRST)
    hit_column: str | None = option("what decides whether an outcome is a hit; none if every row is one", "COLUMN")
    hit_values: str | None = option("the values in that column that are hits, as in click,purchase", "A,B")
    weight_column: str | None = option("the weights in the table of shares", "COLUMN")

    def for_file(self, role: str) -> dict[str, str]:
        """Give the choices that were made for one of the files."""
        return {name: value for name, value in self.given().items() if name in BY_FILE.get(role, ())}

"""What the user may say about a log. Each field is a flag of `verfair audit` and a keyword of `audit`."""

from dataclasses import dataclass

from ...base.options import Options, option

# The fields of `Corrections` that mean something for a log.
CORRECTIONS = (
    *("member", "sheet", "encoding", "separator", "decimal", "header_line", "where", "skip_bad_rows"),
    *("consumer_column", "item_column", "time_column", "name_column", "group_column", "items_sheet", "items_encoding"),
)


@dataclass(frozen=True)
class LogChoices(Options):
    """Choices that overrule the guesses about the columns that only a log has."""

    position_column: str | None = option("the place in the list, from 0 or 1; none if all count alike", "COLUMN")
    request_column: str | None = option("what tells one showing of a list from the next", "COLUMN")
    arm_column: str | None = option("the arm of a test", "COLUMN")
    outcome_column: str | None = option("the clicks or purchases, as a count or as yes and no", "COLUMN")
    revenue_column: str | None = option("what each row brought in", "COLUMN")
    impressions_column: str | None = option("how many slots each row stands for, if the log is added up", "COLUMN")
    control: str | None = option("the arm that got the old lists, unless it is named so", "ARM")

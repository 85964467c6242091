"""The guard against designs too large for memory."""

from decimal import Decimal

from .. import _checks

_limit = 500_000_000


def set_design_limit(values: float) -> int:
    """Set the largest design, in rows times columns, that may be built in memory at once.

    The default is 5e8 values, or 4 GB. A larger design is refused before anything is drawn.

    Returns
    -------
    int
        The previous limit.

    Examples
    --------
    >>> previous = ps.set_design_limit(2e9)
    >>> ps.set_design_limit(previous)
    2000000000
    """
    global _limit
    previous, _limit = _limit, _checks.count(values, "values")
    return previous


def check_size(rows: int, columns: int, advice: str, unit: str = "model runs") -> None:
    """Refuse a table over the limit. ``advice`` is a sentence naming the cheaper way."""
    rows, columns = int(rows), int(columns)
    if rows * columns > _limit:
        # Decimal, because a factorial can overflow a float.
        number = f"{rows:,}" if rows < 10**18 else f"{Decimal(rows):.3g}"
        raise ValueError(
            f"This needs {number} {unit} of {columns} values each "
            f"({Decimal(rows * columns * 8) / 10**9:.3g} GB), above the limit of {_limit:,} "
            f"values. {advice} With enough memory, raise the limit with ps.set_design_limit."
        )

"""Why rapid status ended at each leaf of its tree."""

from typing import NamedTuple

from coho_toolkit.messages import Message, say

NO_METRIC = say("rapid.no_metric", "Data deficient: neither relative abundance nor a long-term trend is known.")


def critical(mean: float, limit: int) -> Message:
    return say("rapid.critical", "Generational mean {mean:fish} is below {limit:,}.", mean=mean, limit=limit)


class Compared(NamedTuple):
    """The spawners that are compared with the benchmarks."""

    spawners: float
    by_dominant_year: bool

    @property
    def subject(self) -> Message:
        if self.by_dominant_year:
            return say("rapid.dominant_count", "Dominant-year count {spawners:fish}", spawners=self.spawners)
        return say("rapid.mean", "Generational mean {spawners:fish}", spawners=self.spawners)

    def below_lower(self, lower: float) -> Message:
        return say(
            "rapid.below_lower",
            "{subject} is below the lower benchmark, {lower:fish}.",
            subject=self.subject,
            lower=lower,
        )

    def small(self, lower: float, limit: int) -> Message:
        return say(
            "rapid.small",
            "{subject} reaches the lower benchmark, {lower:fish}, but the CU is below {limit:,}.",
            subject=self.subject,
            lower=lower,
            limit=limit,
        )

    def no_upper(self) -> Message:
        if self.by_dominant_year:
            return say(
                "rapid.dominant_no_upper",
                "Data deficient: dominant-year count {spawners:fish} reaches the lower benchmark, but there is no upper one.",
                spawners=self.spawners,
            )
        return say(
            "rapid.no_upper",
            "Data deficient: generational mean {spawners:fish} reaches the lower benchmark, but there is no upper one.",
            spawners=self.spawners,
        )

    def below_upper(self, upper: float, buffer: float) -> Message:
        return say(
            "rapid.below_upper",
            "{subject} reaches the lower benchmark but is below {buffer:g} times the upper, {upper:fish}.",
            subject=self.subject,
            buffer=buffer,
            upper=upper,
        )

    def reaches_upper(self, upper: float, buffer: float) -> Message:
        return say(
            "rapid.reaches_upper",
            "{subject} reaches {buffer:g} times the upper benchmark, {upper:fish}.",
            subject=self.subject,
            buffer=buffer,
            upper=upper,
        )


def low_trend(trend: float, low: int) -> Message:
    return say("rapid.low_trend", "The long-term trend, {trend:.0f}%, is below {low}%.", trend=trend, low=low)


def small_with_trend(trend: float, low: int, limit: int) -> Message:
    return say(
        "rapid.small_with_trend",
        "The long-term trend, {trend:.0f}%, reaches {low}%, but the CU is below {limit:,}.",
        trend=trend,
        low=low,
        limit=limit,
    )


def steep_decline(change: float, limit: int) -> Message:
    return say(
        "rapid.steep_decline",
        "Spawners fell by {fall:.0f}% in recent generations, more than {limit}%.",
        fall=-change,
        limit=-limit,
    )


def middling_trend(trend: float, low: int, high: int) -> Message:
    return say(
        "rapid.middling_trend",
        "The long-term trend, {trend:.0f}%, is between {low}% and {high}%.",
        trend=trend,
        low=low,
        high=high,
    )


def high_trend(trend: float, high: int) -> Message:
    return say("rapid.high_trend", "The long-term trend, {trend:.0f}%, reaches {high}%.", trend=trend, high=high)

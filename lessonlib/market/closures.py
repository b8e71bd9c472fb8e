"""The festivals for which an exchange closes for more than ten days. No calendar is looked up."""

import pandas as pd

LONGEST_FESTIVAL = pd.Timedelta(days=14)
LUNAR_MONTH = pd.Timedelta(days=29.530588)
IDUL_FITRI = pd.Timestamp("2022-05-02")  # it returns in twelve moons; Idul Adha is 68 days on
NEW_MOON = pd.Timestamp("2022-02-01")
FIXED = (101, 501, 1001)  # as 100 x month + day: Russia's New Year, and two Golden Weeks


def is_festival(last: pd.Timestamp, first: pd.Timestamp) -> bool:
    """Whether a festival explains why the ``first`` price after the ``last`` is so late."""
    if first - last > LONGEST_FESTIVAL:
        return False
    days = pd.date_range(last.date(), first.date())
    in_the_year = 100 * days.month + days.day
    since_eid = ((days - IDUL_FITRI) % (12 * LUNAR_MONTH)).days
    is_new_moon = ((days - NEW_MOON) % LUNAR_MONTH).days == 0
    lunar_new_year = is_new_moon & (in_the_year >= 120) & (in_the_year <= 221)
    return bool((since_eid.isin([0, 68]) | lunar_new_year | in_the_year.isin(FIXED)).any())

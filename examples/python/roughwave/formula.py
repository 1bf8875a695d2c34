"""The algebra in which a scheme's increment is written. It is that of the Rust library."""

from ._core import Formula, d2f, df, exp, f, force, omega_squared, phi, state, stumpff

__all__ = ["Formula", "d2f", "df", "exp", "f", "force", "omega_squared", "phi", "state", "stumpff"]

"""The procedures that Rocío computes, by the key that a worksheet names."""

from metrology.procedures import pc026

PROCEDURES = {procedure.key: procedure for procedure in (pc026.PROCEDURE,)}

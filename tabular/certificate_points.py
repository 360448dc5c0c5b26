"""The table of points on a calibration certificate."""

from decimal import Decimal

from metrology.wording import gettext_noop
from tabular.refusals import refusal
from tabular.tables import Field, Kind, Record

# The second spelling is the usual Spanish one. “Deviation” is left out on purpose: laboratories give it either sign.
CERTIFICATE_FIELDS = (
    Field.of(
        "indication",
        "Indication, Indicación, Indicated value, Reading, Instrument reading, Instrument indication, Measured value, "
        "UUT, DUT, Indicación del instrumento, Indicación del termómetro, Indicación del higrómetro, "
        "Indicación del equipo, Valor indicado, Valor medido, Lectura, Lectura del instrumento, Indicação, Anzeige",
        Kind.NUMBER,
    ),
    Field.of(
        "reference",
        "Reference, Valor de referencia, Reference value, Reference temperature, Reference humidity, Standard, "
        "True value, Referencia, Temperatura de referencia, Humedad de referencia, Patrón, Valor patrón, "
        "Lectura del patrón, Indicación del patrón, Valor verdadero, Valor convencionalmente verdadero, "
        "Temperatura convencionalmente verdadera, Humedad convencionalmente verdadera, "
        "Humedad relativa convencionalmente verdadera, TCV, HCV, HRCV, VCV, Padrão, Referenzwert",
        Kind.NUMBER,
    ),
    Field.of("correction", "Correction, Corrección, Corr, Correção, Korrektion, Korrektur", Kind.NUMBER),
    Field.of(
        "error",
        "Error, Error de indicación, Error of indication, Indication error, Measurement error, Error de medición, "
        "Error de medida, Erro, Messabweichung",
        Kind.NUMBER,
    ),
    Field.of(
        "uncertainty",
        "Uncertainty, Incertidumbre expandida, U, Expanded uncertainty, Expanded uncertainty U, Uncertainty U, "
        "Measurement uncertainty, Uncertainty of measurement, Incertidumbre, Incertidumbre U, "
        "Incertidumbre expandida U, Incertidumbre de medición, Incertidumbre de medida, Incerteza, "
        "Incerteza expandida, Messunsicherheit",
        Kind.NUMBER,
        required=True,
    ),
    Field.of(
        "as_found",
        "Correction before adjustment, Corrección antes del ajuste, Correction as found, As found correction",
        Kind.NUMBER,
    ),
)


def correction_of(record: Record) -> Decimal:
    """Returns a row's correction: as stated, or else from the error, or else as reference − indication.

    It refuses a row whose columns disagree.
    """
    values = record.values
    corrections: list[Decimal] = []
    if values["correction"] is not None:
        corrections.append(values["correction"])
    if values["error"] is not None:
        corrections.append(0 - values["error"])
    if values["reference"] is not None and values["indication"] is not None:
        corrections.append(values["reference"] - values["indication"])
    if not corrections:
        raise refusal(
            gettext_noop("Row %(row)s needs a correction, an error, or both indication and reference."), row=record.row
        )
    # Each figure was rounded by itself, by up to half of its last place.
    given = [values[key] for key in ("correction", "error", "reference", "indication") if values[key] is not None]
    rounding = sum(Decimal(5).scaleb(value.as_tuple().exponent - 1) for value in given)
    if max(corrections) - min(corrections) > rounding:
        raise refusal(
            gettext_noop(
                "The columns of row %(row)s give different corrections, %(low)s and %(high)s. Is a sign reversed?"
            ),
            row=record.row,
            low=min(corrections),
            high=max(corrections),
        )
    return corrections[0]

from certificates.models.certificates import Certificate, Series, Withdrawal
from certificates.models.keys import SigningKey
from quality.models.impact import Assessment, Impact, Validation

__all__ = ["Assessment", "Certificate", "Impact", "Series", "SigningKey", "Validation", "Withdrawal"]

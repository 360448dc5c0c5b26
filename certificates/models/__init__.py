from certificates.models.certificates import Certificate, Series, Withdrawal
from certificates.models.keys import SigningKey

__all__ = ["Certificate", "Series", "SigningKey", "Withdrawal"]

"""CTC matrices, the network that makes one from ink, and decoders that obey a pattern."""

from penmath.decoding.decoder import Decoder
from penmath.decoding.results import Capture, Decoding

__all__ = ["Capture", "Decoder", "Decoding"]

"""The base class of everything that is written as JSON."""

import msgspec

_ENCODER = msgspec.json.Encoder(enc_hook=lambda number: number.tolist())  # numpy's, in details


class Document(msgspec.Struct, frozen=True):
    def to_json(self) -> str:
        """The fields as indented JSON."""
        return msgspec.json.format(_ENCODER.encode(self), indent=2).decode()

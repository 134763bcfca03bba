"""The exceptions that callers may catch."""


class InputError(ValueError):
    """The input or an option is not valid. The message names the cause and the place."""


class BackendError(RuntimeError):
    """The requested backend cannot run. The message says what is missing."""


class VerificationError(AssertionError):
    """A result breaks its definition. ``witness`` is the vertex, edge or set at fault."""

    def __init__(self, message: str, witness: object = None) -> None:
        super().__init__(message)
        self.witness = witness

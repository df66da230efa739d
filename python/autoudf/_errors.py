"""The errors of the TypeScript side, as Python raises them."""


class AutoUdfError(Exception):
    """The base of every error that autoudf raises. ``code`` is stable across releases; messages are not.

    Example::

        except autoudf.AutoUdfError as error:
            print(error.code)
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class BindError(AutoUdfError):
    """Formulas do not fit the columns and arguments they were given.

    Example::

        except autoudf.BindError as error:
            assert error.code == "UNBOUND_PARAMETER"
    """


class AutoUdfWarning(UserWarning):
    """Something worth a look that does not stop the job, such as a name that nearly matches.

    Example::

        warnings.simplefilter("error", autoudf.AutoUdfWarning)
    """


def usage_error(message: str) -> AutoUdfError:
    return AutoUdfError("INVALID_USAGE", message)

"""Packing a task for a worker, which may be on another machine and lack the user's files."""

import io
import marshal
from types import CodeType
from typing import Any

import cloudpickle

from tdcheck.errors import InputError
from tdcheck.usercode.loading import user_modules


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):  # cloudpickle drops the file name, which errors must show
            return marshal.loads, (marshal.dumps(obj),)
        return super().reducer_override(obj)


def packed(work: object, label: str) -> bytes:
    for module in user_modules():
        cloudpickle.register_pickle_by_value(module)
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(work)
    except Exception as error:
        raise InputError(
            f"{label}: the code cannot be sent to a worker ({error}); keep open files, locks "
            "and generators out of the variables that it uses"
        ) from None
    return buffer.getvalue()

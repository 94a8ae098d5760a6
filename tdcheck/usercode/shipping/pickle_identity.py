"""Keeping the identity of a user's object that a result carries, such as a law in a witness."""

import uuid
from typing import Any, Self
from weakref import WeakValueDictionary

_PROCESS = uuid.uuid4().hex
_sent: WeakValueDictionary[str, "PickledByIdentity"] = WeakValueDictionary()


class PickledByIdentity:
    """Such an object goes to a worker whole. Only a token comes back, and finds the original."""

    _token = ""

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._token:
            return _returned, (self._token,)
        _sent[token := f"{_PROCESS}/{id(self)}"] = self
        return object.__new__, (type(self),), vars(self) | {"_token": token}

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _returned(token: str) -> PickledByIdentity:
    if (known := _sent.get(token)) is None:  # a cluster's node only passes it on
        known = PickledByIdentity()
        known._token = token
    return known
